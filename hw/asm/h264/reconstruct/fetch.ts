/**
 * Fetches the current partition from a reference picture (8.4.2.2).
 *
 * Both functions return where the samples lie: at `target`, or, if the vector
 * is whole and inside the picture, in the reference itself, so that nothing is
 * copied twice. Scratch rows have the picture's stride, so either will do.
 */
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import { copyClamped } from "../kernels/border.ts";
import {
  interpolateNarrowChroma,
  interpolateWideChroma,
} from "../kernels/chroma.ts";
import { interpolateNarrowLuma, interpolateWideLuma } from "../kernels/luma.ts";
import type { Reference } from "../references.ts";
import { awaitRows } from "../threads/progress.ts";

/** Columns of scratch: a clamped copy per list, then a prediction per list. */
const BORDER_COLUMNS = 32;
const PREDICTION_COLUMNS = 16;

/** Where a list's prediction may go while it waits to be weighted. @inline */
export function predictionScratch(list: i32): usize {
  return ctx.scratch + 2 * BORDER_COLUMNS + list * PREDICTION_COLUMNS;
}

/** Copies the block at (x, y) with the margin of its filter taps. */
function clampLuma(plane: usize, list: i32, x: i32, y: i32): usize {
  const stride = ctx.stride;
  const copy = ctx.scratch + list * BORDER_COLUMNS;
  for (let column = 0; column < ctx.partWidth + 5; column += 16) {
    copyClamped(
      copy + column,
      plane,
      stride,
      x - 2 + column,
      y - 2,
      ctx.partHeight + 5,
      ctx.widthInMbs * 16,
      ctx.referenceHeight,
    );
  }
  return copy + 2 * stride + 2;
}

/** @inline */
export function fetchLuma(
  ref: Reference,
  list: i32,
  mv: i32,
  target: usize,
): usize {
  const width = ctx.partWidth, height = ctx.partHeight, stride = ctx.stride;
  const x = ctx.partX + (i32(i16(mv)) >> 2), y = ctx.partY + (mv >> 18);
  const xFrac = mv & ctx.lumaFractions, yFrac = mv >> 16 & ctx.lumaFractions;
  // This covers the taps, and the rows of chroma too.
  awaitRows(ref, y + height + 3);
  // The taps reach 2 samples back and 3 on; 3 either way is simpler to test.
  const xTaps = select(3, 0, xFrac), yTaps = select(3, 0, yFrac);
  const room = (x - xTaps) | (ctx.widthInMbs * 16 - width - xTaps - x) |
    (y - yTaps) | (ctx.referenceHeight - height - yTaps - y);
  const src = rarely(room < 0)
    ? clampLuma(ref.luma, list, x, y)
    : ref.luma + y * stride + x;
  const fraction = xFrac + 4 * yFrac;
  if (fraction == 0) return src;
  if (width == 16) interpolateWideLuma(target, src, stride, height, fraction);
  else interpolateNarrowLuma(target, src, stride, width, height, fraction);
  return target;
}

function clampChroma(plane: usize, list: i32, x: i32, y: i32): usize {
  const copy = ctx.scratch + list * BORDER_COLUMNS;
  for (let gap: usize = 0; gap <= ctx.crOffset; gap += ctx.crOffset) {
    copyClamped(
      copy + gap,
      plane + gap,
      ctx.stride,
      x,
      y,
      (ctx.partHeight >> 1) + 1,
      ctx.widthInMbs * 8,
      ctx.referenceHeight >> 1,
    );
  }
  return copy;
}

/** @inline */
export function fetchChroma(
  ref: Reference,
  list: i32,
  mv: i32,
  target: usize,
): usize {
  const width = ctx.partWidth >> 1,
    height = ctx.partHeight >> 1,
    stride = ctx.stride;
  const mvY = (mv >> 16) + ref.chromaMvOffset;
  const x = (ctx.partX >> 1) + (i32(i16(mv)) >> 3),
    y = (ctx.partY >> 1) + (mvY >> 3);
  const xFrac = mv & ctx.chromaFractions, yFrac = mvY & ctx.chromaFractions;
  const room = x | (ctx.widthInMbs * 8 - width - i32(xFrac != 0) - x) | y |
    ((ctx.referenceHeight >> 1) - height - i32(yFrac != 0) - y);
  const src = rarely(room < 0)
    ? clampChroma(ref.chroma, list, x, y)
    : ref.chroma + y * stride + x;
  if ((xFrac | yFrac) == 0) return src;
  if (width == 8) {
    interpolateWideChroma(
      target,
      src,
      stride,
      ctx.crOffset,
      height,
      xFrac,
      yFrac,
    );
  } else {interpolateNarrowChroma(
      target,
      src,
      stride,
      ctx.crOffset,
      width,
      height,
      xFrac,
      yFrac,
    );}
  return target;
}
