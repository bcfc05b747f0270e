/** Unsigned arithmetic on whole vectors of samples: 16 bytes, or 8 words if `DEEP`. */
import { bytes, words } from "../lanes.ts";
import { DEEP } from "../variant.ts";

/** For values up to 255. @inline */
export function each(value: i32): v128 {
  return DEEP ? words(value) : bytes(value);
}

/** @inline */
export function plus(a: v128, b: v128): v128 {
  return DEEP ? i16x8.add(a, b) : i8x16.add(a, b);
}

/** @inline */
export function plusSaturated(a: v128, b: v128): v128 {
  return DEEP ? i16x8.add_sat_u(a, b) : i8x16.add_sat_u(a, b);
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

/** @inline */
export function equals(a: v128, b: v128): v128 {
  return DEEP ? i16x8.eq(a, b) : i8x16.eq(a, b);
}

/** Bytes are shifted as words, and then masked with `keptBy(shift)`. @inline */
export function shiftedDown(value: v128, shift: i32, kept: v128): v128 {
  const shifted = i16x8.shr_u(value, shift);
  return DEEP ? shifted : v128.and(shifted, kept);
}

/** @inline */
export function keptBy(shift: i32): v128 {
  return bytes(255 >> shift);
}
