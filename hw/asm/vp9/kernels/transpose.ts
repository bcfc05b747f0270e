/** Transposes of squares, from memory to memory. */
import {
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";

/** Stores the low halves of both as one row, and the high halves as the next. @inline */
function storeHalves(to: usize, stride: i32, a: v128, b: v128): void {
  v128.store(to + stride, zip64High(a, b));
  v128.store(to, zip64Low(a, b));
}

/** 4 by 4 lanes of 32 bits. @inline */
export function transpose4(
  to: usize,
  toStride: i32,
  from: usize,
  stride: i32,
): void {
  const r3 = v128.load(from + 3 * stride), r2 = v128.load(from + 2 * stride);
  const r1 = v128.load(from + stride), r0 = v128.load(from);
  storeHalves(
    to + 2 * toStride,
    toStride,
    zip32High(r0, r1),
    zip32High(r2, r3),
  );
  storeHalves(to, toStride, zip32Low(r0, r1), zip32Low(r2, r3));
}

/** 8 by 8 lanes of 16 bits. @inline */
export function transpose8(
  to: usize,
  toStride: i32,
  from: usize,
  stride: i32,
): void {
  const r0 = v128.load(from), r1 = v128.load(from + stride);
  const a0 = zip16Low(r0, r1), a1 = zip16High(r0, r1);
  const r2 = v128.load(from + 2 * stride), r3 = v128.load(from + 3 * stride);
  const a2 = zip16Low(r2, r3), a3 = zip16High(r2, r3);
  const r4 = v128.load(from + 4 * stride), r5 = v128.load(from + 5 * stride);
  const a4 = zip16Low(r4, r5), a5 = zip16High(r4, r5);
  const r6 = v128.load(from + 6 * stride), r7 = v128.load(from + 7 * stride);
  const a6 = zip16Low(r6, r7), a7 = zip16High(r6, r7);
  storeQuarters(to, toStride, a0, a2, a4, a6);
  storeQuarters(to + 4 * toStride, toStride, a1, a3, a5, a7);
}

/** Stores four rows, each of one 32-bit lane from all of the vectors. @inline */
function storeQuarters(
  to: usize,
  stride: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): void {
  storeHalves(to, stride, zip32Low(a, b), zip32Low(c, d));
  storeHalves(to + 2 * stride, stride, zip32High(a, b), zip32High(c, d));
}

/** Four columns of four rows each: those of the last `zipFourRows`. @register */
let quarter0: v128 = i32x4.splat(0);
/** @register */
let quarter1: v128 = i32x4.splat(0);
/** @register */
let quarter2: v128 = i32x4.splat(0);
/** @register */
let quarter3: v128 = i32x4.splat(0);

/** @inline */
function zipFourRows(from: usize, stride: i32): void {
  const r0 = v128.load(from), r1 = v128.load(from + stride);
  const a0 = zip8Low(r0, r1), a1 = zip8High(r0, r1);
  const r2 = v128.load(from + 2 * stride), r3 = v128.load(from + 3 * stride);
  const a2 = zip8Low(r2, r3), a3 = zip8High(r2, r3);
  quarter0 = zip16Low(a0, a2);
  quarter1 = zip16High(a0, a2);
  quarter2 = zip16Low(a1, a3);
  quarter3 = zip16High(a1, a3);
}

/** 16 by 16 bytes. @inline */
export function transpose16(
  to: usize,
  toStride: i32,
  from: usize,
  stride: i32,
): void {
  zipFourRows(from, stride);
  const a0 = quarter0, a1 = quarter1, a2 = quarter2, a3 = quarter3;
  zipFourRows(from + 4 * stride, stride);
  const b0 = quarter0, b1 = quarter1, b2 = quarter2, b3 = quarter3;
  zipFourRows(from + 8 * stride, stride);
  const c0 = quarter0, c1 = quarter1, c2 = quarter2, c3 = quarter3;
  zipFourRows(from + 12 * stride, stride);
  storeQuarters(to, toStride, a0, b0, c0, quarter0);
  storeQuarters(to + 4 * toStride, toStride, a1, b1, c1, quarter1);
  storeQuarters(to + 8 * toStride, toStride, a2, b2, c2, quarter2);
  storeQuarters(to + 12 * toStride, toStride, a3, b3, c3, quarter3);
}
