/** Inter sample prediction (8.5.3.3): finds the samples, and chooses the kernels. */
import {
  REFERENCE_SURFACE,
  REFERENCE_WEIGHTED,
  REFERENCE_WEIGHTS,
} from "../../../host/hevc/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx, slice } from "../context.ts";
import { bitDepth } from "../format.ts";
import { awaitRows } from "../progress.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  interpolateAnyDepth,
  precisionOf,
  weighAnyDepth,
} from "./any_depth.ts";
import { clampBlock, isInside } from "./border.ts";
import { interpolateChroma } from "./chroma.ts";
import { interpolateLuma } from "./luma.ts";
import { entryOf, referencesOf } from "./motion.ts";
import {
  AVERAGE,
  CR_PREDICTION,
  FAST_DEPTH,
  FIRST_PREDICTION,
  KEEP,
  PUT,
  TO_SECOND,
  weigh,
} from "./output.ts";
import { readBlockAhead } from "./read_ahead.ts";
import { averageBlocks, copyBlock, widenBlock } from "./whole_samples.ts";

/** Predicts the current luma block from the entry of a list. */
function fetchLuma(entry: usize, mv: i32, mode: i32, buffer: usize): void {
  const xFrac = mv & 3, yFrac = mv >> 16 & 3;
  const x = ctx.blockX + (mv << 16 >> 18), y = ctx.blockY + (mv >> 18);
  awaitRows(entry, y + ctx.blockHeight + 4);

  const plane = load<u32>(entry, REFERENCE_SURFACE) + ctx.lumaOffset;
  const width = ctx.width, height = ctx.height;
  let source = plane + y * ctx.stride + x * SAMPLE_SIZE;
  ctx.sourceStride = ctx.stride;
  const xReach = select(4, 0, xFrac), yReach = select(4, 0, yFrac);
  if (rarely(!isInside(x, y, width, height, xReach, yReach))) {
    source = clampBlock(plane, x, y, width, height);
  }
  if (DEEP && mode == KEEP && bitDepth(0) != FAST_DEPTH) {
    interpolateAnyDepth(source, xFrac, yFrac, true, bitDepth(0), buffer);
  } else if (xFrac | yFrac) interpolateLuma(source, xFrac, yFrac, mode, buffer);
  else if (mode == PUT) copyBlock(source);
  else widenBlock(source, mode, buffer);
}

/** Predicts the current block of Cb and of Cr, whose half of `buffer` is the second. */
function fetchChroma(entry: usize, mv: i32, mode: i32, buffer: usize): void {
  const shiftX = ctx.chromaShiftX, shiftY = ctx.chromaShiftY;
  // In eighths of a chroma sample.
  const mvX = i32(i16(mv)) << 1 >> shiftX, mvY = mv >> 16 << 1 >> shiftY;
  const xFrac = mvX & 7, yFrac = mvY & 7;
  const x = (ctx.blockX >> shiftX) + (mvX >> 3);
  const y = (ctx.blockY >> shiftY) + (mvY >> 3);
  const width = ctx.width >> shiftX, height = ctx.height >> shiftY;
  const xReach = select(2, 0, xFrac), yReach = select(2, 0, yFrac);
  const isClamped = !isInside(x, y, width, height, xReach, yReach);
  const offset = y * ctx.stride + x * SAMPLE_SIZE, target = ctx.target;
  let plane = load<u32>(entry, REFERENCE_SURFACE) + ctx.chromaOffset;
  ctx.sourceStride = ctx.stride;
  for (let i = 0; i < 2; i++) {
    let source = plane + offset;
    if (rarely(isClamped)) source = clampBlock(plane, x, y, width, height);
    if (DEEP && mode == KEEP && bitDepth(1) != FAST_DEPTH) {
      interpolateAnyDepth(source, xFrac, yFrac, false, bitDepth(1), buffer);
    } else if (xFrac | yFrac) {
      interpolateChroma(source, xFrac, yFrac, mode, buffer);
    } else if (mode == PUT) copyBlock(source);
    else widenBlock(source, mode, buffer);
    plane += ctx.crOffset;
    ctx.target += ctx.crOffset;
    buffer += CR_PREDICTION;
  }
  ctx.target = target;
}

/** Makes the luma of the block at `ctx.blockX`, `ctx.blockY` current. @inline */
function enterLuma(width: i32, height: i32): void {
  ctx.blockWidth = width;
  ctx.blockHeight = height;
  ctx.target = ctx.luma + ctx.blockY * ctx.stride + ctx.blockX * SAMPLE_SIZE;
}

/** Goes on from the block's luma to its Cb. @inline */
function enterChroma(): void {
  const shiftX = ctx.chromaShiftX, shiftY = ctx.chromaShiftY;
  ctx.blockWidth >>= shiftX;
  ctx.blockHeight >>= shiftY;
  ctx.target = ctx.chroma + (ctx.blockY >> shiftY) * ctx.stride +
    (ctx.blockX >> shiftX) * SAMPLE_SIZE;
}

