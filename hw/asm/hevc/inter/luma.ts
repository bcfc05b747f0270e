/**
 * Luma sample interpolation (8.5.3.3.3.1), with a kernel for each fraction and
 * direction. The filter at three quarters is that at one quarter, mirrored.
 *
 * The sums of 10-bit samples take 17 bits. But they are divided by 4, so the part
 * whose taps are multiples of 4 is summed apart, and both parts fit.
 */
import { loadWords } from "../../samples.ts";
import { slide, zip16High, zip16Low } from "../../simd.ts";
import { ctx } from "../context.ts";
import { LUMA_FACTORS, LUMA_PAIRS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  BETWEEN_PASSES,
  biases,
  KEEP,
  openOutput,
  openStrip,
  output,
} from "./output.ts";

/** What a kernel multiplies by: see `hw/host/hevc/packers/inter.ts`. @register */
let factor0: v128;
/** @register */
let factor1: v128;
/** @register */
let factor2: v128;
/** @register */
let bias: v128;

/** @inline */
function loadFactors(table: usize, fraction: i32): void {
  const factors = table + (fraction == 2 ? 48 : 0);
  factor0 = v128.load(factors);
  factor1 = v128.load(factors, 16);
  factor2 = v128.load(factors, 32);
  bias = biases();
}

/** The taps -1, 4, -10, 58, 17, -5, 1. @inline */
function quarter(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
): v128 {
  const outer = i16x8.add(i16x8.sub(g, a), i16x8.mul(e, factor1));
  if (DEEP) {
    const rise = i16x8.sub(d, c);
    const fifths = i16x8.sub(i16x8.add(rise, rise), f);
    const rest = i16x8.add(outer, i16x8.mul(fifths, factor2));
    const fourths = i16x8.add(i16x8.add(b, bias), i16x8.mul(d, factor0));
    return i16x8.add(fourths, i16x8.shr_s(rest, 2));
  }
  const fifths = i16x8.mul(i16x8.add(i16x8.add(c, c), f), factor2);
  const large = i16x8.add(i16x8.mul(d, factor0), i16x8.shl(b, 2));
  return i16x8.add(i16x8.sub(outer, fifths), i16x8.add(large, bias));
}

/** The taps -1, 4, -11, 40 on the sums of opposite samples. @inline */
function half(a: v128, b: v128, c: v128, d: v128): v128 {
  const inner = i16x8.add(i16x8.mul(c, factor1), i16x8.mul(d, factor0));
  const outer = DEEP
    ? i16x8.add(b, i16x8.shr_s(i16x8.sub(c, a), 2))
    : i16x8.sub(i16x8.shl(b, 2), a);
  return i16x8.add(inner, i16x8.add(outer, bias));
}

/** @inline */
function dotLow(a: v128, b: v128, taps: v128): v128 {
  return i32x4.dot_i16x8_s(zip16Low(a, b), taps);
}

/** @inline */
function dotHigh(a: v128, b: v128, taps: v128): v128 {
  return i32x4.dot_i16x8_s(zip16High(a, b), taps);
}

/** `quarter` on the output of a first pass, in 32 bits. @inline */
function wideQuarter(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
): v128 {
  const outer = i16x8.sub(g, a);
  let low = dotLow(outer, b, factor0), high = dotHigh(outer, b, factor0);
  low = i32x4.add(low, dotLow(c, d, factor1));
  high = i32x4.add(high, dotHigh(c, d, factor1));
  low = i32x4.add(low, dotLow(e, f, factor2));
  high = i32x4.add(high, dotHigh(e, f, factor2));
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, 6), i32x4.shr_s(high, 6));
}

/** `half`, likewise. @inline */
function wideHalf(a: v128, b: v128, c: v128, d: v128): v128 {
  const low = i32x4.add(dotLow(a, b, factor0), dotLow(c, d, factor1));
  const high = i32x4.add(dotHigh(a, b, factor0), dotHigh(c, d, factor1));
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, 6), i32x4.shr_s(high, 6));
}

/** Filters from the first sample that has a tap. Only the half uses `h`. @inline */
function filter(
  fraction: i32,
  isSecondPass: bool,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
  h: v128,
): v128 {
  if (fraction == 2) {
    const ah = i16x8.add(a, h), bg = i16x8.add(b, g);
    const cf = i16x8.add(c, f), de = i16x8.add(d, e);
    return isSecondPass ? wideHalf(ah, bg, cf, de) : half(ah, bg, cf, de);
  }
  if (isSecondPass) {
    return fraction == 1
      ? wideQuarter(a, b, c, d, e, f, g)
      : wideQuarter(g, f, e, d, c, b, a);
  }
  return fraction == 1
    ? quarter(a, b, c, d, e, f, g)
    : quarter(g, f, e, d, c, b, a);
}

/** The samples before a position that have a tap. @inline */
function reachOf(fraction: i32): i32 {
  return 3 - i32(fraction == 3);
}

