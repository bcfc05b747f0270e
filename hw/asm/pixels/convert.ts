/**
 * Colour conversion of 8-bit YCbCr, 16 pixels at a time.
 *
 * RGB takes two steps, because two rows share their chroma: `toTerms` works out
 * what chroma adds to each channel, and `toRgb` adds luma to that. Neither uses
 * the rounding multiply `q15mulr_sat_s`, which x64 has to emulate in part.
 *
 * @module
 */
import { DROP_ALPHA, FRACTION_BITS, GAIN_BITS, MATRIX } from "./memory_map.ts";
import { storePixels } from "./pack.ts";
import { zipHigh16, zipLow16, zipLow8 } from "./zip.ts";

/** One channel's term for 8 pairs of Cb and Cr. @inline */
function chromaTerm(low: v128, high: v128, gains: v128, bias: v128): v128 {
  const term = i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.dot_i16x8_s(low, gains), GAIN_BITS - FRACTION_BITS),
    i32x4.shr_s(i32x4.dot_i16x8_s(high, gains), GAIN_BITS - FRACTION_BITS),
  );
  return i16x8.add(term, bias);
}

/** @inline */
function storeTwice(address: usize, term: v128): void {
  v128.store(address, zipLow16(term, term));
  v128.store(address, zipHigh16(term, term), 48);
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
  const signBits = i8x16.splat(-128);
  const bias = v128.load16_splat(MATRIX, 2);
  const rGains = v128.load32_splat(MATRIX, 4);
  const gGains = v128.load32_splat(MATRIX, 8);
  const bGains = v128.load32_splat(MATRIX, 12);
  for (let x: usize = 0; x < count; x += 8) {
    const zipped = zipLow8(v128.load(cbRow + x), v128.load(crRow + x));
    const centred = v128.xor(zipped, signBits);
    const low = i16x8.extend_low_i8x16_s(centred);
    const high = i16x8.extend_high_i8x16_s(centred);
    const r = chromaTerm(low, high, rGains, bias);
    const g = chromaTerm(low, high, gGains, bias);
    const b = chromaTerm(low, high, bGains, bias);
    if (halved) {
      storeTwice(out, r);
      storeTwice(out + 16, g);
      storeTwice(out + 32, b);
      out += 96;
    } else {
      v128.store(out, r);
      v128.store(out, g, 16);
      v128.store(out, b, 32);
      out += 48;
    }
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

/** Stretches a row of luma to the full range, by the matrix at `MATRIX`. */
export function toGray(yRow: usize, out: usize, width: usize): void {
  const gain = v128.load16_splat(MATRIX), bias = v128.load16_splat(MATRIX, 2);
  for (let x: usize = 0; x < width; x += 16) {
    const low = lumaTerm(yRow + x, gain), high = lumaTerm(yRow + x + 8, gain);
    v128.store(out + x, toBytes(low, high, bias, bias));
  }
}
