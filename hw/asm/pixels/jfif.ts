/**
 * JPEG's way to RGB. T.871 leaves the arithmetic free, and what people expect
 * is the result of libjpeg, so these kernels round exactly as it does.
 *
 * @module
 */
import { zip16High, zip16Low } from "../simd.ts";
import { DROP_ALPHA } from "./memory_map.ts";
import { storePixels } from "./pack.ts";
import { pinned } from "./pinned.ts";

/** Three parts of the nearer row and one of the farther. @inline */
function column(near: usize, far: usize, three: v128): v128 {
  return i16x8.add(i16x8.mul(v128.load8x8_u(near), three), v128.load8x8_u(far));
}

/**
 * Doubles `count` chroma samples with a triangle filter. Both rows need a
 * sample before their first and after their last. If only the width is
 * doubled, they are the same row.
 *
 * @param leftBias Sixteenths that round the left output of each sample.
 * @param rightBias Those of the right one. They differ, so that ties do not
 * all go up.
 */
export function upsample(
  near: usize,
  far: usize,
  out: usize,
  count: usize,
  leftBias: i16,
  rightBias: i16,
): void {
  const three = pinned(0x00030003), highBytes = pinned(0xff00ff00);
  const lefts = i16x8.splat(leftBias), rights = i16x8.splat(rightBias);
  let previous = column(near - 8, far - 8, three);
  let current = column(near, far, three);
  for (const end = near + count; near < end; near += 8, far += 8, out += 16) {
    const next = column(near + 8, far + 8, three);
    const own = i16x8.mul(current, three);
    const before = i16x8.add(
      v128.shuffle<i16>(previous, current, 7, 8, 9, 10, 11, 12, 13, 14),
      lefts,
    );
    const after = i16x8.add(
      v128.shuffle<i16>(current, next, 1, 2, 3, 4, 5, 6, 7, 8),
      rights,
    );
    previous = current;
    current = next;
    const left = i16x8.shr_u(i16x8.add(own, before), 4);
    const right = v128.and(i16x8.shl(i16x8.add(own, after), 4), highBytes);
    v128.store(out, v128.or(left, right));
  }
}

/** Adds chroma times a gain of 1 + `fraction` / 2^15, rounded. @inline */
function addGained(y: v128, chroma: v128, fraction: v128): v128 {
  return i16x8.add(i16x8.add(y, chroma), i16x8.q15mulr_sat_s(chroma, fraction));
}

/** Green's two products are summed before they are rounded. @inline */
function addGreen(y: v128, a: v128, b: v128, gains: v128, half: v128): v128 {
  const low = i32x4.add(i32x4.dot_i16x8_s(zip16Low(a, b), gains), half);
  const high = i32x4.add(i32x4.dot_i16x8_s(zip16High(a, b), gains), half);
  const term = i16x8.narrow_i32x4_s(
    i32x4.shr_s(low, 15),
    i32x4.shr_s(high, 15),
  );
  return i16x8.add(y, term);
}

// The gains of T.871, clause 7, in 15 fractional bits. libjpeg has 16, but for
// every Cb and Cr the rounded products are the same.
const CR_IN_RED = 13173; // 1.402 - 1
const CB_IN_BLUE = 25297; // 1.772 - 1
const CB_IN_GREEN = -11277; // -0.34414
const CR_IN_GREEN = -23401; // -0.71414

/**
 * Converts rows of full-range Y, Cb and Cr to pixels of `bytes` each.
 *
 * @param firstRow Cr, or Cb if `swapped`; `thirdRow` is the other.
 * @param swapped Whether blue comes first.
 */
export function jfifToRgb(
  yRow: usize,
  firstRow: usize,
  thirdRow: usize,
  out: usize,
  width: usize,
  bytes: usize,
  swapped: bool,
): void {
  const dropAlpha = v128.load(DROP_ALPHA);
  const middle = pinned(0x00800080), half = pinned(1 << 14);
  const firstGain = i16x8.splat(i16(swapped ? CB_IN_BLUE : CR_IN_RED));
  const thirdGain = i16x8.splat(i16(swapped ? CR_IN_RED : CB_IN_BLUE));
  const greenGains = zip16Low(
    i16x8.splat(i16(swapped ? CB_IN_GREEN : CR_IN_GREEN)),
    i16x8.splat(i16(swapped ? CR_IN_GREEN : CB_IN_GREEN)),
  );
  for (let x: usize = 0; x < width; x += 16, out += 16 * bytes) {
    const y0 = v128.load8x8_u(yRow + x);
    const a0 = i16x8.sub(v128.load8x8_u(firstRow + x), middle);
    const b0 = i16x8.sub(v128.load8x8_u(thirdRow + x), middle);
    const first = addGained(y0, a0, firstGain);
    const green = addGreen(y0, a0, b0, greenGains, half);
    const third = addGained(y0, b0, thirdGain);
    const y1 = v128.load8x8_u(yRow + x, 8);
    const a1 = i16x8.sub(v128.load8x8_u(firstRow + x, 8), middle);
    const b1 = i16x8.sub(v128.load8x8_u(thirdRow + x, 8), middle);
    storePixels(
      out,
      i8x16.narrow_i16x8_u(first, addGained(y1, a1, firstGain)),
      i8x16.narrow_i16x8_u(green, addGreen(y1, a1, b1, greenGains, half)),
      i8x16.narrow_i16x8_u(third, addGained(y1, b1, thirdGain)),
      bytes,
      dropAlpha,
    );
  }
}
