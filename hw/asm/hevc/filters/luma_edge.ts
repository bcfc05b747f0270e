/**
 * The luma deblocking filter (8.7.2.5.3, 8.7.2.5.6 and 8.7.2.5.7), on two segments
 * at once. A vector has one sample of each of their eight lines.
 *
 * A filter is turned off in a lane by clipping its change to 0, so nothing has to
 * be selected. Both always run: a branch around one measures no faster.
 */
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { clampTo, clipDeep } from "./lanes.ts";

/** The lanes of the segments whose bits are set in the index. */
const SEGMENT_LANES = memory.data<i64>([0, 0, -1, 0, 0, -1, -1, -1], 16);
/** A load is faster than a constant, which V8 builds anew at each use. */
const TWOS = memory.data<i16>([2, 2, 2, 2, 2, 2, 2, 2], 16);
/** 3 / 16 in Q15. */
// deno-fmt-ignore
const THREE_SIXTEENTHS = memory.data<i16>([6144, 6144, 6144, 6144, 6144, 6144, 6144, 6144], 16);

/** @register */
let p3: v128 = i32x4(0, 0, 0, 0);
/** @register */
let p2: v128 = i32x4(0, 0, 0, 0);
/** @register */
let p1: v128 = i32x4(0, 0, 0, 0);
/** @register */
let p0: v128 = i32x4(0, 0, 0, 0);
/** @register */
let q0: v128 = i32x4(0, 0, 0, 0);
/** @register */
let q1: v128 = i32x4(0, 0, 0, 0);
/** @register */
let q2: v128 = i32x4(0, 0, 0, 0);
/** @register */
let q3: v128 = i32x4(0, 0, 0, 0);

/** Eight samples, widened unless they are to be `transposed` first. @inline */
function loadEight(at: usize, transposed: bool): v128 {
  if (DEEP) return v128.load(at);
  return transposed ? v128.load64_zero(at) : v128.load8x8_u(at);
}

/** @inline */
function loadRows(at: usize, stride: usize, transposed: bool): void {
  p3 = loadEight(at, transposed);
  p2 = loadEight(at += stride, transposed);
  p1 = loadEight(at += stride, transposed);
  p0 = loadEight(at += stride, transposed);
  q0 = loadEight(at += stride, transposed);
  q1 = loadEight(at += stride, transposed);
  q2 = loadEight(at += stride, transposed);
  q3 = loadEight(at + stride, transposed);
}

/** Stores two rows, clipped if they are bytes. @inline */
function storeRows(at: usize, stride: usize, upper: v128, lower: v128): void {
  if (DEEP) {
    v128.store(at, upper);
    v128.store(at + stride, lower);
  } else storeHalves(at, stride, i8x16.narrow_i16x8_u(upper, lower));
}

/** @inline */
function storeHalves(at: usize, stride: usize, bytes: v128): void {
  v128.store64_lane(at, bytes, 0);
  v128.store64_lane(at + stride, bytes, 1);
}

/** @inline */
function transposeWords(): void {
  const a = zip16Low(p3, p2), b = zip16Low(p1, p0);
  const c = zip16High(p3, p2), d = zip16High(p1, p0);
  const upper01 = zip32Low(a, b), upper23 = zip32High(a, b);
  const upper45 = zip32Low(c, d), upper67 = zip32High(c, d);
  const e = zip16Low(q0, q1), f = zip16Low(q2, q3);
  const g = zip16High(q0, q1), h = zip16High(q2, q3);
  const lower01 = zip32Low(e, f), lower23 = zip32High(e, f);
  const lower45 = zip32Low(g, h), lower67 = zip32High(g, h);
  p3 = zip64Low(upper01, lower01);
  p2 = zip64High(upper01, lower01);
  p1 = zip64Low(upper23, lower23);
  p0 = zip64High(upper23, lower23);
  q0 = zip64Low(upper45, lower45);
  q1 = zip64High(upper45, lower45);
  q2 = zip64Low(upper67, lower67);
  q3 = zip64High(upper67, lower67);
}

/**
 * Ends the transposition of 8x8 bytes, given as four zipped pairs of rows. It
 * leaves two columns each in `p3`, `p1`, `q0` and `q2`.
 * @inline
 */
