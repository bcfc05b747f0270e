/**
 * Block inter prediction from a reference of the same size (7.11.3.4).
 *
 * The kernels go down strips of 8 columns, and keep the rows that the vertical
 * filter needs in registers. Each is compiled for every mode, and for 6 taps as
 * well as 8: only the sharp filter has the outer two. All taps are even, so the
 * sums of halved taps and 8-bit samples fit words.
 */
import { EIGHTTAP_SHARP } from "../../../../core/av1/constants.ts";
import { loadWords } from "../../samples.ts";
import {
  slide,
  splatWord,
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { copyVectors, EIGHT, longPower, narrowed, words } from "../lanes.ts";
import { PREDICTION0, PREDICTION_STRIDE } from "../scratch.ts";
import { SUBPEL_FILTERS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  AVERAGE,
  BIAS,
  emit,
  extraBits,
  firstShift,
  KEEP,
  meanOf,
  PUT,
  resultSize,
  roundingOf,
  secondShift,
} from "./prediction.ts";

/** The arguments of a prediction, beside its source and mode. */
export class Target {
  static dst: usize = 0;
  static stride: i32 = 0;
  static width: i32 = 0;
  /** It is even. */
  static height: i32 = 0;
}

// The taps of a pass in words: each halved tap, or if `DEEP` four pairs.
/** @register */
let t0: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t1: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t2: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t3: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t4: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t5: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t6: v128 = i32x4(0, 0, 0, 0);
/** @register */
let t7: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function tapAt(filter: usize, i: i32): v128 {
  return DEEP
    ? v128.load32_splat(filter + 4 * i)
    : i16x8.shr_s(v128.load16_splat(filter + 2 * i), 1);
}

/** @inline */
function loadTaps(filter: usize, isLong: bool): void {
  if (!isLong) filter += 2;
  t0 = tapAt(filter, 0);
  t1 = tapAt(filter, 1);
  t2 = tapAt(filter, 2);
  if (isLong || !DEEP) t3 = tapAt(filter, 3);
  if (DEEP) return;
  t4 = tapAt(filter, 4);
  t5 = tapAt(filter, 5);
  if (!isLong) return;
  t6 = tapAt(filter, 6);
  t7 = tapAt(filter, 7);
}

// deno-fmt-ignore
/** The sum of halved taps times words, plus `round`. @inline */
function weigh(
  isLong: bool, round: v128,
  s0: v128, s1: v128, s2: v128, s3: v128, s4: v128, s5: v128, s6: v128, s7: v128,
): v128 {
  const sum = i16x8.add(
    i16x8.add(
      i16x8.add(i16x8.mul(s0, t0), i16x8.mul(s1, t1)),
      i16x8.add(i16x8.mul(s2, t2), i16x8.mul(s3, t3)),
    ),
    i16x8.add(i16x8.add(i16x8.mul(s4, t4), round), i16x8.mul(s5, t5)),
  );
  return isLong ? i16x8.add(sum, i16x8.add(i16x8.mul(s6, t6), i16x8.mul(s7, t7))) : sum;
}

// deno-fmt-ignore
/** The sum of three or four pairs of taps times pairs of words. @inline */
function weighPairs(
  isLong: bool,
  a: v128, b: v128, c: v128, d: v128, p0: v128, p1: v128, p2: v128, p3: v128,
): v128 {
  const sum = i32x4.add(
    i32x4.add(i32x4.dot_i16x8_s(a, p0), i32x4.dot_i16x8_s(b, p1)),
    i32x4.dot_i16x8_s(c, p2),
  );
  return isLong ? i32x4.add(sum, i32x4.dot_i16x8_s(d, p3)) : sum;
}

// deno-fmt-ignore
/** Filters 8 samples across, from the first that a tap reaches. `round` is in the lanes of the sums. @inline */
function across(src: usize, isLong: bool, round: v128, shift: i32): v128 {
  if (DEEP) {
    const b = v128.load(src, 16), a = v128.load(src);
    const even = weighPairs(isLong, a, slide(a, b, 2), slide(a, b, 4), slide(a, b, 6), t0, t1, t2, t3);
    const odd = weighPairs(isLong, slide(a, b, 1), slide(a, b, 3), slide(a, b, 5), slide(a, b, 7), t0, t1, t2, t3);
    return narrowed(zip32Low(even, odd), zip32High(even, odd), round, shift);
  }
  const samples = v128.load(src);
  const a = zip8Low(samples, zeros()), b = zip8High(samples, zeros());
  const sum = weigh(
    isLong, round, a, slide(a, b, 1), slide(a, b, 2), slide(a, b, 3),
    slide(a, b, 4), slide(a, b, 5), slide(a, b, 6), slide(a, b, 7),
  );
  return i16x8.shr_s(sum, shift);
}

/** How far the taps reach back. @inline */
function reach(isLong: bool): i32 {
  return isLong ? 3 : 2;
}

/** @inline */
function filterAcross(
  mode: i32,
  isLong: bool,
  src: usize,
  stride: i32,
  filter: usize,
): void {
  loadTaps(filter, isLong);
  // Samples are rounded twice, which comes to one shift with both halves added.
  const shift = DEEP ? (mode == PUT ? 7 : firstShift()) : mode == PUT ? 6 : 2;
  const round = !DEEP
    ? words(mode == PUT ? 34 : 2)
    : mode == PUT
    ? i32x4.splat(64 + (1 << firstShift() - 1))
    : roundingOf(mode, shift);
  const width = Target.width, dstStride = Target.stride;
  let dst = Target.dst, other = PREDICTION0;
  src -= reach(isLong) * SAMPLE_SIZE;
  for (let y = Target.height; y > 0; y--) {
    let i = 0;
    do {
      const value = across(src + EIGHT * i, isLong, round, shift);
      emit(mode, dst + resultSize(mode) * i, other + 16 * i, value);
    } while (8 * ++i < width);
    src += stride;
    dst += dstStride;
    other += PREDICTION_STRIDE;
  }
}

/** Only for 8 bits. @inline */
function filterDown(
  mode: i32,
  isLong: bool,
  src: usize,
  stride: i32,
  filter: usize,
): void {
  loadTaps(filter, isLong);
  const shift = mode == PUT ? 6 : 2, round = words(1 << shift - 1);
  const dstStride = Target.stride;
  for (let i = 0; 8 * i < Target.width; i++) {
    let at = src + 8 * i - reach(isLong) * stride;
    let s0 = loadWords(at), s1 = loadWords(at += stride);
    let s2 = loadWords(at += stride), s3 = loadWords(at += stride);
    let s4 = loadWords(at += stride), s5 = s4, s6 = s4;
    if (isLong) {
      s5 = loadWords(at += stride);
      s6 = loadWords(at += stride);
    }
    let dst = Target.dst + resultSize(mode) * i, other = PREDICTION0 + 16 * i;
    for (let y = Target.height; y > 0; y--) {
      const s7 = loadWords(at += stride);
      if (!isLong) s5 = s7;
      const sum = weigh(isLong, round, s0, s1, s2, s3, s4, s5, s6, s7);
      emit(mode, dst, other, i16x8.shr_s(sum, shift));
      s0 = s1, s1 = s2, s2 = s3, s3 = s4, s4 = s5, s5 = s6, s6 = s7;
      dst += dstStride;
      other += PREDICTION_STRIDE;
    }
  }
}

/** A row after the first pass, if there is one. @inline */
function rowAt(src: usize, isLong: bool, isAcross: bool, round: v128): v128 {
  return isAcross
    ? across(src, isLong, round, DEEP ? firstShift() : 2)
    : loadWords(src);
}

// deno-fmt-ignore
/**
 * The vertical pass takes pairs of rows, interleaved. Even and odd rows of the
 * result each have their own pairs, so a turn of the loop makes one of each.
 * @inline
 */
function filterBoth(
  mode: i32, isLong: bool, isAcross: bool,
  src: usize, stride: i32, filterX: usize, filterY: usize,
): void {
  if (isAcross) loadTaps(filterX, isLong);
  if (!isLong) filterY += 2;
  const p0 = v128.load32_splat(filterY), p1 = v128.load32_splat(filterY, 4);
  const p2 = v128.load32_splat(filterY, 8), p3 = isLong ? v128.load32_splat(filterY, 12) : p2;
  const first = DEEP ? i32x4.splat(1 << firstShift() - 1) : words(2);
  const shift = secondShift(mode) - (isAcross ? 0 : extraBits());
  const round = DEEP ? roundingOf(mode, shift) : longPower(shift - 1);
  const dstStride = Target.stride;
  src -= reach(isLong) * (stride + (isAcross ? SAMPLE_SIZE : 0));
  for (let i = 0; 8 * i < Target.width; i++) {
    let at = src + EIGHT * i;
    let dst = Target.dst + resultSize(mode) * i, other = PREDICTION0 + 16 * i;
    let last = rowAt(at, isLong, isAcross, first);
    let even0 = last, even1 = last, even2 = last, even3 = last, even4 = last, even5 = last;
    let odd0 = last, odd1 = last, odd2 = last, odd3 = last, odd4 = last, odd5 = last;
    // The first turns only fill the registers.
    for (let y = isLong ? -6 : -4; y < Target.height; y += 2) {
      const row = rowAt(at += stride, isLong, isAcross, first);
      const evenLow = zip16Low(last, row), evenHigh = zip16High(last, row);
      last = rowAt(at += stride, isLong, isAcross, first);
      const oddLow = zip16Low(row, last), oddHigh = zip16High(row, last);
      if (!isLong) even4 = evenLow, even5 = evenHigh, odd4 = oddLow, odd5 = oddHigh;
      if (y >= 0) {
        emit(mode, dst, other, narrowed(
          weighPairs(isLong, even0, even2, even4, evenLow, p0, p1, p2, p3),
          weighPairs(isLong, even1, even3, even5, evenHigh, p0, p1, p2, p3),
          round, shift,
        ));
        emit(mode, dst + dstStride, other + PREDICTION_STRIDE, narrowed(
          weighPairs(isLong, odd0, odd2, odd4, oddLow, p0, p1, p2, p3),
          weighPairs(isLong, odd1, odd3, odd5, oddHigh, p0, p1, p2, p3),
          round, shift,
        ));
        dst += 2 * dstStride;
        other += 2 * PREDICTION_STRIDE;
      }
      even0 = even2, even1 = even3, even2 = even4, even3 = even5, even4 = evenLow, even5 = evenHigh;
      odd0 = odd2, odd1 = odd3, odd2 = odd4, odd3 = odd5, odd4 = oddLow, odd5 = oddHigh;
    }
  }
}

/** @inline */
function widened(samples: v128): v128 {
  const scaled = i16x8.shl(samples, extraBits());
  return DEEP ? i16x8.sub(scaled, splatWord(BIAS)) : scaled;
}

/** @inline */
function copy(mode: i32, src: usize, stride: i32): void {
  const width = Target.width, dstStride = Target.stride;
  let dst = Target.dst, other = PREDICTION0;
  for (let y = Target.height; y > 0; y--) {
    if (mode == PUT) copyVectors(dst, src, width * SAMPLE_SIZE);
    else if (DEEP) {
      for (let at = 0; at < 2 * width; at += 16) {
        emit(mode, dst + at, other + at, widened(v128.load(src + at)));
      }
    } else {
      for (let x = 0; x < width; x += 16) {
        const samples = v128.load(src + x);
        const low = widened(zip8Low(samples, zeros()));
        const high = widened(zip8High(samples, zeros()));
        if (mode == KEEP) {
          v128.store(dst + 2 * x, high, 16);
          v128.store(dst + 2 * x, low);
        } else {
          const second = meanOf(high, v128.load(other + 2 * x, 16));
          const first = meanOf(low, v128.load(other + 2 * x));
          v128.store(dst + x, i8x16.narrow_i16x8_u(first, second));
        }
      }
    }
    src += stride;
    dst += dstStride;
    other += PREDICTION_STRIDE;
  }
}

// deno-fmt-ignore
/** @inline */
function filter(
  mode: i32, isLong: bool, src: usize, stride: i32, filterX: usize, filterY: usize,
): void {
  if (!filterY) filterAcross(mode, isLong, src, stride, filterX);
  else if (filterX) filterBoth(mode, isLong, true, src, stride, filterX, filterY);
  else if (DEEP) filterBoth(mode, isLong, false, src, stride, 0, filterY);
  else filterDown(mode, isLong, src, stride, filterY);
}

/** @inline */
function isSharp(filter: usize): bool {
  return filter - (SUBPEL_FILTERS + 256 * EIGHTTAP_SHARP) < 256;
}

// deno-fmt-ignore
/** @inline */
function predict(mode: i32, src: usize, stride: i32, filterX: usize, filterY: usize): void {
  if (!(filterX | filterY)) copy(mode, src, stride);
  else if (isSharp(filterX) || isSharp(filterY)) filter(mode, true, src, stride, filterX, filterY);
  else filter(mode, false, src, stride, filterX, filterY);
}

function put(src: usize, stride: i32, filterX: usize, filterY: usize): void {
  predict(PUT, src, stride, filterX, filterY);
}

function keep(src: usize, stride: i32, filterX: usize, filterY: usize): void {
  predict(KEEP, src, stride, filterX, filterY);
}

function average(
  src: usize,
  stride: i32,
  filterX: usize,
  filterY: usize,
): void {
  predict(AVERAGE, src, stride, filterX, filterY);
}

/** Predicts the `Target`. A filter is a row of `SUBPEL_FILTERS`, or 0 at a whole sample. @inline */
export function convolve(
  mode: i32,
  src: usize,
  stride: i32,
  filterX: usize,
  filterY: usize,
): void {
  if (mode == PUT) put(src, stride, filterX, filterY);
  else if (mode == KEEP) keep(src, stride, filterX, filterY);
  else average(src, stride, filterX, filterY);
}
