/**
 * What VP9's kernels need beyond `hw/asm/samples.ts`.
 *
 * V8 rebuilds a vector literal wherever it is used, so constants are loaded.
 */
import { zeros } from "../../simd.ts";
import { bitDepth } from "../frame.ts";
import { DEEP } from "../variant.ts";

/** @inline */
export function loadSplat(address: usize): v128 {
  return DEEP ? v128.load16_splat(address) : v128.load8_splat(address);
}

/** The greatest sample, as words. @inline */
export function maxSampleWords(): v128 {
  const maxSample = (1 << bitDepth()) - 1;
  return i16x8.splat(i16(maxSample));
}

/** Clips words to samples, which take the low half of the result unless `DEEP`. @inline */
export function clipWords(words: v128, maxSample: v128): v128 {
  return DEEP
    ? i16x8.min_s(i16x8.max_s(words, zeros()), maxSample)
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
