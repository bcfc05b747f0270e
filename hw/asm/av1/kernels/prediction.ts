/**
 * What the kernels of inter prediction do with their results (7.11.3.1 and 7.11.3.2).
 *
 * A compound prediction has `extraBits` more than a sample. If `DEEP` it is kept
 * less `BIAS`, without which its overshoot would not fit a word.
 */
import { splatWord } from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { narrowed, storeWords, words } from "../lanes.ts";
import { DEEP } from "../variant.ts";

/** Store samples. */
export const PUT = 0;
/** Store one half of a compound prediction, as words. */
export const KEEP = 1;
/** Store the samples that are the mean of the result and of `PREDICTION0`. */
export const AVERAGE = 2;

export const BIAS = DEEP ? 8192 : 0;

/** InterRound0. @inline */
export function firstShift(): i32 {
  return bitDepth() == 12 ? 5 : 3;
}

/** InterPostRound of a compound prediction. @inline */
export function extraBits(): i32 {
  return 7 - firstShift();
}

/** InterRound1. @inline */
export function secondShift(mode: i32): i32 {
  return mode == PUT ? 7 + extraBits() : 7;
}

/** What to add to sums before they are shifted to make a result. @inline */
export function roundingOf(mode: i32, shift: i32): v128 {
  return i32x4.splat((1 << shift - 1) - (mode == PUT ? 0 : BIAS << shift));
}

/** The bytes that 8 results take. @inline */
export function resultSize(mode: i32): i32 {
  return mode == KEEP || DEEP ? 16 : 8;
}

/** @inline */
export function meanOf(a: v128, b: v128): v128 {
  if (!DEEP) return i16x8.shr_s(i16x8.add(i16x8.add(a, b), words(16)), 5);
  // A sum that saturates would be clipped anyway.
  const round = splatWord(2 * BIAS + (1 << extraBits()));
  const sum = i16x8.add_sat_s(i16x8.add_sat_s(a, b), round);
  return i16x8.shr_s(sum, extraBits() + 1);
}

/** Stores 8 results. `other` is their place in `PREDICTION0`. @inline */
export function emit(mode: i32, dst: usize, other: usize, value: v128): void {
  if (mode == KEEP) v128.store(dst, value);
  else storeWords(dst, mode == PUT ? value : meanOf(value, v128.load(other)));
}

/** The same for the sums of a second pass. @inline */
export function emitSums(
  mode: i32,
  dst: usize,
  other: usize,
  low: v128,
  high: v128,
): void {
  const shift = secondShift(mode);
  emit(mode, dst, other, narrowed(low, high, roundingOf(mode, shift), shift));
}
