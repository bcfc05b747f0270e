/**
 * Luma sample interpolation (8.4.2.2.1), for blocks 16, 8 or 4 wide. Source and
 * destination have one stride. Each filter is compiled twice: `wide` works on
 * 16 samples at a time, and the other form on 8.
 */
import { TEMP } from "../context.ts";
import {
  clip1,
  loadWide,
  storeRow,
  words16,
  words32,
  words5,
} from "./samples.ts";

/** Bytes between rows of intermediate values in `TEMP`. */
const PITCH = 48;

/** `E - 5F + 20G + 20H - 5I + J` (8-241) for 8 samples, G at `src`. @inline */
function tapsAcross(src: usize, five: v128): v128 {
  const first = src - 2;
  const outer = i16x8.add(loadWide(first), loadWide(first + 5));
  const middle = i16x8.add(loadWide(first + 1), loadWide(first + 4));
  const inner = i16x8.add(loadWide(first + 2), loadWide(first + 3));
  return i16x8.add(
    outer,
    i16x8.mul(i16x8.sub(i16x8.shl(inner, 2), middle), five),
  );
}

/** `(b1 + 16) >> 5` (8-243), before clipping. @inline */
function roundHalf(sum: v128, sixteen: v128): v128 {
  return i16x8.shr_s(i16x8.add(sum, sixteen), 5);
}

/** Stores a row, averaged with the row at `other` unless that is 0. @inline */
function finishRow(
  dst: usize,
  row: v128,
  other: usize,
  offset: usize,
  width: i32,
): void {
  if (other) row = i8x16.avgr_u(row, v128.load(other + offset));
  storeRow(dst + offset, row, width);
}

/** The half samples b, or their average with `other`. @inline */
function across(
  dst: usize,
  src: usize,
  other: usize,
  stride: usize,
  width: i32,
  height: i32,
  wide: bool,
): void {
  const five = words5();
  const sixteen = words16();
  const end = height * stride;
  let offset: usize = 0;
  do {
    const low = roundHalf(tapsAcross(src + offset, five), sixteen);
    const high = wide
      ? roundHalf(tapsAcross(src + offset + 8, five), sixteen)
      : low;
    finishRow(dst, clip1(low, high), other, offset, width);
    offset += stride;
  } while (offset != end);
}

// The vertical filter runs in transposed form. Each row is loaded once, and
// adds its taps to the five sums that are under way, so no rows are moved from
// register to register.

/** @register */
let sum1: v128;
/** @register */
let sum2: v128;
/** @register */
let sum3: v128;
/** @register */
let sum4: v128;
/** @register */
let sum5: v128;

/** Feeds in 8 samples of a row, and gives the sum h1 that it ends. @inline */
function tapsDown(src: usize, five: v128): v128 {
  const row = loadWide(src);
  const times5 = i16x8.mul(row, five);
  const times20 = i16x8.shl(times5, 2);
  const done = i16x8.add(sum5, row);
  sum5 = i16x8.sub(sum4, times5);
  sum4 = i16x8.add(sum3, times20);
  sum3 = i16x8.add(sum2, times20);
  sum2 = i16x8.sub(sum1, times5);
  sum1 = row;
  return done;
}

/** Feeds in the two rows above `src`, and the first three from it on. @inline */
function startDown(src: usize, stride: usize, five: v128): void {
  sum1 =
    sum2 =
    sum3 =
    sum4 =
    sum5 =
      loadWide(src - 2 * stride);
  tapsDown(src - stride, five);
  tapsDown(src, five);
  tapsDown(src + stride, five);
  tapsDown(src + 2 * stride, five);
}

/** The half samples h of a column 8 or 4 wide, or their average with `other`. */
function down(
  dst: usize,
  src: usize,
  other: usize,
  stride: usize,
  width: i32,
  height: i32,
): void {
  const five = words5();
  const sixteen = words16();
  startDown(src, stride, five);
  src += 3 * stride;
  const end = height * stride;
  let offset: usize = 0;
  do {
    const half = roundHalf(tapsDown(src + offset, five), sixteen);
    finishRow(dst, clip1(half, half), other, offset, width);
    offset += stride;
  } while (offset != end);
}

/**
 * `(j1 + 512) >> 10` (8-245, 8-247) from six intermediate values `step` apart,
 * without leaving 16 bits. With the pair sums a, b and c from the outside in,
 * j1 / 16 is ((a - b) / 4 - b + c) / 4 + c, and the nested floors are exact. One
 * sum can overflow, and only where the result is clipped anyway, so it saturates.
 * @inline
 */
