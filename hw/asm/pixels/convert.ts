/**
 * Colour conversion in fixed point, 16 pixels at a time.
 *
 * RGB takes two steps, because two rows share their chroma: `toTerms` works out
 * what chroma adds to each channel, and `toRgb` adds luma to that. For 8-bit
 * samples neither uses the rounding multiply `q15mulr_sat_s`, which x64 has to
 * emulate in part. Deep samples are shifted up to 15 bits, whatever their depth.
 *
 * @module
 */
import { zip16High, zip16Low, zip8Low } from "../simd.ts";
import { DROP_ALPHA, FRACTION_BITS, GAIN_BITS, MATRIX } from "./memory_map.ts";
import { storePixels } from "./pack.ts";
import { pinned } from "./pinned.ts";

/** The fractional bits of a deep sample, once it has 15. */
const DEEP_BITS = 7;

/** One channel's term for 8 pairs of Cb and Cr. @inline */
function chromaTerm(
  low: v128,
  high: v128,
  gains: v128,
  bias: v128,
  fractionBits: i32,
): v128 {
  const shift = fractionBits + GAIN_BITS - FRACTION_BITS;
  const term = i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.dot_i16x8_s(low, gains), shift),
    i32x4.shr_s(i32x4.dot_i16x8_s(high, gains), shift),
  );
  return i16x8.add(term, bias);
}

/** @inline */
function storeTwice(address: usize, term: v128): void {
  v128.store(address, zip16Low(term, term));
  v128.store(address, zip16High(term, term), 48);
}

/** Gives the address after the terms. @inline */
function storeTerms(
  out: usize,
  r: v128,
  g: v128,
  b: v128,
  halved: bool,
): usize {
  if (halved) {
    storeTwice(out, r);
    storeTwice(out + 16, g);
    storeTwice(out + 32, b);
    return out + 96;
  }
  v128.store(out, r);
  v128.store(out, g, 16);
  v128.store(out, b, 32);
  return out + 48;
}

/**
 * Turns `count` chroma samples into terms, by the matrix at `MATRIX`. Each 8
 * pixels get 3 vectors of 16-bit terms, one for each channel.
 *
 * @param halved Whether a chroma sample serves two pixels rather than one.
 */
export function toTerms(
  cbRow: usize,
  crRow: usize,
  out: usize,
  count: usize,
  halved: bool,
): void {
  const signBits = pinned(0x80808080);
  const bias = v128.load16_splat(MATRIX, 2);
  const rGains = v128.load32_splat(MATRIX, 4);
  const gGains = v128.load32_splat(MATRIX, 8);
  const bGains = v128.load32_splat(MATRIX, 12);
  for (let x: usize = 0; x < count; x += 8) {
    const zipped = zip8Low(v128.load(cbRow + x), v128.load(crRow + x));
    const centred = v128.xor(zipped, signBits);
    const low = i16x8.extend_low_i8x16_s(centred);
    const high = i16x8.extend_high_i8x16_s(centred);
    const r = chromaTerm(low, high, rGains, bias, 0);
    const g = chromaTerm(low, high, gGains, bias, 0);
    const b = chromaTerm(low, high, bGains, bias, 0);
    out = storeTerms(out, r, g, b, halved);
  }
}

/** The same for 16-bit words that hold `depth` bits. */
export function deepToTerms(
  cbRow: usize,
  crRow: usize,
  out: usize,
  count: usize,
  halved: bool,
  depth: i32,
): void {
  const scale = i16x8.splat(i16(i32(1) << 15 - depth)),
    middle = pinned(0x40004000);
  const bias = v128.load16_splat(MATRIX, 2);
  const rGains = v128.load32_splat(MATRIX, 4);
  const gGains = v128.load32_splat(MATRIX, 8);
  const bGains = v128.load32_splat(MATRIX, 12);
  for (let x: usize = 0; x < count; x += 8) {
    const cb = i16x8.sub(i16x8.mul(v128.load(cbRow + 2 * x), scale), middle);
    const cr = i16x8.sub(i16x8.mul(v128.load(crRow + 2 * x), scale), middle);
    const low = zip16Low(cb, cr), high = zip16High(cb, cr);
    const r = chromaTerm(low, high, rGains, bias, DEEP_BITS);
    const g = chromaTerm(low, high, gGains, bias, DEEP_BITS);
    const b = chromaTerm(low, high, bGains, bias, DEEP_BITS);
    out = storeTerms(out, r, g, b, halved);
  }
}

