/**
 * Loads, stores and shuffles that many kernels share. *Words* are 8 lanes of 16
 * bits, which deep samples are already, and *longs* are 4 lanes of 32 bits.
 *
 * Blocks are decoded from left to right, so a prediction may write past its right
 * edge. No kernel has a form for narrow blocks unless it adds to what is there.
 */
import {
  splatWord,
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../simd.ts";
import {
  BYTE_SPLATS,
  LONG_POWERS,
  SPANS,
  WORD_POWERS,
  WORD_SPLATS,
} from "./tables.ts";
import { DEEP, SAMPLE_SIZE } from "./variant.ts";

/** Samples in a vector. */
export const LANES = 16 / SAMPLE_SIZE;
/** Bytes in 8 samples. */
export const EIGHT = 8 * SAMPLE_SIZE;

/** Only if `DEEP`: the greatest sample, as words. */
class Peak {
  static words: v128 = i32x4(0, 0, 0, 0);
}

// V8 rebuilds a vector literal wherever it is used, also inside loops. A value
// that was loaded stays in its register, so constants come from tables.

/** @inline */
export function bytes(value: i32): v128 {
  return v128.load32_splat(BYTE_SPLATS + 4 * value);
}

/** For values up to 256. @inline */
export function words(value: i32): v128 {
  return v128.load32_splat(WORD_SPLATS + 4 * value);
}

/** @inline */
export function wordPower(log2: i32): v128 {
  return v128.load32_splat(WORD_POWERS + 4 * log2);
}

/** @inline */
export function longPower(log2: i32): v128 {
  return v128.load32_splat(LONG_POWERS + 4 * log2);
}

/** Two words in each long, as `dot_i16x8_s` takes them. @inline */
export function pairs(first: i32, second: i32): v128 {
  return i32x4.splat(first & 0xffff | second << 16);
}

/** The mask of `count` bytes from `start` on, within 16. @inline */
export function span(start: i32, count: i32): v128 {
  return v128.load(SPANS + 16 * (17 * start + count));
}

/**
 * Sets bytes that lie in one aligned vector, without a branch. The next such
 * load gets its value straight from this store.
 * @inline
 */
export function setSpan(array: usize, at: i32, count: i32, value: v128): void {
  const address = array + (at & ~15);
  const mask = span(at & 15, count);
  v128.store(address, v128.bitselect(value, v128.load(address), mask));
}

/** The same for the side of any block. @inline */
export function setLongSpan(
  array: usize,
  at: i32,
  count: i32,
  value: v128,
): void {
  setSpan(array, at, min(count, 16), value);
  if (count > 16) v128.store(array + at, value, 16);
}

/** Clip1. The samples are in the first 8 lanes. @inline */
function toSamples(value: v128): v128 {
  return DEEP
    ? i16x8.min_s(i16x8.max_s(value, zeros()), Peak.words)
    : i8x16.narrow_i16x8_u(value, value);
}

/** Clips words, and stores them as 8 samples. @inline */
export function storeWords(address: usize, value: v128): void {
  if (DEEP) v128.store(address, toSamples(value));
  else v128.store64_lane(address, toSamples(value), 0);
}

/** The same for the first 4. @inline */
export function storeFourWords(address: usize, value: v128): void {
  if (DEEP) v128.store64_lane(address, toSamples(value), 0);
  else v128.store32_lane(address, toSamples(value), 0);
}

/** Adds `round` to two vectors of longs, shifts them, and makes words of them. @inline */
export function narrowed(low: v128, high: v128, round: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(low, round), shift),
    i32x4.shr_s(i32x4.add(high, round), shift),
  );
}

/** The sum of the longs of each of four vectors. @inline */
export function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(zip32Low(a, b), zip32High(a, b));
  const cd = i32x4.add(zip32Low(c, d), zip32High(c, d));
  return i32x4.add(zip64Low(ab, cd), zip64High(ab, cd));
}

/** @inline */
export function sumOfLongs(value: v128): i32 {
  const half = i32x4.add(value, zip64High(value, value));
  return i32x4.extract_lane(half, 0) + i32x4.extract_lane(half, 1);
}

// deno-fmt-ignore
/** Stores the transpose of 8 rows of words. @inline */
export function storeTransposed(
  dst: usize, stride: i32,
  r0: v128, r1: v128, r2: v128, r3: v128, r4: v128, r5: v128, r6: v128, r7: v128,
): void {
  const a0 = zip16Low(r0, r1), a1 = zip16Low(r2, r3);
  const a2 = zip16Low(r4, r5), a3 = zip16Low(r6, r7);
  const b0 = zip32Low(a0, a1), b1 = zip32Low(a2, a3);
  v128.store(dst, zip64Low(b0, b1));
  v128.store(dst + stride, zip64High(b0, b1));
  const b2 = zip32High(a0, a1), b3 = zip32High(a2, a3);
  v128.store(dst + 2 * stride, zip64Low(b2, b3));
  v128.store(dst + 3 * stride, zip64High(b2, b3));
  const a4 = zip16High(r0, r1), a5 = zip16High(r2, r3);
  const a6 = zip16High(r4, r5), a7 = zip16High(r6, r7);
  const b4 = zip32Low(a4, a5), b5 = zip32Low(a6, a7);
  v128.store(dst + 4 * stride, zip64Low(b4, b5));
  v128.store(dst + 5 * stride, zip64High(b4, b5));
  const b6 = zip32High(a4, a5), b7 = zip32High(a6, a7);
  v128.store(dst + 6 * stride, zip64Low(b6, b7));
  v128.store(dst + 7 * stride, zip64High(b6, b7));
}

/** Transposes 8x8 words. @inline */
export function transposeWords(
  dst: usize,
  dstStride: i32,
  src: usize,
  stride: i32,
): void {
  // deno-fmt-ignore
  storeTransposed(
    dst, dstStride,
    v128.load(src), v128.load(src + stride),
    v128.load(src + 2 * stride), v128.load(src + 3 * stride),
    v128.load(src + 4 * stride), v128.load(src + 5 * stride),
    v128.load(src + 6 * stride), v128.load(src + 7 * stride),
  );
}

/** Fills whole vectors, and at least one. `memory.fill` would call out of the module. @inline */
export function fillVectors(start: usize, size: i32, value: v128): void {
  let at = 0;
  do {
    v128.store(start + at, value);
    at += 16;
  } while (at < size);
}

/** Copies whole vectors, and at least one. @inline */
export function copyVectors(dst: usize, src: usize, size: i32): void {
  let at = 0;
  do {
    v128.store(dst + at, v128.load(src + at));
    at += 16;
  } while (at < size);
}

export function setBitDepth(bitDepth: i32): void {
  if (DEEP) Peak.words = splatWord((1 << bitDepth) - 1);
}
