/**
 * The deblocking of a vector of samples along an edge (7.14.6). Each 4 of them
 * have their own code (see `filters/edges.ts`), and so their own level and size.
 */
import { distance, excess, greater, lesser, plus } from "../../samples.ts";
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { bytes, storeTransposed, transposeWords, words } from "../lanes.ts";
import { EDGE_LINES } from "../scratch.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  each,
  equals,
  keptBy,
  plusSaturated,
  shiftedDown,
} from "./sample_lanes.ts";

/** How far from the edge a filter has changed samples. */
const UNCHANGED = 0;
const NEAR = 1;
const FAR = 2;

let sharpnessShift = 0;
let greatestLimit = 0;

export function setSharpness(sharpness: i32): void {
  sharpnessShift = i32(sharpness > 0) + i32(sharpness > 4);
  greatestLimit = sharpness ? 9 - sharpness : 63;
}

// The running sum of a wide filter. Bytes need two vectors of words.
/** @register */
let sumLow: v128 = i32x4(0, 0, 0, 0);
/** @register */
let sumHigh: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function low(samples: v128): v128 {
  return DEEP ? samples : zip8Low(samples, zeros());
}

/** @inline */
function high(samples: v128): v128 {
  return zip8High(samples, zeros());
}

/** Starts the sum at `round`, plus `times` the outermost samples. @inline */
function startSum(round: i32, outer: v128, times: i32): void {
  sumLow = i16x8.add(i16x8.mul(low(outer), words(times)), words(round));
  if (DEEP) return;
  sumHigh = i16x8.add(i16x8.mul(high(outer), words(times)), words(round));
}

/** @inline */
function add(a: v128, b: v128): void {
  sumLow = i16x8.add(sumLow, i16x8.add(low(a), low(b)));
  if (!DEEP) sumHigh = i16x8.add(sumHigh, i16x8.add(high(a), high(b)));
}

/** The filter's output where the mask is set, and else `old`. @inline */
function output(shift: i32, old: v128, mask: v128): v128 {
  const first = i16x8.shr_u(sumLow, shift);
  const filtered = DEEP
    ? first
    : i8x16.narrow_i16x8_u(first, i16x8.shr_u(sumHigh, shift));
  return v128.bitselect(filtered, old, mask);
}

/** Moves the sum on by one sample. @inline */
function advance(a: v128, b: v128, c: v128, d: v128): void {
  add(a, b);
  sumLow = i16x8.sub(sumLow, i16x8.add(low(c), low(d)));
  if (!DEEP) sumHigh = i16x8.sub(sumHigh, i16x8.add(high(c), high(d)));
}

/** Scales a threshold to the depth of the samples. @inline */
function deepened(threshold: v128): v128 {
  return DEEP ? i16x8.shl(threshold, bitDepth() - 8) : threshold;
}

/** @inline */
function isWithin(value: v128, limit: v128): v128 {
  return equals(excess(value, limit), zeros());
}

/** The greater of the distances on the two sides. @inline */
function apart(p: v128, p0: v128, q: v128, q0: v128): v128 {
  return greater(distance(p, p0), distance(q, q0));
}

/** filter4_clamp of a sum, in signed lanes. @inline */
function clampedSum(a: v128, b: v128, top: v128): v128 {
  if (!DEEP) return i8x16.add_sat_s(a, b);
  return i16x8.max_s(i16x8.min_s(i16x8.add(a, b), top), v128.not(top));
}

/** @inline */
function clampedDifference(a: v128, b: v128, top: v128): v128 {
  if (!DEEP) return i8x16.sub_sat_s(a, b);
  return i16x8.max_s(i16x8.min_s(i16x8.sub(a, b), top), v128.not(top));
}

/** Takes samples to signed values. @inline */
function signed(samples: v128, middle: v128): v128 {
  return DEEP ? i16x8.sub(samples, middle) : v128.xor(samples, middle);
}

/** An arithmetic shift. Bytes have none, so they are shifted with their sign bit flipped. @inline */
function shiftedSigned(value: v128, shift: i32, middle: v128): v128 {
  if (DEEP) return i16x8.shr_s(value, shift);
  const shifted = shiftedDown(v128.xor(value, middle), shift, keptBy(shift));
  return i8x16.sub(shifted, bytes(128 >> shift));
}

/** Each code in the lanes of its 4 samples. @inline */
function spread(codes: u32): v128 {
  const packed = i32x4.splat(codes);
  const doubled = zip8Low(packed, DEEP ? zeros() : packed);
  const twice = zip16Low(doubled, doubled);
  return DEEP ? zip32Low(twice, twice) : twice;
}

/** @inline */
function hasWidest(codes: u32): bool {
  return (codes & codes >> 1 & 0x01010101) != 0;
}