/** @inline */
function filterRow(fraction: i32, row: usize): v128 {
  const loaded = v128.load(row);
  const low = DEEP ? loaded : i16x8.extend_low_i8x16_u(loaded);
  const high = DEEP ? v128.load(row, 16) : i16x8.extend_high_i8x16_u(loaded);
  // deno-fmt-ignore
  return filter(
    fraction, false, low, slide(low, high, 1), slide(low, high, 2),
    slide(low, high, 3), slide(low, high, 4), slide(low, high, 5),
    slide(low, high, 6), slide(low, high, 7),
  );
}

/** @inline */
function across(
  fraction: i32,
  source: usize,
  height: i32,
  mode: i32,
  buffer: usize,
): void {
  const stride = ctx.sourceStride;
  loadFactors(LUMA_FACTORS, fraction);
  openOutput(buffer);
  let x = 0;
  do {
    openStrip(x);
    let row = source + (x - reachOf(fraction)) * SAMPLE_SIZE, rows = height;
    do {
      output(mode, filterRow(fraction, row), filterRow(fraction, row + stride));
      row += 2 * stride;
    } while ((rows -= 2) > 0);
  } while ((x += 8) < ctx.blockWidth);
}

/** @inline */
function fetch(row: usize, isSecondPass: bool): v128 {
  return isSecondPass ? v128.load(row) : loadWords(row);
}

/** The rows that the first pass makes besides those of the block. @inline */
function extraRowsOf(fraction: i32): i32 {
  return select(8, 6, fraction == 2);
}

/** Keeps a window of rows in registers, and loads each row once. @inline */
function down(
  fraction: i32,
  isSecondPass: bool,
  source: usize,
  mode: i32,
  buffer: usize,
): void {
  const stride: usize = isSecondPass ? 16 : ctx.sourceStride;
  loadFactors(isSecondPass ? LUMA_PAIRS : LUMA_FACTORS, fraction);
  openOutput(buffer);
  let x = 0, row = source;
  do {
    openStrip(x);
    if (!isSecondPass) {
      row = source + x * SAMPLE_SIZE - reachOf(fraction) * stride;
    }
    let a = fetch(row, isSecondPass), b = fetch(row += stride, isSecondPass);
    let c = fetch(row += stride, isSecondPass);
    let d = fetch(row += stride, isSecondPass);
    let e = fetch(row += stride, isSecondPass);
    let f = fetch(row += stride, isSecondPass);
    let g = fraction == 2 ? fetch(row += stride, isSecondPass) : f;
    let rows = ctx.blockHeight;
    do {
      const next = fetch(row += stride, isSecondPass);
      if (fraction != 2) g = next;
      const upper = filter(fraction, isSecondPass, a, b, c, d, e, f, g, next);
      const last = fetch(row += stride, isSecondPass);
      const h = fraction == 2 ? next : last;
      const lower = filter(fraction, isSecondPass, b, c, d, e, f, g, h, last);
      output(mode, upper, lower);
      a = c;
      b = d;
      c = e;
      d = f;
      e = g;
      f = h;
      g = last;
    } while ((rows -= 2) > 0);
    row += fraction == 2 ? 32 : 16;
  } while ((x += 8) < ctx.blockWidth);
}

function across1(source: usize, height: i32, mode: i32, buffer: usize): void {
  across(1, source, height, mode, buffer);
}

function across2(source: usize, height: i32, mode: i32, buffer: usize): void {
  across(2, source, height, mode, buffer);
}

function across3(source: usize, height: i32, mode: i32, buffer: usize): void {
  across(3, source, height, mode, buffer);
}

function down1(source: usize, mode: i32, buffer: usize): void {
  down(1, false, source, mode, buffer);
}

function down2(source: usize, mode: i32, buffer: usize): void {
  down(2, false, source, mode, buffer);
}

function down3(source: usize, mode: i32, buffer: usize): void {
  down(3, false, source, mode, buffer);
}

function secondPass1(mode: i32, buffer: usize): void {
  down(1, true, BETWEEN_PASSES, mode, buffer);
}

function secondPass2(mode: i32, buffer: usize): void {
  down(2, true, BETWEEN_PASSES, mode, buffer);
}

function secondPass3(mode: i32, buffer: usize): void {
  down(3, true, BETWEEN_PASSES, mode, buffer);
}

/** Interpolates the current block at `source`. One of the fractions is not 0. @inline */
export function interpolateLuma(
  source: usize,
  xFrac: i32,
  yFrac: i32,
  mode: i32,
  buffer: usize,
): void {
  if (!xFrac) {
    if (yFrac == 1) down1(source, mode, buffer);
    else if (yFrac == 2) down2(source, mode, buffer);
    else down3(source, mode, buffer);
    return;
  }
  const first = source - select(reachOf(yFrac), 0, yFrac) * ctx.sourceStride;
  const height = ctx.blockHeight + select(extraRowsOf(yFrac), 0, yFrac);
  const firstMode = select(KEEP, mode, yFrac);
  const firstBuffer = select(BETWEEN_PASSES, buffer, yFrac);
  if (xFrac == 1) across1(first, height, firstMode, firstBuffer);
  else if (xFrac == 2) across2(first, height, firstMode, firstBuffer);
  else across3(first, height, firstMode, firstBuffer);
  if (yFrac == 1) secondPass1(mode, buffer);
  else if (yFrac == 2) secondPass2(mode, buffer);
  else if (yFrac) secondPass3(mode, buffer);
}
