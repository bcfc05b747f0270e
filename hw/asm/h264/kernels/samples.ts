/**
 * Loads, stores and lane arithmetic of samples that several kernels share.
 *
 * A vector holds 16 samples, or 8 if `DEEP`. Sums are taken in *words*: vectors
 * of 8 values of 16 bits, which deep samples are already.
 */
import { zeros } from "../../simd.ts";
import { planeDepth } from "../format.ts";
import { SPLATS } from "../tables.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";

/** Samples in a vector. */
export const LANES = 16 / SAMPLE_SIZE;
/** Bytes in 4 samples, and in 8. */
export const FOUR = 4 * SAMPLE_SIZE;
export const EIGHT = 8 * SAMPLE_SIZE;

// V8 rebuilds a vector literal wherever it is used, also inside loops. A value
// that was loaded stays in its register, so constants come from a table.

/** @inline */
export function words5(): v128 {
  return v128.load(SPLATS);
}

/** @inline */
export function words16(): v128 {
  return v128.load(SPLATS, 16);
}

/** @inline */
export function words32(): v128 {
  return v128.load(SPLATS, 32);
}

/** @inline */
export function words2(): v128 {
  return v128.load(SPLATS, 48);
}

/** @inline */
export function bytes127(): v128 {
  return v128.load(SPLATS, 64);
}

/** @inline */
export function bytes128(): v128 {
  return v128.load(SPLATS, 80);
}

/** The greatest deep sample, in each lane. @register */
let peak: v128;

/** Each kernel that clips must call this first. @inline */
export function loadPeak(): void {
  if (DEEP) peak = splat((1 << planeDepth()) - 1);
}

/** Clip1 of deep samples that are not negative. @inline */
export function clipAbove(words: v128): v128 {
  return i16x8.min_u(words, peak);
}

/** Clip1 of 8 values, as deep samples. @inline */
export function clipDeep(words: v128): v128 {
  return clipAbove(i16x8.max_s(words, zeros()));
}

/** Clip1 of 16 values, as 8-bit samples. @inline */
export function clip1(low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_u(low, high);
}

/** @inline */
export function sampleAt(src: usize): i32 {
  return i32(load<Sample>(src));
}

/** @inline */
export function splat(value: i32): v128 {
  return v128.splat<Sample>(<Sample> value);
}

/** `(a + b + 1) >> 1`. @inline */
export function average(a: v128, b: v128): v128 {
  return v128.avgr<Sample>(a, b);
}

/** `(a + b) >> 1`. On bytes, the rounding of the complements goes down. @inline */
export function averageDown(a: v128, b: v128): v128 {
  if (DEEP) return i16x8.shr_u(i16x8.add(a, b), 1);
  return v128.not(i8x16.avgr_u(v128.not(a), v128.not(b)));
}

/** `(a + 2 * b + c + 2) >> 2`, without leaving the lanes. @inline */
export function threeTap(a: v128, b: v128, c: v128): v128 {
  return average(averageDown(a, c), b);
}

/** Eight samples, as words. @inline */
export function loadWide(src: usize): v128 {
  return DEEP ? v128.load(src) : v128.load8x8_u(src);
}

/** Four samples, in the first lanes. @inline */
export function loadFour(src: usize): v128 {
  return DEEP ? v128.load64_zero(src) : v128.load32_zero(src);
}

/** Stores the first `width` samples: 16, 8 or 4 bytes of them. @inline */
export function storeRow(dst: usize, row: v128, width: i32): void {
  if (width == LANES) v128.store(dst, row);
  else if (width == LANES / 2) v128.store64_lane(dst, row, 0);
  else v128.store32_lane(dst, row, 0);
}

/** Eight 8-bit samples at `src`, then eight at `src + gap`. @inline */
export function loadHalves(src: usize, gap: usize): v128 {
  return v128.load64_lane(src + gap, v128.load64_zero(src), 1);
}

/** Stores the first `width` (8, 4 or 2) 8-bit samples of each half. @inline */
export function storeHalves(
  dst: usize,
  gap: usize,
  row: v128,
  width: i32,
): void {
  if (width == 8) {
    v128.store64_lane(dst, row, 0);
    v128.store64_lane(dst + gap, row, 1);
  } else if (width == 4) {
    v128.store32_lane(dst, row, 0);
    v128.store32_lane(dst + gap, row, 2);
  } else {
    v128.store16_lane(dst, row, 0);
    v128.store16_lane(dst + gap, row, 4);
  }
}

/** The same for two vectors of words that are samples already. @inline */
export function storeWords(
  dst: usize,
  gap: usize,
  low: v128,
  high: v128,
  width: i32,
): void {
  if (!DEEP) {
    storeHalves(dst, gap, clip1(low, high), width);
  } else if (width == 8) {
    v128.store(dst, low);
    v128.store(dst + gap, high);
  } else if (width == 4) {
    v128.store64_lane(dst, low, 0);
    v128.store64_lane(dst + gap, high, 0);
  } else {
    v128.store32_lane(dst, low, 0);
    v128.store32_lane(dst + gap, high, 0);
  }
}

/** The same with Clip1. @inline */
export function storeClipped(
  dst: usize,
  gap: usize,
  low: v128,
  high: v128,
  width: i32,
): void {
  if (DEEP) storeWords(dst, gap, clipDeep(low), clipDeep(high), width);
  else storeWords(dst, gap, low, high, width);
}

/** Stores a vector over 16 samples: twice, if they are deep. @inline */
export function fillSixteen(dst: usize, samples: v128): void {
  v128.store(dst, samples);
  if (DEEP) v128.store(dst, samples, 16);
}
