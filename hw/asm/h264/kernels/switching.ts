/**
 * The blocks of SP and SI macroblocks (8.6). The prediction is transformed, gets
 * the residual, and is quantised by QS, so that different predictions can give
 * the very same samples. It is for 8-bit 4:2:0 with flat scaling lists, as the
 * Extended profile is.
 *
 * A vector holds a column of coefficients in 32 bits. Signs are applied after
 * each shift, in chroma as in luma, and the chroma DC of a switching picture is
 * scaled as in 8-431. The reference decoder does both; the text does not.
 */
import { zeros, zip32High, zip32Low, zip64High, zip64Low } from "../../simd.ts";
import { LEVEL_SCALE_2, NORM_ADJUST_4X4 } from "../tables.ts";

/** As `qp`: the levels are added after quantising, as in switching pictures. */
export const SWITCHING = -1;

/** @register */
let v0: v128;
/** @register */
let v1: v128;
/** @register */
let v2: v128;
/** @register */
let v3: v128;

/** @inline */
function transpose(): void {
  const a0 = zip32Low(v0, v1), a1 = zip32High(v0, v1);
  const a2 = zip32Low(v2, v3), a3 = zip32High(v2, v3);
  v0 = zip64Low(a0, a2);
  v1 = zip64High(a0, a2);
  v2 = zip64Low(a1, a3);
  v3 = zip64High(a1, a3);
}

/** One dimension of 8-415. @inline */
function forward(): void {
  const outerSum = i32x4.add(v0, v3), outer = i32x4.sub(v0, v3);
  const innerSum = i32x4.add(v1, v2), inner = i32x4.sub(v1, v2);
  v0 = i32x4.add(outerSum, innerSum);
  v1 = i32x4.add(i32x4.shl(outer, 1), inner);
  v2 = i32x4.sub(outerSum, innerSum);
  v3 = i32x4.sub(outer, i32x4.shl(inner, 1));
}

/** One dimension of 8.5.12.2. @inline */
function inverse(): void {
  const e0 = i32x4.add(v0, v2), e1 = i32x4.sub(v0, v2);
  const e2 = i32x4.sub(i32x4.shr_s(v1, 1), v3);
  const e3 = i32x4.add(v1, i32x4.shr_s(v3, 1));
  v0 = i32x4.add(e0, e3);
  v1 = i32x4.add(e1, e2);
  v2 = i32x4.sub(e1, e2);
  v3 = i32x4.sub(e0, e3);
}

/** Four bytes, widened. @inline */
function loadBytes(src: usize): v128 {
  return i32x4.extend_low_i16x8_u(
    i16x8.extend_low_i8x16_u(v128.load32_zero(src)),
  );
}

/** `LevelScale4x4 << (qP / 6)` of a column, without the flat weight of 16. */
function scaleOf(qp: i32, x: i32): v128 {
  return i32x4.shl(loadBytes(NORM_ADJUST_4X4 + qp % 6 * 16 + 4 * x), qp / 6);
}

/**
 * Adds four levels, which it clears, to coefficients of the prediction, and
 * quantises them (8-416 and 8-420, or 8-432 and 8-433). They are column `x` of
 * a block, or with `dc` of 1 a plane's chroma DC (8-428 to 8-429, 8-439).
 */
function requantise(
  c: v128,
  levels: usize,
  qp: i32,
  qs: i32,
  x: i32,
  dc: i32,
): v128 {
  let residual = v128.load16x4_s(levels);
  store<u64>(levels, 0);
  if (qp != SWITCHING) {
    const a = x & 1 ? i32x4(20, 25, 20, 25) : i32x4(16, 20, 16, 20);
    const factor = spread(i32x4.mul(scaleOf(qp, x), a), dc);
    c = i32x4.add(c, i32x4.shr_s(i32x4.mul(residual, factor), 6 - dc));
    residual = zeros();
  }
  const factor = v128.load16x4_u(LEVEL_SCALE_2 + qs % 6 * 16 + 8 * (x & 1));
  const shift = 15 + dc + qs / 6;
  const size = i32x4.shr_u(
    i32x4.add(
      i32x4.mul(i32x4.abs(c), spread(factor, dc)),
      i32x4.splat(1 << shift - 1),
    ),
    shift,
  );
  const sign = i32x4.shr_s(c, 31);
  return i32x4.add(residual, i32x4.sub(v128.xor(size, sign), sign));
}

