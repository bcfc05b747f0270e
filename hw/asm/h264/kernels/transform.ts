/**
 * Scaling and inverse transforms of residual blocks (8.5.12, 8.5.13), fused
 * with picture construction (8.5.14). Levels lie column by column, so the
 * horizontal pass comes first without a transposition. Each kernel multiplies
 * its levels by the factors at `scale`, and leaves zeros in their place.
 *
 * In a conforming stream every intermediate value fits 8 bits more than a sample.
 * So a vector holds 8 of them, or 4 if `DEEP`.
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
import { TEMP } from "../context.ts";
import { ROUNDING } from "../tables.ts";
import { DEEP, type Level, LEVEL_SIZE } from "../variant.ts";
import {
  clip1,
  clipDeep,
  FOUR,
  loadFour,
  loadHalves,
  loadPeak,
  loadWide,
  storeClipped,
  storeHalves,
  words32,
} from "./samples.ts";

/** Bytes of levels in a 4x4 block. */
export const BLOCK_SIZE = 16 * LEVEL_SIZE;
/** If `DEEP`, the factors have this many bits behind the point. */
export const SCALE_BITS = 6;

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
function add(a: v128, b: v128): v128 {
  return v128.add<Level>(a, b);
}

/** @inline */
function sub(a: v128, b: v128): v128 {
  return v128.sub<Level>(a, b);
}

/** @inline */
function shr(a: v128, bits: i32): v128 {
  return v128.shr<Level>(a, bits);
}

/** A vector of levels, which are cleared. @inline */
export function take(levels: usize): v128 {
  const values = v128.load(levels);
  v128.store(levels, zeros());
  return values;
}

/** `(value + 32) >> 6`, in 32 bits. @inline */
export function roundOff6(value: v128): v128 {
  return i32x4.shr_s(i32x4.add(value, v128.load(ROUNDING)), 6);
}

/** @inline */
function takeScaled(levels: usize, scale: v128): v128 {
  const scaled = v128.mul<Level>(take(levels), scale);
  return DEEP ? roundOff6(scaled) : scaled;
}

/** `prediction + ((h + 32) >> 6)` (8-354), before clipping. @inline */
function construct(prediction: v128, h: v128, thirtyTwo: v128): v128 {
  return i16x8.add(prediction, i16x8.shr_s(i16x8.add_sat_s(h, thirtyTwo), 6));
}

/** Adds two rows of 8 residuals to 8-bit samples. @inline */
function addRows(
  dst: usize,
  stride: usize,
  upper: v128,
  lower: v128,
  thirtyTwo: v128,
): void {
  storeClipped(
    dst,
    stride,
    construct(loadWide(dst), upper, thirtyTwo),
    construct(loadWide(dst + stride), lower, thirtyTwo),
    8,
  );
}

/** Adds two rows of 4 residuals of 32 bits to deep samples. @inline */
export function addDeepRows(
  dst: usize,
  stride: usize,
  upper: v128,
  lower: v128,
): void {
  const rows = clipDeep(i16x8.add_sat_s(
    v128.load64_lane(dst + stride, loadFour(dst), 1),
    i16x8.narrow_i32x4_s(upper, lower),
  ));
  v128.store64_lane(dst, rows, 0);
  v128.store64_lane(dst + stride, rows, 1);
}

/** One dimension of the 4x4 transform (8-338 to 8-345). @inline */
function butterfly4(): void {
  const e0 = add(v0, v2);
  const e1 = sub(v0, v2);
  const e2 = sub(shr(v1, 1), v3);
  const e3 = add(v1, shr(v3, 1));
  v0 = add(e0, e3);
  v1 = add(e1, e2);
  v2 = sub(e1, e2);
  v3 = sub(e0, e3);
}

/** Spreads the halves of two 4x4 blocks over four vectors, side by side. @inline */
function pairUp(a01: v128, a23: v128, b01: v128, b23: v128): void {
  v0 = zip64Low(a01, b01);
  v1 = zip64High(a01, b01);
  v2 = zip64Low(a23, b23);
  v3 = zip64High(a23, b23);
}

/** Makes `v0` to `v3` the transpose of four vectors of 32-bit values. @inline */
function transposeFrom(a: v128, b: v128, c: v128, d: v128): void {
  pairUp(zip32Low(a, b), zip32High(a, b), zip32Low(c, d), zip32High(c, d));
}

/** Adds one 4x4 block to deep samples. `first` scales its first column. @inline */
function addDeep4x4(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
  first: v128,
): void {
  v0 = takeScaled(levels, first);
  v1 = takeScaled(levels + 16, v128.load(scale, 16));
  v2 = takeScaled(levels + 32, v128.load(scale, 32));
  v3 = takeScaled(levels + 48, v128.load(scale, 48));
  butterfly4();
  transposeFrom(v0, v1, v2, v3);
  butterfly4();
  addDeepRows(dst, stride, roundOff6(v0), roundOff6(v1));
  addDeepRows(dst + 2 * stride, stride, roundOff6(v2), roundOff6(v3));
}

