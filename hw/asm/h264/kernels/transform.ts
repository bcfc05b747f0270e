/**
 * Scaling and inverse transforms of residual blocks (8.5.12, 8.5.13), fused
 * with picture construction (8.5.14). Levels lie column by column, so the
 * horizontal pass comes first without a transposition. Each kernel multiplies
 * its levels by the factors at `scale`, and leaves zeros in their place.
 *
 * In a conforming stream every intermediate value fits 16 bits.
 */
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../../simd.ts";
import {
  clip1,
  loadHalves,
  loadWide,
  storeHalves,
  words32,
} from "./samples.ts";

// The columns or rows of the block.

/** @register */
let v0: v128;
/** @register */
let v1: v128;
/** @register */
let v2: v128;
/** @register */
let v3: v128;
/** @register */
let v4: v128;
/** @register */
let v5: v128;
/** @register */
let v6: v128;
/** @register */
let v7: v128;

/** @inline */
function takeScaled(levels: usize, scale: v128): v128 {
  const scaled = i16x8.mul(v128.load(levels), scale);
  v128.store(levels, zeros());
  return scaled;
}

/** `prediction + ((h + 32) >> 6)` (8-354), before clipping. @inline */
function construct(prediction: v128, h: v128, thirtyTwo: v128): v128 {
  return i16x8.add(prediction, i16x8.shr_s(i16x8.add_sat_s(h, thirtyTwo), 6));
}

/** Adds two rows of 8 residuals. @inline */
function addRows(
  dst: usize,
  stride: usize,
  upper: v128,
  lower: v128,
  thirtyTwo: v128,
): void {
  const rows = clip1(
    construct(loadWide(dst), upper, thirtyTwo),
    construct(loadWide(dst + stride), lower, thirtyTwo),
  );
  storeHalves(dst, stride, rows, 8);
}

/** One dimension of the 4x4 transform (8-338 to 8-345). @inline */
function butterfly4(): void {
  const e0 = i16x8.add(v0, v2);
  const e1 = i16x8.sub(v0, v2);
  const e2 = i16x8.sub(i16x8.shr_s(v1, 1), v3);
  const e3 = i16x8.add(v1, i16x8.shr_s(v3, 1));
  v0 = i16x8.add(e0, e3);
  v1 = i16x8.add(e1, e2);
  v2 = i16x8.sub(e1, e2);
  v3 = i16x8.sub(e0, e3);
}

/** Spreads the halves of two 4x4 blocks over four vectors, side by side. @inline */
function pairUp(a01: v128, a23: v128, b01: v128, b23: v128): void {
  v0 = zip64Low(a01, b01);
  v1 = zip64High(a01, b01);
  v2 = zip64Low(a23, b23);
  v3 = zip64High(a23, b23);
}

/** Adds one 4x4 block. */
export function add4x4(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
): void {
  const d01 = takeScaled(levels, v128.load(scale));
  const d23 = takeScaled(levels + 16, v128.load(scale, 16));
  pairUp(d01, d23, d01, d23);
  butterfly4();
  const f01 = zip16Low(v0, v1);
  const f23 = zip16Low(v2, v3);
  v0 = zip32Low(f01, f23);
  v1 = zip64High(v0, v0);
  v2 = zip32High(f01, f23);
  v3 = zip64High(v2, v2);
  butterfly4();
  const thirtyTwo = words32();
  const lower = dst + 2 * stride;
  const p01 = zip32Low(v128.load32_zero(dst), v128.load32_zero(dst + stride));
  const p23 = zip32Low(
    v128.load32_zero(lower),
    v128.load32_zero(lower + stride),
  );
  const block = clip1(
    construct(i16x8.extend_low_i8x16_u(p01), zip64Low(v0, v1), thirtyTwo),
    construct(i16x8.extend_low_i8x16_u(p23), zip64Low(v2, v3), thirtyTwo),
  );
  v128.store32_lane(dst, block, 0);
  v128.store32_lane(dst + stride, block, 1);
  v128.store32_lane(lower, block, 2);
  v128.store32_lane(lower + stride, block, 3);
}

/**
 * Adds two 4x4 blocks that lie side by side. The second one is nearly free,
 * and cheaper than the branch that would skip it. With `dcIsScaled`, level 0
 * of each comes from a DC transform and is taken as it is.
 */
