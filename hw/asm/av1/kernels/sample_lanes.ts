/** Unsigned arithmetic on whole vectors of samples: 16 bytes, or 8 words if `DEEP`. */
import { bytes, words } from "../lanes.ts";
import { DEEP } from "../variant.ts";

/** For values up to 255. @inline */
export function each(value: i32): v128 {
  return DEEP ? words(value) : bytes(value);
}

/** @inline */
export function plusSaturated(a: v128, b: v128): v128 {
  return DEEP ? i16x8.add_sat_u(a, b) : i8x16.add_sat_u(a, b);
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