/** The product of 8 luma samples fills 16 bits, so it has no sign. @inline */
function lumaTerm(address: usize, gain: v128): v128 {
  return i16x8.shr_u(i16x8.mul(v128.load8x8_u(address), gain), 1);
}

/** Adds 16 terms to luma, and clips the sums to bytes. @inline */
function toBytes(yLow: v128, yHigh: v128, low: v128, high: v128): v128 {
  // Bright, saturated blue passes 16 bits.
  return i8x16.narrow_i16x8_u(
    i16x8.shr_s(i16x8.add_sat_s(yLow, low), FRACTION_BITS),
    i16x8.shr_s(i16x8.add_sat_s(yHigh, high), FRACTION_BITS),
  );
}

/** @inline */
function channel(yLow: v128, yHigh: v128, terms: usize): v128 {
  return toBytes(yLow, yHigh, v128.load(terms), v128.load(terms, 48));
}

/**
 * Converts a row of luma, and the terms of its chroma, to RGB.
 *
 * @param bytes Per pixel: 2 for RGB565, 3, or 4 with a last byte of 255.
 */
export function toRgb(
  yRow: usize,
  terms: usize,
  out: usize,
  width: usize,
  bytes: usize,
): void {
  const dropAlpha = v128.load(DROP_ALPHA);
  const gain = v128.load16_splat(MATRIX);
  const end = yRow + width;
  do {
    const yLow = lumaTerm(yRow, gain), yHigh = lumaTerm(yRow + 8, gain);
    const r = channel(yLow, yHigh, terms);
    const g = channel(yLow, yHigh, terms + 16);
    const b = channel(yLow, yHigh, terms + 32);
    storePixels(out, r, g, b, bytes, dropAlpha);
    yRow += 16;
    terms += 96;
    out += 16 * bytes;
  } while (yRow < end);
}

/** The same for 16-bit words that hold `depth` bits. */
export function deepToRgb(
  yRow: usize,
  terms: usize,
  out: usize,
  width: usize,
  bytes: usize,
  depth: i32,
): void {
  const dropAlpha = v128.load(DROP_ALPHA);
  const scale = i16x8.splat(i16(i32(1) << 15 - depth));
  const gain = v128.load16_splat(MATRIX);
  for (const end = yRow + 2 * width; yRow < end; yRow += 32, terms += 96) {
    const yLow = i16x8.q15mulr_sat_s(i16x8.mul(v128.load(yRow), scale), gain);
    const yHigh = i16x8.q15mulr_sat_s(
      i16x8.mul(v128.load(yRow, 16), scale),
      gain,
    );
    const r = channel(yLow, yHigh, terms);
    const g = channel(yLow, yHigh, terms + 16);
    const b = channel(yLow, yHigh, terms + 32);
    storePixels(out, r, g, b, bytes, dropAlpha);
    out += 16 * bytes;
  }
}

/** Rounds `count` words to bytes, by dropping `shift` bits. */
export function narrow(row: usize, out: usize, count: usize, shift: i32): void {
  const half = i16x8.splat(i16(i32(1) << shift >> 1));
  for (const end = out + count; out < end; row += 32, out += 16) {
    const low = i16x8.shr_u(i16x8.add_sat_u(v128.load(row), half), shift);
    const high = i16x8.shr_u(i16x8.add_sat_u(v128.load(row, 16), half), shift);
    v128.store(out, i8x16.narrow_i16x8_u(low, high));
  }
}

/** Stretches a row of luma to the full range, by the matrix at `MATRIX`. */
export function toGray(yRow: usize, out: usize, width: usize): void {
  const gain = v128.load16_splat(MATRIX), bias = v128.load16_splat(MATRIX, 2);
  for (let x: usize = 0; x < width; x += 16) {
    const low = lumaTerm(yRow + x, gain), high = lumaTerm(yRow + x + 8, gain);
    v128.store(out + x, toBytes(low, high, bias, bias));
  }
}
