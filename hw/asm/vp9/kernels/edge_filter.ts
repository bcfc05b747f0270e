/**
 * The sample filters (8.8.5), across an edge that runs along a vector.
 *
 * An edge's *strength* is a byte: the level times 4, plus 1, 2 or 3 for a filter
 * of 4, 8 or 16 samples. 0 is no edge. A vector of 8-bit samples spans two edges.
 *
 * The wide filters stay in 8 bits too. They apply only where each side is flat, so
 * a sum is known but for a few units once the step across the edge is. The
 * multiples of the divisor in that step go straight to the result, and the rest
 * of the sum fits a byte, however its terms wrap.
 */
import {
  distance,
  excess,
  greater,
  lesser,
  plus,
  splatSample,
} from "../../samples.ts";
import { zeros, zip32High, zip32Low } from "../../simd.ts";
import { EDGE_LIMITS } from "../context.ts";
import { bitDepth } from "../frame.ts";
import {
  BYTES_1,
  BYTES_127,
  BYTES_128,
  BYTES_15,
  BYTES_16,
  BYTES_3,
  BYTES_31,
  BYTES_4,
  BYTES_8,
  WORDS_1,
  WORDS_3,
  WORDS_4,
  WORDS_8,
} from "../tables.ts";
import { DEEP } from "../variant.ts";

/** 8.8.4: for each strength, a 32-bit lane each of limit, blimit, thresh and size. */
export function setSharpness(sharpness: i32): void {
  const shift = i32(sharpness > 0) + i32(sharpness > 4), scale = bitDepth() - 8;
  const lanes = DEEP ? 0x00010001 : 0x01010101;
  for (let strength = 0; strength < 256; strength++) {
    const level = strength >> 2, at = EDGE_LIMITS + 16 * strength;
    const limit = max(min(level >> shift, sharpness ? 9 - sharpness : 63), 1);
    store<i32>(at, (limit << scale) * lanes);
    store<i32>(at, (2 * (level + 2) + limit << scale) * lanes, 4);
    store<i32>(at, (level >> 4 << scale) * lanes, 8);
    store<i32>(at, (strength & 3) * lanes, 12);
  }
}

/** @inline */
function minus(a: v128, b: v128): v128 {
  return DEEP ? i16x8.sub(a, b) : i8x16.sub(a, b);
}

/** @inline */
function isZero(a: v128): v128 {
  return DEEP ? i16x8.eq(a, zeros()) : i8x16.eq(a, zeros());
}

/** @inline */
function isGreater(a: v128, b: v128): v128 {
  return DEEP ? i16x8.gt_s(a, b) : i8x16.gt_s(a, b);
}

/** The greatest distance from `centre` of samples between `low` and `high`. @inline */
function spread(centre: v128, low: v128, high: v128): v128 {
  return greater(excess(high, centre), excess(centre, low));
}

/** A signed byte shifted down by 3, plus 16. @inline */
function eighth(a: v128): v128 {
  const shifted = i16x8.shr_u(v128.xor(a, v128.load(BYTES_128)), 3);
  return v128.and(shifted, v128.load(BYTES_31));
}

/** 8.8.5.2, in the lanes of `mask`. `notHev` is hevMask, inverted. @inline */
function filterNarrow(
  at: usize,
  stride: i32,
  p1: v128,
  p0: v128,
  q0: v128,
  q1: v128,
  mask: v128,
  notHev: v128,
): void {
  const sign = v128.load(BYTES_128), sixteen = v128.load(BYTES_16);
  const ps1 = v128.xor(p1, sign), ps0 = v128.xor(p0, sign);
  const qs0 = v128.xor(q0, sign), qs1 = v128.xor(q1, sign);
  const step = i8x16.sub_sat_s(qs0, ps0);
  let filter = v128.andnot(i8x16.sub_sat_s(ps1, qs1), notHev);
  filter = i8x16.add_sat_s(i8x16.add_sat_s(filter, step), step);
  filter = v128.and(i8x16.add_sat_s(filter, step), mask);
  const filter1 = eighth(i8x16.add_sat_s(filter, v128.load(BYTES_4)));
  const filter2 = eighth(i8x16.add_sat_s(filter, v128.load(BYTES_3)));
  v128.store(at, v128.xor(i8x16.sub_sat_s(qs0, minus(filter1, sixteen)), sign));
  v128.store(
    at - stride,
    v128.xor(i8x16.add_sat_s(ps0, minus(filter2, sixteen)), sign),
  );
  const outer = v128.and(
    minus(i8x16.avgr_u(filter1, zeros()), v128.load(BYTES_8)),
    notHev,
  );
  v128.store(at + stride, v128.xor(i8x16.sub_sat_s(qs1, outer), sign));
  v128.store(at - 2 * stride, v128.xor(i8x16.add_sat_s(ps1, outer), sign));
}

