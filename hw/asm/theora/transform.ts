/**
 * The inverse DCT (7.9.3).
 *
 * It needs the high half of 16-bit products, which WebAssembly has no
 * instruction for. So each value lives in the high half of a 32-bit lane, where
 * one dot product leaves just that; the low halves hold junk. Four lanes also
 * suit the many blocks whose coefficients all lie in the first 4x4.
 */
import { COLUMN_BYTES } from "../../host/theora/layout.ts";
import { zeros, zip32High, zip32Low, zip64High, zip64Low } from "../simd.ts";
import { COSINES } from "./tables.ts";

/** The input, as `layout.ts` describes it. All but the DC is 0 between blocks. */
export const COEFFICIENTS = memory.data(256, 16);
/** The output: eight rows of 16-bit values, from the bottom up. */
export const RESIDUAL = memory.data(128, 16);
/** Between the passes: the input's layout, with rows for columns. */
const BETWEEN = memory.data(256, 16);
const LEFT_HALF = memory.data(128, 16);

// The outputs of a 1D transform.
/** @register */
let x0: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x1: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x2: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x3: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x4: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x5: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x6: v128 = i32x4(0, 0, 0, 0);
/** @register */
let x7: v128 = i32x4(0, 0, 0, 0);

/** `Ci * a >> 16`. C1 to C5 are past 32767, so they act as `Ci - 65536`. @inline */
function scale(i: i32, a: v128): v128 {
  const product = i32x4.dot_i16x8_s(a, v128.load(COSINES + 16 * (i - 1)));
  return i <= 5 ? i16x8.add(product, a) : product;
}

/** Four 1D transforms (7.9.3.1). If `sparse`, inputs 4 to 7 are taken as 0. @inline */
function transform(input: usize, sparse: bool): void {
  const y0 = v128.load(input);
  const y1 = v128.load(input + COLUMN_BYTES);
  const y2 = v128.load(input + 2 * COLUMN_BYTES);
  const y3 = v128.load(input + 3 * COLUMN_BYTES);
  let t0: v128, t1: v128, t5: v128;
  let t2 = scale(6, y2);
  let t3 = scale(2, y2);
  let t4 = scale(7, y1);
  let t6 = scale(3, y3);
  let t7 = scale(1, y1);
  if (sparse) {
    t0 = t1 = scale(4, y0);
    t5 = i16x8.neg(scale(5, y3));
  } else {
    const y4 = v128.load(input + 4 * COLUMN_BYTES);
    const y5 = v128.load(input + 5 * COLUMN_BYTES);
    const y6 = v128.load(input + 6 * COLUMN_BYTES);
    const y7 = v128.load(input + 7 * COLUMN_BYTES);
    t0 = scale(4, i16x8.add(y0, y4));
    t1 = scale(4, i16x8.sub(y0, y4));
    t2 = i16x8.sub(t2, scale(2, y6));
    t3 = i16x8.add(t3, scale(6, y6));
    t4 = i16x8.sub(t4, scale(1, y7));
    t5 = i16x8.sub(scale(3, y5), scale(5, y3));
    t6 = i16x8.add(t6, scale(5, y5));
    t7 = i16x8.add(t7, scale(7, y7));
  }
  const u4 = i16x8.add(t4, t5);
  const u5 = scale(4, i16x8.sub(t4, t5));
  const u6 = scale(4, i16x8.sub(t7, t6));
  const u7 = i16x8.add(t7, t6);
  const v0 = i16x8.add(t0, t3);
  const v1 = i16x8.add(t1, t2);
  const v2 = i16x8.sub(t1, t2);
  const v3 = i16x8.sub(t0, t3);
  const v5 = i16x8.sub(u6, u5);
  const v6 = i16x8.add(u6, u5);
  x0 = i16x8.add(v0, u7);
  x1 = i16x8.add(v1, v6);
  x2 = i16x8.add(v2, v5);
  x3 = i16x8.add(v3, u4);
  x4 = i16x8.sub(v3, u4);
  x5 = i16x8.sub(v2, v5);
  x6 = i16x8.sub(v1, v6);
  x7 = i16x8.sub(v0, u7);
}

/** @inline */
function storeTransposed(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const abLow = zip32Low(a, b);
  const cdLow = zip32Low(c, d);
  const abHigh = zip32High(a, b);
  const cdHigh = zip32High(c, d);
  v128.store(at, zip64Low(abLow, cdLow));
  v128.store(at + COLUMN_BYTES, zip64High(abLow, cdLow));
  v128.store(at + 2 * COLUMN_BYTES, zip64Low(abHigh, cdHigh));
  v128.store(at + 3 * COLUMN_BYTES, zip64High(abHigh, cdHigh));
}

/** @inline */
function clearFour(at: usize): void {
  v128.store(at, zeros());
  v128.store(at + COLUMN_BYTES, zeros());
  v128.store(at + 2 * COLUMN_BYTES, zeros());
  v128.store(at + 3 * COLUMN_BYTES, zeros());
}

/** Transforms rows 0 to 3, or with `half` 1 the other four, and clears them. @inline */
function transformRows(half: i32, sparse: bool): void {
  transform(COEFFICIENTS + 16 * half, sparse);
  storeTransposed(BETWEEN + 128 * half, x0, x1, x2, x3);
  storeTransposed(BETWEEN + 128 * half + 16, x4, x5, x6, x7);
  clearFour(COEFFICIENTS + 16 * half);
  if (!sparse) clearFour(COEFFICIENTS + 16 * half + 128);
}

/** Keeps a row's left half, and joins its right half to that. @inline */
function finishRow(half: i32, row: i32, x: v128): void {
  const values = i32x4.shr_s(x, 16);
  if (half == 0) return v128.store(LEFT_HALF + 16 * row, values);
  const whole = i16x8.narrow_i32x4_s(v128.load(LEFT_HALF + 16 * row), values);
  v128.store(
    RESIDUAL + 16 * row,
    i16x8.shr_s(i16x8.add(whole, i16x8.splat(8)), 4),
  );
}

/** @inline */
function transformColumns(half: i32, sparse: bool): void {
  transform(BETWEEN + 16 * half, sparse);
  finishRow(half, 0, x0);
  finishRow(half, 1, x1);
  finishRow(half, 2, x2);
  finishRow(half, 3, x3);
  finishRow(half, 4, x4);
  finishRow(half, 5, x5);
  finishRow(half, 6, x6);
  finishRow(half, 7, x7);
}

/** For a block whose coefficients lie in the first four rows and columns. */
export function inverseSparse(): void {
  transformRows(0, true);
  transformColumns(0, true);
  transformColumns(1, true);
}

export function inverseFull(): void {
  transformRows(0, false);
  transformRows(1, false);
  transformColumns(0, false);
  transformColumns(1, false);
}
