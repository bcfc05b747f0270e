/**
 * The factors that scale levels (8.5.9, 8.5.12.1, 8.5.13.1).
 *
 * Scaling is `level * LevelScale`, shifted by QP and rounded. Mostly the shift
 * loses no bits of LevelScale, and one 16-bit multiplication inside the
 * transform does it all. Otherwise the levels are scaled beforehand in 32 bits.
 *
 * If `DEEP` the transform multiplies in 32 bits, and rounds. The factors of all
 * 88 QPs would fill 169 KB, so they are made as macroblocks ask for them.
 */
import { zeros } from "../../simd.ts";
import { SCALES, WEIGHT_SCALES } from "../context.ts";
import { SCALE_BITS } from "../kernels/transform.ts";
import { NORM_ADJUST_4X4, NORM_ADJUST_8X8, ONES } from "../tables.ts";
import { DEEP } from "../variant.ts";

/** Matrices 0 to 2 are intra Y, Cb and Cr; the inter ones follow (Table 7-2). */
export const INTER_MATRICES = 3;
/** Intra and inter Y, and in 4:4:4 the same for Cb and for Cr. */
export const MATRICES_8X8 = 6;
const MATRICES = DEEP ? 12 : 8;

/** For each QP: i16[6][16], i16[2][64], and i32[6] for the DC transforms. */
const QP_SIZE = 480;
const DC_SCALES = 448;

/**
 * If `DEEP`, a slot serves each eighth QP: i32[6][16], i32[6][64], and for each
 * matrix a byte with the QP of its factors.
 */
const SLOTS = 8;
const SLOT_QPS = 1920;
const SLOT_SIZE = SLOT_QPS + 16;
const NO_QP: u8 = 255;

/** The index of the first entry of a matrix, with all matrices end to end. @inline */
function startOf(matrix: i32): i32 {
  return matrix < MATRICES_8X8 ? matrix * 16 : matrix * 64 - 288;
}

/** @inline */
function sizeOf(matrix: i32): i32 {
  return matrix < MATRICES_8X8 ? 16 : 64;
}

/** Eight values of LevelScale4x4 or LevelScale8x8, from the i-th on. @inline */
function levelScale(matrix: i32, qp: i32, i: i32): v128 {
  const normAdjust = matrix < MATRICES_8X8
    ? NORM_ADJUST_4X4 + qp % 6 * 16
    : NORM_ADJUST_8X8 + qp % 6 * 64;
  return i16x8.mul(
    v128.load8x8_u(WEIGHT_SCALES + startOf(matrix) + i),
    v128.load8x8_u(normAdjust + i),
  );
}

/** Bits by which the product is shifted right; negative for left. @inline */
function shiftOf(matrix: i32, qp: i32): i32 {
  return (matrix < MATRICES_8X8 ? 4 : 6) - qp / 6;
}

function prepareMatrix(matrix: i32, qp: i32): void {
  const scale = SCALES + qp * QP_SIZE + 2 * startOf(matrix);
  const right = max(shiftOf(matrix, qp), 0);
  const left = max(-shiftOf(matrix, qp), 0);
  let bits = zeros();
  for (let i = 0; i < sizeOf(matrix); i += 8) {
    const factors = levelScale(matrix, qp, i);
    bits = v128.or(bits, factors);
    v128.store(scale + 2 * i, i16x8.shl(i16x8.shr_u(factors, right), left));
  }
  // No true factor is 0, so that marks a matrix whose shift loses bits.
  const lost = (1 << right) - 1;
  if (v128.any_true(v128.and(bits, i16x8.splat(i16(lost))))) {
    store<i16>(scale, 0);
  }
  if (matrix < MATRICES_8X8) {
    const dc = i32(i16x8.extract_lane_u(levelScale(matrix, qp, 0), 0)) <<
      qp / 6;
    store<i32>(SCALES + qp * QP_SIZE + 4 * matrix, dc, DC_SCALES);
  }
}

function prepareDeepMatrix(scale: usize, matrix: i32, qp: i32): void {
  const left = SCALE_BITS - shiftOf(matrix, qp);
  for (let i = 0; i < sizeOf(matrix); i += 8) {
    const factors = levelScale(matrix, qp, i), at = scale + 4 * i;
    v128.store(at, i32x4.shl(i32x4.extend_low_i16x8_u(factors), left));
    v128.store(at, i32x4.shl(i32x4.extend_high_i16x8_u(factors), left), 16);
  }
}

/** @inline */
function deepScaleFor(matrix: i32, qp: i32): usize {
  const slot = SCALES + (qp & SLOTS - 1) * SLOT_SIZE;
  const scale = slot + 4 * startOf(matrix);
  if (i32(load<u8>(slot + matrix, SLOT_QPS)) != qp) {
    store<u8>(slot + matrix, qp, SLOT_QPS);
    prepareDeepMatrix(scale, matrix, qp);
  }
  return scale;
}

/** Takes a job's weightScale matrices, in place of those before. */
export function prepareScales(weightScales: usize): void {
  memory.copy(WEIGHT_SCALES, weightScales, startOf(MATRICES));
  if (DEEP) {
    for (let slot = 0; slot < SLOTS; slot++) {
      memory.fill(SCALES + slot * SLOT_SIZE + SLOT_QPS, NO_QP, MATRICES);
    }
    return;
  }
  for (let qp = 0; qp < 52; qp++) {
    for (let matrix = 0; matrix < MATRICES; matrix++) prepareMatrix(matrix, qp);
  }
}

function scaleWithRounding(
  levels: usize,
  count: i32,
  matrix: i32,
  qp: i32,
): void {
  const shift = shiftOf(matrix, qp);
  const rounding = i32x4.splat(1 << (shift - 1));
  const size = sizeOf(matrix);
  for (let i = 0; i < size; i += 8) {
    const factors = levelScale(matrix, qp, i);
    for (let at = levels + 2 * i; at < levels + 2 * count; at += 2 * size) {
      const values = v128.load(at);
      const low = i32x4.add(
        i32x4.extmul_low_i16x8_s(values, factors),
        rounding,
      );
      const high = i32x4.add(
        i32x4.extmul_high_i16x8_s(values, factors),
        rounding,
      );
      v128.store(
        at,
        i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift)),
      );
    }
  }
}

/** The factors to give the transforms of the `count` levels of a plane. @inline */
export function scaleFor(
  levels: usize,
  count: i32,
  matrix: i32,
  qp: i32,
): usize {
  if (DEEP) return deepScaleFor(matrix, qp);
  const scale = SCALES + qp * QP_SIZE + 2 * startOf(matrix);
  if (load<i16>(scale) != 0) return scale;
  scaleWithRounding(levels, count, matrix, qp);
  return ONES;
}

/** `LevelScale4x4(qP % 6, 0, 0) << (qP / 6)`. @inline */
export function dcScaleFor(matrix: i32, qp: i32): i32 {
  if (DEEP) {
    const weight = i32(load<u8>(WEIGHT_SCALES + startOf(matrix)));
    return weight * i32(load<u8>(NORM_ADJUST_4X4 + qp % 6 * 16)) << qp / 6;
  }
  return load<i32>(SCALES + qp * QP_SIZE + 4 * matrix, DC_SCALES);
}
