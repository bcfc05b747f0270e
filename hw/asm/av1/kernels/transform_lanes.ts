/**
 * The lanes of the inverse transforms. At 8 bits every value fits a word, and
 * the clamp of a Hadamard step is saturation. Deep values are longs.
 */
import { zeros } from "../../simd.ts";
import { COEFFICIENTS } from "../scratch.ts";
import { DEEP } from "../variant.ts";

/** The rows, or columns, that are transformed at once. */
export const GROUP = DEEP ? 4 : 8;
/** The bytes of the 32 vectors that such a group may have as input. */
export const GROUP_SIZE = 512;

/** Only if `DEEP`: the range of the current pass. */
export class Clamp {
  static low: v128 = i32x4(0, 0, 0, 0);
  static high: v128 = i32x4(0, 0, 0, 0);
}

/** A vector has one column of a group of rows, so the first pass needs no transpose. @inline */
export function coefficientAt(row: i32, col: i32): usize {
  return DEEP
    ? COEFFICIENTS + ((row >> 2) * GROUP_SIZE + 16 * col + 4 * (row & 3))
    : COEFFICIENTS + ((row >> 3) * GROUP_SIZE + 16 * col + 2 * (row & 7));
}

/** @inline */
export function negate(value: v128): v128 {
  return DEEP ? i32x4.neg(value) : i16x8.sub_sat_s(zeros(), value);
}
