/**
 * The steps from which the build writes the one-dimensional transforms
 * (`hw/host/vp9/packers/transforms.ts`). Lanes have 16 bits, or 32 if `wide`.
 *
 * Two values that a rotation mixes become two vectors of pairs, on which one
 * `dot` gives a sum of two products. Narrow values are split into their first
 * and last four lanes. Wide ones are split into their low 14 bits and the rest,
 * so that no product passes 32 bits.
 */
import { zip16High, zip16Low } from "../../simd.ts";
import { INTS_8192, WORDS_16383 } from "../tables.ts";

/** The low half of each lane of `a`, and the high half of that of `b`. @inline */
function blend(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 9, 2, 11, 4, 13, 6, 15);
}

/** @inline */
export function firstPairs(wide: bool, a: v128, b: v128): v128 {
  if (!wide) return zip16Low(a, b);
  return v128.and(blend(a, i32x4.shl(b, 16)), v128.load(WORDS_16383));
}

/** @inline */
export function secondPairs(wide: bool, a: v128, b: v128): v128 {
  return wide ? blend(i32x4.shr_s(a, 14), i32x4.shl(b, 2)) : zip16High(a, b);
}

/** Round2(sum, 14). @inline */
export function round14(sum: v128): v128 {
  return i32x4.shr_s(i32x4.add(sum, v128.load(INTS_8192)), 14);
}

/** The same, of sums that come from the first pairs and from the second. @inline */
export function join(wide: bool, first: v128, second: v128): v128 {
  return wide
    ? i32x4.add(round14(first), second)
    : i16x8.narrow_i32x4_s(round14(first), round14(second));
}
