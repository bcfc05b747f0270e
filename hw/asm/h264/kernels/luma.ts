/**
 * Luma sample interpolation (8.4.2.2.1), for blocks 16, 8 or 4 wide. Source and
 * destination have one stride. Most filters are compiled twice: `wide` works on
 * 16 samples at a time, and the other form on 8. Deep samples always use 8.
 *
 * Deno checks the bounds of every load, so each row is loaded once, and its
 * neighbouring samples come from shuffles.
 */
import { zeros, zip16High, zip16Low, zip8High } from "../../simd.ts";
import { CENTRE_CONSTANTS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  average,
  clip1,
  clipAbove,
  clipDeep,
  EIGHT,
  loadPeak,
  storeRow,
  words16,
  words32,
  words5,
} from "./samples.ts";

// The taps are symmetric, so the samples E to J add up in pairs first.

/** @register */
let outer: v128;
/** @register */
let middle: v128;
/** @register */
let inner: v128;

/** Takes the pairs of 8 samples, whose first E is first in `a`. @inline */
function pairUp(a: v128, b: v128): void {
  outer = i16x8.add(a, v128.shuffle<u16>(a, b, 5, 6, 7, 8, 9, 10, 11, 12));
  middle = i16x8.add(
    v128.shuffle<u16>(a, b, 1, 2, 3, 4, 5, 6, 7, 8),
    v128.shuffle<u16>(a, b, 4, 5, 6, 7, 8, 9, 10, 11),
  );
  inner = i16x8.add(
    v128.shuffle<u16>(a, b, 2, 3, 4, 5, 6, 7, 8, 9),
    v128.shuffle<u16>(a, b, 3, 4, 5, 6, 7, 8, 9, 10),
  );
}

/** `E - 5F + 20G + 20H - 5I + J` (8-241) for 8 samples of 8 bits. @inline */
function tapsAcross(a: v128, b: v128, five: v128): v128 {
  pairUp(a, b);
  return i16x8.add(
    outer,
    i16x8.mul(i16x8.sub(i16x8.shl(inner, 2), middle), five),
  );
}

/**
 * The half samples (8-243) of pairs of deep samples, without leaving 16 bits.
 * The nested floors are those of `roundCentre`, and so is the saturation.
 * @inline
 */
function halfOfPairs(a: v128, b: v128, c: v128): v128 {
  const quarter = i16x8.add_sat_s(
    i16x8.shr_s(i16x8.sub(a, b), 2),
    i16x8.sub(c, b),
  );
  const sixteenth = i16x8.add_sat_s(i16x8.shr_s(quarter, 2), c);
  return clipAbove(average(i16x8.max_s(sixteenth, zeros()), zeros()));
}

/** @inline */
function low(samples: v128): v128 {
  return i16x8.extend_low_i8x16_u(samples);
}

/** @inline */
function high(samples: v128): v128 {
  return zip8High(samples, zeros());
}

/** `(b1 + 16) >> 5` (8-243), before clipping. @inline */
function roundHalf(sum: v128, sixteen: v128): v128 {
  return i16x8.shr_s(i16x8.add(sum, sixteen), 5);
}

/** The half samples b of a row, from two samples before them. @inline */
function rowAcross(src: usize, five: v128, sixteen: v128, wide: bool): v128 {
  const samples = v128.load(src);
  if (DEEP) {
    pairUp(samples, v128.load(src, 16));
    return halfOfPairs(outer, middle, inner);
  }
  const left = roundHalf(
    tapsAcross(low(samples), high(samples), five),
    sixteen,
  );
  if (!wide) return clip1(left, left);
  const right = tapsAcross(high(samples), low(v128.load(src + 16)), five);
  return clip1(left, roundHalf(right, sixteen));
}

/** The half samples b, or for an odd `xFrac` the quarter samples a or c. @inline */
function across(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  xFrac: i32,
  quarter: bool,
  wide: bool,
): void {
  const five = words5(), sixteen = words16();
  src -= 2 * SAMPLE_SIZE;
  do {
    let row = rowAcross(src, five, sixteen, wide);
    if (quarter) {
      row = average(row, v128.load(src + (2 + (xFrac >> 1)) * SAMPLE_SIZE));
    }
    storeRow(dst, row, width);
    src += stride;
    dst += stride;
  } while (--height);
}

// The vertical filter runs in transposed form. Each row adds its taps to the
// five sums that are under way, so no rows move from register to register.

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