/** @inline */
function clamp(a: v128, low: v128, high: v128): v128 {
  return i16x8.min_s(i16x8.max_s(a, low), high);
}

/** @inline */
function filterNarrowDeep(
  at: usize,
  stride: i32,
  p1: v128,
  p0: v128,
  q0: v128,
  q1: v128,
  mask: v128,
  notHev: v128,
): void {
  const maxSample = splatSample((1 << bitDepth()) - 1);
  const high = i16x8.shr_u(maxSample, 1),
    low = v128.not(high),
    step = minus(q0, p0);
  let filter = v128.andnot(clamp(minus(p1, q1), low, high), notHev);
  filter = v128.and(
    clamp(plus(plus(filter, step), plus(step, step)), low, high),
    mask,
  );
  const filter1 = i16x8.shr_s(
    i16x8.min_s(plus(filter, v128.load(WORDS_4)), high),
    3,
  );
  const filter2 = i16x8.shr_s(
    i16x8.min_s(plus(filter, v128.load(WORDS_3)), high),
    3,
  );
  v128.store(at, clamp(minus(q0, filter1), zeros(), maxSample));
  v128.store(at - stride, clamp(plus(p0, filter2), zeros(), maxSample));
  const outer = v128.and(
    i16x8.shr_s(plus(filter1, v128.load(WORDS_1)), 1),
    notHev,
  );
  v128.store(at + stride, clamp(minus(q1, outer), zeros(), maxSample));
  v128.store(at - 2 * stride, clamp(plus(p1, outer), zeros(), maxSample));
}

/** The running sum of a wide filter. With 8 bits, less what `base` has of it. @register */
let sum: v128 = i32x4.splat(0);
/** The lanes that the filter applies to. @register */
let lanes: v128 = i32x4.splat(0);
/** The part of the result that does not come from `sum`. @register */
let base: v128 = i32x4.splat(0);
/** What `base` gains for each tap that crosses the edge. @register */
let gain: v128 = i32x4.splat(0);
/** What `sum` loses for it: that times the divisor. @register */
let loss: v128 = i32x4.splat(0);
/** The bits of a byte that remain after the division, in `lanes`. @register */
let quotientBits: v128 = i32x4.splat(0);

/** Starts a filter of 2 to the `log2` taps. `total` is the sum for its first sample. @inline */
function beginWide(
  log2: i32,
  mask: v128,
  p0: v128,
  q0: v128,
  total: v128,
): void {
  lanes = mask;
  if (DEEP) {
    sum = plus(total, v128.load(log2 == 3 ? WORDS_4 : WORDS_8));
    loss = zeros();
    return;
  }
  const half = v128.load(log2 == 3 ? BYTES_4 : BYTES_8);
  const bits = v128.load(log2 == 3 ? BYTES_31 : BYTES_15);
  // 128 keeps the sum positive, and is this much in the quotient.
  const sign = v128.load(BYTES_128),
    bias = v128.load(log2 == 3 ? BYTES_16 : BYTES_8);
  const rounding = v128.or(half, sign);
  const steps = v128.and(
    i16x8.shr_u(plus(minus(q0, p0), rounding), log2),
    bits,
  );
  loss = v128.xor(i16x8.shl(steps, log2), sign);
  gain = v128.and(minus(steps, bias), mask);
  base = plus(v128.and(minus(p0, bias), mask), gain);
  quotientBits = v128.and(bits, mask);
  sum = minus(
    plus(total, rounding),
    plus(i16x8.shl(v128.and(p0, bits), log2), loss),
  );
}