/** Adds one 4x4 block. @inline */
export function add4x4(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
): void {
  if (DEEP) {
    loadPeak();
    addDeep4x4(dst, stride, levels, scale, v128.load(scale));
    return;
  }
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
 * Adds two 4x4 blocks that lie side by side. Unless `DEEP`, the second one is
 * nearly free, and cheaper than the branch that would skip it. With `dcIsScaled`,
 * level 0 of each comes from a DC transform and is taken as it is.
 */
export function add8x4(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
  dcIsScaled: bool,
): void {
  const unity = <Level> (DEEP ? 1 << SCALE_BITS : 1);
  const scale01 = v128.replace_lane<Level>(
    v128.load(scale),
    0,
    select<Level>(unity, load<Level>(scale), dcIsScaled),
  );
  if (DEEP) {
    loadPeak();
    addDeep4x4(dst, stride, levels, scale, scale01);
    addDeep4x4(dst + FOUR, stride, levels + BLOCK_SIZE, scale, scale01);
    return;
  }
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
 * Adds four 4x4 blocks that have only a DC value, given as the first four
 * levels in `dc`: two at `dst`, and two at `dst + gap`.
 */
export function addDcRow(
  dst: usize,
  stride: usize,
  gap: usize,
  dc: v128,
): void {
  const residuals = DEEP
    ? i16x8.narrow_i32x4_s(roundOff6(dc), zeros())
    : construct(zeros(), dc, words32());
  const doubled = zip16Low(residuals, residuals);
  const low = zip32Low(doubled, doubled);
  const high = zip32High(doubled, doubled);
  if (DEEP) {
    loadPeak();
    for (let y = 0; y < 4; y++, dst += stride) {
      const left = i16x8.add_sat_s(loadWide(dst), low);
      storeClipped(
        dst,
        gap,
        left,
        i16x8.add_sat_s(loadWide(dst + gap), high),
        8,
      );
    }
    return;
  }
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
  const e0 = add(v0, v4);
  const e2 = sub(v0, v4);
  const e4 = sub(shr(v2, 1), v6);
  const e6 = add(v2, shr(v6, 1));
  const e1 = sub(sub(v5, v3), add(v7, shr(v7, 1)));
  const e3 = sub(add(v1, v7), add(v3, shr(v3, 1)));
  const e5 = add(sub(v7, v1), add(v5, shr(v5, 1)));
  const e7 = add(add(v3, v5), add(v1, shr(v1, 1)));
  const f0 = add(e0, e6);
  const f6 = sub(e0, e6);
  const f2 = add(e2, e4);
  const f4 = sub(e2, e4);
  const f1 = add(e1, shr(e7, 2));
  const f7 = sub(e7, shr(e1, 2));
  const f3 = add(e3, shr(e5, 2));
  const f5 = sub(shr(e3, 2), e5);
  v0 = add(f0, f7);
  v7 = sub(f0, f7);
  v1 = add(f2, f5);
  v6 = sub(f2, f5);
  v2 = add(f4, f3);
  v5 = sub(f4, f3);
  v3 = add(f6, f1);
  v4 = sub(f6, f1);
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

/** Takes eight columns of levels: whole, or if `DEEP` one half of each. @inline */
function takeColumns(levels: usize, scale: usize): void {
  const step = 8 * LEVEL_SIZE;
  v0 = takeScaled(levels, v128.load(scale));
  v1 = takeScaled(levels + step, v128.load(scale + step));
  v2 = takeScaled(levels + 2 * step, v128.load(scale + 2 * step));
  v3 = takeScaled(levels + 3 * step, v128.load(scale + 3 * step));
  v4 = takeScaled(levels + 4 * step, v128.load(scale + 4 * step));
  v5 = takeScaled(levels + 5 * step, v128.load(scale + 5 * step));
  v6 = takeScaled(levels + 6 * step, v128.load(scale + 6 * step));
  v7 = takeScaled(levels + 7 * step, v128.load(scale + 7 * step));
}

/** Stores four columns of 32-bit values as four rows, 32 bytes apart. @inline */
function storeAsRows(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  transposeFrom(a, b, c, d);
  v128.store(at, v0);
  v128.store(at, v1, 32);
  v128.store(at, v2, 64);
  v128.store(at, v3, 96);
}

/** Each pass over deep values takes two turns, so the rows wait in `TEMP`. @inline */
function addDeep8x8(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
): void {
  for (let half: usize = 0; half < 32; half += 16) {
    takeColumns(levels + half, scale + half);
    butterfly8();
    storeAsRows(TEMP + 8 * half, v0, v1, v2, v3);
    storeAsRows(TEMP + 8 * half + 16, v4, v5, v6, v7);
  }
  loadPeak();
  for (let half: usize = 0; half < 32; half += 16, dst += FOUR) {
    const rows = TEMP + half;
    // The first row enters every sum once, so it carries the rounding.
    v0 = i32x4.add(v128.load(rows), v128.load(ROUNDING));
    v1 = v128.load(rows, 32);
    v2 = v128.load(rows, 64);
    v3 = v128.load(rows, 96);
    v4 = v128.load(rows, 128);
    v5 = v128.load(rows, 160);
    v6 = v128.load(rows, 192);
    v7 = v128.load(rows, 224);
    butterfly8();
    addDeepRows(dst, stride, shr(v0, 6), shr(v1, 6));
    addDeepRows(dst + 2 * stride, stride, shr(v2, 6), shr(v3, 6));
    addDeepRows(dst + 4 * stride, stride, shr(v4, 6), shr(v5, 6));
    addDeepRows(dst + 6 * stride, stride, shr(v6, 6), shr(v7, 6));
  }
}

/** Adds one 8x8 block. */
export function add8x8(
  dst: usize,
  stride: usize,
  levels: usize,
  scale: usize,
): void {
  if (DEEP) {
    addDeep8x8(dst, stride, levels, scale);
    return;
  }
  takeColumns(levels, scale);
  butterfly8();
  transpose8x8();
  butterfly8();
  const thirtyTwo = words32();
  addRows(dst, stride, v0, v1, thirtyTwo);
  addRows(dst + 2 * stride, stride, v2, v3, thirtyTwo);
  addRows(dst + 4 * stride, stride, v4, v5, thirtyTwo);
  addRows(dst + 6 * stride, stride, v6, v7, thirtyTwo);
}