export function add8x4(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
  dcIsScaled: bool,
): void {
  const scale01 = i16x8.replace_lane(
    v128.load(scale),
    0,
    select<i16>(1, load<i16>(scale), dcIsScaled),
  );
  const scale23 = v128.load(scale, 16);
  pairUp(
    takeScaled(levels, scale01),
    takeScaled(levels + 16, scale23),
    takeScaled(levels + 32, scale01),
    takeScaled(levels + 48, scale23),
  );
  butterfly4();
  const a01 = zip16Low(v0, v1);
  const a23 = zip16Low(v2, v3);
  const b01 = zip16High(v0, v1);
  const b23 = zip16High(v2, v3);
  pairUp(
    zip32Low(a01, a23),
    zip32High(a01, a23),
    zip32Low(b01, b23),
    zip32High(b01, b23),
  );
  butterfly4();
  const thirtyTwo = words32();
  addRows(dst, stride, v0, v1, thirtyTwo);
  addRows(dst + 2 * stride, stride, v2, v3, thirtyTwo);
}

/**
 * Adds four 4x4 blocks that have only a DC value, given as four i16 in the low
 * half of `dc`: two at `dst`, and two at `dst + gap`.
 */
export function addDcRow(
  dst: usize,
  stride: usize,
  gap: usize,
  dc: v128,
): void {
  const residuals = construct(zeros(), dc, words32());
  const doubled = zip16Low(residuals, residuals);
  const low = zip32Low(doubled, doubled);
  const high = zip32High(doubled, doubled);
  const up = clip1(low, high);
  const down = clip1(i16x8.neg(low), i16x8.neg(high));
  for (let y = 0; y < 4; y++) {
    storeHalves(
      dst,
      gap,
      i8x16.sub_sat_u(i8x16.add_sat_u(loadHalves(dst, gap), up), down),
      8,
    );
    dst += stride;
  }
}

/** One dimension of the 8x8 transform (8-358 to 8-381). @inline */
function butterfly8(): void {
  const e0 = i16x8.add(v0, v4);
  const e2 = i16x8.sub(v0, v4);
  const e4 = i16x8.sub(i16x8.shr_s(v2, 1), v6);
  const e6 = i16x8.add(v2, i16x8.shr_s(v6, 1));
  const e1 = i16x8.sub(i16x8.sub(v5, v3), i16x8.add(v7, i16x8.shr_s(v7, 1)));
  const e3 = i16x8.sub(i16x8.add(v1, v7), i16x8.add(v3, i16x8.shr_s(v3, 1)));
  const e5 = i16x8.add(i16x8.sub(v7, v1), i16x8.add(v5, i16x8.shr_s(v5, 1)));
  const e7 = i16x8.add(i16x8.add(v3, v5), i16x8.add(v1, i16x8.shr_s(v1, 1)));
  const f0 = i16x8.add(e0, e6);
  const f6 = i16x8.sub(e0, e6);
  const f2 = i16x8.add(e2, e4);
  const f4 = i16x8.sub(e2, e4);
  const f1 = i16x8.add(e1, i16x8.shr_s(e7, 2));
  const f7 = i16x8.sub(e7, i16x8.shr_s(e1, 2));
  const f3 = i16x8.add(e3, i16x8.shr_s(e5, 2));
  const f5 = i16x8.sub(i16x8.shr_s(e3, 2), e5);
  v0 = i16x8.add(f0, f7);
  v7 = i16x8.sub(f0, f7);
  v1 = i16x8.add(f2, f5);
  v6 = i16x8.sub(f2, f5);
  v2 = i16x8.add(f4, f3);
  v5 = i16x8.sub(f4, f3);
  v3 = i16x8.add(f6, f1);
  v4 = i16x8.sub(f6, f1);
}

