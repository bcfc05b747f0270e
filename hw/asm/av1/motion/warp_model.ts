/** Affine models, and their shears (7.11.3.6 to 7.11.3.8). */
import {
  ALTREF_FRAME,
  LAST_FRAME,
  TRANSLATION,
  WARPEDMODEL_PREC_BITS,
} from "../../../../core/av1/constants.ts";
import { round2Signed, wordAt } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { frame } from "../jobs.ts";
import { WARPS } from "../scratch.ts";
import { Block, colOf, rowOf } from "../state.ts";
import { DIV_LUT } from "../tables.ts";
import { Samples, warpSample } from "./warp_samples.ts";

const ONE = 1 << WARPEDMODEL_PREC_BITS;
const LS_MV_MAX = 256;
const TRANS_CLAMP = 1 << 23;
const NONDIAG_CLAMP = 1 << 13;

/** The six warpParams, and the shears that make them up. */
@unmanaged
export class Warp {
  x0: i32;
  y0: i32;
  xx: i32;
  xy: i32;
  yx: i32;
  yy: i32;
  alpha: i32;
  beta: i32;
  gamma: i32;
  delta: i32;
  isValid: bool;
}

/** The global model of a reference. The block's local one has the place of INTRA_FRAME. @inline */
export function warpOf(ref: i32): Warp {
  return changetype<Warp>(WARPS + 48 * ref);
}

let divFactor: i64 = 0;
let divShift: i64 = 0;

/** Resolve divisor (7.11.3.7), for a divisor other than 0. */
function resolveDivisor(d: i64): void {
  const n = 63 - clz(abs(d)), e = abs(d) - (i64(1) << n);
  const f = n > 8 ? e + (i64(1) << n - 9) >> n - 8 : e << 8 - n;
  const factor = i64(wordAt(DIV_LUT + 2 * i32(f)));
  divFactor = d < 0 ? -factor : factor;
  divShift = n + 14;
}

/** Divides by the last divisor, and clamps the quotient to within `limit` of `centre`. */
function divide(value: i64, centre: i32, limit: i32): i32 {
  const product = value * divFactor;
  const size = abs(product) + (i64(1) << divShift >> 1) >> divShift;
  const quotient = product < 0 ? -size : size;
  return i32(min(max(quotient, i64(centre - limit)), i64(centre + limit)));
}

function reduce(value: i32): i32 {
  return round2Signed(clip3(-32768, 32767, value), 6) << 6;
}

/** Setup shear (7.11.3.6). */
function setupShear(warp: Warp): void {
  warp.isValid = false;
  if (warp.xx <= 0) return;
  resolveDivisor(warp.xx);
  const wide = 1 << 24;
  warp.alpha = reduce(warp.xx - ONE);
  warp.beta = reduce(warp.xy);
  warp.gamma = reduce(divide(i64(warp.yx) << WARPEDMODEL_PREC_BITS, 0, wide));
  warp.delta = reduce(
    warp.yy - divide(i64(warp.xy) * i64(warp.yx), 0, wide) - ONE,
  );
  warp.isValid = 4 * abs(warp.alpha) + 7 * abs(warp.beta) < ONE &&
    4 * abs(warp.gamma) + 4 * abs(warp.delta) < ONE;
}

/** Prepares the models of the references. One is valid only if blocks may warp by it. */
export function setupGlobalWarps(): void {
  for (let ref = LAST_FRAME; ref <= ALTREF_FRAME; ref++) {
    const warp = warpOf(ref);
    warp.isValid = false;
    if (
      frame.gmType(ref) <= TRANSLATION || frame.forceIntegerMv ||
      frame.scaledRefs >> ref & 1
    ) continue;
    for (let i = 0; i < 6; i++) {
      store<i32>(changetype<usize>(warp) + 4 * i, frame.gmParams(6 * ref + i));
    }
    setupShear(warp);
  }
}

/** @inline */
function lsProduct(a: i32, b: i32): i64 {
  return i64((a * b >> 2) + a + b);
}

/** Warp estimation (7.11.3.8), from the samples that were found for the block. */
export function estimateLocalWarp(): void {
  let a00: i64 = 0, a01: i64 = 0, a11: i64 = 0;
  let bx0: i64 = 0, bx1: i64 = 0, by0: i64 = 0, by1: i64 = 0;
  for (let i = 0; i < Samples.count; i++) {
    const sample = warpSample(i);
    if (max(abs(sample.moveX), abs(sample.moveY)) >= LS_MV_MAX) continue;
    const sx = sample.x, dx = sx + sample.moveX;
    const sy = sample.y, dy = sy + sample.moveY;
    a00 += lsProduct(sx, sx) + 8;
    a01 += lsProduct(sx, sy) + 4;
    a11 += lsProduct(sy, sy) + 8;
    bx0 += lsProduct(sx, dx) + 8;
    bx1 += lsProduct(sy, dx) + 4;
    by0 += lsProduct(sx, dy) + 4;
    by1 += lsProduct(sy, dy) + 8;
  }
  const warp = warpOf(0), det = a00 * a11 - a01 * a01;
  warp.isValid = false;
  if (det == 0) return;
  resolveDivisor(det);
  divShift -= WARPEDMODEL_PREC_BITS;
  if (divShift < 0) {
    divFactor <<= -divShift;
    divShift = 0;
  }
  warp.xx = divide(a11 * bx0 - a01 * bx1, ONE, NONDIAG_CLAMP - 1);
  warp.xy = divide(a00 * bx1 - a01 * bx0, 0, NONDIAG_CLAMP - 1);
  warp.yx = divide(a11 * by0 - a01 * by1, 0, NONDIAG_CLAMP - 1);
  warp.yy = divide(a00 * by1 - a01 * by0, ONE, NONDIAG_CLAMP - 1);
  const midY = 4 * Block.row + 2 * Block.height - 1;
  const midX = 4 * Block.col + 2 * Block.width - 1;
  const vx = (colOf(Block.mv0) << WARPEDMODEL_PREC_BITS - 3) -
    (midX * (warp.xx - ONE) + midY * warp.xy);
  const vy = (rowOf(Block.mv0) << WARPEDMODEL_PREC_BITS - 3) -
    (midX * warp.yx + midY * (warp.yy - ONE));
  warp.x0 = clip3(-TRANS_CLAMP, TRANS_CLAMP - 1, vx);
  warp.y0 = clip3(-TRANS_CLAMP, TRANS_CLAMP - 1, vy);
  setupShear(warp);
}
