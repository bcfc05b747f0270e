/**
 * Weighted sample prediction (8.4.2.3).
 *
 * Most of these kernels see a row as two halves of `width` (8, 4 or 2) samples
 * that lie `gap` bytes apart, and take weights with a lane for each sample. The
 * halves are Cb and Cr, or the two sides of a luma row, or two narrow luma rows.
 */
import { zip16High, zip16Low } from "../../simd.ts";
import { DEEP } from "../variant.ts";
import {
  average,
  loadHalves,
  loadPeak,
  loadWide,
  storeClipped,
  storeHalves,
  storeWords,
  words32,
} from "./samples.ts";

/** @inline */
function copySixteen(dst: usize, src: usize): void {
  v128.store(dst, v128.load(src));
  if (DEEP) v128.store(dst, v128.load(src, 16), 16);
}

/** @inline */
function averageSixteen(dst: usize, a: usize, b: usize): void {
  v128.store(dst, average(v128.load(a), v128.load(b)));
  if (DEEP) v128.store(dst, average(v128.load(a, 16), v128.load(b, 16)), 16);
}

/** Copies a block 16 wide, whose height is a multiple of 4. @inline */
export function copyWide(
  dst: usize,
  src: usize,
  stride: usize,
  height: i32,
): void {
  const end = height * stride;
  let offset: usize = 0;
  do {
    copySixteen(dst + offset, src + offset);
    offset += stride;
    copySixteen(dst + offset, src + offset);
    offset += stride;
    copySixteen(dst + offset, src + offset);
    offset += stride;
    copySixteen(dst + offset, src + offset);
    offset += stride;
  } while (offset != end);
}

export function copyHalves(
  dst: usize,
  src: usize,
  stride: usize,
  gap: usize,
  width: i32,
  rows: i32,
): void {
  do {
    if (DEEP) {
      storeWords(dst, gap, loadWide(src), loadWide(src + gap), width);
    } else if (width == 8) {
      store<u64>(dst, load<u64>(src));
      store<u64>(dst + gap, load<u64>(src + gap));
    } else storeHalves(dst, gap, loadHalves(src, gap), width);
    dst += stride;
    src += stride;
  } while (--rows);
}

/** The default for two predictions (8-273), on a block 16 wide. @inline */
export function averageWide(
  dst: usize,
  a: usize,
  b: usize,
  stride: usize,
  height: i32,
): void {
  const end = height * stride;
  let offset: usize = 0;
  do {
    averageSixteen(dst + offset, a + offset, b + offset);
    offset += stride;
    averageSixteen(dst + offset, a + offset, b + offset);
    offset += stride;
  } while (offset != end);
}

export function averageHalves(
  dst: usize,
  a: usize,
  b: usize,
  stride: usize,
  gap: usize,
  width: i32,
  rows: i32,
): void {
  const end = rows * stride;
  let offset: usize = 0;
  do {
    if (DEEP) {
      const low = average(loadWide(a + offset), loadWide(b + offset));
      const high = average(
        loadWide(a + offset + gap),
        loadWide(b + offset + gap),
      );
      storeWords(dst + offset, gap, low, high, width);
    } else {
      const row = average(
        loadHalves(a + offset, gap),
        loadHalves(b + offset, gap),
      );
      storeHalves(dst + offset, gap, row, width);
    }
    offset += stride;
  } while (offset != end);
}

/**
 * 8-276 with implicit weights. Since w0 = 64 - w1, it is
 * `a + (((b - a) * w1 + 32) >> 6)`, which fits 16 bits. The product of deep
 * samples does not, but is what a Q15 multiplication by `w1 << 9` rounds.
 * @inline
 */
function implicit(a: usize, b: usize, w1: v128, thirtyTwo: v128): v128 {
  const first = loadWide(a);
  const difference = i16x8.sub(loadWide(b), first);
  if (DEEP) return i16x8.add(first, i16x8.q15mulr_sat_s(difference, w1));
  const step = i16x8.mul(difference, w1);
  return i16x8.add(first, i16x8.shr_s(i16x8.add(step, thirtyTwo), 6));
}

