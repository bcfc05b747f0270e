/** Intra_16x16 and chroma prediction (8.3.3, 8.3.4). */
import { zip32Low, zip64Low } from "../../simd.ts";
import { mbHeightC } from "../format.ts";
import { IOTA } from "../tables.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";
import { HAS_LEFT, HAS_TOP, meanOf, sum8 } from "./intra_nxn.ts";
import {
  clip1,
  clipDeep,
  EIGHT,
  fillSixteen,
  FOUR,
  loadPeak,
  sampleAt,
  splat,
  storeRow,
} from "./samples.ts";

/**
 * The lower half of the left samples is available. `HAS_LEFT` then stands for the
 * upper half alone, since in MBAFF frames the halves can differ.
 */
export const HAS_LOWER_LEFT = 16;

/** @inline */
function sumLeft(dst: usize, stride: usize, count: i32): i32 {
  let sum = 0;
  for (let y = 0; y < count; y++) {
    sum += sampleAt(dst + y * stride - SAMPLE_SIZE);
  }
  return sum;
}

/** The sample to the left of a row, in each lane. @inline */
function leftOf(dst: usize): v128 {
  return v128.load_splat<Sample>(dst - SAMPLE_SIZE);
}

/** Eight samples, in the first lanes. @inline */
function loadEight(src: usize): v128 {
  return DEEP ? v128.load(src) : v128.load64_zero(src);
}

/** Stores the first 8 samples of two vectors, `gap` bytes apart. @inline */
function storeEights(dst: usize, gap: usize, a: v128, b: v128): void {
  storeRow(dst, a, 8);
  storeRow(dst + gap, b, 8);
}

/** b or c of plane prediction, from the `size` samples `step` apart at `first`. */
function slope(first: usize, step: usize, size: i32): i32 {
  const half = size >> 1;
  const middle = first + (half - 1) * step;
  let sum = 0;
  for (let i = 1; i <= half; i++) {
    sum += i * (sampleAt(middle + i * step) - sampleAt(middle - i * step));
  }
  return ((size == 16 ? 5 : 34) * sum + 32) >> 6;
}

/** Fills a block with `(origin + b * x + c * y) >> 5`, in 16 bits. @inline */
function fillRamp(
  dst: usize,
  stride: usize,
  width: i32,
  height: i32,
  origin: i32,
  b: i32,
  c: i32,
): void {
  const down = i16x8.splat(i16(c));
  let low = i16x8.add(
    i16x8.splat(i16(origin)),
    i16x8.mul(v128.load8x8_u(IOTA), i16x8.splat(i16(b))),
  );
  let high = i16x8.add(low, i16x8.splat(i16(8 * b)));
  for (let y = 0; y < height; y++) {
    const row = clip1(i16x8.shr_s(low, 5), i16x8.shr_s(high, 5));
    if (width == 16) v128.store(dst, row);
    else v128.store64_lane(dst, row, 0);
    low = i16x8.add(low, down);
    high = i16x8.add(high, down);
    dst += stride;
  }
}

/** The same for 8 columns of deep samples, in 32 bits. */
function fillDeepRamp(
  dst: usize,
  stride: usize,
  height: i32,
  origin: i32,
  b: i32,
  c: i32,
): void {
  loadPeak();
  const down = i32x4.splat(c);
  let low = i32x4(origin, origin + b, origin + 2 * b, origin + 3 * b);
  let high = i32x4.add(low, i32x4.splat(4 * b));
  for (let y = 0; y < height; y++) {
    const row = i16x8.narrow_i32x4_s(i32x4.shr_s(low, 5), i32x4.shr_s(high, 5));
    v128.store(dst, clipDeep(row));
    low = i32x4.add(low, down);
    high = i32x4.add(high, down);
    dst += stride;
  }
}