/** @inline */
function transpose8x8(): void {
  const a0 = zip16Low(v0, v1), a1 = zip16High(v0, v1);
  const a2 = zip16Low(v2, v3), a3 = zip16High(v2, v3);
  const a4 = zip16Low(v4, v5), a5 = zip16High(v4, v5);
  const a6 = zip16Low(v6, v7), a7 = zip16High(v6, v7);
  const b0 = zip32Low(a0, a2), b1 = zip32High(a0, a2);
  const b2 = zip32Low(a1, a3), b3 = zip32High(a1, a3);
  const b4 = zip32Low(a4, a6), b5 = zip32High(a4, a6);
  const b6 = zip32Low(a5, a7), b7 = zip32High(a5, a7);
  v0 = zip64Low(b0, b4);
  v1 = zip64High(b0, b4);
  v2 = zip64Low(b1, b5);
  v3 = zip64High(b1, b5);
  v4 = zip64Low(b2, b6);
  v5 = zip64High(b2, b6);
  v6 = zip64Low(b3, b7);
  v7 = zip64High(b3, b7);
}

/** Adds one 8x8 block. */
export function add8x8(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
): void {
  v0 = takeScaled(levels, v128.load(scale));
  v1 = takeScaled(levels + 16, v128.load(scale, 16));
  v2 = takeScaled(levels + 32, v128.load(scale, 32));
  v3 = takeScaled(levels + 48, v128.load(scale, 48));
  v4 = takeScaled(levels + 64, v128.load(scale, 64));
  v5 = takeScaled(levels + 80, v128.load(scale, 80));
  v6 = takeScaled(levels + 96, v128.load(scale, 96));
  v7 = takeScaled(levels + 112, v128.load(scale, 112));
  butterfly8();
  transpose8x8();
  butterfly8();
  const thirtyTwo = words32();
  addRows(dst, stride, v0, v1, thirtyTwo);
  addRows(dst + 2 * stride, stride, v2, v3, thirtyTwo);
  addRows(dst + 4 * stride, stride, v4, v5, thirtyTwo);
  addRows(dst + 6 * stride, stride, v6, v7, thirtyTwo);
}

/** One dimension of the luma DC transform (8-320), in 32 bits. @inline */
function hadamard4(): void {
  const sum01 = i32x4.add(v0, v1), difference01 = i32x4.sub(v0, v1);
  const sum23 = i32x4.add(v2, v3), difference23 = i32x4.sub(v2, v3);
  v0 = i32x4.add(sum01, sum23);
  v1 = i32x4.sub(sum01, sum23);
  v2 = i32x4.sub(difference01, difference23);
  v3 = i32x4.add(difference01, difference23);
}

/** `(f * scale + 32) >> 6`, which covers 8-321 and 8-322. @inline */
function scaleLumaDc(f: v128, scale: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.mul(f, scale), i32x4.splat(32)), 6);
}

/**
 * Turns the Intra_16x16 DC levels into dcY (8.5.10), in place and row by row.
 * `scale` is `LevelScale4x4(qP % 6, 0, 0) << (qP / 6)`.
 */
export function transformLumaDc(levels: usize, scale: i32): void {
  v0 = v128.load16x4_s(levels);
  v1 = v128.load16x4_s(levels, 8);
  v2 = v128.load16x4_s(levels, 16);
  v3 = v128.load16x4_s(levels, 24);
  hadamard4();
  const a0 = zip32Low(v0, v1), a1 = zip32High(v0, v1);
  const a2 = zip32Low(v2, v3), a3 = zip32High(v2, v3);
  pairUp(a0, a1, a2, a3);
  hadamard4();
  const factor = i32x4.splat(scale);
  v128.store(
    levels,
    i16x8.narrow_i32x4_s(scaleLumaDc(v0, factor), scaleLumaDc(v1, factor)),
  );
  v128.store(
    levels,
    i16x8.narrow_i32x4_s(scaleLumaDc(v2, factor), scaleLumaDc(v3, factor)),
    16,
  );
}

/**
 * Takes the four chroma DC levels of a plane, and gives dcC (8.5.11) as four
 * i32. `scale` is as for `transformLumaDc`.
 * @inline
 */
export function takeChromaDc(levels: usize, scale: i32): v128 {
  const c0 = i32(load<i16>(levels)), c1 = i32(load<i16>(levels, 2));
  const c2 = i32(load<i16>(levels, 4)), c3 = i32(load<i16>(levels, 6));
  store<u64>(levels, 0);
  const f = i32x4(
    c0 + c1 + (c2 + c3),
    c0 - c1 + (c2 - c3),
    c0 + c1 - (c2 + c3),
    c0 - c1 - (c2 - c3),
  );
  return i32x4.shr_s(i32x4.mul(f, i32x4.splat(scale)), 5);
}