/** Weighs two predictions by `64 - w1` and `w1`, where w1 is in -64..128. */
export function weighImplicit(
  dst: usize,
  a: usize,
  b: usize,
  stride: usize,
  gap: usize,
  width: i32,
  rows: i32,
  w1: i32,
): void {
  if (DEEP && w1 >= 64) {
    // A Q15 factor must be below 1, so swap the predictions and use 64 - w1.
    const first = a;
    a = b, b = first, w1 = 64 - w1;
  }
  loadPeak();
  const weight = i16x8.splat(i16(DEEP ? w1 << 9 : w1));
  const thirtyTwo = words32();
  do {
    storeClipped(
      dst,
      gap,
      implicit(a, b, weight, thirtyTwo),
      implicit(a + gap, b + gap, weight, thirtyTwo),
      width,
    );
    dst += stride;
    a += stride;
    b += stride;
  } while (--rows);
}

/** `(sample * w + rounding) >> logWD` for 8 samples. @inline */
function scaled(src: usize, w: v128, rounding: v128, logWD: i32): v128 {
  const samples = loadWide(src);
  if (!DEEP) {
    return i16x8.shr_s(i16x8.add(i16x8.mul(samples, w), rounding), logWD);
  }
  const low = i32x4.add(i32x4.extmul_low_i16x8_s(samples, w), rounding);
  const high = i32x4.add(i32x4.extmul_high_i16x8_s(samples, w), rounding);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(low, logWD),
    i32x4.shr_s(high, logWD),
  );
}

/** Weighs one prediction (8-274, 8-275): by w and o in each half. */
export function weighOne(
  dst: usize,
  src: usize,
  stride: usize,
  gap: usize,
  width: i32,
  rows: i32,
  logWD: i32,
  wLow: i32,
  oLow: i32,
  wHigh: i32,
  oHigh: i32,
): void {
  const half = (1 << logWD) >> 1;
  const rounding = DEEP ? i32x4.splat(half) : i16x8.splat(i16(half));
  loadPeak();
  const lowWeight = i16x8.splat(i16(wLow));
  const lowOffset = i16x8.splat(i16(oLow));
  const highWeight = i16x8.splat(i16(wHigh));
  const highOffset = i16x8.splat(i16(oHigh));
  do {
    storeClipped(
      dst,
      gap,
      i16x8.add_sat_s(scaled(src, lowWeight, rounding, logWD), lowOffset),
      i16x8.add_sat_s(
        scaled(src + gap, highWeight, rounding, logWD),
        highOffset,
      ),
      width,
    );
    dst += stride;
    src += stride;
  } while (--rows);
}

/** 8-276 for 8 samples. The sum can pass 16 bits, so it is taken in 32. @inline */
function explicit(
  a: usize,
  b: usize,
  weights: v128,
  bias: v128,
  shift: i32,
): v128 {
  const first = loadWide(a);
  const second = loadWide(b);
  const low = i32x4.dot_i16x8_s(zip16Low(first, second), weights);
  const high = i32x4.dot_i16x8_s(zip16High(first, second), weights);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(low, bias), shift),
    i32x4.shr_s(i32x4.add(high, bias), shift),
  );
}

/**
 * Weighs two predictions (8-276). Each half has its w0 and w1 in the low and
 * high 16 bits of one argument, and `(o0 + o1 + 1) >> 1` in another.
 */
export function weighTwo(
  dst: usize,
  a: usize,
  b: usize,
  stride: usize,
  gap: usize,
  width: i32,
  rows: i32,
  logWD: i32,
  wLow: i32,
  oLow: i32,
  wHigh: i32,
  oHigh: i32,
): void {
  loadPeak();
  const lowWeights = i32x4.splat(wLow);
  const highWeights = i32x4.splat(wHigh);
  const lowBias = i32x4.splat((2 * oLow + 1) << logWD);
  const highBias = i32x4.splat((2 * oHigh + 1) << logWD);
  do {
    storeClipped(
      dst,
      gap,
      explicit(a, b, lowWeights, lowBias, logWD + 1),
      explicit(a + gap, b + gap, highWeights, highBias, logWD + 1),
      width,
    );
    dst += stride;
    a += stride;
    b += stride;
  } while (--rows);
}