/** Stores the filtered sample in `lanes`, and `old` in the others. @inline */
function put(log2: i32, at: usize, old: v128): void {
  const quotient = i16x8.shr_u(sum, log2);
  v128.store(
    at,
    DEEP ? v128.bitselect(quotient, old, lanes) : plus(
      plus(v128.and(quotient, quotientBits), base),
      v128.andnot(old, lanes),
    ),
  );
}

/** Moves on from the sample `from` to `to`, whose taps gain `change` at their ends. @inline */
function next(log2: i32, at: usize, from: v128, to: v128, change: v128): void {
  sum = plus(sum, plus(minus(to, from), change));
  if (!DEEP) base = plus(base, gain);
  put(log2, at, to);
}

/** The centre tap counts twice, so two taps cross the edge with it. @inline */
function crossEdge(): void {
  if (DEEP) return;
  sum = minus(sum, loss);
  base = plus(base, gain);
}

/** 8.8.5.3 with 8 taps, in the lanes of `mask`. @inline */
function filter8(at: usize, stride: i32, mask: v128): void {
  const p3 = v128.load(at - 4 * stride), p2 = v128.load(at - 3 * stride);
  const p1 = v128.load(at - 2 * stride), p0 = v128.load(at - stride);
  const q0 = v128.load(at), q1 = v128.load(at + stride);
  const q2 = v128.load(at + 2 * stride), q3 = v128.load(at + 3 * stride);
  const outer = plus(p3, p2);
  beginWide(
    3,
    mask,
    p0,
    q0,
    plus(plus(outer, outer), plus(plus(p3, p1), plus(p0, q0))),
  );
  const leaving = plus(p3, loss), entering = minus(q3, loss);
  put(3, at - 3 * stride, p2);
  next(3, at - 2 * stride, p2, p1, minus(q1, leaving));
  next(3, at - stride, p1, p0, minus(q2, leaving));
  crossEdge();
  next(3, at, p0, q0, minus(q3, leaving));
  next(3, at + stride, q0, q1, minus(entering, p2));
  next(3, at + 2 * stride, q1, q2, minus(entering, p1));
}

/**
 * The same with 16 taps, in those lanes of `mask` that pass flatMask2.
 * @returns Those lanes.
 * @inline
 */
function filter16(at: usize, stride: i32, mask: v128, flatness: v128): v128 {
  const p7 = v128.load(at - 8 * stride), p6 = v128.load(at - 7 * stride);
  const p5 = v128.load(at - 6 * stride), p4 = v128.load(at - 5 * stride);
  const p0 = v128.load(at - stride), q0 = v128.load(at);
  const before = spread(
    p0,
    lesser(lesser(p7, p6), lesser(p5, p4)),
    greater(greater(p7, p6), greater(p5, p4)),
  );
  const q4 = v128.load(at + 4 * stride), q5 = v128.load(at + 5 * stride);
  const q6 = v128.load(at + 6 * stride), q7 = v128.load(at + 7 * stride);
  const after = spread(
    q0,
    lesser(lesser(q7, q6), lesser(q5, q4)),
    greater(greater(q7, q6), greater(q5, q4)),
  );
  mask = v128.and(mask, isZero(excess(greater(before, after), flatness)));
  if (!v128.any_true(mask)) return mask;
  const p3 = v128.load(at - 4 * stride), p2 = v128.load(at - 3 * stride);
  const p1 = v128.load(at - 2 * stride);
  const twice = plus(p7, p7), thrice = plus(plus(twice, p7), p6);
  const inner = plus(
    plus(plus(p7, p5), plus(p4, p3)),
    plus(plus(p2, p1), plus(p0, q0)),
  );
  beginWide(4, mask, p0, q0, plus(plus(thrice, thrice), inner));
  const leaving = plus(p7, loss), entering = minus(q7, loss);
  put(4, at - 7 * stride, p6);
  const q1 = v128.load(at + stride);
  next(4, at - 6 * stride, p6, p5, minus(q1, leaving));
  const q2 = v128.load(at + 2 * stride);
  next(4, at - 5 * stride, p5, p4, minus(q2, leaving));
  const q3 = v128.load(at + 3 * stride);
  next(4, at - 4 * stride, p4, p3, minus(q3, leaving));
  next(4, at - 3 * stride, p3, p2, minus(q4, leaving));
  next(4, at - 2 * stride, p2, p1, minus(q5, leaving));
  next(4, at - stride, p1, p0, minus(q6, leaving));
  crossEdge();
  next(4, at, p0, q0, minus(q7, leaving));
  next(4, at + stride, q0, q1, minus(entering, p6));
  next(4, at + 2 * stride, q1, q2, minus(entering, p5));
  next(4, at + 3 * stride, q2, q3, minus(entering, p4));
  next(4, at + 4 * stride, q3, q4, minus(entering, p3));
  next(4, at + 5 * stride, q4, q5, minus(entering, p2));
  next(4, at + 6 * stride, q5, q6, minus(entering, p1));
  return mask;
}

