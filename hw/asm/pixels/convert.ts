/** Colour conversion and packing, 16 pixels at a time. @module */
import { DROP_ALPHA, FRACTION_BITS, MATRIX } from "./memory_map.ts";
import { zipHigh16, zipHigh8, zipLow16, zipLow8 } from "./zip.ts";

/** A word of the matrix in every lane. @inline */
function word(index: i32): v128 {
  return v128.load16_splat(MATRIX + 2 * index);
}

/** Loads 16 samples, less 128. @inline */
function loadCentred(address: usize, signBits: v128): v128 {
  return v128.xor(v128.load(address), signBits);
}

/** The low 8 samples times 256, which a rounding multiply keeps exact. @inline */
function raiseLow(samples: v128): v128 {
  return zipLow8(i8x16.splat(0), samples);
}

/** As `raiseLow`, for the high 8 samples. @inline */
function raiseHigh(samples: v128): v128 {
  return zipHigh8(i8x16.splat(0), samples);
}

/** @inline */
function lumaTerm(y: v128, gain: v128, bias: v128): v128 {
  return i16x8.add(i16x8.q15mulr_sat_s(y, gain), bias);
}

/** @inline */
function chromaTerm(cb: v128, cr: v128, cbGain: v128, crGain: v128): v128 {
  return i16x8.add(
    i16x8.q15mulr_sat_s(cb, cbGain),
    i16x8.q15mulr_sat_s(cr, crGain),
  );
}

/** Clips 16 fixed-point values to bytes. @inline */
function toBytes(low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.shr_s(low, FRACTION_BITS),
    i16x8.shr_s(high, FRACTION_BITS),
  );
}

/** One channel of 16 pixels, from the raised chroma of 8 or of 16. @inline */
function channel(
  yLow: v128,
  yHigh: v128,
  cb: v128,
  cr: v128,
  cbGain: v128,
  crGain: v128,
  halved: bool,
): v128 {
  let low = chromaTerm(raiseLow(cb), raiseLow(cr), cbGain, crGain);
  let high: v128;
  if (halved) {
    high = zipHigh16(low, low);
    low = zipLow16(low, low);
  } else {
    high = chromaTerm(raiseHigh(cb), raiseHigh(cr), cbGain, crGain);
  }
  // Bright, saturated blue passes 16 bits.
  return toBytes(i16x8.add_sat_s(yLow, low), i16x8.add_sat_s(yHigh, high));
}

/** Writes 16 pixels as 5, 6 and 5 bits. @inline */
function store565(out: usize, r: v128, g: v128, b: v128): void {
  const top = v128.or(v128.and(r, i8x16.splat(-8)), i8x16.shr_u(g, 5));
  const bottom = v128.or(i8x16.shl(i8x16.shr_u(g, 2), 5), i8x16.shr_u(b, 3));
  v128.store(out, zipLow8(bottom, top));
  v128.store(out, zipHigh8(bottom, top), 16);
}

/**
 * Converts a row to RGB by the matrix at `MATRIX`.
 *
 * @param halved Whether a chroma sample serves two pixels rather than one.
 * @param bytes Per pixel: 2 for RGB565, 3, or 4 with a last byte of 255.
 */
export function toRgb(
  yRow: usize,
  cbRow: usize,
  crRow: usize,
  out: usize,
  width: usize,
  halved: bool,
  bytes: usize,
): void {
  const signBits = i8x16.splat(-128);
  const opaque = i8x16.splat(-1);
  const dropAlpha = v128.load(DROP_ALPHA);
  const gain = word(0), bias = word(1);
  const rCb = word(2), rCr = word(3);
  const gCb = word(4), gCr = word(5);
  const bCb = word(6), bCr = word(7);
  const chromaStep: usize = halved ? 8 : 16;
  const end = yRow + width;
  do {
    const y = loadCentred(yRow, signBits);
    const cb = loadCentred(cbRow, signBits);
    const cr = loadCentred(crRow, signBits);
    const yLow = lumaTerm(raiseLow(y), gain, bias);
    const yHigh = lumaTerm(raiseHigh(y), gain, bias);
    const r = channel(yLow, yHigh, cb, cr, rCb, rCr, halved);
    const g = channel(yLow, yHigh, cb, cr, gCb, gCr, halved);
    const b = channel(yLow, yHigh, cb, cr, bCb, bCr, halved);
    if (bytes === 2) {
      store565(out, r, g, b);
    } else {
      const rgLow = zipLow8(r, g), baLow = zipLow8(b, opaque);
      const rgHigh = zipHigh8(r, g), baHigh = zipHigh8(b, opaque);
      const p0 = zipLow16(rgLow, baLow), p1 = zipHigh16(rgLow, baLow);
      const p2 = zipLow16(rgHigh, baHigh), p3 = zipHigh16(rgHigh, baHigh);
      if (bytes === 4) {
        v128.store(out, p0);
        v128.store(out, p1, 16);
        v128.store(out, p2, 32);
        v128.store(out, p3, 48);
      } else {
        // Each store covers the 4 spare bytes of the one before.
        v128.store(out, i8x16.swizzle(p0, dropAlpha));
        v128.store(out, i8x16.swizzle(p1, dropAlpha), 12);
        v128.store(out, i8x16.swizzle(p2, dropAlpha), 24);
        v128.store(out, i8x16.swizzle(p3, dropAlpha), 36);
      }
    }
    yRow += 16;
    cbRow += chromaStep;
    crRow += chromaStep;
    out += 16 * bytes;
  } while (yRow < end);
}

/** Stretches a row of luma to the full range, by the matrix at `MATRIX`. */
export function toGray(yRow: usize, out: usize, width: usize): void {
  const signBits = i8x16.splat(-128);
  const gain = word(0), bias = word(1);
  for (let x: usize = 0; x < width; x += 16) {
    const y = loadCentred(yRow + x, signBits);
    const low = lumaTerm(raiseLow(y), gain, bias);
    v128.store(out + x, toBytes(low, lumaTerm(raiseHigh(y), gain, bias)));
  }
}

/** Writes `count` bytes of each of two rows in turn. */
export function interleave(
  first: usize,
  second: usize,
  out: usize,
  count: usize,
): void {
  for (let x: usize = 0; x < count; x += 16) {
    const a = v128.load(first + x), b = v128.load(second + x);
    v128.store(out + 2 * x, zipLow8(a, b));
    v128.store(out + 2 * x, zipHigh8(a, b), 16);
  }
}