/** @inline */
function plus(a: v128, b: v128): v128 {
  return DEEP ? i32x4.add(a, b) : i16x8.add(a, b);
}

/** @inline */
function minus(a: v128, b: v128): v128 {
  return DEEP ? i32x4.sub(a, b) : i16x8.sub(a, b);
}

/**
 * Feeds in 8 samples of a row, or if `DEEP` 4 intermediate values, and gives the
 * sum that it ends.
 * @inline
 */
function tapsDown(row: v128, five: v128): v128 {
  const times5 = DEEP
    ? i32x4.add(i32x4.shl(row, 2), row)
    : i16x8.mul(row, five);
  const times20 = DEEP ? i32x4.shl(times5, 2) : i16x8.shl(times5, 2);
  const done = plus(sum5, row);
  sum5 = minus(sum4, times5);
  sum4 = plus(sum3, times20);
  sum3 = plus(sum2, times20);
  sum2 = minus(sum1, times5);
  sum1 = row;
  return done;
}

/** @register */
let other1: v128;
/** @register */
let other2: v128;
/** @register */
let other3: v128;
/** @register */
let other4: v128;
/** @register */
let other5: v128;

/** Turns to the sums of the other columns. It only renames registers. @inline */
function swapSums(): void {
  const s1 = sum1, s2 = sum2, s3 = sum3, s4 = sum4, s5 = sum5;
  sum1 = other1, sum2 = other2, sum3 = other3, sum4 = other4, sum5 = other5;
  other1 = s1, other2 = s2, other3 = s3, other4 = s4, other5 = s5;
}

/** Feeds in a row, and gives the half samples h that it ends. @inline */
function rowDown(src: usize, five: v128, sixteen: v128, wide: bool): v128 {
  const samples = v128.load(src);
  if (DEEP) {
    // Deep sums would not fit 16 bits, so `sum1` to `sum5` hold the last five rows.
    const half = halfOfPairs(
      i16x8.add(sum5, samples),
      i16x8.add(sum4, sum1),
      i16x8.add(sum3, sum2),
    );
    sum5 = sum4, sum4 = sum3, sum3 = sum2, sum2 = sum1, sum1 = samples;
    return half;
  }
  const left = roundHalf(tapsDown(low(samples), five), sixteen);
  if (!wide) return clip1(left, left);
  swapSums();
  const right = roundHalf(tapsDown(high(samples), five), sixteen);
  swapSums();
  return clip1(left, right);
}

/** The half samples h, or their average with `other` unless that is 0. @inline */
function down(
  dst: usize,
  src: usize,
  other: usize,
  stride: usize,
  width: i32,
  height: i32,
  wide: bool,
): void {
  const five = words5(), sixteen = words16();
  rowDown(src - 2 * stride, five, sixteen, wide);
  rowDown(src - stride, five, sixteen, wide);
  rowDown(src, five, sixteen, wide);
  rowDown(src += stride, five, sixteen, wide);
  rowDown(src += stride, five, sixteen, wide);
  const toOther = other - dst;
  do {
    let row = rowDown(src += stride, five, sixteen, wide);
    if (other) row = average(row, v128.load(dst + toOther));
    storeRow(dst, row, width);
    dst += stride;
  } while (--height);
}

/**
 * `(j1 + 512) >> 10` (8-245, 8-247) without leaving 16 bits. With the sums a, b
 * and c of the outer, middle and inner intermediate values, j1 / 16 is
 * ((a - b) / 4 - b + c) / 4 + c, and the nested floors are exact. One sum can
 * overflow, and only where the result is clipped anyway, so it saturates.
 * @inline
 */
function roundCentre(a: v128, b: v128, c: v128, thirtyTwo: v128): v128 {
  const quarter = i16x8.add_sat_s(
    i16x8.sub(i16x8.shr_s(i16x8.sub(a, b), 2), b),
    c,
  );
  const sixteenth = i16x8.add(i16x8.shr_s(quarter, 2), c);
  return i16x8.shr_s(i16x8.add(sixteenth, thirtyTwo), 6);
}

/** The intermediate values b1 of 8 samples, from two samples before them. @inline */
function intermediate(src: usize, five: v128): v128 {
  const samples = v128.load(src);
  return tapsAcross(low(samples), high(samples), five);
}

