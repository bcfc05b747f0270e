/**
 * The arithmetic of the deblocking filter (8.7.2.3, 8.7.2.4), on 16 sets of
 * samples at once, and the loads and stores that bring an edge into lanes.
 *
 * `alpha`, `beta` and `tc0` have a byte for each lane, so that one call serves
 * Cb and Cr, or the two neighbours of an MBAFF edge. A lane with a negative
 * `tc0`, or with an `alpha` of 0, stays as it is. `edge` is the address of the
 * first q0.
 */
import {
  averageDown,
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
import { TRANSPOSE_4X4 } from "../tables.ts";
import {
  bytes127,
  bytes128,
  clip1,
  loadHalves,
  storeHalves,
  words2,
} from "./samples.ts";

/** @register */
let p3: v128;
/** @register */
let p2: v128;
/** @register */
let p1: v128;
/** @register */
let p0: v128;
/** @register */
let q0: v128;
/** @register */
let q1: v128;
/** @register */
let q2: v128;
/** @register */
let q3: v128;

/** @inline */
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** The lanes where `value >= limit`. @inline */
function reaches(value: v128, limit: v128): v128 {
  return i8x16.eq(i8x16.sub_sat_u(limit, value), zeros());
}

/** The lanes where filterSamplesFlag (8-460) is 0. @inline */
function unfiltered(alpha: v128, beta: v128): v128 {
  const sides = i8x16.max_u(distance(p1, p0), distance(q1, q0));
  const room = i8x16.min_u(
    i8x16.sub_sat_u(alpha, distance(p0, q0)),
    i8x16.sub_sat_u(beta, sides),
  );
  return i8x16.eq(room, zeros());
}

/**
 * Moves p0 and q0 by the delta of 8-467, in 8 bits. The delta equals
 * `((q0 - p0) + ((p1 - q1) >> 2) + 1) >> 1`: a rounded average, whose terms are
 * held with a bias of 128. `q0 - p0` saturates only where tc limits the result.
 * @inline
 */
function moveInner(tc: v128): void {
  const bias = bytes128();
  const outer = i8x16.avgr_u(i8x16.avgr_u(p1, v128.not(q1)), bytes127());
  const inner = i8x16.sub_sat_u(
    i8x16.add_sat_u(bias, i8x16.sub_sat_u(q0, p0)),
    i8x16.sub_sat_u(p0, q0),
  );
  const delta = i8x16.avgr_u(outer, inner);
  const up = i8x16.min_u(i8x16.sub_sat_u(delta, bias), tc);
  const down = i8x16.min_u(i8x16.sub_sat_u(bias, delta), tc);
  p0 = i8x16.sub_sat_u(i8x16.add_sat_u(p0, up), down);
  q0 = i8x16.sub_sat_u(i8x16.add_sat_u(q0, down), up);
}

/** p'1 (8-470): the mean of p2 and `middle`, kept within tc0 of p1. @inline */
function moveOuter(x1: v128, x2: v128, middle: v128, tc0: v128): v128 {
  const low = i8x16.max_u(averageDown(x2, middle), i8x16.sub_sat_u(x1, tc0));
  return i8x16.min_u(low, i8x16.add_sat_u(x1, tc0));
}

/** @inline */
function normalLuma(alpha: v128, beta: v128, tc0: v128): void {
  const on = v128.andnot(
    i8x16.gt_s(tc0, i8x16.splat(-1)),
    unfiltered(alpha, beta),
  );
  const ap = v128.andnot(on, reaches(distance(p2, p0), beta));
  const aq = v128.andnot(on, reaches(distance(q2, q0), beta));
  const middle = i8x16.avgr_u(p0, q0);
  const newP1 = moveOuter(p1, p2, middle, v128.and(tc0, ap));
  const newQ1 = moveOuter(q1, q2, middle, v128.and(tc0, aq));
  // A mask is -1, so this adds 1 for each smooth side (8-465).
  moveInner(i8x16.sub(i8x16.sub(v128.and(tc0, on), ap), aq));
  p1 = newP1;
  q1 = newQ1;
}

/** @inline */
function normalChroma(alpha: v128, beta: v128, tc0: v128): void {
  moveInner(
    v128.andnot(i8x16.sub(tc0, i8x16.splat(-1)), unfiltered(alpha, beta)),
  );
}

/** `(2 * x1 + x0 + y1 + 2) >> 2` (8-480). @inline */
function weakInner(x1: v128, x0: v128, y1: v128): v128 {
  return i8x16.avgr_u(averageDown(x0, y1), x1);
}

/** @inline */
function strongChroma(alpha: v128, beta: v128): void {
  const off = unfiltered(alpha, beta);
  p0 = v128.bitselect(p0, weakInner(p1, p0, q1), off);
  q0 = v128.bitselect(q0, weakInner(q1, q0, p1), off);
}

/** @register */
let strong0: v128;
/** @register */
let strong1: v128;
/** @register */
let strong2: v128;

/** @inline */
function widen(samples: v128, high: bool): v128 {
  return high ? zip8High(samples, zeros()) : zip8Low(samples, zeros());
}

/** 8-477 to 8-479 for 8 lanes of side x, whose other side is y. @inline */
function strongHalf(
  x3: v128,
  x2: v128,
  x1: v128,
  x0: v128,
  y0: v128,
  y1: v128,
  high: bool,
): void {
  const inner = i16x8.add(
    i16x8.add(widen(x1, high), widen(x0, high)),
    i16x8.add(widen(y0, high), words2()),
  );
  const wide2 = widen(x2, high);
  const four = i16x8.add(inner, wide2);
  const outer = i16x8.add(i16x8.add(widen(x3, high), wide2), words2());
  strong0 = i16x8.shr_u(i16x8.add(i16x8.add(four, inner), widen(y1, high)), 3);
  strong1 = i16x8.shr_u(four, 2);
  strong2 = i16x8.shr_u(
    i16x8.sub(i16x8.add(four, i16x8.add(outer, outer)), words2()),
    3,
  );
}

/** Leaves x'0, x'1 and x'2 of one side in `strong0` to `strong2`. @inline */
function strongSide(
  x3: v128,
  x2: v128,
  x1: v128,
  x0: v128,
  y0: v128,
  y1: v128,
  off: v128,
  weak: v128,
): void {
  strongHalf(x3, x2, x1, x0, y0, y1, false);
  const low0 = strong0, low1 = strong1, low2 = strong2;
  strongHalf(x3, x2, x1, x0, y0, y1, true);
  strong0 = v128.bitselect(
    v128.bitselect(x0, weakInner(x1, x0, y1), off),
    clip1(low0, strong0),
    weak,
  );
  strong1 = v128.bitselect(x1, clip1(low1, strong1), weak);
  strong2 = v128.bitselect(x2, clip1(low2, strong2), weak);
}

/** @inline */
function strongLuma(alpha: v128, beta: v128): void {
  const off = unfiltered(alpha, beta);
  const limit = i8x16.add(i8x16.shr_u(alpha, 2), i8x16.splat(2));
  const weak = v128.or(off, reaches(distance(p0, q0), limit)); // 8-476
  strongSide(
    p3,
    p2,
    p1,
    p0,
    q0,
    q1,
    off,
    v128.or(weak, reaches(distance(p2, p0), beta)),
  );
  const newP0 = strong0, newP1 = strong1;
  p2 = strong2;
  strongSide(
    q3,
    q2,
    q1,
    q0,
    p0,
    p1,
    off,
    v128.or(weak, reaches(distance(q2, q0), beta)),
  );
  p1 = newP1;
  p0 = newP0;
  q0 = strong0;
  q1 = strong1;
  q2 = strong2;
}

/** @inline */
function loadLumaRows(edge: usize, stride: usize): void {
  p2 = v128.load(edge - 3 * stride);
  p1 = v128.load(edge - 2 * stride);
  p0 = v128.load(edge - stride);
  q0 = v128.load(edge);
  q1 = v128.load(edge + stride);
  q2 = v128.load(edge + 2 * stride);
}

/** @inline */
function storeInnerLumaRows(edge: usize, stride: usize): void {
  v128.store(edge - 2 * stride, p1);
  v128.store(edge - stride, p0);
  v128.store(edge, q0);
  v128.store(edge + stride, q1);
}

/** A horizontal luma edge with bS < 4. */
export function filterLumaRows(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  loadLumaRows(edge, stride);
  normalLuma(alpha, beta, tc0);
  storeInnerLumaRows(edge, stride);
}

/** A horizontal luma edge with bS = 4. */
export function filterLumaRowsStrongly(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
): void {
  loadLumaRows(edge, stride);
  p3 = v128.load(edge - 4 * stride);
  q3 = v128.load(edge + 3 * stride);
  strongLuma(alpha, beta);
  storeInnerLumaRows(edge, stride);
  v128.store(edge - 3 * stride, p2);
  v128.store(edge + 2 * stride, q2);
}

/** The row that a column load or store is at. @register */
let cursor: usize;

/** Interleaves 8 samples of the next two rows. @inline */
function nextTwoRows(stride: usize): v128 {
  const rows = zip8Low(
    v128.load64_zero(cursor),
    v128.load64_zero(cursor + stride),
  );
  cursor += 2 * stride;
  return rows;
}

/** Transposes the 16 rows of 8 samples around a vertical edge. @inline */
function loadLumaColumns(edge: usize, stride: usize): void {
  cursor = edge - 4;
  const a0 = nextTwoRows(stride), a1 = nextTwoRows(stride);
  const b0 = zip16Low(a0, a1), b1 = zip16High(a0, a1);
  const a2 = nextTwoRows(stride), a3 = nextTwoRows(stride);
  const b2 = zip16Low(a2, a3), b3 = zip16High(a2, a3);
  const c0 = zip32Low(b0, b2), c1 = zip32High(b0, b2);
  const c2 = zip32Low(b1, b3), c3 = zip32High(b1, b3);
  const a4 = nextTwoRows(stride), a5 = nextTwoRows(stride);
  const b4 = zip16Low(a4, a5), b5 = zip16High(a4, a5);
  const a6 = nextTwoRows(stride), a7 = nextTwoRows(stride);
  const b6 = zip16Low(a6, a7), b7 = zip16High(a6, a7);
  const c4 = zip32Low(b4, b6), c5 = zip32High(b4, b6);
  const c6 = zip32Low(b5, b7), c7 = zip32High(b5, b7);
  p3 = zip64Low(c0, c4);
  p2 = zip64High(c0, c4);
  p1 = zip64Low(c1, c5);
  p0 = zip64High(c1, c5);
  q0 = zip64Low(c2, c6);
  q1 = zip64High(c2, c6);
  q2 = zip64Low(c3, c7);
  q3 = zip64High(c3, c7);
}

/** Stores 4 samples in each of the next four rows. @inline */
function storeFourRows(rows: v128, stride: usize): void {
  v128.store32_lane(cursor, rows, 0);
  v128.store32_lane(cursor += stride, rows, 1);
  v128.store32_lane(cursor += stride, rows, 2);
  v128.store32_lane(cursor += stride, rows, 3);
  cursor += stride;
}

/** Stores four columns of 16 samples, from `first` on. @inline */
function storeColumns(
  first: usize,
  stride: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): void {
  cursor = first;
  const upperAB = zip8Low(a, b), upperCD = zip8Low(c, d);
  storeFourRows(zip16Low(upperAB, upperCD), stride);
  storeFourRows(zip16High(upperAB, upperCD), stride);
  const lowerAB = zip8High(a, b), lowerCD = zip8High(c, d);
  storeFourRows(zip16Low(lowerAB, lowerCD), stride);
  storeFourRows(zip16High(lowerAB, lowerCD), stride);
}

/** A vertical luma edge with bS < 4. */
export function filterLumaColumns(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  loadLumaColumns(edge, stride);
  normalLuma(alpha, beta, tc0);
  storeColumns(edge - 2, stride, p1, p0, q0, q1);
}

/** A vertical luma edge with bS = 4. */
export function filterLumaColumnsStrongly(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
): void {
  loadLumaColumns(edge, stride);
  strongLuma(alpha, beta);
  storeColumns(edge - 4, stride, p3, p2, p1, p0);
  storeColumns(edge, stride, q0, q1, q2, q3);
}

/** A horizontal edge of Cb, and of Cr at `gap` bytes behind it. */
export function filterChromaRows(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  p1 = loadHalves(edge - 2 * stride, gap);
  p0 = loadHalves(edge - stride, gap);
  q0 = loadHalves(edge, gap);
  q1 = loadHalves(edge + stride, gap);
  if (strong) strongChroma(alpha, beta);
  else normalChroma(alpha, beta, tc0);
  storeHalves(edge - stride, gap, p0, 8);
  storeHalves(edge, gap, q0, 8);
}

/** Four samples of each of the next four rows, column by column. @inline */
function nextFourRows(stride: usize, transpose: v128): v128 {
  let rows = v128.load32_zero(cursor);
  rows = v128.load32_lane(cursor += stride, rows, 1);
  rows = v128.load32_lane(cursor += stride, rows, 2);
  rows = v128.load32_lane(cursor += stride, rows, 3);
  cursor += stride;
  return i8x16.swizzle(rows, transpose);
}

/** Stores 2 samples in each of 8 rows. @inline */
function storePairs(first: usize, stride: usize, pairs: v128): void {
  v128.store16_lane(first, pairs, 0);
  v128.store16_lane(first += stride, pairs, 1);
  v128.store16_lane(first += stride, pairs, 2);
  v128.store16_lane(first += stride, pairs, 3);
  v128.store16_lane(first += stride, pairs, 4);
  v128.store16_lane(first += stride, pairs, 5);
  v128.store16_lane(first += stride, pairs, 6);
  v128.store16_lane(first + stride, pairs, 7);
}

/** A vertical edge of Cb, and of Cr at `gap` bytes behind it. */
export function filterChromaColumns(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  const transpose = v128.load(TRANSPOSE_4X4);
  cursor = edge - 2;
  const cbUpper = nextFourRows(stride, transpose),
    cbLower = nextFourRows(stride, transpose);
  cursor = edge + gap - 2;
  const crUpper = nextFourRows(stride, transpose),
    crLower = nextFourRows(stride, transpose);
  const cbP = zip32Low(cbUpper, cbLower), cbQ = zip32High(cbUpper, cbLower);
  const crP = zip32Low(crUpper, crLower), crQ = zip32High(crUpper, crLower);
  p1 = zip64Low(cbP, crP);
  p0 = zip64High(cbP, crP);
  q0 = zip64Low(cbQ, crQ);
  q1 = zip64High(cbQ, crQ);
  if (strong) strongChroma(alpha, beta);
  else normalChroma(alpha, beta, tc0);
  storePairs(edge - 1, stride, zip8Low(p0, q0));
  storePairs(edge + gap - 1, stride, zip8High(p0, q0));
}