function centre(values: usize, step: usize, thirtyTwo: v128): v128 {
  const a = i16x8.add(v128.load(values), v128.load(values + 5 * step));
  const b = i16x8.add(v128.load(values + step), v128.load(values + 4 * step));
  const c = i16x8.add(
    v128.load(values + 2 * step),
    v128.load(values + 3 * step),
  );
  const quarter = i16x8.add_sat_s(
    i16x8.sub(i16x8.shr_s(i16x8.sub(a, b), 2), b),
    c,
  );
  const sixteenth = i16x8.add(i16x8.shr_s(quarter, 2), c);
  return i16x8.shr_s(i16x8.add(sixteenth, thirtyTwo), 6);
}

/**
 * The centre samples j, from the intermediate values in `TEMP`. A `fraction` of
 * 1 or 3 averages them with the half samples before or behind them, which are
 * those same values, rounded.
 * @inline
 */
function secondPass(
  dst: usize,
  stride: usize,
  width: i32,
  height: i32,
  fraction: i32,
  step: usize,
  wide: bool,
): void {
  const sixteen = words16();
  const thirtyTwo = words32();
  const toHalf = (2 + (fraction >> 1)) * step;
  const end = TEMP + height * PITCH;
  let values = TEMP;
  do {
    const low = centre(values, step, thirtyTwo);
    let row = clip1(low, wide ? centre(values + 16, step, thirtyTwo) : low);
    if (fraction & 1) {
      const half = roundHalf(v128.load(values + toHalf), sixteen);
      const halves = clip1(
        half,
        wide ? roundHalf(v128.load(values + toHalf, 16), sixteen) : half,
      );
      row = i8x16.avgr_u(row, halves);
    }
    storeRow(dst, row, width);
    dst += stride;
    values += PITCH;
  } while (values != end);
}

/** f, j or q: filters across first. @inline */
function acrossThenDown(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  yFrac: i32,
  wide: bool,
): void {
  const five = words5();
  const end = TEMP + (height + 5) * PITCH;
  let values = TEMP;
  src -= 2 * stride;
  do {
    v128.store(values, tapsAcross(src, five));
    if (wide) v128.store(values, tapsAcross(src + 8, five), 16);
    src += stride;
    values += PITCH;
  } while (values != end);
  secondPass(dst, stride, width, height, yFrac, PITCH, wide);
}

/** i or k: filters down first. @inline */
function downThenAcross(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  xFrac: i32,
  wide: bool,
): void {
  const five = words5();
  const columns = wide ? 24 : 16;
  for (let x = 0; x < columns; x += 8) {
    let column = src + x - 2;
    startDown(column, stride, five);
    column += 3 * stride;
    let values = TEMP + 2 * x;
    const end = values + height * PITCH;
    do {
      v128.store(values, tapsDown(column, five));
      column += stride;
      values += PITCH;
    } while (values != end);
  }
  secondPass(dst, stride, width, height, xFrac, 2, wide);
}

/** @inline */
function interpolate(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  fraction: i32,
  wide: bool,
): void {
  const xFrac = fraction & 3;
  const yFrac = fraction >> 2;
  if (xFrac == 2 && yFrac != 0) {
    acrossThenDown(dst, src, stride, width, height, yFrac, wide);
    return;
  }
  if (yFrac == 2 && xFrac != 0) {
    downThenAcross(dst, src, stride, width, height, xFrac, wide);
    return;
  }
  // A quarter sample is the average of its two nearest neighbours (8-250 to
  // 8-261), which a fraction of 3 finds one sample further on.
  const right = src + usize(xFrac == 3);
  const below = src + select<usize>(stride, 0, yFrac == 3);
  if (xFrac != 0) {
    across(
      dst,
      below,
      select<usize>(right, 0, fraction == 1 || fraction == 3),
      stride,
      width,
      height,
      wide,
    );
    if (yFrac == 0) return;
  }
  const other = xFrac != 0 ? dst : select<usize>(below, 0, yFrac & 1);
  down(dst, right, other, stride, wide ? 8 : width, height);
  if (wide) down(dst + 8, right + 8, other ? other + 8 : 0, stride, 8, height);
}

/** Interpolates a block 16 wide, at `xFracL + 4 * yFracL`, which is not 0. */
export function interpolateWideLuma(
  dst: usize,
  src: usize,
  stride: usize,
  height: i32,
  fraction: i32,
): void {
  interpolate(dst, src, stride, 16, height, fraction, true);
}

/** The same for a block 8 or 4 wide. */
export function interpolateNarrowLuma(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  fraction: i32,
): void {
  interpolate(dst, src, stride, width, height, fraction, false);
}