/** Explicit weighting (8.5.3.3.4.3) of a component's predictions in the buffers. */
function weighComponent(component: i32, first: usize, second: usize): void {
  const depth = bitDepth(component), weights = 8 * component;
  let shift = precisionOf(depth) +
    select(slice.log2ChromaDenominator, slice.log2LumaDenominator, component);
  const w0 = load<i32>(first + weights, REFERENCE_WEIGHTS);
  const o0 = load<i32>(first + weights, REFERENCE_WEIGHTS + 4);
  let w1 = 0, offset = 2 * o0 + 1 << shift - 1;
  if (second) {
    w1 = load<i32>(second + weights, REFERENCE_WEIGHTS);
    const o1 = load<i32>(second + weights, REFERENCE_WEIGHTS + 4);
    offset = o0 + o1 + 1 << shift++;
  }
  const buffer = FIRST_PREDICTION + select(CR_PREDICTION, 0, component == 2);
  if (!DEEP || depth == FAST_DEPTH) weigh(buffer, w0, w1, offset, shift);
  else weighAnyDepth(buffer, w0, w1, offset, shift, depth);
}

/** Predicts the current block with weights, of which the default ones are a case. */
function predictWeighted(
  first: usize,
  mv0: i32,
  second: usize,
  mv1: i32,
): void {
  fetchLuma(first, mv0, KEEP, FIRST_PREDICTION);
  if (second) fetchLuma(second, mv1, KEEP, FIRST_PREDICTION + TO_SECOND);
  weighComponent(0, first, second);
  if (!ctx.chromaFormat) return;
  enterChroma();
  fetchChroma(first, mv0, KEEP, FIRST_PREDICTION);
  if (second) fetchChroma(second, mv1, KEEP, FIRST_PREDICTION + TO_SECOND);
  weighComponent(1, first, second);
  ctx.target += ctx.crOffset;
  weighComponent(2, first, second);
}

/** Where the current block lies in a reference, if it is inside; or 0. @inline */
function wholeBlockAt(entry: usize, mv: i32, shiftX: i32, shiftY: i32): usize {
  const dx = mv << 16 >> 18 + shiftX, dy = mv >> 18 + shiftY;
  const x = (ctx.blockX >> shiftX) + dx, y = (ctx.blockY >> shiftY) + dy;
  if (!isInside(x, y, ctx.width >> shiftX, ctx.height >> shiftY, 0, 0)) {
    return 0;
  }
  awaitRows(entry, y + ctx.blockHeight << shiftY);
  return ctx.target - ctx.surface + load<u32>(entry, REFERENCE_SURFACE) +
    dy * ctx.stride + dx * SAMPLE_SIZE;
}

/** Averages two predictions without fractions, and says whether it could. */
function averageWhole(
  first: usize,
  mv0: i32,
  second: usize,
  mv1: i32,
  isChroma: bool,
): bool {
  const shiftX = select(ctx.chromaShiftX, 0, isChroma);
  const shiftY = select(ctx.chromaShiftY, 0, isChroma);
  const a = wholeBlockAt(first, mv0, shiftX, shiftY);
  const b = wholeBlockAt(second, mv1, shiftX, shiftY);
  if (!a || !b) return false;
  averageBlocks(a, b);
  if (isChroma) {
    ctx.target += ctx.crOffset;
    averageBlocks(a + ctx.crOffset, b + ctx.crOffset);
  }
  return true;
}

/** Predicts the block at (x, y) with `motion`. */
export function compensate(
  motion: v128,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): void {
  ctx.blockX = x;
  ctx.blockY = y;
  const ref0 = referencesOf(motion) & 0xffff, ref1 = referencesOf(motion) >> 16;
  const mv1 = i32x4.extract_lane(motion, 1) & ctx.vectorMask;
  const mv0 = select(i32x4.extract_lane(motion, 0) & ctx.vectorMask, mv1, ref0);
  const first = select(entryOf(0, ref0), entryOf(1, ref1), ref0);
  const second = select<usize>(entryOf(1, ref1), 0, ref0 * ref1);
  readBlockAhead(first, mv0, width, height);
  if (second) readBlockAhead(second, mv1, width, height);
  const weighted = load<u8>(first, REFERENCE_WEIGHTED) |
    load<u8>(select(second, first, second), REFERENCE_WEIGHTED);
  enterLuma(width, height);
  if (rarely(weighted != 0)) return predictWeighted(first, mv0, second, mv1);
  // The mean of two equal predictions is either of them.
  if (!second | i32(ref0 >> 8 == ref1 >> 8) & i32(mv0 == mv1)) {
    fetchLuma(first, mv0, PUT, FIRST_PREDICTION);
    if (!ctx.chromaFormat) return;
    enterChroma();
    return fetchChroma(first, mv0, PUT, FIRST_PREDICTION);
  }
  if ((mv0 | mv1) & 0x30003 || !averageWhole(first, mv0, second, mv1, false)) {
    fetchLuma(first, mv0, KEEP, FIRST_PREDICTION);
    fetchLuma(second, mv1, AVERAGE, FIRST_PREDICTION);
  }
  if (!ctx.chromaFormat) return;
  enterChroma();
  if ((mv0 | mv1) & 0x70007 || !averageWhole(first, mv0, second, mv1, true)) {
    fetchChroma(first, mv0, KEEP, FIRST_PREDICTION);
    fetchChroma(second, mv1, AVERAGE, FIRST_PREDICTION);
  }
}
