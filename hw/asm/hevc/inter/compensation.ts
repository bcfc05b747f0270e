/** Inter sample prediction (8.5.3.3): finds the samples, and chooses the kernels. */
import {
  REFERENCE_SURFACE,
  REFERENCE_WEIGHTED,
  REFERENCE_WEIGHTS,
} from "../../../host/hevc/layout.ts";
import { rarely } from "../../hints.ts";
import { clip3 } from "../../simd.ts";
import { ctx, slice, TEMP } from "../context.ts";
import { bitDepth } from "../format.ts";
import { awaitRows } from "../progress.ts";
import { words } from "../samples.ts";
import { BYTE_INDICES } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  interpolateAnyDepth,
  precisionOf,
  weighAnyDepth,
} from "./any_depth.ts";
import { interpolateChroma } from "./chroma.ts";
import { interpolateLuma } from "./luma.ts";
import { entryOf, referencesOf } from "./motion.ts";
import {
  AVERAGE,
  FAST_DEPTH,
  FIRST_PREDICTION,
  KEEP,
  PUT,
  SECOND_PREDICTION,
  weigh,
} from "./output.ts";
import { readBlockAhead } from "./read_ahead.ts";
import { averageBlocks, copyBlock, widenBlock } from "./whole_samples.ts";

/** A copy of a block that reaches outside its picture, with its margins. */
const CLAMPED = TEMP + 0xb000;
const CLAMPED_STRIDE = 80 * SAMPLE_SIZE;

/**
 * Copies the current block at (x, y) of a plane, with 3 samples before it and 4
 * after, and clamps the coordinates (8-185, 8-186). Returns where the block is.
 */
function clampBlock(
  plane: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): usize {
  const stride = ctx.stride, lanes = 16 / SAMPLE_SIZE;
  const bottom = y + ctx.blockHeight + 4;
  for (let i = 0; i < ctx.blockWidth + 7; i += lanes) {
    const wanted = x - 3 + i, first = clip3(0, width - 1, wanted);
    // Which of the samples from `first` on each lane takes.
    const shift = max(min(wanted, 0), -16), last = min(width - 1 - first, 15);
    const picks = DEEP ? wordPicks(shift, last) : bytePicks(shift, last);
    const column = plane + first * SAMPLE_SIZE;
    let target = CLAMPED + i * SAMPLE_SIZE;
    for (let row = y - 3; row < bottom; row++, target += CLAMPED_STRIDE) {
      const samples = v128.load(column + clip3(0, height - 1, row) * stride);
      v128.store(target, i8x16.swizzle(samples, picks));
    }
  }
  ctx.sourceStride = CLAMPED_STRIDE;
  return CLAMPED + 3 * CLAMPED_STRIDE + 3 * SAMPLE_SIZE;
}

/** @inline */
function bytePicks(shift: i32, last: i32): v128 {
  const indices = v128.load(BYTE_INDICES);
  const shifted = i8x16.sub_sat_u(indices, i8x16.splat(i8(-shift)));
  return i8x16.min_u(shifted, i8x16.splat(i8(last)));
}

/** @inline */
function wordPicks(shift: i32, last: i32): v128 {
  const indices = i16x8.extend_low_i8x16_u(bytePicks(shift, last));
  return i16x8.add(i16x8.mul(indices, words(0x202)), words(0x100));
}

/** Whether the current block at (x, y) lies inside a plane, with its taps. @inline */
function isInside(
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  xReach: i32,
  yReach: i32,
): bool {
  const right = width - x - ctx.blockWidth - xReach;
  const below = height - y - ctx.blockHeight - yReach;
  return (x - xReach | y - yReach | right | below) >= 0;
}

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

/**
 * Predicts the current block of Cb, or of Cr, whose plane is `offset` bytes into a
 * surface.
 */
function fetchChroma(
  entry: usize,
  mv: i32,
  mode: i32,
  buffer: usize,
  offset: usize,
): void {
  const shiftX = ctx.chromaShiftX, shiftY = ctx.chromaShiftY;
  // In eighths of a chroma sample.
  const mvX = i32(i16(mv)) << 1 >> shiftX, mvY = mv >> 16 << 1 >> shiftY;
  const xFrac = mvX & 7, yFrac = mvY & 7;
  const x = (ctx.blockX >> shiftX) + (mvX >> 3);
  const y = (ctx.blockY >> shiftY) + (mvY >> 3);
  const plane = load<u32>(entry, REFERENCE_SURFACE) + offset;
  const width = ctx.width >> shiftX, height = ctx.height >> shiftY;
  let source = plane + y * ctx.stride + x * SAMPLE_SIZE;
  ctx.sourceStride = ctx.stride;
  const xReach = select(2, 0, xFrac), yReach = select(2, 0, yFrac);
  if (rarely(!isInside(x, y, width, height, xReach, yReach))) {
    source = clampBlock(plane, x, y, width, height);
  }
  if (DEEP && mode == KEEP && bitDepth(1) != FAST_DEPTH) {
    interpolateAnyDepth(source, xFrac, yFrac, false, bitDepth(1), buffer);
  } else if (xFrac | yFrac) {
    interpolateChroma(source, xFrac, yFrac, mode, buffer);
  } else if (mode == PUT) copyBlock(source);
  else widenBlock(source, mode, buffer);
}

