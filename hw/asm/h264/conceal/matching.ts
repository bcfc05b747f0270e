/**
 * Outer boundary matching: a vector is judged by how well it predicts the decoded
 * samples around the lost area. Trial predictions go into the lost macroblock.
 */
import { ctx } from "../context.ts";
import { bitDepth } from "../format.ts";
import { clip1 } from "../kernels/samples.ts";
import { packMv } from "../macroblock_info.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { columnsTo, distanceTo, LEFT, rowsTo, SIDES } from "./anchors.ts";
import { earlierMotion, NO_MOTION, predictMoving } from "./sources.ts";

/** Anchors that are more macroblocks away say nothing about the motion. */
export const REACH = 12;
/** Rows or columns of an anchor that are compared. */
const BAND = 4; // One lane of `differences`.

/** Whether a side has an anchor within reach. @inline */
export function isNear(side: i32): bool {
  return u32(distanceTo(side) - 1) < u32(REACH);
}

/** The top 8 bits of 16 luma samples, so that errors weigh alike at any depth. @inline */
function loadTopBits(src: usize): v128 {
  if (!DEEP) return v128.load(src);
  const shift = bitDepth(0) - 8;
  return clip1(
    i16x8.shr_u(v128.load(src), shift),
    i16x8.shr_u(v128.load(src, 16), shift),
  );
}

/** Sums absolute differences of blocks 16 wide: a lane for each 4 columns. */
export function differences(
  a: usize,
  b: usize,
  bStride: usize,
  rows: i32,
): v128 {
  let sums = i16x8.splat(0);
  do {
    const p = loadTopBits(a), q = loadTopBits(b);
    const apart = v128.or(i8x16.sub_sat_u(p, q), i8x16.sub_sat_u(q, p));
    sums = i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(apart));
    a += ctx.stride;
    b += bStride;
  } while (--rows);
  return f32x4.convert_i32x4_s(i32x4.extadd_pairwise_i16x8_u(sums));
}

/** The sum of four f32 lanes. */
export function total(lanes: v128): f32 {
  return f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1) +
    f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3);
}

/** The mean error of a trial in an anchor's band, beside each quadrant. */
function bandErrors(side: i32): v128 {
  const stride = ctx.stride;
  const away = 16 * (rowsTo(side) * stride + columnsTo(side) * SAMPLE_SIZE);
  const inset = select(0, 16 - BAND, side & 1);
  if (side < LEFT) {
    const band = ctx.luma + inset * stride;
    const sums = differences(band, band + away, stride, BAND);
    return f32x4.add(
      v128.shuffle<f32>(sums, sums, 0, 2, 0, 2),
      v128.shuffle<f32>(sums, sums, 1, 3, 1, 3),
    );
  }
  const top = ctx.luma + inset * SAMPLE_SIZE, bottom = top + 8 * stride;
  return v128.shuffle<f32>(
    differences(top, top + away, stride, 8),
    differences(bottom, bottom + away, stride, 8),
    0,
    0,
    4,
    4,
  );
}

/** 1 for the quadrants that lie in the far half, as seen from a side. */
function farHalf(side: i32): v128 {
  const second = side < LEFT ? f32x4(0, 0, 1, 1) : f32x4(0, 1, 0, 1);
  return side & 1 ? f32x4.sub(f32x4.splat(1), second) : second;
}

/**
 * For each quadrant, the mean error per sample with which `mv` predicts the
 * anchors; nearer ones weigh more. With `NO_MOTION`, each anchor is predicted
 * by the vector that an earlier picture has at its place.
 */
export function mismatch(mv: i32): v128 {
  const hasChroma = ctx.hasChroma;
  ctx.hasChroma = false;
  let errors = f32x4.splat(0), weights = f32x4.splat(1e-6);
  for (let side = 0; side < SIDES; side++) {
    if (!isNear(side)) continue;
    const columns = columnsTo(side), rows = rowsTo(side);
    const own = mv == NO_MOTION ? earlierMotion(columns, rows) : mv;
    const shift = packMv(64 * columns, 64 * rows);
    predictMoving(select(0, own, own == NO_MOTION), shift, true);
    // In halves of a macroblock, from the band to the middle of a quadrant.
    const distance = f32x4.add(
      f32x4.splat(2 * f32(distanceTo(side)) - 1.25),
      farHalf(side),
    );
    const weight = f32x4.div(f32x4.splat(1), distance);
    errors = f32x4.add(errors, f32x4.mul(weight, bandErrors(side)));
    weights = f32x4.add(weights, weight);
  }
  ctx.hasChroma = hasChroma;
  return f32x4.div(errors, f32x4.mul(weights, f32x4.splat(8 * f32(BAND))));
}
