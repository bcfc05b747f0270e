/**
 * Lanes of samples, whatever their depth. A vector holds 16, or 8 if `DEEP`.
 * *Words* are 8 lanes of 16 bits, which deep samples are already.
 *
 * V8 rebuilds a vector literal wherever it is used, so constants are loaded.
 */
import { zeros, zip16High, zip16Low, zip8High, zip8Low } from "../../simd.ts";
import { bitDepth } from "../frame.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";

export const LANES = 16 / SAMPLE_SIZE;

/** @inline */
export function sampleAt(address: usize): i32 {
  return i32(load<Sample>(address));
}

/** @inline */
export function splat(sample: i32): v128 {
  return DEEP ? i16x8.splat(i16(sample)) : i8x16.splat(i8(sample));
}

/** @inline */
export function loadSplat(address: usize): v128 {
  return DEEP ? v128.load16_splat(address) : v128.load8_splat(address);
}

/** The greatest sample, as words. @inline */
export function whiteWords(): v128 {
  const white = (1 << bitDepth()) - 1;
  return i16x8.splat(i16(white));
}

/** Eight samples. @inline */
export function loadWords(address: usize): v128 {
  return DEEP ? v128.load(address) : v128.load8x8_u(address);
}

/** Clips words to samples, which take the low half of the result unless `DEEP`. @inline */
export function clipWords(words: v128, white: v128): v128 {
  return DEEP
    ? i16x8.min_s(i16x8.max_s(words, zeros()), white)
    : i8x16.narrow_i16x8_u(words, words);
}

/** @inline */
export function storeEight(address: usize, samples: v128): void {
  if (DEEP) v128.store(address, samples);
  else v128.store64_lane(address, samples, 0);
}

/** @inline */
export function storeFour(address: usize, samples: v128): void {
  if (DEEP) v128.store64_lane(address, samples, 0);
  else v128.store32_lane(address, samples, 0);
}

/** Round2(a + b, 1). @inline */
export function mean(a: v128, b: v128): v128 {
  return DEEP ? i16x8.avgr_u(a, b) : i8x16.avgr_u(a, b);
}

/** @inline */
export function zipLow(a: v128, b: v128): v128 {
  return DEEP ? zip16Low(a, b) : zip8Low(a, b);
}

/** @inline */
export function zipHigh(a: v128, b: v128): v128 {
  return DEEP ? zip16High(a, b) : zip8High(a, b);
}

/** Stores whole vectors from `at` on, at least one, until `end` is reached. @inline */
export function fillTo(at: usize, end: usize, samples: v128): void {
  do v128.store(at, samples); while ((at += 16) < end);
}

/** Copies whole vectors in the same way. @inline */
export function copyTo(at: usize, end: usize, from: usize): void {
  do {
    v128.store(at, v128.load(from));
    from += 16;
  } while ((at += 16) < end);
}
