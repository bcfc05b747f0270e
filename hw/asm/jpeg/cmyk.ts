/**
 * Four components to RGB, in place. Adobe stores inks inverted, so that 255 is
 * none, and every writer of such files has followed it.
 */
import { zip16High, zip16Low } from "../simd.ts";

/** `(a * cb + b * cr) / 65536`, rounded. @inline */
function term(cb: v128, cr: v128, a: i32, b: i32): v128 {
  const gains = i32x4.splat(b << 16 | a & 0xffff), half = i32x4.splat(1 << 15);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(
      i32x4.add(i32x4.dot_i16x8_s(zip16Low(cb, cr), gains), half),
      16,
    ),
    i32x4.shr_s(
      i32x4.add(i32x4.dot_i16x8_s(zip16High(cb, cr), gains), half),
      16,
    ),
  );
}

/** @inline */
function storeInverted(at: usize, whole: v128, fraction: v128): void {
  const sum = i16x8.add(whole, fraction);
  v128.store64_lane(at, v128.not(i8x16.narrow_i16x8_u(sum, sum)), 0);
}

/**
 * The conversion of JFIF, whose red, green and blue are here the complements of
 * the stored inks. The whole parts of its gains are added apart, to fit 16 bits.
 */
export function ycckToCmyk(
  first: usize,
  second: usize,
  third: usize,
  width: i32,
): void {
  for (let x = 0; x < width; x += 8) {
    const y = v128.load8x8_u(first + x);
    const cb = i16x8.sub(v128.load8x8_u(second + x), i16x8.splat(128));
    const cr = i16x8.sub(v128.load8x8_u(third + x), i16x8.splat(128));
    // 1.402 Cr; -0.34414 Cb - 0.71414 Cr; 1.772 Cb
    storeInverted(first + x, i16x8.add(y, cr), term(cb, cr, 0, 26345));
    storeInverted(second + x, i16x8.sub(y, cr), term(cb, cr, -22554, 18734));
    storeInverted(
      third + x,
      i16x8.add(y, i16x8.add(cb, cb)),
      term(cb, cr, -14942, 0),
    );
  }
}

/** Darkens a row by the black ink: `ink * black / 255`, rounded. */
export function applyBlack(row: usize, black: usize, width: i32): void {
  for (let x = 0; x < width; x += 8) {
    const product = i16x8.mul(
      v128.load8x8_u(row + x),
      v128.load8x8_u(black + x),
    );
    const rounded = i16x8.add(product, i16x8.splat(128));
    const light = i16x8.shr_u(i16x8.add(rounded, i16x8.shr_u(rounded, 8)), 8);
    v128.store64_lane(row + x, i8x16.narrow_i16x8_u(light, light), 0);
  }
}