/** Plane prediction (8.3.3.4, 8.3.4.4) of a block whose sides are 8 or 16. */
function predictPlane(
  dst: usize,
  stride: usize,
  width: i32,
  height: i32,
): void {
  const top = dst - stride, left = dst - SAMPLE_SIZE;
  const a = 16 *
    (sampleAt(left + (height - 1) * stride) +
      sampleAt(top + (width - 1) * SAMPLE_SIZE));
  const b = slope(top, SAMPLE_SIZE, width), c = slope(left, stride, height);
  const origin = a + 16 - ((width >> 1) - 1) * b - ((height >> 1) - 1) * c;
  if (DEEP) {
    fillDeepRamp(dst, stride, height, origin, b, c);
    if (width == 16) {
      fillDeepRamp(dst + EIGHT, stride, height, origin + 8 * b, b, c);
    }
  } else fillRamp(dst, stride, width, height, origin, b, c);
}

/** Predicts luma by Intra16x16PredMode, which must use available samples only. @inline */
export function predict16x16(
  dst: usize,
  stride: usize,
  mode: i32,
  available: i32,
): void {
  if (mode == 3) {
    predictPlane(dst, stride, 16, 16);
  } else if (mode == 1) {
    for (let y = 0; y < 16; y++, dst += stride) fillSixteen(dst, leftOf(dst));
  } else {
    let row = v128.load(dst - stride), right = loadEight(dst - stride + EIGHT);
    if (mode == 2) {
      const top = sum8(row) + sum8(right);
      row = right = splat(meanOf(sumLeft(dst, stride, 16), top, available, 4));
    }
    for (let y = 0; y < 16; y++, dst += stride) {
      v128.store(dst, row);
      if (DEEP) v128.store(dst, right, 16);
    }
  }
}

/** @inline */
function sum4(src: usize): i32 {
  // Even four samples of 14 bits add up within one lane.
  if (DEEP) return i32(load<u64>(src) * 0x0001_0001_0001_0001 >> 48);
  const samples = load<u32>(src);
  const pairs = (samples & 0x00ff00ff) + (samples >> 8 & 0x00ff00ff);
  return (pairs + (pairs >> 16)) & 0xffff;
}

/** Fills two 4x4 blocks, side by side, with a value each. @inline */
function fillPair(dst: usize, stride: usize, left: i32, right: i32): void {
  const row = DEEP
    ? zip64Low(splat(left), splat(right))
    : zip32Low(splat(left), splat(right));
  storeEights(dst, stride, row, row);
  storeEights(dst + 2 * stride, stride, row, row);
}

/** 8.3.4.1: along the top or the left, a block prefers the side it touches. */
function predictChromaDc(dst: usize, stride: usize, available: i32): void {
  const top0 = sum4(dst - stride), top1 = sum4(dst - stride + FOUR);
  const hasTop = available & HAS_TOP;
  let left = sumLeft(dst, stride, 4);
  fillPair(
    dst,
    stride,
    meanOf(left, top0, available, 2),
    meanOf(left, top1, hasTop ? HAS_TOP : available, 2),
  );
  const lower = hasTop | (available & HAS_LOWER_LEFT ? HAS_LEFT : 0);
  let y = 4;
  do {
    const has = 2 * y < mbHeightC() ? available : lower;
    dst += 4 * stride;
    left = sumLeft(dst, stride, 4);
    fillPair(
      dst,
      stride,
      meanOf(left, top0, has & HAS_LEFT ? HAS_LEFT : has, 2),
      meanOf(left, top1, has, 2),
    );
  } while (DEEP && (y += 4) < mbHeightC());
}

/**
 * Predicts Cb, and Cr at `gap` bytes behind it, by intra_chroma_pred_mode. The
 * mode must use available samples only.
 * @inline
 */
export function predictChroma(
  dst: usize,
  stride: usize,
  gap: usize,
  mode: i32,
  available: i32,
): void {
  const height = mbHeightC();
  if (mode == 0) {
    predictChromaDc(dst, stride, available);
    predictChromaDc(dst + gap, stride, available);
  } else if (mode == 1) {
    for (let y = 0; y < height; y++, dst += stride) {
      storeEights(dst, gap, leftOf(dst), leftOf(dst + gap));
    }
  } else if (mode == 2) {
    const cb = loadEight(dst - stride), cr = loadEight(dst - stride + gap);
    for (let y = 0; y < height; y++, dst += stride) {
      storeEights(dst, gap, cb, cr);
    }
  } else {
    predictPlane(dst, stride, 8, height);
    predictPlane(dst + gap, stride, 8, height);
  }
}
