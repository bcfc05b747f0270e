/**
 * Predicts a block (7.9.1), and adds its residual (7.9.4). Each function takes
 * the address of the lower left sample, and the step `up` to the row above.
 */
import { zeros, zip8High, zip8Low } from "../simd.ts";
import { RESIDUAL } from "./transform.ts";

// The block, two rows in each.
/** @register */
let rows01: v128 = i32x4(0, 0, 0, 0);
/** @register */
let rows23: v128 = i32x4(0, 0, 0, 0);
/** @register */
let rows45: v128 = i32x4(0, 0, 0, 0);
/** @register */
let rows67: v128 = i32x4(0, 0, 0, 0);

/** `(a + b) >> 1` on bytes: the rounding of the complements goes down. @inline */
function averageDown(a: v128, b: v128): v128 {
  return v128.not(i8x16.avgr_u(v128.not(a), v128.not(b)));
}

/** @inline */
function loadRows(at: usize, up: i32): v128 {
  return v128.load64_lane(at + up, v128.load64_zero(at), 1);
}

/** @inline */
function storeRows(at: usize, up: i32, rows: v128): void {
  v128.store64_lane(at, rows, 0);
  v128.store64_lane(at + up, rows, 1);
}

/** @inline */
export function predictIntra(): void {
  rows01 =
    rows23 =
    rows45 =
    rows67 =
      i8x16.splat(-128);
}

/**
 * Predicts by the vector in a motion word, which counts in halves or quarters
 * of a sample as `shiftX` and `shiftY` are 1 or 2. Any fraction takes the mean
 * of the blocks at the vector rounded toward zero and away from it. @inline
 */
export function predictInter(
  source: usize,
  up: i32,
  motion: i32,
  shiftX: i32,
  shiftY: i32,
): void {
  const x = i32(i8(motion));
  const y = i32(i8(motion >> 8));
  const fractionX = (1 << shiftX) - 1;
  const fractionY = (1 << shiftY) - 1;
  const near = source + (x + (x >> 31 & fractionX) >> shiftX) +
    (y + (y >> 31 & fractionY) >> shiftY) * up;
  rows01 = loadRows(near, up);
  rows23 = loadRows(near + 2 * up, up);
  rows45 = loadRows(near + 4 * up, up);
  rows67 = loadRows(near + 6 * up, up);
  if ((x & fractionX | y & fractionY) == 0) return;
  const far = source + (x + (~x >> 31 & fractionX) >> shiftX) +
    (y + (~y >> 31 & fractionY) >> shiftY) * up;
  rows01 = averageDown(rows01, loadRows(far, up));
  rows23 = averageDown(rows23, loadRows(far + 2 * up, up));
  rows45 = averageDown(rows45, loadRows(far + 4 * up, up));
  rows67 = averageDown(rows67, loadRows(far + 6 * up, up));
}

/** Adds one value to all samples. @inline */
export function addConstant(value: i16): void {
  const lanes = i16x8.splat(value);
  const negated = i16x8.sub_sat_s(zeros(), lanes);
  const plus = i8x16.narrow_i16x8_u(lanes, lanes);
  const minus = i8x16.narrow_i16x8_u(negated, negated);
  rows01 = i8x16.sub_sat_u(i8x16.add_sat_u(rows01, plus), minus);
  rows23 = i8x16.sub_sat_u(i8x16.add_sat_u(rows23, plus), minus);
  rows45 = i8x16.sub_sat_u(i8x16.add_sat_u(rows45, plus), minus);
  rows67 = i8x16.sub_sat_u(i8x16.add_sat_u(rows67, plus), minus);
}

/** @inline */
function addRows(rows: v128, residual: usize): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.add(zip8Low(rows, zeros()), v128.load(residual)),
    i16x8.add(zip8High(rows, zeros()), v128.load(residual + 16)),
  );
}

/** @inline */
export function addResidual(): void {
  rows01 = addRows(rows01, RESIDUAL);
  rows23 = addRows(rows23, RESIDUAL + 32);
  rows45 = addRows(rows45, RESIDUAL + 64);
  rows67 = addRows(rows67, RESIDUAL + 96);
}

/** @inline */
export function storeBlock(at: usize, up: i32): void {
  storeRows(at, up, rows01);
  storeRows(at + 2 * up, up, rows23);
  storeRows(at + 4 * up, up, rows45);
  storeRows(at + 6 * up, up, rows67);
}
