/**
 * Dequantisation and the inverse transforms (RFC 6386, 14).
 *
 * Levels lie in pairs of blocks, side by side, so that a row of a pair is one
 * vector. Whatever reads them clears them. `factors` is the address of a row of
 * four. As in the standard, values have 16 bits; they wrap in illegal streams.
 */
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../simd.ts";
import {
  FIRST_OF_FOUR,
  HIGH_WORDS,
  TRANSFORM_FACTORS,
  WORDS_4,
} from "./tables.ts";

export const PAIR_SIZE = 64;
const COSINE = TRANSFORM_FACTORS;
const SINE = TRANSFORM_FACTORS + 32;

/** @register */
let row0: v128;
/** @register */
let row1: v128;
/** @register */
let row2: v128;
/** @register */
let row3: v128;

/** Dequantises a row of levels, and clears it. @inline */
function takeRow(levels: usize, factors: v128): v128 {
  const row = i16x8.mul(v128.load(levels), factors);
  v128.store(levels, zeros());
  return row;
}

/** @inline */
function takeRows(levels: usize, factors: usize): void {
  const ac = v128.load16_splat(factors, 2);
  row0 = takeRow(levels, v128.load64_splat(factors));
  row1 = takeRow(levels + 16, ac);
  row2 = takeRow(levels + 32, ac);
  row3 = takeRow(levels + 48, ac);
}

/** `x + (x * factor >> 16)`. WebAssembly's own high product rounds, so it is of no use. @inline */
function scale(x: v128, factor: usize): v128 {
  const even = i32x4.shr_u(i32x4.dot_i16x8_s(x, v128.load(factor)), 16);
  const odd = i32x4.dot_i16x8_s(x, v128.load(factor, 16));
  return i16x8.add(x, v128.or(even, v128.and(odd, v128.load(HIGH_WORDS))));
}

/** One pass of 14.4 down the columns. @inline */
function cosinePass(): void {
  const a = i16x8.add(row0, row2), b = i16x8.sub(row0, row2);
  const c = i16x8.sub(scale(row1, SINE), scale(row3, COSINE));
  const d = i16x8.add(scale(row1, COSINE), scale(row3, SINE));
  row0 = i16x8.add(a, d);
  row1 = i16x8.add(b, c);
  row2 = i16x8.sub(b, c);
  row3 = i16x8.sub(a, d);
}

/** Transposes each block of the pair. @inline */
function transposePair(): void {
  const a = zip16Low(row0, row1), b = zip16Low(row2, row3);
  const c = zip16High(row0, row1), d = zip16High(row2, row3);
  const e = zip32Low(a, b), f = zip32High(a, b);
  const g = zip32Low(c, d), h = zip32High(c, d);
  row0 = zip64Low(e, g);
  row1 = zip64High(e, g);
  row2 = zip64Low(f, h);
  row3 = zip64High(f, h);
}

/** Leaves the residue of a pair in the rows. @inline */
function invertPair(levels: usize, factors: usize): void {
  takeRows(levels, factors);
  cosinePass();
  transposePair();
  row0 = i16x8.add(row0, v128.load(WORDS_4));
  cosinePass();
  transposePair();
  row0 = i16x8.shr_s(row0, 3);
  row1 = i16x8.shr_s(row1, 3);
  row2 = i16x8.shr_s(row2, 3);
  row3 = i16x8.shr_s(row3, 3);
}

/** @inline */
function addRow(dst: usize, residue: v128): void {
  const sum = i16x8.add(v128.load8x8_u(dst), residue);
  v128.store64_lane(dst, i8x16.narrow_i16x8_u(sum, sum), 0);
}

/** Adds the residue of a pair to 8x4 samples. */
export function addPair(
  dst: usize,
  stride: usize,
  levels: usize,
  factors: usize,
): void {
  invertPair(levels, factors);
  addRow(dst, row0);
  addRow(dst += stride, row1);
  addRow(dst += stride, row2);
  addRow(dst + stride, row3);
}

