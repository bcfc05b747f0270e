/**
 * Moves samples between a picture and the 16-bit lanes that kernels compute in.
 *
 * What lies to the right of a block is not decoded yet, or is the spare end of a
 * row. So prediction stores 8 samples or 16 bytes at once, also for a narrower block.
 */
import { DEEP, type Sample } from "./variant.ts";

/** @inline */
export function loadSample(address: usize): i32 {
  return i32(load<Sample>(address));
}

/** Eight samples. @inline */
export function loadRow(address: usize): v128 {
  return DEEP ? v128.load(address) : v128.load8x8_u(address);
}

/** Stores two rows of eight. Bytes are clipped on the way, and words are not. @inline */
export function storeRows(first: usize, second: usize, a: v128, b: v128): void {
  if (DEEP) {
    v128.store(first, a);
    v128.store(second, b);
  } else {
    const bytes = i8x16.narrow_i16x8_u(a, b);
    v128.store64_lane(first, bytes, 0);
    v128.store64_lane(second, bytes, 1);
  }
}

/** `value` in each 16-bit lane. @inline */
export function words(value: i32): v128 {
  return i16x8.splat(i16(value));
}

/** Lanes `count` to `count + 7` of the sixteen in `low` and `high`. @inline */
export function slide(low: v128, high: v128, count: i32): v128 {
  if (count == 1) return v128.shuffle<u16>(low, high, 1, 2, 3, 4, 5, 6, 7, 8);
  if (count == 2) return v128.shuffle<u16>(low, high, 2, 3, 4, 5, 6, 7, 8, 9);
  if (count == 3) return v128.shuffle<u16>(low, high, 3, 4, 5, 6, 7, 8, 9, 10);
  if (count == 4) return v128.shuffle<u16>(low, high, 4, 5, 6, 7, 8, 9, 10, 11);
  if (count == 5) {
    return v128.shuffle<u16>(low, high, 5, 6, 7, 8, 9, 10, 11, 12);
  }
  if (count == 6) {
    return v128.shuffle<u16>(low, high, 6, 7, 8, 9, 10, 11, 12, 13);
  }
  return v128.shuffle<u16>(low, high, 7, 8, 9, 10, 11, 12, 13, 14);
}
