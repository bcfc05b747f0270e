/**
 * The general way from any samples to any others: through rows of floats, so
 * that there is one rounding whatever the depths, the matrix and the scale.
 *
 * @module
 */
import { zip16High, zip16Low } from "../simd.ts";
import { pinned } from "./pinned.ts";

/** Eight samples of 1 or 2 bytes, as words. @inline */
function loadSamples(address: usize, bytes: usize): v128 {
  return bytes === 2 ? v128.load(address) : v128.load8x8_u(address);
}

/** @inline */
function toFloats(integers: v128, unit: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(integers), unit);
}

/** The sums of two vectors of words, which may pass 16 bits. @inline */
function storeFloats(out: usize, a: v128, b: v128, unit: v128): void {
  v128.store(
    out,
    toFloats(i32x4.extadd_pairwise_i16x8_u(zip16Low(a, b)), unit),
  );
  v128.store(
    out,
    toFloats(i32x4.extadd_pairwise_i16x8_u(zip16High(a, b)), unit),
    16,
  );
}

/**
 * Writes the mean of two rows, which may be the same, as floats.
 *
 * @param count Samples in a row, each of `bytes`.
 * @param stretch 1 to write each sample twice, -1 to write the mean of each
 * pair, or 0.
 */
export function widen(
  upper: usize,
  lower: usize,
  out: usize,
  count: usize,
  bytes: usize,
  stretch: i32,
): void {
  const unit = f32x4.splat(stretch < 0 ? 0.25 : 0.5);
  const end = count * bytes;
  for (let at: usize = 0; at < end; at += 8 * bytes) {
    const above = loadSamples(upper + at, bytes);
    const below = loadSamples(lower + at, bytes);
    if (stretch === 0) {
      storeFloats(out, above, below, unit);
      out += 32;
    } else if (stretch > 0) {
      storeFloats(out, zip16Low(above, above), zip16Low(below, below), unit);
      storeFloats(
        out + 32,
        zip16High(above, above),
        zip16High(below, below),
        unit,
      );
      out += 64;
    } else {
      const sums = i32x4.add(
        i32x4.extadd_pairwise_i16x8_u(above),
        i32x4.extadd_pairwise_i16x8_u(below),
      );
      v128.store(out, toFloats(sums, unit));
      out += 16;
    }
  }
}

/** @inline */
function addProduct(sum: v128, address: usize, gain: v128): v128 {
  return f32x4.add(sum, f32x4.mul(v128.load(address), gain));
}

/** Adding 1.5 * 2^23 leaves an integer in the low bits of a float. @inline */
function roundDown(floats: v128, magic: v128): v128 {
  return i32x4.sub(f32x4.add(f32x4.floor(floats), magic), magic);
}

/**
 * Writes `count` samples: a weighted sum of three rows of floats and a bias,
 * rounded with halves going up, and clipped to 0..`max`.
 *
 * @param b 0 if there is only the row `a`.
 * @param bytes Of a sample that is written: 1 or 2.
 */
export function mix(
  a: usize,
  b: usize,
  c: usize,
  aGain: f32,
  bGain: f32,
  cGain: f32,
  bias: f32,
  out: usize,
  count: usize,
  max: i16,
  bytes: usize,
): void {
  const aGains = f32x4.splat(aGain), bGains = f32x4.splat(bGain);
  const cGains = f32x4.splat(cGain), start = f32x4.splat(bias + 0.5);
  const magic = pinned(reinterpret<i32>(f32(12582912))),
    limit = i16x8.splat(max);
  const end: usize = 4 * count;
  for (let at: usize = 0; at < end; at += 32, out += 8 * bytes) {
    let low = addProduct(start, a + at, aGains);
    let high = addProduct(start, a + at + 16, aGains);
    if (b !== 0) {
      low = addProduct(addProduct(low, b + at, bGains), c + at, cGains);
      high = addProduct(high, b + at + 16, bGains);
      high = addProduct(high, c + at + 16, cGains);
    }
    const words = i16x8.min_u(
      i16x8.narrow_i32x4_u(roundDown(low, magic), roundDown(high, magic)),
      limit,
    );
    if (bytes === 2) v128.store(out, words);
    else v128.store64_lane(out, i8x16.narrow_i16x8_u(words, words), 0);
  }
}

/**
 * Undoes the lifting steps of lossless YCgCo (H.264 E.2.1) in place: the rows
 * of floats become green, blue and red.
 *
 * @param middle The value of Cg and Co in grey.
 */
export function unlift(
  yRow: usize,
  cgRow: usize,
  coRow: usize,
  count: usize,
  middle: f32,
): void {
  const middles = f32x4.splat(middle), half = f32x4.splat(0.5);
  const end: usize = 4 * count;
  for (let at: usize = 0; at < end; at += 16) {
    const cg = f32x4.sub(v128.load(cgRow + at), middles);
    const co = f32x4.sub(v128.load(coRow + at), middles);
    const t = f32x4.sub(v128.load(yRow + at), f32x4.floor(f32x4.mul(cg, half)));
    const blue = f32x4.sub(t, f32x4.floor(f32x4.mul(co, half)));
    v128.store(yRow + at, f32x4.add(t, cg));
    v128.store(cgRow + at, blue);
    v128.store(coRow + at, f32x4.add(blue, co));
  }
}
