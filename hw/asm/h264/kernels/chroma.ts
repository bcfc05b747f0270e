/** Chroma sample interpolation (8.4.2.2.2), of Cb and Cr together. */
import { zip32Low } from "../../simd.ts";
import { clip1, loadWide, storeHalves, words32 } from "./samples.ts";

/** `(8 - fraction) * a + fraction * b`: one dimension of 8-270. @inline */
function mix(a: v128, b: v128, fraction: v128): v128 {
  const rest = i16x8.sub(i16x8.splat(8), fraction);
  return i16x8.add(i16x8.mul(a, rest), i16x8.mul(b, fraction));
}

/** @inline */
function round(sum: v128, thirtyTwo: v128): v128 {
  return i16x8.shr_u(i16x8.add(sum, thirtyTwo), 6);
}

/** Interpolates blocks 8 wide. Cr lies `gap` bytes behind Cb. */
export function interpolateWideChroma(
  dst: usize,
  src: usize,
  stride: usize,
  gap: usize,
  height: i32,
  xFrac: i32,
  yFrac: i32,
): void {
  const x = i16x8.splat(i16(xFrac));
  const y = i16x8.splat(i16(yFrac));
  const thirtyTwo = words32();
  let cbAbove = mix(loadWide(src), loadWide(src + 1), x);
  let crAbove = mix(loadWide(src + gap), loadWide(src + gap + 1), x);
  do {
    src += stride;
    const cb = mix(loadWide(src), loadWide(src + 1), x);
    const cr = mix(loadWide(src + gap), loadWide(src + gap + 1), x);
    const row = clip1(
      round(mix(cbAbove, cb, y), thirtyTwo),
      round(mix(crAbove, cr, y), thirtyTwo),
    );
    storeHalves(dst, gap, row, 8);
    cbAbove = cb;
    crAbove = cr;
    dst += stride;
  } while (--height);
}

/** Four samples of Cb and four of Cr, each mixed with its right neighbour. @inline */
function mixAcross(src: usize, gap: usize, x: v128): v128 {
  const left = zip32Low(v128.load32_zero(src), v128.load32_zero(src + gap));
  const right = zip32Low(
    v128.load32_zero(src + 1),
    v128.load32_zero(src + gap + 1),
  );
  return mix(
    i16x8.extend_low_i8x16_u(left),
    i16x8.extend_low_i8x16_u(right),
    x,
  );
}

/** Interpolates blocks 4 or 2 wide, with both planes in one vector. */
export function interpolateNarrowChroma(
  dst: usize,
  src: usize,
  stride: usize,
  gap: usize,
  width: i32,
  height: i32,
  xFrac: i32,
  yFrac: i32,
): void {
  const x = i16x8.splat(i16(xFrac));
  const y = i16x8.splat(i16(yFrac));
  const thirtyTwo = words32();
  let above = mixAcross(src, gap, x);
  do {
    src += stride;
    const below = mixAcross(src, gap, x);
    const values = round(mix(above, below, y), thirtyTwo);
    const row = clip1(values, values);
    if (width == 4) {
      v128.store32_lane(dst, row, 0);
      v128.store32_lane(dst + gap, row, 1);
    } else {
      v128.store16_lane(dst, row, 0);
      v128.store16_lane(dst + gap, row, 2);
    }
    above = below;
    dst += stride;
  } while (--height);
}
