/**
 * Fetches the current partition from a reference picture (8.4.2.2).
 *
 * Both functions return where the samples lie: at `target`, or, if the vector
 * is whole and inside the picture, in the reference itself, so that nothing is
 * copied twice. Scratch rows have the picture's stride, so either will do.
 */
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import { is422, planeDepth, planeOffset } from "../format.ts";
import { copyClamped } from "../kernels/border.ts";
import {
  interpolateDeepestChroma,
  interpolateNarrowChroma,
  interpolateWideChroma,
  MAX_WORD_DEPTH,
} from "../kernels/chroma.ts";
import { interpolateNarrowLuma, interpolateWideLuma } from "../kernels/luma.ts";
import { LANES } from "../kernels/samples.ts";
import type { Reference } from "../references.ts";
import { awaitRows } from "../threads/progress.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";

/** Bytes in a row of scratch: a clamped copy per list, then a prediction per list. */
const BORDER_SIZE = 32 * SAMPLE_SIZE;
const PREDICTION_SIZE = 16 * SAMPLE_SIZE;

/** Where a list's prediction may go while it waits to be weighted. @inline */
export function predictionScratch(list: i32): usize {
  return ctx.scratch + 2 * BORDER_SIZE + list * PREDICTION_SIZE;
}

/** Copies the block at (x, y) with the margin of its filter taps. */
function clampLuma(plane: usize, list: i32, x: i32, y: i32): usize {
  const stride = ctx.stride;
  const copy = ctx.scratch + list * BORDER_SIZE;
  for (let column = 0; column < ctx.partWidth + 5; column += LANES) {
    copyClamped(
      copy + column * SAMPLE_SIZE,
      plane,
      stride,
      x - 2 + column,
      y - 2,
      ctx.partHeight + 5,
      ctx.widthInMbs * 16,
      ctx.referenceHeight,
    );
  }
  return copy + 2 * stride + 2 * SAMPLE_SIZE;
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
  const plane = ref.luma + planeOffset();
  const src = rarely(room < 0)
    ? clampLuma(plane, list, x, y)
    : plane + y * stride + x * SAMPLE_SIZE;
  const fraction = xFrac + 4 * yFrac;
  if (fraction == 0) return src;
  if (width == 16) interpolateWideLuma(target, src, stride, height, fraction);
  else interpolateNarrowLuma(target, src, stride, width, height, fraction);
  return target;
}

/** Rows of luma as rows of subsampled chroma. @inline */
export function chromaRowsOf(rows: i32): i32 {
  return rows >> i32(!is422());
}

function clampChroma(plane: usize, list: i32, x: i32, y: i32): usize {
  const copy = ctx.scratch + list * BORDER_SIZE;
  for (let gap: usize = 0; gap <= ctx.crOffset; gap += ctx.crOffset) {
    for (let column = 0; column <= ctx.partWidth >> 1; column += LANES) {
      copyClamped(
        copy + gap + column * SAMPLE_SIZE,
        plane + gap,
        ctx.stride,
        x + column,
        y,
        chromaRowsOf(ctx.partHeight) + 1,
        ctx.widthInMbs * 8,
        chromaRowsOf(ctx.referenceHeight),
      );
    }
  }
  return copy;
}

/** Fetches Cb and Cr in 4:2:0 or 4:2:2. @inline */
export function fetchChroma(
  ref: Reference,
  list: i32,
  mv: i32,
  target: usize,
): usize {
  const width = ctx.partWidth >> 1, height = chromaRowsOf(ctx.partHeight);
  const stride = ctx.stride, gap = ctx.crOffset;
  // In eighths of a row (8-230, 8-234).
  const mvY = is422() ? 2 * (mv >> 16) : (mv >> 16) + ref.chromaMvOffset;
  const x = (ctx.partX >> 1) + (i32(i16(mv)) >> 3),
    y = chromaRowsOf(ctx.partY) + (mvY >> 3);
  const xFrac = mv & ctx.chromaFractions, yFrac = mvY & ctx.chromaFractions;
  const room = x | (ctx.widthInMbs * 8 - width - i32(xFrac != 0) - x) | y |
    (chromaRowsOf(ctx.referenceHeight) - height - i32(yFrac != 0) - y);
  const src = rarely(room < 0)
    ? clampChroma(ref.chroma, list, x, y)
    : ref.chroma + y * stride + x * SAMPLE_SIZE;
  if ((xFrac | yFrac) == 0) return src;
  if (DEEP && planeDepth() > MAX_WORD_DEPTH) {
    for (let at: usize = 0; at <= gap; at += gap) {
      interpolateDeepestChroma(
        target + at,
        src + at,
        stride,
        width,
        height,
        xFrac,
        yFrac,
      );
    }
  } else if (width == 8) {
    interpolateWideChroma(target, src, stride, gap, height, xFrac, yFrac);
  } else {
    interpolateNarrowChroma(
      target,
      src,
      stride,
      gap,
      width,
      height,
      xFrac,
      yFrac,
    );
  }
  return target;
}
