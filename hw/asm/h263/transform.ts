/**
 * The inverse transform (6.2.4), as two products with a matrix of 14-bit factors.
 *
 * The standard fixes only its accuracy (Annex A), so a decoder drifts from an
 * encoder that rounds otherwise, by more with each P picture. Most streams were
 * made with FFmpeg's transform, so the factors, shifts and biases are chosen to
 * give the very same samples.
 */
import { EXTENT_LOWER, EXTENT_RIGHT } from "../../../core/h263/record.ts";
import { RESIDUAL } from "../../host/h263/layout.ts";
import { zeros } from "../simd.ts";
import { COSINES } from "./tables.ts";

/** Rows keep three fractional bits. */
const ROW_SHIFT = 11;
const COLUMN_SHIFT = 20;
const DC_FACTOR = 16383;
const COLUMN_BIAS = 32 * DC_FACTOR;

// Four transforms run side by side. These are their inputs, in pairs.
/** @register */
let in02: v128 = zeros();
/** @register */
let in13: v128 = zeros();
/** @register */
let in46: v128 = zeros();
/** @register */
let in57: v128 = zeros();
/** The share of the even frequencies in a sample, and of the odd ones. @register */
let even: v128 = zeros();
/** @register */
let odd: v128 = zeros();
// Their outputs as i16, two samples of each in a vector.
/** @register */
let out01: v128 = zeros();
/** @register */
let out23: v128 = zeros();
/** @register */
let out45: v128 = zeros();
/** @register */
let out67: v128 = zeros();

/** Sample `x` is `even + odd`, and sample `7 - x` is `even - odd`. @inline */
function multiply(x: i32, bias: v128, full: bool): void {
  const factors = COSINES + 64 * x;
  even = i32x4.add(i32x4.dot_i16x8_s(in02, v128.load(factors)), bias);
  odd = i32x4.dot_i16x8_s(in13, v128.load(factors, 16));
  if (full) {
    even = i32x4.add(even, i32x4.dot_i16x8_s(in46, v128.load(factors, 32)));
    odd = i32x4.add(odd, i32x4.dot_i16x8_s(in57, v128.load(factors, 48)));
  }
}

/** @inline */
function sum(shift: i32): v128 {
  return i32x4.shr_s(i32x4.add(even, odd), shift);
}

/** @inline */
function difference(shift: i32): v128 {
  return i32x4.shr_s(i32x4.sub(even, odd), shift);
}

/** Unless it is `full`, the frequencies from 4 up are zero. @inline */
function transformFour(bias: v128, shift: i32, full: bool): void {
  multiply(0, bias, full);
  const x0 = sum(shift), x7 = difference(shift);
  multiply(1, bias, full);
  out01 = i16x8.narrow_i32x4_s(x0, sum(shift));
  out67 = i16x8.narrow_i32x4_s(difference(shift), x7);
  multiply(2, bias, full);
  const x2 = sum(shift), x5 = difference(shift);
  multiply(3, bias, full);
  out23 = i16x8.narrow_i32x4_s(x2, sum(shift));
  out45 = i16x8.narrow_i32x4_s(difference(shift), x5);
}

/** Transforms four rows of coefficients, and clears them. @inline */
function transformRows(half: usize, full: bool): void {
  in02 = v128.load(half);
  in13 = v128.load(half, 16);
  v128.store(half, zeros());
  v128.store(half, zeros(), 16);
  let others = v128.or(i32x4.shr_u(in02, 16), in13);
  if (full) {
    in46 = v128.load(half, 32);
    in57 = v128.load(half, 48);
    v128.store(half, zeros(), 32);
    v128.store(half, zeros(), 48);
    others = v128.or(others, v128.or(in46, in57));
  }
  // A flat row is scaled exactly: its factor gets back the 1 that it lacks.
  const first = i32x4.shr_s(i32x4.shl(in02, 16), 16);
  const lacking = v128.and(first, i32x4.eq(others, zeros()));
  const bias = i32x4.add(lacking, i32x4.splat(1 << ROW_SHIFT - 1));
  transformFour(bias, ROW_SHIFT, full);
}

/** @inline */
function evenPairs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 2, 4, 6);
}

/** @inline */
function oddPairs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 1, 3, 5, 7);
}

/** Transforms four columns, which each have two vectors from each half. @inline */
function transformColumns(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  full: bool,
): void {
  in02 = evenPairs(a, b);
  in13 = oddPairs(a, b);
  if (full) {
    in46 = evenPairs(c, d);
    in57 = oddPairs(c, d);
  }
  transformFour(i32x4.splat(COLUMN_BIAS), COLUMN_SHIFT, full);
}

/** Stores two rows, from their left and right halves. @inline */
function storeRows(row: i32, left: v128, right: v128): void {
  v128.store(RESIDUAL + 16 * row, v128.shuffle<u64>(left, right, 0, 2));
  v128.store(RESIDUAL + 16 * row + 16, v128.shuffle<u64>(left, right, 1, 3));
}

/** `wide` and `tall` say whether u, and v, may be 4 or more. @inline */
function transform(block: usize, wide: bool, tall: bool): void {
  transformRows(block, wide);
  const top01 = out01, top23 = out23, top45 = out45, top67 = out67;
  if (tall) transformRows(block + 64, wide);
  const bottom45 = out45, bottom67 = out67;
  transformColumns(top01, top23, out01, out23, tall);
  const left01 = out01, left23 = out23, left45 = out45, left67 = out67;
  transformColumns(top45, top67, bottom45, bottom67, tall);
  storeRows(0, left01, out01);
  storeRows(2, left23, out23);
  storeRows(4, left45, out45);
  storeRows(6, left67, out67);
}

/** Transforms a record's block into `RESIDUAL`, and clears it. */
export function inverseTransform(block: usize, extent: i32): void {
  if (extent == 0) {
    const dc = 8 * i32(load<i16>(block));
    store<i16>(block, 0);
    const row = i16x8.splat(i16(dc * DC_FACTOR + COLUMN_BIAS >> COLUMN_SHIFT));
    storeRows(0, row, row);
    storeRows(2, row, row);
    storeRows(4, row, row);
    storeRows(6, row, row);
  } else if ((extent & (EXTENT_RIGHT | EXTENT_LOWER)) == 0) {
    transform(block, false, false);
  } else if ((extent & EXTENT_LOWER) == 0) transform(block, true, false);
  else transform(block, true, true);
}

/** @inline */
function writeRows(at: usize, stride: i32, row: i32, add: bool): void {
  let a = v128.load(RESIDUAL + 16 * row),
    b = v128.load(RESIDUAL + 16 * row + 16);
  if (add) {
    a = i16x8.add(a, v128.load8x8_u(at));
    b = i16x8.add(b, v128.load8x8_u(at + stride));
  }
  const samples = i8x16.narrow_i16x8_u(a, b);
  v128.store64_lane(at, samples, 0);
  v128.store64_lane(at + stride, samples, 1);
}

/** Stores `RESIDUAL` as samples, or adds it to them, and clips (6.3). @inline */
export function writeResidual(at: usize, stride: i32, add: bool): void {
  writeRows(at, stride, 0, add);
  writeRows(at + 2 * stride, stride, 2, add);
  writeRows(at + 4 * stride, stride, 4, add);
  writeRows(at + 6 * stride, stride, 6, add);
}