/** Replaces the levels of a pair with its residue: all of one block, then the other. */
export function invertInPlace(levels: usize, factors: usize): void {
  invertPair(levels, factors);
  v128.store(levels, zip64Low(row0, row1));
  v128.store(levels, zip64Low(row2, row3), 16);
  v128.store(levels, zip64High(row0, row1), 32);
  v128.store(levels, zip64High(row2, row3), 48);
}

/** @inline */
function flatResidue(levels: usize, factors: v128): v128 {
  return i16x8.shr_s(
    i16x8.add(takeRow(levels, factors), v128.load(WORDS_4)),
    3,
  );
}

/** Adds two pairs that have only DCs. The second lies `gap` after the first. @inline */
export function addFlatPairs(
  dst: usize,
  stride: usize,
  gap: usize,
  adjacent: bool,
  levels: usize,
  factors: usize,
): void {
  const dc = v128.load16_splat(factors);
  const left = flatResidue(levels, dc),
    right = flatResidue(levels + PAIR_SIZE, dc);
  const spread = v128.load(FIRST_OF_FOUR);
  const up = i8x16.swizzle(i8x16.narrow_i16x8_u(left, right), spread);
  const down = i8x16.swizzle(
    i8x16.narrow_i16x8_u(i16x8.neg(left), i16x8.neg(right)),
    spread,
  );
  addFlatRow(dst, gap, adjacent, up, down);
  addFlatRow(dst += stride, gap, adjacent, up, down);
  addFlatRow(dst += stride, gap, adjacent, up, down);
  addFlatRow(dst + stride, gap, adjacent, up, down);
}

/** @inline */
function addFlatRow(
  dst: usize,
  gap: usize,
  adjacent: bool,
  up: v128,
  down: v128,
): void {
  const old = adjacent
    ? v128.load(dst)
    : v128.load64_lane(dst + gap, v128.load64_zero(dst), 1);
  const sum = i8x16.sub_sat_u(i8x16.add_sat_u(old, up), down);
  if (adjacent) v128.store(dst, sum);
  else {
    v128.store64_lane(dst, sum, 0);
    v128.store64_lane(dst + gap, sum, 1);
  }
}

/** One pass of 14.3 down the columns, in 32 bits. @inline */
function walshPass(): void {
  const a = i32x4.add(row0, row3), b = i32x4.add(row1, row2);
  const c = i32x4.sub(row1, row2), d = i32x4.sub(row0, row3);
  row0 = i32x4.add(a, b);
  row1 = i32x4.add(c, d);
  row2 = i32x4.sub(a, b);
  row3 = i32x4.sub(d, c);
}

/** @inline */
function transposeWide(): void {
  const a = zip32Low(row0, row1), b = zip32Low(row2, row3);
  const c = zip32High(row0, row1), d = zip32High(row2, row3);
  row0 = zip64Low(a, b);
  row1 = zip64High(a, b);
  row2 = zip64Low(c, d);
  row3 = zip64High(c, d);
}

/** Gives a row of four blocks their DCs. @inline */
function spreadRow(levels: usize, sums: v128): void {
  const dcs = i32x4.shr_u(i32x4.shl(sums, 13), 16);
  v128.store(levels, v128.or(v128.load(levels), zip32Low(dcs, zeros())));
  levels += PAIR_SIZE;
  v128.store(levels, v128.or(v128.load(levels), zip32High(dcs, zeros())));
}

/** Turns the block at `y2` into the DCs of the 16 at `levels`, whose factor is then 1. */
export function invertY2(levels: usize, y2: usize, factors: usize): void {
  takeRows(y2, factors);
  row0 = i32x4.extend_low_i16x8_s(row0);
  row1 = i32x4.extend_low_i16x8_s(row1);
  row2 = i32x4.extend_low_i16x8_s(row2);
  row3 = i32x4.extend_low_i16x8_s(row3);
  walshPass();
  transposeWide();
  row0 = i32x4.add(row0, i32x4.splat(3));
  walshPass();
  transposeWide();
  spreadRow(levels, row0);
  spreadRow(levels + 2 * PAIR_SIZE, row1);
  spreadRow(levels + 4 * PAIR_SIZE, row2);
  spreadRow(levels + 6 * PAIR_SIZE, row3);
}