function transposePairs(a: v128, b: v128, c: v128, d: v128): void {
  const upperLeft = zip16Low(a, b), upperRight = zip16High(a, b);
  const lowerLeft = zip16Low(c, d), lowerRight = zip16High(c, d);
  p3 = zip32Low(upperLeft, lowerLeft);
  p1 = zip32High(upperLeft, lowerLeft);
  q0 = zip32Low(upperRight, lowerRight);
  q2 = zip32High(upperRight, lowerRight);
}

/** @inline */
function loadColumns(at: usize, stride: usize): void {
  loadRows(at, stride, true);
  if (DEEP) return transposeWords();
  transposePairs(
    zip8Low(p3, p2),
    zip8Low(p1, p0),
    zip8Low(q0, q1),
    zip8Low(q2, q3),
  );
  p2 = zip8High(p3, zeros());
  p3 = zip8Low(p3, zeros());
  p0 = zip8High(p1, zeros());
  p1 = zip8Low(p1, zeros());
  q1 = zip8High(q0, zeros());
  q0 = zip8Low(q0, zeros());
  q3 = zip8High(q2, zeros());
  q2 = zip8Low(q2, zeros());
}

/** @inline */
function storeColumns(at: usize, stride: usize): void {
  const step = 2 * stride;
  if (DEEP) {
    transposeWords();
    storeRows(at, stride, p3, p2);
    storeRows(at += step, stride, p1, p0);
    storeRows(at += step, stride, q0, q1);
    storeRows(at + step, stride, q2, q3);
    return;
  }
  const a = i8x16.narrow_i16x8_u(p3, p1), b = i8x16.narrow_i16x8_u(p2, p0);
  const c = i8x16.narrow_i16x8_u(q0, q2), d = i8x16.narrow_i16x8_u(q1, q3);
  transposePairs(zip8Low(a, b), zip8High(a, b), zip8Low(c, d), zip8High(c, d));
  storeHalves(at, stride, p3);
  storeHalves(at += step, stride, p1);
  storeHalves(at += step, stride, q0);
  storeHalves(at + step, stride, q2);
}

/** Moves the last line of each segment to its first. @inline */
function lastLine(lines: v128): v128 {
  return i64x2.shr_u(lines, 48);
}

/** Gives all lines of each segment the value of its first. @inline */
function spread(lines: v128): v128 {
  return v128.shuffle<u16>(lines, lines, 0, 0, 0, 0, 4, 4, 4, 4);
}

/** @inline */
function distance(a: v128, b: v128): v128 {
  return i16x8.abs(i16x8.sub(a, b));
}

/** `sample` moved towards `target` by no more than `limit`. @inline */
function approach(sample: v128, target: v128, limit: v128): v128 {
  const most = i16x8.add(sample, limit), least = i16x8.sub(sample, limit);
  return i16x8.max_s(i16x8.min_s(target, most), least);
}

/** The lines in which dSam is 1 (8.7.2.5.6). @inline */
function flatLines(dpq: v128, beta: v128, tc: v128): v128 {
  const spans = i16x8.add(distance(p3, p0), distance(q3, q0));
  const maxStep = i16x8.avgr_u(i16x8.shl(tc, 2), tc);
  return v128.and(
    v128.and(
      i16x8.lt_s(i16x8.add(dpq, dpq), i16x8.shr_u(beta, 2)),
      i16x8.lt_s(spans, i16x8.shr_u(beta, 3)),
    ),
    i16x8.lt_s(distance(p0, q0), maxStep),
  );
}