// deno-fmt-ignore
/** Filters across the edge before the vector at `at`, whose lines lie `step` apart. @inline */
function filterLines(at: usize, step: i32, codes: u32, isLuma: bool): i32 {
  const lanes = spread(codes), size = v128.and(lanes, each(3));
  const level = shiftedDown(lanes, 2, keptBy(2)), shift = 2 + sharpnessShift;
  const limit = greater(lesser(shiftedDown(lanes, shift, keptBy(shift)), each(greatestLimit)), each(1));
  const blimit = plus(plus(level, level), plus(limit, each(4)));
  const p1 = v128.load(at - 2 * step), p0 = v128.load(at - step);
  const q0 = v128.load(at), q1 = v128.load(at + step);
  const inner = apart(p1, p0, q1, q0), gap = distance(p0, q0);
  const edge = plusSaturated(plusSaturated(gap, gap), shiftedDown(distance(p1, q1), 1, keptBy(1)));
  let mask = v128.andnot(isWithin(edge, deepened(blimit)), equals(size, zeros()));
  let p2 = p0, p3 = p0, q2 = q0, q3 = q0, steps = inner, flat = zeros();
  if (codes & 0x02020202) {
    p2 = v128.load(at - 3 * step), q2 = v128.load(at + 2 * step);
    let outer = apart(p2, p1, q2, q1), bend = greater(inner, apart(p2, p0, q2, q0));
    if (isLuma) {
      p3 = v128.load(at - 4 * step), q3 = v128.load(at + 3 * step);
      outer = greater(outer, apart(p3, p2, q3, q2));
      bend = greater(bend, apart(p3, p0, q3, q0));
    }
    const isNarrow = isWithin(size, each(1));
    steps = greater(inner, v128.andnot(outer, isNarrow));
    flat = v128.andnot(isWithin(bend, deepened(each(1))), isNarrow);
  }
  mask = v128.and(mask, isWithin(steps, deepened(limit)));
  if (!v128.any_true(mask)) return UNCHANGED;
  flat = v128.and(flat, mask);

  let op1 = p1, op0 = p0, oq0 = q0, oq1 = q1;
  const narrow = v128.andnot(mask, flat);
  if (v128.any_true(narrow)) {
    const middle = deepened(each(128)), top = i16x8.sub(middle, words(1));
    const notHev = isWithin(inner, deepened(shiftedDown(lanes, 6, keptBy(6))));
    const ps1 = signed(p1, middle), ps0 = signed(p0, middle);
    const qs0 = signed(q0, middle), qs1 = signed(q1, middle);
    let base = v128.andnot(clampedDifference(ps1, qs1, top), notHev);
    if (DEEP) base = clampedSum(base, i16x8.mul(i16x8.sub(qs0, ps0), words(3)), top);
    else {
      const rise = i8x16.sub_sat_s(qs0, ps0);
      base = clampedSum(clampedSum(clampedSum(base, rise, top), rise, top), rise, top);
    }
    base = v128.and(base, narrow);
    const filter1 = shiftedSigned(clampedSum(base, each(4), top), 3, middle);
    const filter2 = shiftedSigned(clampedSum(base, each(3), top), 3, middle);
    const half = v128.and(shiftedSigned(plus(filter1, each(1)), 1, middle), notHev);
    oq0 = plus(clampedDifference(qs0, filter1, top), middle);
    op0 = plus(clampedSum(ps0, filter2, top), middle);
    oq1 = plus(clampedDifference(qs1, half, top), middle);
    op1 = plus(clampedSum(ps1, half, top), middle);
  }

  let reach = NEAR;
  if (v128.any_true(flat)) {
    if (!isLuma) {
      startSum(4, p2, 3), add(p1, p1), add(p0, p0), add(q0, zeros());
      op1 = output(3, op1, flat), advance(q1, q0, p2, p2);
      op0 = output(3, op0, flat), advance(q2, q1, p2, p1);
      oq0 = output(3, oq0, flat), advance(q2, q2, p1, p0);
      oq1 = output(3, oq1, flat);
    } else {
      let op2 = p2, oq2 = q2;
      if (hasWidest(codes)) {
        const p6 = v128.load(at - 7 * step), p5 = v128.load(at - 6 * step), p4 = v128.load(at - 5 * step);
        const q4 = v128.load(at + 4 * step), q5 = v128.load(at + 5 * step), q6 = v128.load(at + 6 * step);
        const bend = greater(greater(apart(p4, p0, q4, q0), apart(p5, p0, q5, q0)), apart(p6, p0, q6, q0));
        const wide = v128.and(v128.and(flat, equals(size, each(3))), isWithin(bend, deepened(each(1))));
        if (v128.any_true(wide)) {
          reach = FAR;
          flat = v128.andnot(flat, wide);
          startSum(8, p6, 7), add(p5, p4), add(p5, p4), add(p3, p2), add(p1, p0), add(q0, zeros());
          v128.store(at - 6 * step, output(4, p5, wide)), advance(q1, p3, p6, p6);
          v128.store(at - 5 * step, output(4, p4, wide)), advance(q2, p2, p6, p5);
          v128.store(at - 4 * step, output(4, p3, wide)), advance(q3, p1, p6, p4);
          op2 = output(4, op2, wide), advance(q4, p0, p6, p3);
          op1 = output(4, op1, wide), advance(q5, q0, p6, p2);
          op0 = output(4, op0, wide), advance(q6, q1, p6, p1);
          oq0 = output(4, oq0, wide), advance(q6, q2, p5, p0);
          oq1 = output(4, oq1, wide), advance(q6, q3, p4, q0);
          oq2 = output(4, oq2, wide), advance(q6, q4, p3, q1);
          v128.store(at + 3 * step, output(4, q3, wide)), advance(q6, q5, p2, q2);
          v128.store(at + 4 * step, output(4, q4, wide)), advance(q6, q6, p1, q3);
          v128.store(at + 5 * step, output(4, q5, wide));
        }
      }
      if (v128.any_true(flat)) {
        startSum(4, p3, 3), add(p2, p2), add(p1, p0), add(q0, zeros());
        op2 = output(3, op2, flat), advance(q1, p1, p3, p2);
        op1 = output(3, op1, flat), advance(q2, p0, p3, p1);
        op0 = output(3, op0, flat), advance(q3, q0, p3, p0);
        oq0 = output(3, oq0, flat), advance(q3, q1, p2, q0);
        oq1 = output(3, oq1, flat), advance(q3, q2, p1, q1);
        oq2 = output(3, oq2, flat);
      }
      v128.store(at - 3 * step, op2);
      v128.store(at + 2 * step, oq2);
    }
  }
  v128.store(at - 2 * step, op1);
  v128.store(at - step, op0);
  v128.store(at, oq0);
  v128.store(at + step, oq1);
  return reach;
}

