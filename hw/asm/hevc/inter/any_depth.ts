/** Interpolation and weighting in 32-bit lanes, for depths without faster kernels. */
import { zeros } from "../../simd.ts";
import { ctx } from "../context.ts";
import { CHROMA_PAIRS, LUMA_TAPS } from "../tables.ts";
import { BETWEEN_PASSES, TO_SECOND } from "./output.ts";

/** shift3 of 8.5.3.3.3, and shift1 of 8.5.3.3.4. @inline */
export function precisionOf(depth: i32): i32 {
  return max(2, 14 - depth);
}

/**
 * Interpolates the current block into `buffer`, in strips 4 samples wide. Where a
 * fraction is 0 its only tap is 64, which gives what the standard's other cases do.
 */
export function interpolateAnyDepth(
  source: usize,
  xFrac: i32,
  yFrac: i32,
  isLuma: bool,
  depth: i32,
  buffer: usize,
): void {
  const count = select(8, 4, isLuma), reach = (count >> 1) - 1;
  const taps = select(LUMA_TAPS, CHROMA_PAIRS, isLuma) + 2 * reach;
  const xTaps = taps + 2 * count * xFrac, yTaps = taps + 2 * count * yFrac;
  const left = select(-reach, 0, xFrac), right = select(reach + 1, 0, xFrac);
  const top = select(-reach, 0, yFrac), bottom = select(reach + 1, 0, yFrac);
  const height = ctx.blockHeight, shift = 6 - precisionOf(depth);
  const between = BETWEEN_PASSES + 16 * reach;
  for (let x = 0; x < ctx.blockWidth; x += 4, source += 8) {
    for (let y = top; y < height + bottom; y++) {
      const row = source + y * ctx.sourceStride;
      let sum = zeros();
      for (let i = left; i <= right; i++) {
        const tap = i32x4.splat(load<i16>(xTaps + 2 * i));
        sum = i32x4.add(sum, i32x4.mul(v128.load16x4_u(row + 2 * i), tap));
      }
      v128.store(between + 16 * y, i32x4.shr_s(sum, shift));
    }
    for (let y = 0; y < height; y++, buffer += 16) {
      let sum = zeros();
      for (let i = top; i <= bottom; i++) {
        const tap = i32x4.splat(load<i16>(yTaps + 2 * i));
        sum = i32x4.add(sum, i32x4.mul(v128.load(between + 16 * (y + i)), tap));
      }
      v128.store(buffer, i32x4.shr_s(sum, 6));
    }
  }
}

/** Stores `(first * w0 + second * w1 + offset) >> shift` of the two predictions. */
export function weighAnyDepth(
  at: usize,
  w0: i32,
  w1: i32,
  offset: i32,
  shift: i32,
  depth: i32,
): void {
  const most = i32x4.splat((1 << depth) - 1);

  for (let x = 0; x < ctx.blockWidth; x += 4) {
    let row = ctx.target + 2 * x;
    for (let y = ctx.blockHeight; y > 0; y--, row += ctx.stride, at += 16) {
      const sum = i32x4.add(
        i32x4.mul(v128.load(at), i32x4.splat(w0)),
        i32x4.mul(v128.load(at, TO_SECOND), i32x4.splat(w1)),
      );
      const value = i32x4.shr_s(i32x4.add(sum, i32x4.splat(offset)), shift);
      const clipped = i32x4.min_s(value, most);
      v128.store64_lane(row, i16x8.narrow_i32x4_u(clipped, clipped), 0);
    }
  }
}
