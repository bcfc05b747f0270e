/**
 * Moves samples between a picture and the 16-bit lanes that kernels compute in.
 *
 * What lies to the right of a block is not decoded yet, or is the spare end of a
 * row. So prediction stores 8 samples or 16 bytes at once, also for a narrower block.
 */
import { DEEP } from "./variant.ts";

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
