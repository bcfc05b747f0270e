/**
 * The chroma deblocking filter (8.7.2.5.8). A vector has one sample of each of
 * four lines of Cb, and then of Cr.
 */
import {
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../../simd.ts";
import { ctx } from "../context.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { clampTo, clipDeep } from "./lanes.ts";

/** Four samples of Cb, and the same of Cr. @inline */
function loadBoth(cb: usize): v128 {
  const cr = cb + ctx.crOffset;
  if (DEEP) return v128.load64_lane(cr, v128.load64_zero(cb), 1);
  return i16x8.extend_low_i8x16_u(
    v128.load32_lane(cr, v128.load32_zero(cb), 1),
  );
}

/** Stores four samples each as p0 and q0 of a horizontal edge. @inline */
function storeRows(at: usize, stride: usize, p0: v128, q0: v128): void {
  const cr = at + ctx.crOffset;
  if (DEEP) {
    v128.store64_lane(at - stride, p0, 0);
    v128.store64_lane(cr - stride, p0, 1);
    v128.store64_lane(at, q0, 0);
    v128.store64_lane(cr, q0, 1);
    return;
  }
  const bytes = i8x16.narrow_i16x8_u(p0, q0);
  v128.store32_lane(at - stride, bytes, 0);
  v128.store32_lane(cr - stride, bytes, 1);
  v128.store32_lane(at, bytes, 2);
  v128.store32_lane(cr, bytes, 3);
}

/** Stores four pairs of samples, one below the other. @inline */
function storePairs(at: usize, stride: usize, pairs: v128): void {
  if (DEEP) {
    v128.store32_lane(at, pairs, 0);
    v128.store32_lane(at += stride, pairs, 1);
    v128.store32_lane(at += stride, pairs, 2);
    v128.store32_lane(at + stride, pairs, 3);
    return;
  }
  const bytes = i8x16.narrow_i16x8_u(pairs, pairs);
  v128.store16_lane(at, bytes, 0);
  v128.store16_lane(at += stride, bytes, 1);
  v128.store16_lane(at += stride, bytes, 2);
  v128.store16_lane(at + stride, bytes, 3);
}

/** Filters a segment in both planes. `at` is its first q0 in Cb. @inline */
export function filterChroma(
  at: usize,
  stride: usize,
  vertical: bool,
  tcCb: i32,
  tcCr: i32,
): void {
  const first = at - 2 * select<usize>(SAMPLE_SIZE, stride, vertical);
  let p1 = loadBoth(first), p0 = loadBoth(first + stride);
  let q0 = loadBoth(first + 2 * stride), q1 = loadBoth(first + 3 * stride);
  if (vertical) {
    const a = zip16Low(p1, p0), b = zip16Low(q0, q1);
    const c = zip16High(p1, p0), d = zip16High(q0, q1);
    p1 = zip64Low(zip32Low(a, b), zip32Low(c, d));
    p0 = zip64High(zip32Low(a, b), zip32Low(c, d));
    q0 = zip64Low(zip32High(a, b), zip32High(c, d));
    q1 = zip64High(zip32High(a, b), zip32High(c, d));
  }
  const sum = i16x8.add(i16x8.shl(i16x8.sub(q0, p0), 2), i16x8.sub(p1, q1));
  const delta = clampTo(
    zip64Low(i16x8.splat(i16(tcCb)), i16x8.splat(i16(tcCr))),
    i16x8.shr_s(i16x8.add(sum, i16x8.splat(4)), 3),
  );
  p0 = clipDeep(i16x8.add(p0, delta), 1);
  q0 = clipDeep(i16x8.sub(q0, delta), 1);
  if (!vertical) return storeRows(at, stride, p0, q0);
  storePairs(at - SAMPLE_SIZE, stride, zip16Low(p0, q0));
  storePairs(at - SAMPLE_SIZE + ctx.crOffset, stride, zip16High(p0, q0));
}