/**
 * Filters a vector's length of an edge, where `at` is the first q0. `strengths`
 * has a byte for each 8 samples. Says whether any sample may have changed.
 * @inline
 */
export function filterEdge(at: usize, stride: i32, strengths: i32): bool {
  const first = v128.load(EDGE_LIMITS + 16 * (strengths & 255));
  const second = DEEP ? first : v128.load(EDGE_LIMITS + 16 * (strengths >> 8));
  const limits = zip32Low(first, second), others = zip32High(first, second);
  const size = zip32High(others, others);
  const p3 = v128.load(at - 4 * stride), p2 = v128.load(at - 3 * stride);
  const p1 = v128.load(at - 2 * stride), p0 = v128.load(at - stride);
  const q0 = v128.load(at), q1 = v128.load(at + stride);
  const q2 = v128.load(at + 2 * stride), q3 = v128.load(at + 3 * stride);

  const inner = greater(distance(p1, p0), distance(q1, q0));
  const outer = greater(
    greater(distance(p3, p2), distance(p2, p1)),
    greater(distance(q3, q2), distance(q2, q1)),
  );
  const step = distance(p0, q0), half = i16x8.shr_u(distance(p1, q1), 1);
  const across = DEEP ? plus(plus(step, step), half) : i8x16.add_sat_u(
    i8x16.add_sat_u(step, step),
    v128.and(half, v128.load(BYTES_127)),
  );
  const past = v128.or(
    excess(greater(inner, outer), zip32Low(limits, limits)),
    excess(across, zip32High(limits, limits)),
  );
  const mask = v128.andnot(isZero(past), isZero(size));
  if (!v128.any_true(mask)) return false;

  const one = v128.load(DEEP ? WORDS_1 : BYTES_1);
  const flatness = DEEP ? splatSample(1 << bitDepth() - 8) : one;
  const uneven = greater(
    greater(
      spread(p0, lesser(p3, p2), greater(p3, p2)),
      spread(q0, lesser(q3, q2), greater(q3, q2)),
    ),
    inner,
  );
  let flat = v128.and(
    v128.and(mask, isGreater(size, one)),
    isZero(excess(uneven, flatness)),
  );
  const narrow = v128.andnot(mask, flat);
  if (v128.any_true(narrow)) {
    const notHev = isZero(excess(inner, zip32Low(others, others)));
    if (DEEP) filterNarrowDeep(at, stride, p1, p0, q0, q1, narrow, notHev);
    else filterNarrow(at, stride, p1, p0, q0, q1, narrow, notHev);
  }
  const widest = v128.and(flat, isGreater(size, plus(one, one)));
  if (v128.any_true(widest)) {
    flat = v128.andnot(flat, filter16(at, stride, widest, flatness));
  }
  if (v128.any_true(flat)) filter8(at, stride, flat);
  return true;
}