/** The centre samples j of a column 8 or 4 wide, or f or q for an odd `yFrac`. */
function centre(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  yFrac: i32,
): void {
  const five = words5(), sixteen = words16(), thirtyTwo = words32();
  src -= 2 * stride + 2;
  let r0 = intermediate(src, five);
  let r1 = intermediate(src += stride, five);
  let r2 = intermediate(src += stride, five);
  let r3 = intermediate(src += stride, five);
  let r4 = intermediate(src += stride, five);
  do {
    const r5 = intermediate(src += stride, five);
    const j = roundCentre(
      i16x8.add(r0, r5),
      i16x8.add(r1, r4),
      i16x8.add(r2, r3),
      thirtyTwo,
    );
    let row: v128;
    if (yFrac == 2) row = clip1(j, j);
    else {
      // The half samples above and below are intermediate values, rounded.
      const both = clip1(j, roundHalf(yFrac == 1 ? r2 : r3, sixteen));
      row = i8x16.avgr_u(both, v128.shuffle<u64>(both, both, 1, 1));
    }
    if (width == 4) v128.store32_lane(dst, row, 0);
    else v128.store64_lane(dst, row, 0);
    dst += stride;
    r0 = r1, r1 = r2, r2 = r3, r3 = r4, r4 = r5;
  } while (--height);
}

/** Feeds in a row of deep samples, and gives the centre samples that it ends. @inline */
function deepCentreRow(src: usize, taps: v128, rounding: v128): v128 {
  pairUp(v128.load(src), v128.load(src, 16));
  const left = tapsDown(
    i32x4.add(
      i32x4.dot_i16x8_s(zip16Low(middle, inner), taps),
      zip16Low(outer, zeros()),
    ),
    taps,
  );
  swapSums();
  const right = tapsDown(
    i32x4.add(
      i32x4.dot_i16x8_s(zip16High(middle, inner), taps),
      zip16High(outer, zeros()),
    ),
    taps,
  );
  swapSums();
  return clipDeep(i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(left, rounding), 10),
    i32x4.shr_s(i32x4.add(right, rounding), 10),
  ));
}

/** `centre` in 32 bits. For an odd `yFrac`, `dst` has the half samples already. */
function deepCentre(
  dst: usize,
  src: usize,
  stride: usize,
  width: i32,
  height: i32,
  yFrac: i32,
): void {
  loadPeak();
  const taps = v128.load(CENTRE_CONSTANTS),
    rounding = v128.load(CENTRE_CONSTANTS, 16);
  src -= 3 * stride + 2 * SAMPLE_SIZE;
  for (let row = 0; row < 5; row++) {
    deepCentreRow(src += stride, taps, rounding);
  }
  do {
    let row = deepCentreRow(src += stride, taps, rounding);
    if (yFrac != 2) row = average(row, v128.load(dst));
    storeRow(dst, row, width);
    dst += stride;
  } while (--height);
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
  loadPeak();
  const xFrac = fraction & 3, yFrac = fraction >> 2;
  // A quarter sample is the average of its two nearest neighbours (8-250 to
  // 8-261), which a fraction of 3 finds one sample further on.
  const below = src + select<usize>(stride, 0, yFrac == 3);
  let other = dst;
  if (xFrac == 0) {
    other = select<usize>(below, 0, yFrac & 1);
  } else if (yFrac == 0 || (xFrac & yFrac & 1)) {
    across(
      dst,
      below,
      stride,
      width,
      height,
      xFrac,
      yFrac == 0 && xFrac != 2,
      wide,
    );
    if (yFrac == 0) return;
  } else if (DEEP) {
    if (yFrac != 2) across(dst, below, stride, width, height, 2, false, false);
    deepCentre(dst, src, stride, width, height, yFrac);
    if (xFrac == 2) return;
  } else {
    centre(dst, src, stride, width, height, yFrac);
    if (wide) centre(dst + 8, src + 8, stride, width, height, yFrac);
    if (xFrac == 2) return;
  }
  down(
    dst,
    src + usize(xFrac == 3) * SAMPLE_SIZE,
    other,
    stride,
    width,
    height,
    wide,
  );
}

/** Interpolates a block 16 wide, at `xFracL + 4 * yFracL`, which is not 0. */
export function interpolateWideLuma(
  dst: usize,
  src: usize,
  stride: usize,
  height: i32,
  fraction: i32,
): void {
  if (DEEP) {
    interpolateNarrowLuma(dst, src, stride, 8, height, fraction);
    interpolateNarrowLuma(
      dst + EIGHT,
      src + EIGHT,
      stride,
      8,
      height,
      fraction,
    );
  } else interpolate(dst, src, stride, 16, height, fraction, true);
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
  interpolate(dst, src, stride, width & 12, height, fraction, false);
}