/** With `dc`, the first factor in all lanes. @inline */
function spread(factors: v128, dc: i32): v128 {
  return dc ? v128.shuffle<u32>(factors, factors, 0, 0, 0, 0) : factors;
}

/** A column of the block, from the prediction's coefficients to d (8-336). */
function scaledColumn(c: v128, levels: usize, qp: i32, qs: i32, x: i32): v128 {
  return i32x4.mul(requantise(c, levels + 8 * x, qp, qs, x, 0), scaleOf(qs, x));
}

/** @inline */
function storeRow(dst: usize, h: v128): void {
  const r = i32x4.shr_s(i32x4.add(h, i32x4.splat(32)), 6);
  const words = i16x8.narrow_i32x4_s(r, r);
  v128.store32_lane(dst, i8x16.narrow_i16x8_u(words, words), 0);
}

/**
 * Turns the prediction of a 4x4 block into its samples, and clears its levels.
 * Unless `dc` is 0, it is the address of the block's scaled DC coefficient.
 */
export function requantiseBlock(
  dst: usize,
  stride: usize,
  levels: usize,
  qp: i32,
  qs: i32,
  dc: usize,
): void {
  v0 = loadBytes(dst);
  v1 = loadBytes(dst + stride);
  v2 = loadBytes(dst + 2 * stride);
  v3 = loadBytes(dst + 3 * stride);
  forward();
  transpose();
  forward();
  v0 = scaledColumn(v0, levels, qp, qs, 0);
  v1 = scaledColumn(v1, levels, qp, qs, 1);
  v2 = scaledColumn(v2, levels, qp, qs, 2);
  v3 = scaledColumn(v3, levels, qp, qs, 3);
  if (dc) v0 = v128.load32_lane(dc, v0, 0);
  inverse();
  transpose();
  inverse();
  storeRow(dst, v0);
  storeRow(dst + stride, v1);
  storeRow(dst + 2 * stride, v2);
  storeRow(dst + 3 * stride, v3);
}

/** The 2x2 transform of 8-427 and 8-430, on four values in raster order. */
function transform2x2(c: v128): v128 {
  const across = i32x4.add(
    v128.shuffle<u32>(c, c, 1, 0, 3, 2),
    i32x4.mul(c, i32x4(1, -1, 1, -1)),
  );
  return i32x4.add(
    v128.shuffle<u32>(across, across, 2, 3, 0, 1),
    i32x4.mul(across, i32x4(1, 1, -1, -1)),
  );
}

/** The sums of the two 4x4 blocks of eight columns, as pairs of partial sums. */
function sumRows(src: usize, stride: usize): v128 {
  let sum = zeros();
  for (let y = 0; y < 4; y++) {
    sum = i16x8.add(sum, v128.load8x8_u(src + y * stride));
  }
  return i32x4.extadd_pairwise_i16x8_u(sum);
}

/** The same for a plane of chroma (8.6.1.2, 8.6.2.2). It uses 16 bytes at `temp`. */
export function requantiseChroma(
  dst: usize,
  stride: usize,
  levels: usize,
  dcLevels: usize,
  qp: i32,
  qs: i32,
  temp: usize,
): void {
  const sums = i32x4.extadd_pairwise_i16x8_u(
    i16x8.narrow_i32x4_s(
      sumRows(dst, stride),
      sumRows(dst + 4 * stride, stride),
    ),
  );
  const f = transform2x2(
    requantise(transform2x2(sums), dcLevels, qp, qs, 0, 1),
  );
  v128.store(temp, i32x4.shr_s(i32x4.mul(f, spread(scaleOf(qs, 0), 1)), 1));
  for (let i = 0; i < 4; i++) {
    const block = dst + 4 * (i & 1) + 2 * (i & 2) * stride;
    requantiseBlock(block, stride, levels + 32 * i, qp, qs, temp + 4 * i);
  }
}
