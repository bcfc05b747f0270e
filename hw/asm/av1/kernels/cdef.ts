/**
 * The CDEF filter (7.15.3), for a block of a chunk that is 8 samples wide. That
 * is luma, or 4 columns each of Cb and Cr, interleaved.
 *
 * What the taps add and what they take away are summed apart, so that both sums
 * fit unsigned lanes of the samples' own width.
 */
import { excess, greater, lesser, plus } from "../../samples.ts";
import { floorLog2, signedByteAt } from "../../scalars.ts";
import { splatWord, zeros } from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { bytes, words } from "../lanes.ts";
import { AVAILABLE, CHUNK_STRIDE } from "../scratch.ts";
import { CDEF_DIRECTIONS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { each, keptBy, plusSaturated, shiftedDown } from "./sample_lanes.ts";

// The sides of a block that are edges of the frame.
export const AT_LEFT = 1;
export const AT_RIGHT = 2;
export const AT_TOP = 4;
export const AT_BOTTOM = 8;

/** The rows in a vector. */
const ROWS = DEEP ? 1 : 2;
/** The place of the block among the marks of which samples are available. */
const MARKS = AVAILABLE + 2 * CHUNK_STRIDE + 16;

/** The arguments that the blocks of a plane share, and their edges. */
export class Cdef {
  static stride: i32 = 0;
  /** From Cb to Cr if they are interleaved, and else 0. */
  static crOffset: i32 = 0;
  static rows: i32 = 0;
  static damping: i32 = 0;
  static edges: i32 = 0;
}

/** @register */
let centre: v128 = i32x4(0, 0, 0, 0);
/** @register */
let rises: v128 = i32x4(0, 0, 0, 0);
/** @register */
let falls: v128 = i32x4(0, 0, 0, 0);
/** @register */
let least: v128 = i32x4(0, 0, 0, 0);
/** @register */
let most: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function loadRows(at: usize): v128 {
  return DEEP
    ? v128.load(at)
    : v128.load64_lane(at, v128.load64_zero(at), 1, CHUNK_STRIDE);
}

// deno-fmt-ignore
/** A sample that is not available counts as the centre, which changes nothing. @inline */
function tap(
  at: usize, toMarks: i32, strength: v128, shift: i32, kept: v128, clamps: bool,
): void {
  let samples = loadRows(at);
  if (toMarks) samples = v128.bitselect(samples, centre, loadRows(at + toMarks));
  const up = excess(samples, centre), down = excess(centre, samples);
  const limit = excess(strength, shiftedDown(v128.or(up, down), shift, kept));
  rises = plus(rises, lesser(up, limit));
  falls = plus(falls, lesser(down, limit));
  if (!clamps) return;
  least = lesser(least, samples);
  most = greater(most, samples);
}

// deno-fmt-ignore
/** @inline */
function taps(
  at: usize, offset: i32, toMarks: i32, strength: v128, shift: i32, kept: v128, clamps: bool,
): void {
  tap(at + offset, toMarks, strength, shift, kept, clamps);
  tap(at - offset, toMarks, strength, shift, kept, clamps);
}

/** @inline */
function offsetOf(direction: i32, k: i32, step: i32): i32 {
  const at = CDEF_DIRECTIONS + 4 * (direction & 7) + 2 * k;
  return signedByteAt(at) * CHUNK_STRIDE + signedByteAt(at + 1) * step;
}

/** @inline */
function shiftFor(strength: i32): i32 {
  return max(0, Cdef.damping - floorLog2(strength | 1));
}

/** @inline */
function storeRows(dst: usize, stride: i32, crOffset: i32, value: v128): void {
  if (!crOffset) {
    if (DEEP) return v128.store(dst, value);
    v128.store64_lane(dst, value, 0);
    v128.store64_lane(dst + stride, value, 1);
  } else if (DEEP) {
    const cb = i32x4.shr_u(i32x4.shl(value, 16), 16);
    const both = i16x8.narrow_i32x4_u(cb, i32x4.shr_u(value, 16));
    v128.store64_lane(dst, both, 0);
    v128.store64_lane(dst + crOffset, both, 1);
  } else {
    const cb = v128.and(value, words(255));
    const both = i8x16.narrow_i16x8_u(cb, i16x8.shr_u(value, 8));
    v128.store32_lane(dst, both, 0);
    v128.store32_lane(dst + stride, both, 1);
    v128.store32_lane(dst + crOffset, both, 2);
    v128.store32_lane(dst + crOffset + stride, both, 3);
  }
}

// deno-fmt-ignore
/** With one kind of taps alone, the result cannot leave the range of the samples. @inline */
function filter(
  dst: usize, src: usize, direction: i32, primary: i32, secondary: i32,
  hasPrimary: bool, hasSecondary: bool, toMarks: i32,
): void {
  const stride = Cdef.stride, crOffset = Cdef.crOffset;
  const step = crOffset ? 2 * SAMPLE_SIZE : SAMPLE_SIZE, clamps = hasPrimary && hasSecondary;
  const priShift = shiftFor(primary), pri = each(primary), priKept = keptBy(priShift);
  const secShift = shiftFor(secondary), sec = each(secondary), secKept = keptBy(secShift);
  // The primary taps are 4 and 2, or 3 and 3.
  const isEven = splatWord((primary >> bitDepth() - 8 & 1) - 1);
  const farWeight = i16x8.add(words(3), isEven);
  const near = offsetOf(direction, 0, step), far = offsetOf(direction, 1, step);
  const nearA = offsetOf(direction + 2, 0, step), farA = offsetOf(direction + 2, 1, step);
  const nearB = offsetOf(direction - 2, 0, step), farB = offsetOf(direction - 2, 1, step);
  for (let rows = Cdef.rows; rows > 0; rows -= ROWS) {
    centre = least = most = loadRows(src);
    let allRises = zeros(), allFalls = zeros();
    if (hasPrimary) {
      rises = falls = zeros();
      taps(src, near, toMarks, pri, priShift, priKept, clamps);
      rises = plus(rises, v128.and(rises, isEven));
      falls = plus(falls, v128.and(falls, isEven));
      taps(src, far, toMarks, pri, priShift, priKept, clamps);
      allRises = i16x8.mul(rises, farWeight);
      allFalls = i16x8.mul(falls, farWeight);
    }
    if (hasSecondary) {
      rises = falls = zeros();
      taps(src, nearA, toMarks, sec, secShift, secKept, clamps);
      taps(src, nearB, toMarks, sec, secShift, secKept, clamps);
      rises = plus(plus(rises, rises), allRises);
      falls = plus(plus(falls, falls), allFalls);
      taps(src, farA, toMarks, sec, secShift, secKept, clamps);
      taps(src, farB, toMarks, sec, secShift, secKept, clamps);
      allRises = rises;
      allFalls = falls;
    }
    const up = shiftedDown(plus(excess(allRises, allFalls), each(8)), 4, keptBy(4));
    const down = shiftedDown(plus(excess(allFalls, allRises), each(8)), 4, keptBy(4));
    let value = excess(plusSaturated(centre, up), down);
    if (clamps) value = lesser(greater(value, least), most);
    storeRows(dst, stride, crOffset, value);
    src += ROWS * CHUNK_STRIDE;
    dst += ROWS * stride;
  }
}

function filterAtEdge(
  dst: usize,
  src: usize,
  direction: i32,
  primary: i32,
  secondary: i32,
): void {
  const edges = Cdef.edges, rows = Cdef.rows;
  for (let y = -2; y < rows + 2; y++) {
    const isOut = y < 0 ? edges & AT_TOP : y >= rows ? edges & AT_BOTTOM : 0;
    const inside = isOut ? zeros() : bytes(255), at = MARKS + y * CHUNK_STRIDE;
    v128.store(at - 16, edges & AT_LEFT ? zeros() : inside);
    v128.store(at, inside);
    v128.store(at + 8 * SAMPLE_SIZE, edges & AT_RIGHT ? zeros() : inside);
  }
  // Each row of the block has the same distance from its marks.
  filter(dst, src, direction, primary, secondary, true, true, i32(MARKS - src));
}

/** Filters a block. The strengths are scaled to the depth, and one is not 0. */
export function filterCdef(
  dst: usize,
  src: usize,
  direction: i32,
  primary: i32,
  secondary: i32,
): void {
  if (Cdef.edges) filterAtEdge(dst, src, direction, primary, secondary);
  else if (!secondary) filter(dst, src, direction, primary, 0, true, false, 0);
  else if (!primary) filter(dst, src, direction, 0, secondary, false, true, 0);
  else filter(dst, src, direction, primary, secondary, true, true, 0);
}