/** `limit` is 2 * tC, or 0. @inline */
function filterStrongly(limit: v128): void {
  const two = v128.load(TWOS);
  const middle = i16x8.add(i16x8.add(p0, q0), two);
  const innerP = i16x8.add(middle, p1), innerQ = i16x8.add(middle, q1);
  const inner = i16x8.add(innerP, q1);
  const sumP = i16x8.add(innerP, p2), sumQ = i16x8.add(innerQ, q2);
  // Halving the sum first loses only a bit that the last shift would drop.
  const outerP = i16x8.add(
    i16x8.add(p3, p2),
    i16x8.shr_u(i16x8.add(sumP, two), 1),
  );
  const outerQ = i16x8.add(
    i16x8.add(q3, q2),
    i16x8.shr_u(i16x8.add(sumQ, two), 1),
  );
  p2 = approach(p2, i16x8.shr_u(outerP, 2), limit);
  p1 = approach(p1, i16x8.shr_u(sumP, 2), limit);
  p0 = approach(p0, i16x8.shr_u(i16x8.add(sumP, inner), 3), limit);
  q0 = approach(q0, i16x8.shr_u(i16x8.add(sumQ, inner), 3), limit);
  q1 = approach(q1, i16x8.shr_u(sumQ, 2), limit);
  q2 = approach(q2, i16x8.shr_u(outerQ, 2), limit);
}

/** `tc` is 0 where the filter is off. `deP` and `deQ` are masks. @inline */
function filterWeakly(tc: v128, deP: v128, deQ: v128): void {
  const step = i16x8.sub(q0, p0);
  const third = i16x8.sub(
    i16x8.add(i16x8.add(step, step), step),
    i16x8.sub(q1, p1),
  );
  let delta = i16x8.q15mulr_sat_s(third, v128.load(THREE_SIXTEENTHS));
  const tenfold = i16x8.add(i16x8.shl(tc, 3), i16x8.add(tc, tc));
  const limit = v128.and(tc, i16x8.lt_s(i16x8.abs(delta), tenfold));
  delta = clampTo(limit, delta);
  const half = i16x8.shr_u(limit, 1);
  const pullP = i16x8.add(i16x8.sub(i16x8.avgr_u(p2, p0), p1), delta);
  const pullQ = i16x8.sub(i16x8.sub(i16x8.avgr_u(q2, q0), q1), delta);
  const deltaP = v128.and(clampTo(half, i16x8.shr_s(pullP, 1)), deP);
  const deltaQ = v128.and(clampTo(half, i16x8.shr_s(pullQ, 1)), deQ);
  p1 = clipDeep(i16x8.add(p1, deltaP), 0);
  p0 = clipDeep(i16x8.add(p0, delta), 0);
  q0 = clipDeep(i16x8.sub(q0, delta), 0);
  q1 = clipDeep(i16x8.add(q1, deltaQ), 0);
}

/** Filters the `segments`, a bit each, of the edge whose first q0 is `at`. @inline */
export function filterLuma(
  at: usize,
  stride: usize,
  vertical: bool,
  segments: i32,
  betaValue: i32,
  tcValue: i32,
): void {
  if (vertical) loadColumns(at - 4 * SAMPLE_SIZE, stride);
  else loadRows(at - 4 * stride, stride, false);
  const beta = v128.and(
    i16x8.splat(i16(betaValue)),
    v128.load(16 * segments, SEGMENT_LANES),
  );
  const linesP = distance(i16x8.add(p2, p0), i16x8.add(p1, p1));
  const linesQ = distance(i16x8.add(q2, q0), i16x8.add(q1, q1));
  const dp = spread(i16x8.add(linesP, lastLine(linesP)));
  const dq = spread(i16x8.add(linesQ, lastLine(linesQ)));
  const on = i16x8.lt_s(i16x8.add(dp, dq), beta);
  if (!v128.any_true(on)) return;

  const tc = v128.and(i16x8.splat(i16(tcValue)), on);
  const flat = flatLines(i16x8.add(linesP, linesQ), beta, tc);
  const strong = spread(v128.and(flat, lastLine(flat)));
  const side = i16x8.shr_u(i16x8.add(beta, i16x8.shr_u(beta, 1)), 3);
  filterStrongly(v128.and(i16x8.add(tc, tc), strong));
  filterWeakly(
    v128.andnot(tc, strong),
    i16x8.lt_s(dp, side),
    i16x8.lt_s(dq, side),
  );

  if (vertical) return storeColumns(at - 4 * SAMPLE_SIZE, stride);
  storeRows(at - 3 * stride, stride, p2, p1);
  storeRows(at - stride, stride, p0, q0);
  storeRows(at + stride, stride, q1, q2);
}
