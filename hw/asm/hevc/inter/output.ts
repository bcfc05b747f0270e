/**
 * Where interpolated samples go (8.5.3.3.4).
 *
 * Kernels work down a block in strips 8 samples wide, two rows at a time, in 16-bit
 * lanes. A lane holds the standard's 14-bit value plus `BIAS`, which keeps its
 * extremes in range and already has the rounding of the default weighting.
 */
import { zeros, zip16High, zip16Low } from "../../simd.ts";
import { ctx, TEMP } from "../context.ts";
import { storeRows } from "../samples.ts";
import { OUTPUT_CONSTANTS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";

/** The only depth that the 16-bit kernels of a build are for. */
export const FAST_DEPTH = DEEP ? 10 : 8;
/** shift1 of 8.5.3.3.4.2. */
export const PRECISION = 14 - FAST_DEPTH;
const BIAS = (1 << PRECISION - 1) - 8192;

/** The samples go into a buffer, strip after strip. */
export const KEEP = 0;
/** They go into the picture. */
export const PUT = 1;
/** Their average with those in the buffer goes there. */
export const AVERAGE = 2;

/** The buffer of a prediction. Deep samples may take 32 bits each there. */
export const FIRST_PREDICTION = TEMP;
/** Bytes from there to that of Cr, and to those of the second prediction. */
export const CR_PREDICTION = 0x2000 * SAMPLE_SIZE;
export const TO_SECOND = 2 * CR_PREDICTION;
/** What the horizontal filter leaves for the vertical one: 72 rows of 64. */
export const BETWEEN_PASSES = TEMP + 2 * TO_SECOND;

/** The place in the buffer, and in the picture. @register */
let kept: usize;
/** @register */
let target: usize;
/** @register */
let targetStride: usize;

/** `BIAS` in each lane. V8 would build a literal anew at each use. @inline */
export function biases(): v128 {
  return v128.load(OUTPUT_CONSTANTS);
}

/** @inline */
export function openOutput(buffer: usize): void {
  kept = buffer;
  targetStride = ctx.stride;
}

/** Goes to the top of the strip at column `x`. @inline */
export function openStrip(x: i32): void {
  target = ctx.target + x * SAMPLE_SIZE;
}

/** Clips a row whose 0 is mid-grey. @inline */
function clipDeep(row: v128): v128 {
  const lifted = i16x8.add(row, v128.load(OUTPUT_CONSTANTS, 16));
  return i16x8.min_s(
    i16x8.max_s(lifted, zeros()),
    v128.load(OUTPUT_CONSTANTS, 32),
  );
}

/** Takes the next two rows of the strip. @inline */
export function output(mode: i32, a: v128, b: v128): void {
  if (mode == KEEP) {
    v128.store(kept, a);
    v128.store(kept, b, 16);
  } else {
    if (mode == PUT) {
      a = i16x8.shr_s(a, PRECISION);
      b = i16x8.shr_s(b, PRECISION);
    } else {
      a = i16x8.shr_s(i16x8.add_sat_s(a, v128.load(kept)), PRECISION + 1);
      b = i16x8.shr_s(i16x8.add_sat_s(b, v128.load(kept, 16)), PRECISION + 1);
    }
    if (DEEP) {
      v128.store(target, clipDeep(a));
      v128.store(target + targetStride, clipDeep(b));
    } else {
      const signed = i8x16.narrow_i16x8_s(a, b);
      const bytes = v128.xor(signed, v128.load(OUTPUT_CONSTANTS, 16));
      v128.store64_lane(target, bytes, 0);
      v128.store64_lane(target + targetStride, bytes, 1);
    }
    target += 2 * targetStride;
  }
  kept += 32;
}

/** @inline */
function weighRow(at: usize, weights: v128, offset: v128, shift: i32): v128 {
  const a = v128.load(at), b = v128.load(at, TO_SECOND);
  const low = i32x4.add(i32x4.dot_i16x8_s(zip16Low(a, b), weights), offset);
  const high = i32x4.add(i32x4.dot_i16x8_s(zip16High(a, b), weights), offset);
  const row = i16x8.narrow_i32x4_s(
    i32x4.shr_s(low, shift),
    i32x4.shr_s(high, shift),
  );
  if (!DEEP) return row;
  return i16x8.min_s(
    i16x8.max_s(row, zeros()),
    v128.load(OUTPUT_CONSTANTS, 32),
  );
}

/** Stores `(first * w0 + second * w1 + offset) >> shift` of the two predictions. */
export function weigh(
  at: usize,
  w0: i32,
  w1: i32,
  offset: i32,
  shift: i32,
): void {
  const weights = i32x4.splat(w0 & 0xffff | w1 << 16), stride = ctx.stride;
  const offsets = i32x4.splat(offset - BIAS * (w0 + w1));

  for (let x = 0; x < ctx.blockWidth; x += 8) {
    let row = ctx.target + x * SAMPLE_SIZE;
    for (let y = ctx.blockHeight; y > 0; y -= 2, row += 2 * stride, at += 32) {
      const a = weighRow(at, weights, offsets, shift);
      const b = weighRow(at + 16, weights, offsets, shift);
      storeRows(row, row + stride, a, b);
    }
  }
}
