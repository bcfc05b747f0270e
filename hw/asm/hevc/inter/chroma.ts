/**
 * Chroma sample interpolation (8.5.3.3.3.2). All taps are even, so for 10-bit
 * samples they are halved, and the sums fit 16 bits.
 */
import { loadWords } from "../../samples.ts";
import { slide, zip16High, zip16Low } from "../../simd.ts";
import { ctx } from "../context.ts";
import { CHROMA_PAIRS, CHROMA_TAPS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { biases, openOutput, openStrip, output } from "./output.ts";

/** @register */
let tap0: v128;
/** @register */
let tap1: v128;
/** @register */
let tap2: v128;
/** @register */
let tap3: v128;
/** @register */
let bias: v128;

/** @inline */
function loadTaps(fraction: i32): void {
  const taps = 64 * fraction;
  tap0 = v128.load(taps, CHROMA_TAPS);
  tap1 = v128.load(taps + 16, CHROMA_TAPS);
  tap2 = v128.load(taps + 32, CHROMA_TAPS);
  tap3 = v128.load(taps + 48, CHROMA_TAPS);
  bias = DEEP ? i16x8.shl(biases(), 1) : biases();
}

/** @inline */
function filter(a: v128, b: v128, c: v128, d: v128): v128 {
  const left = i16x8.add(i16x8.mul(a, tap0), i16x8.mul(b, tap1));
  const right = i16x8.add(i16x8.mul(c, tap2), i16x8.mul(d, tap3));
  const sum = i16x8.add(i16x8.add(left, bias), right);
  return DEEP ? i16x8.shr_s(sum, 1) : sum;
}

/** @inline */
function filterRow(row: usize): v128 {
  const loaded = v128.load(row);
  const low = DEEP ? loaded : i16x8.extend_low_i8x16_u(loaded);
  const high = DEEP ? v128.load(row, 16) : i16x8.extend_high_i8x16_u(loaded);
  return filter(
    low,
    slide(low, high, 1),
    slide(low, high, 2),
    slide(low, high, 3),
  );
}

function across(source: usize, xFrac: i32, mode: i32, buffer: usize): void {
  const stride = ctx.sourceStride;
  loadTaps(xFrac);
  openOutput(buffer);
  let x = 0;
  do {
    openStrip(x);
    let row = source + (x - 1) * SAMPLE_SIZE, rows = ctx.blockHeight;
    do {
      output(mode, filterRow(row), filterRow(row + stride));
      row += 2 * stride;
    } while ((rows -= 2) > 0);
  } while ((x += 8) < ctx.blockWidth);
}

function down(source: usize, yFrac: i32, mode: i32, buffer: usize): void {
  const stride = ctx.sourceStride;
  loadTaps(yFrac);
  openOutput(buffer);
  let x = 0;
  do {
    openStrip(x);
    let row = source + x * SAMPLE_SIZE - stride, rows = ctx.blockHeight;
    let a = loadWords(row),
      b = loadWords(row += stride),
      c = loadWords(row += stride);
    do {
      const d = loadWords(row += stride), e = loadWords(row += stride);
      output(mode, filter(a, b, c, d), filter(b, c, d, e));
      a = c;
      b = d;
      c = e;
    } while ((rows -= 2) > 0);
  } while ((x += 8) < ctx.blockWidth);
}

/** The vertical filter on four rows of the horizontal one's output. @inline */
function wideFilter(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  upper: v128,
  lower: v128,
): v128 {
  const low = i32x4.add(
    i32x4.dot_i16x8_s(zip16Low(a, b), upper),
    i32x4.dot_i16x8_s(zip16Low(c, d), lower),
  );
  const high = i32x4.add(
    i32x4.dot_i16x8_s(zip16High(a, b), upper),
    i32x4.dot_i16x8_s(zip16High(c, d), lower),
  );
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, 6), i32x4.shr_s(high, 6));
}

function acrossAndDown(
  source: usize,
  xFrac: i32,
  yFrac: i32,
  mode: i32,
  buffer: usize,
): void {
  const stride = ctx.sourceStride;
  const upper = v128.load32_splat(8 * yFrac, CHROMA_PAIRS);
  const lower = v128.load32_splat(8 * yFrac + 4, CHROMA_PAIRS);
  loadTaps(xFrac);
  openOutput(buffer);
  let x = 0;
  do {
    openStrip(x);
    let row = source + (x - 1) * SAMPLE_SIZE - stride, rows = ctx.blockHeight;
    let a = filterRow(row), b = filterRow(row += stride);
    let c = filterRow(row += stride);
    do {
      const d = filterRow(row += stride);
      const first = wideFilter(a, b, c, d, upper, lower);
      const e = filterRow(row += stride);
      output(mode, first, wideFilter(b, c, d, e, upper, lower));
      a = c;
      b = d;
      c = e;
    } while ((rows -= 2) > 0);
  } while ((x += 8) < ctx.blockWidth);
}

/** Interpolates the current block at `source`. One of the fractions is not 0. @inline */
export function interpolateChroma(
  source: usize,
  xFrac: i32,
  yFrac: i32,
  mode: i32,
  buffer: usize,
): void {
  if (!yFrac) across(source, xFrac, mode, buffer);
  else if (!xFrac) down(source, yFrac, mode, buffer);
  else acrossAndDown(source, xFrac, yFrac, mode, buffer);
}