/** Makes a component's part of the block at `ctx.blockX`, `ctx.blockY` current. @inline */
function enterComponent(component: i32, width: i32, height: i32): usize {
  const shiftX = component ? ctx.chromaShiftX : 0;
  const shiftY = component ? ctx.chromaShiftY : 0;
  const offset = component
    ? ctx.chromaOffset + (component - 1) * ctx.crOffset
    : ctx.lumaOffset;
  ctx.blockWidth = width >> shiftX;
  ctx.blockHeight = height >> shiftY;
  ctx.target = ctx.surface + offset + (ctx.blockY >> shiftY) * ctx.stride +
    (ctx.blockX >> shiftX) * SAMPLE_SIZE;
  return offset;
}

/** @inline */
function fetch(
  component: i32,
  offset: usize,
  entry: usize,
  mv: i32,
  mode: i32,
  buffer: usize,
): void {
  if (component) fetchChroma(entry, mv, mode, buffer, offset);
  else fetchLuma(entry, mv, mode, buffer);
}

/** Explicit weighting (8.5.3.3.4.3), of which the default is a case. */
function predictWeighted(
  first: usize,
  mv0: i32,
  second: usize,
  mv1: i32,
  width: i32,
  height: i32,
): void {
  for (let component = 0; component < ctx.components; component++) {
    const plane = enterComponent(component, width, height);
    const depth = bitDepth(component), weights = 8 * component;
    let shift = precisionOf(depth) +
      select(slice.log2ChromaDenominator, slice.log2LumaDenominator, component);
    const w0 = load<i32>(first + weights, REFERENCE_WEIGHTS);
    const o0 = load<i32>(first + weights, REFERENCE_WEIGHTS + 4);
    let w1 = 0, offset = 2 * o0 + 1 << shift - 1;
    fetch(component, plane, first, mv0, KEEP, FIRST_PREDICTION);
    if (second) {
      fetch(component, plane, second, mv1, KEEP, SECOND_PREDICTION);
      w1 = load<i32>(second + weights, REFERENCE_WEIGHTS);
      const o1 = load<i32>(second + weights, REFERENCE_WEIGHTS + 4);
      offset = o0 + o1 + 1 << shift++;
    }
    if (depth == FAST_DEPTH) weigh(w0, w1, offset, shift);
    else weighAnyDepth(w0, w1, offset, shift, depth);
  }
}

/** Where a block lies in the reference, if its vector has no fraction; or 0. @inline */
function wholeBlockAt(entry: usize, mv: i32, component: i32): usize {
  const shiftX = component ? ctx.chromaShiftX : 0;
  const shiftY = component ? ctx.chromaShiftY : 0;
  const dx = mv << 16 >> 18 + shiftX, dy = mv >> 18 + shiftY;
  const x = (ctx.blockX >> shiftX) + dx, y = (ctx.blockY >> shiftY) + dy;
  if (!isInside(x, y, ctx.width >> shiftX, ctx.height >> shiftY, 0, 0)) {
    return 0;
  }
  awaitRows(entry, y + ctx.blockHeight << shiftY);

  return ctx.target - ctx.surface + load<u32>(entry, REFERENCE_SURFACE) +
    dy * ctx.stride + dx * SAMPLE_SIZE;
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
  if (rarely(weighted != 0)) {
    return predictWeighted(first, mv0, second, mv1, width, height);
  }
  // Two equal predictions are one.
  const isSingle = !second | i32(ref0 >> 8 == ref1 >> 8) & i32(mv0 == mv1);
  for (let component = 0; component < ctx.components; component++) {
    const plane = enterComponent(component, width, height);
    if (isSingle) {
      fetch(component, plane, first, mv0, PUT, FIRST_PREDICTION);
      continue;
    }
    if (!((mv0 | mv1) & select(0x70007, 0x30003, component))) {
      const a = wholeBlockAt(first, mv0, component);
      const b = wholeBlockAt(second, mv1, component);
      if (a && b) {
        averageBlocks(a, b);
        continue;
      }
    }
    fetch(component, plane, first, mv0, KEEP, FIRST_PREDICTION);
    fetch(component, plane, second, mv1, AVERAGE, FIRST_PREDICTION);
  }
}
