/**
 * The two passes of a separable filter. The vertical one comes first, since it
 * needs no gathering and leaves a shrunken picture few rows for the other. It
 * hands over floats, so nothing is rounded or clipped in between.
 *
 * @module
 */
import { zip8High, zip8Low } from "../simd.ts";

/** Adds 4 columns of two zipped rows, each row times its weight. @inline */
function weigh(sum: v128, pairs: v128, weights: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(pairs, weights));
}

/** @inline */
function deposit(address: usize, sum: v128, unit: v128, keep: v128): void {
  const added = f32x4.mul(f32x4.convert_i32x4_s(sum), unit);
  v128.store(address, f32x4.add(v128.and(v128.load(address), keep), added));
}

/**
 * Sums `count` rows of bytes into a row of floats. Rows are taken in pairs: an
 * odd count reads one more, whose weight must be 0.
 *
 * @param count 1..256, so that the sums fit 32 bits.
 * @param weights A 16-bit integer for each row, in multiples of `unit`.
 * @param append Whether to add to the sums rather than replace them.
 */
export function filterDown(
  rows: usize,
  length: usize,
  stride: usize,
  count: usize,
  weights: usize,
  unit: f32,
  sums: usize,
  append: bool,
): void {
  const units = f32x4.splat(unit);
  const keep = i32x4.splat(append ? -1 : 0);
  const weightsEnd = weights + 2 * count;
  const zero = i32x4.splat(0);
  for (const end = rows + length; rows < end; rows += 16, sums += 64) {
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero;
    let row = rows, weight = weights;
    do {
      const a = v128.load(row), b = v128.load(row + stride);
      const low = zip8Low(a, b), high = zip8High(a, b);
      const pair = v128.load32_splat(weight);
      s0 = weigh(s0, zip8Low(low, zero), pair);
      s1 = weigh(s1, zip8High(low, zero), pair);
      s2 = weigh(s2, zip8Low(high, zero), pair);
      s3 = weigh(s3, zip8High(high, zero), pair);
      row += 2 * stride;
      weight += 4;
    } while (weight < weightsEnd);
    deposit(sums, s0, units, keep);
    deposit(sums + 16, s1, units, keep);
    deposit(sums + 32, s2, units, keep);
    deposit(sums + 48, s3, units, keep);
  }
}

/** Adds 4 columns of one row, times its weight. @inline */
function weighWide(sum: v128, integers: v128, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(f32x4.convert_i32x4_s(integers), weight));
}

/**
 * The same for rows of 16-bit samples, whose sums would not fit 32 bits.
 *
 * @param weights A float for each row.
 */
export function filterWordsDown(
  rows: usize,
  length: usize,
  stride: usize,
  count: usize,
  weights: usize,
  sums: usize,
  append: bool,
): void {
  const keep = i32x4.splat(append ? -1 : 0);
  const weightsEnd = weights + 4 * count;
  for (const end = rows + length; rows < end; rows += 32, sums += 64) {
    let s0 = v128.and(v128.load(sums), keep);
    let s1 = v128.and(v128.load(sums, 16), keep);
    let s2 = v128.and(v128.load(sums, 32), keep);
    let s3 = v128.and(v128.load(sums, 48), keep);
    for (let row = rows, at = weights; at < weightsEnd; at += 4) {
      const weight = v128.load32_splat(at);
      s0 = weighWide(s0, v128.load16x4_u(row), weight);
      s1 = weighWide(s1, v128.load16x4_u(row, 8), weight);
      s2 = weighWide(s2, v128.load16x4_u(row, 16), weight);
      s3 = weighWide(s3, v128.load16x4_u(row, 24), weight);
      row += stride;
    }
    v128.store(sums, s0);
    v128.store(sums, s1, 16);
    v128.store(sums, s2, 32);
    v128.store(sums, s3, 48);
  }
}

/** @inline */
function product(samples: usize, weights: usize): v128 {
  return f32x4.mul(v128.load(samples), v128.load(weights));
}

/** The sums of neighbouring lanes of `a`, then of `b`. @inline */
function addPairs(a: v128, b: v128): v128 {
  return f32x4.add(
    v128.shuffle<f32>(a, b, 0, 2, 4, 6),
    v128.shuffle<f32>(a, b, 1, 3, 5, 7),
  );
}

/**
 * Filters a row of floats into `width` samples, 4 at a time.
 *
 * @param starts For each output, the 32-bit address of its first input.
 * @param weights For each output, `taps` floats.
 * @param taps A multiple of 4.
 * @param max 0 to write bytes. Otherwise floats are written, clipped to it.
 */
export function filterAcross(
  starts: usize,
  weights: usize,
  taps: usize,
  out: usize,
  width: usize,
  max: f32,
): void {
  const size: usize = 4 * taps;
  // Adding 1.5 * 2^23 rounds a float into the low bits of its own mantissa.
  const magic = f32x4.splat(12582912);
  const writesFloats = max > 0;
  for (const end = starts + 4 * width; starts < end; starts += 16) {
    const x0 = load<usize>(starts), x1 = load<usize>(starts, 4);
    const x2 = load<usize>(starts, 8), x3 = load<usize>(starts, 12);
    const w1 = weights + size, w2 = w1 + size, w3 = w2 + size;
    let s0 = product(x0, weights), s1 = product(x1, w1);
    let s2 = product(x2, w2), s3 = product(x3, w3);
    for (let i: usize = 16; i < size; i += 16) {
      s0 = f32x4.add(s0, product(x0 + i, weights + i));
      s1 = f32x4.add(s1, product(x1 + i, w1 + i));
      s2 = f32x4.add(s2, product(x2 + i, w2 + i));
      s3 = f32x4.add(s3, product(x3 + i, w3 + i));
    }
    weights = w3 + size;
    const totals = addPairs(addPairs(s0, s1), addPairs(s2, s3));
    if (writesFloats) {
      const positive = f32x4.pmax(totals, f32x4.splat(0));
      v128.store(out, f32x4.pmin(positive, f32x4.splat(max)));
      out += 16;
    } else {
      const rounded = i32x4.sub(f32x4.add(totals, magic), magic);
      const words = i16x8.narrow_i32x4_s(rounded, rounded);
      v128.store32_lane(out, i8x16.narrow_i16x8_u(words, words), 0);
      out += 4;
    }
  }
}
