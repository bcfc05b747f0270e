/** Bilinear interpolation at half pixels (6.1.2), sixteen samples at a time. */
import { MODE_ROUND_DOWN } from "../../../core/h263/record.ts";
import { hasMode } from "./context.ts";

/** Bits that say in which directions a vector has half a pixel. */
export const HALF_X = 1;
export const HALF_Y = 2;

/** Sixteen samples in a row; or if `split`, two eights that lie `gap` apart. @inline */
function get(at: usize, gap: i32, split: bool): v128 {
  return split
    ? v128.load64_lane(at + gap, v128.load64_zero(at), 1)
    : v128.load(at);
}

/** @inline */
function put(at: usize, gap: i32, split: bool, samples: v128): void {
  if (split) {
    v128.store64_lane(at, samples, 0);
    v128.store64_lane(at + gap, samples, 1);
  } else v128.store(at, samples);
}

/** @inline */
function interpolate(
  to: usize,
  toStride: i32,
  toGap: i32,
  from: usize,
  stride: i32,
  gap: i32,
  rows: i32,
  halves: i32,
  split: bool,
): void {
  const end = to + rows * toStride;
  if (halves == 0) {
    do {
      put(to, toGap, split, get(from, gap, split));
      put(to + toStride, toGap, split, get(from + stride, gap, split));
      from += 2 * stride;
    } while ((to += 2 * toStride) != end);
    return;
  }
  // The average of the complements rounds the other way.
  const flip = i32x4.splat(-i32(hasMode(MODE_ROUND_DOWN)));
  if (halves == HALF_X) {
    do {
      const a = v128.xor(get(from, gap, split), flip);
      const b = v128.xor(get(from + 1, gap, split), flip);
      put(to, toGap, split, v128.xor(i8x16.avgr_u(a, b), flip));
      from += stride;
    } while ((to += toStride) != end);
  } else if (halves == HALF_Y) {
    let a = v128.xor(get(from, gap, split), flip);
    do {
      const c = v128.xor(get(from += stride, gap, split), flip);
      put(to, toGap, split, v128.xor(i8x16.avgr_u(a, c), flip));
      a = c;
    } while ((to += toStride) != end);
  } else {
    const one = i8x16.splat(1);
    const a = v128.xor(get(from, gap, split), flip);
    const b = v128.xor(get(from + 1, gap, split), flip);
    let upper = i8x16.avgr_u(a, b), upperOdd = v128.xor(a, b);
    do {
      const c = v128.xor(get(from += stride, gap, split), flip);
      const d = v128.xor(get(from + 1, gap, split), flip);
      const lower = i8x16.avgr_u(c, d), lowerOdd = v128.xor(c, d);
      // An average of averages is 1 too high where both steps rounded up.
      const twice = v128.and(
        v128.or(upperOdd, lowerOdd),
        v128.xor(upper, lower),
      );
      const mean = i8x16.sub(i8x16.avgr_u(upper, lower), v128.and(twice, one));
      put(to, toGap, split, v128.xor(mean, flip));
      upper = lower;
      upperOdd = lowerOdd;
    } while ((to += toStride) != end);
  }
}

/** 16 rows of 16. */
export function interpolateWide(
  to: usize,
  toStride: i32,
  from: usize,
  stride: i32,
  halves: i32,
): void {
  interpolate(to, toStride, 0, from, stride, 0, 16, halves, false);
}

/** Two blocks of 8 by `rows`: Cb and Cr, or the halves of a luma block. */
export function interpolatePair(
  to: usize,
  toStride: i32,
  toGap: i32,
  from: usize,
  stride: i32,
  gap: i32,
  rows: i32,
  halves: i32,
): void {
  interpolate(to, toStride, toGap, from, stride, gap, rows, halves, true);
}