/** Filters the edge above a vector of samples. `codes` has one for each 4 of them. */
export function deblockHorizontal(
  at: usize,
  stride: i32,
  codes: u32,
  isLuma: bool,
): void {
  filterLines(at, stride, codes, isLuma);
}

/** Eight columns of two rows of bytes, as words. @inline */
function rowPair(src: usize, stride: i32): v128 {
  return zip8Low(v128.load64_zero(src), v128.load64_zero(src + stride));
}

/** Makes a vector of each of 8 columns. */
function gatherColumns(lines: usize, src: usize, stride: i32): void {
  if (DEEP) return transposeWords(lines, 16, src, stride);
  // deno-fmt-ignore
  storeTransposed(
    lines, 16,
    rowPair(src, stride), rowPair(src + 2 * stride, stride),
    rowPair(src + 4 * stride, stride), rowPair(src + 6 * stride, stride),
    rowPair(src + 8 * stride, stride), rowPair(src + 10 * stride, stride),
    rowPair(src + 12 * stride, stride), rowPair(src + 14 * stride, stride),
  );
}

/** Stores four rows of bytes, given their left and right halves. @inline */
function storeFourRows(dst: usize, stride: i32, left: v128, right: v128): void {
  const upper = zip32Low(left, right), lower = zip32High(left, right);
  v128.store64_lane(dst, upper, 0);
  v128.store64_lane(dst + stride, upper, 1);
  v128.store64_lane(dst + 2 * stride, lower, 0);
  v128.store64_lane(dst + 3 * stride, lower, 1);
}

// deno-fmt-ignore
/** Stores eight rows of bytes, given their pairs of columns. @inline */
function storeEightRows(dst: usize, stride: i32, a: v128, b: v128, c: v128, d: v128): void {
  storeFourRows(dst, stride, zip16Low(a, b), zip16Low(c, d));
  storeFourRows(dst + 4 * stride, stride, zip16High(a, b), zip16High(c, d));
}

// deno-fmt-ignore
function scatterColumns(dst: usize, stride: i32, lines: usize): void {
  if (DEEP) return transposeWords(dst, stride, lines, 16);
  const c7 = v128.load(lines, 112), c6 = v128.load(lines, 96);
  const c5 = v128.load(lines, 80), c4 = v128.load(lines, 64);
  const c3 = v128.load(lines, 48), c2 = v128.load(lines, 32);
  const c1 = v128.load(lines, 16), c0 = v128.load(lines);
  storeEightRows(dst, stride, zip8Low(c0, c1), zip8Low(c2, c3), zip8Low(c4, c5), zip8Low(c6, c7));
  storeEightRows(dst + 8 * stride, stride, zip8High(c0, c1), zip8High(c2, c3), zip8High(c4, c5), zip8High(c6, c7));
}

/** Filters the edge to the left of as many rows as a vector has samples. */
export function deblockVertical(
  at: usize,
  stride: i32,
  codes: u32,
  isLuma: bool,
): void {
  const middle = EDGE_LINES + 8 * 16, four = 4 * SAMPLE_SIZE;
  if (hasWidest(codes)) {
    gatherColumns(EDGE_LINES, at - 2 * four, stride);
    gatherColumns(middle, at, stride);
  } else gatherColumns(middle - 4 * 16, at - four, stride);
  const reach = filterLines(middle, 16, codes, isLuma);
  if (reach == NEAR) scatterColumns(at - four, stride, middle - 4 * 16);
  else if (reach == FAR) {
    scatterColumns(at - 2 * four, stride, EDGE_LINES);
    scatterColumns(at, stride, middle);
  }
}
