/** Chroma sample interpolation (8.4.2.2.2), of Cb and Cr together. */
import { zip16High, zip16Low, zip64High, zip64Low } from "../../simd.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  clip1,
  loadFour,
  loadWide,
  storeRow,
  storeWords,
  words32,
} from "./samples.ts";

/** The sum of 8-270 is 6 bits deeper than its samples, and must fit a word. */
export const MAX_WORD_DEPTH = 10;

// The weights of the left, right, upper and lower samples.

/** @register */
let left: v128;
/** @register */
let right: v128;
/** @register */
let upper: v128;
/** @register */
let lower: v128;

/** @inline */
function setWeights(xFrac: i32, yFrac: i32): void {
  left = i16x8.splat(i16(8 - xFrac));
  right = i16x8.splat(i16(xFrac));
  upper = i16x8.splat(i16(8 - yFrac));
  lower = i16x8.splat(i16(yFrac));
}

/** The horizontal part of 8-270. @inline */
function across(a: v128, b: v128): v128 {
  return i16x8.add(i16x8.mul(a, left), i16x8.mul(b, right));
}

/** The rest of it. @inline */
function down(above: v128, below: v128, thirtyTwo: v128): v128 {
  const sum = i16x8.add(i16x8.mul(above, upper), i16x8.mul(below, lower));
  return i16x8.shr_u(i16x8.add(sum, thirtyTwo), 6);
}

/** @inline */
function wideRow(src: usize): v128 {
  return across(loadWide(src), loadWide(src + SAMPLE_SIZE));
}

/** Four samples of Cb and four of Cr. @inline */
function narrowRow(src: usize, gap: usize): v128 {
  if (DEEP) {
    const next = src + SAMPLE_SIZE;
    return across(
      zip64Low(loadFour(src), loadFour(src + gap)),
      zip64Low(loadFour(next), loadFour(next + gap)),
    );
  }
  const rows = zip64Low(v128.load64_zero(src), v128.load64_zero(src + gap));
  return across(firstFours(rows), firstFours(i64x2.shr_u(rows, 8)));
}

/** The first four samples of each half, widened. @inline */
function firstFours(halves: v128): v128 {
  return i16x8.extend_low_i8x16_u(
    v128.shuffle<u32>(halves, halves, 0, 2, 0, 2),
  );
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
  setWeights(xFrac, yFrac);
  const thirtyTwo = words32();
  let cbAbove = wideRow(src);
  let crAbove = wideRow(src + gap);
  do {
    src += stride;
    const cb = wideRow(src);
    const cr = wideRow(src + gap);
    storeWords(
      dst,
      gap,
      down(cbAbove, cb, thirtyTwo),
      down(crAbove, cr, thirtyTwo),
      8,
    );
    cbAbove = cb;
    crAbove = cr;
    dst += stride;
  } while (--height);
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
  setWeights(xFrac, yFrac);
  const thirtyTwo = words32();
  let above = narrowRow(src, gap);
  do {
    src += stride;
    const below = narrowRow(src, gap);
    const values = down(above, below, thirtyTwo);
    const row = clip1(values, values);
    if (DEEP) {
      storeWords(dst, gap, values, zip64High(values, values), width);
    } else if (width == 4) {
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

/** 8-270 for four samples, from their pairs above and below. @inline */
function weighPairs(above: v128, below: v128, rounding: v128): v128 {
  const sum = i32x4.add(
    i32x4.dot_i16x8_s(above, upper),
    i32x4.dot_i16x8_s(below, lower),
  );
  return i32x4.shr_u(i32x4.add(sum, rounding), 6);
}

/** Interpolates a block of one plane that is deeper than `MAX_WORD_DEPTH`. */
export function interpolateDeepestChroma(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  xFrac: i32,
  yFrac: i32,
): void {
  setWeights(xFrac, yFrac);
  upper = i16x8.mul(upper, zip16Low(left, right));
  lower = i16x8.mul(lower, zip16Low(left, right));
  const rounding = i32x4.splat(32);
  let a = loadWide(src), b = loadWide(src + SAMPLE_SIZE);
  do {
    src += stride;
    const c = loadWide(src), d = loadWide(src + SAMPLE_SIZE);
    const row = i16x8.narrow_i32x4_s(
      weighPairs(zip16Low(a, b), zip16Low(c, d), rounding),
      weighPairs(zip16High(a, b), zip16High(c, d), rounding),
    );
    storeRow(dst, row, width);
    a = c, b = d;
    dst += stride;
  } while (--height);
}
