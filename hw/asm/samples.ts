/**
 * Samples of either depth. A vector holds 16, or 8 if `DEEP`, and the arithmetic
 * on it is unsigned. *Words* are 8 lanes of 16 bits, which deep samples are already.
 */
import { splatWord, zip16High, zip16Low, zip8High, zip8Low } from "./simd.ts";
import { DEEP, type Sample } from "./variant.ts";

/** @inline */
export function loadSample(address: usize): i32 {
  return i32(load<Sample>(address));
}

/** @inline */
export function splatSample(value: i32): v128 {
  return DEEP ? splatWord(value) : i8x16.splat(i8(value));
}

/** Loads 8 samples as words. @inline */
export function loadWords(address: usize): v128 {
  return DEEP ? v128.load(address) : v128.load8x8_u(address);
}

/** @inline */
export function zipLow(a: v128, b: v128): v128 {
  return DEEP ? zip16Low(a, b) : zip8Low(a, b);
}

/** @inline */
export function zipHigh(a: v128, b: v128): v128 {
  return DEEP ? zip16High(a, b) : zip8High(a, b);
}

/** @inline */
export function plus(a: v128, b: v128): v128 {
  return DEEP ? i16x8.add(a, b) : i8x16.add(a, b);
}

/** How far `a` is above `b`, or 0. @inline */
export function excess(a: v128, b: v128): v128 {
  return DEEP ? i16x8.sub_sat_u(a, b) : i8x16.sub_sat_u(a, b);
}

/** @inline */
export function distance(a: v128, b: v128): v128 {
  return v128.or(excess(a, b), excess(b, a));
}

/** @inline */
export function lesser(a: v128, b: v128): v128 {
  return DEEP ? i16x8.min_u(a, b) : i8x16.min_u(a, b);
}

/** @inline */
export function greater(a: v128, b: v128): v128 {
  return DEEP ? i16x8.max_u(a, b) : i8x16.max_u(a, b);
}
