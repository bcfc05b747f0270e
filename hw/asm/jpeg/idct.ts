/**
 * Dequantisation and the inverse DCT, with the results of libjpeg's accurate
 * integer one. Each function consumes `RECORD`, and leaves it cleared.
 *
 * A pass is a product with a matrix. Two frequencies are spread over all lanes,
 * and one `dot` weighs them for four samples. That needs no transposition, and
 * four vectors of constants, or two if all levels lie in the 4x4 corner.
 *
 * Columns come first, and keep 2 more bits. Their results saturate at 16 bits,
 * which no picture that came from 8-bit samples reaches.
 */
import { zeros, zip16High, zip16Low } from "../simd.ts";
import { RECORD } from "./context.ts";
import { WEIGHTS_2, WEIGHTS_4, WEIGHTS_8 } from "./tables.ts";

/** The bits that the passes of the 8-point transform drop. Halving it adds one. */
const COLUMN_SHIFT = 11;
const ROW_SHIFT = 18;
/**
 * The level shift of 128 and the rounding of the rows, as a part of column 0,
 * which has the same weight in every sample.
 */
const ROW_BIAS = (128 << 5) + 16;

// deno-fmt-ignore
const UNMIRROR = memory.data<u8>([0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11, 15, 14, 13, 12], 16);

/** The weights of frequencies 0 and 2, 1 and 3, 4 and 6, 5 and 7. @register */
let weights02: v128 = i32x4(0, 0, 0, 0);
/** @register */
let weights13: v128 = i32x4(0, 0, 0, 0);
/** @register */
let weights46: v128 = i32x4(0, 0, 0, 0);
/** @register */
let weights57: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function useWeights(table: usize): void {
  weights02 = v128.load(table);
  weights13 = v128.load(table + 16);
  weights46 = v128.load(table + 32);
  weights57 = v128.load(table + 48);
}

/** Weighs the pair in one lane for each sample. `lane` is a constant. @inline */
function weigh(pairs: v128, lane: i32, weights: v128): v128 {
  let spread: v128;
  if (lane == 0) spread = v128.shuffle<u32>(pairs, pairs, 0, 0, 0, 0);
  else if (lane == 1) spread = v128.shuffle<u32>(pairs, pairs, 1, 1, 1, 1);
  else if (lane == 2) spread = v128.shuffle<u32>(pairs, pairs, 2, 2, 2, 2);
  else spread = v128.shuffle<u32>(pairs, pairs, 3, 3, 3, 3);
  return i32x4.dot_i16x8_s(spread, weights);
}

/** Takes column `u` out of the record, dequantised. @inline */
function takeColumn(u: i32, steps: usize): v128 {
  const levels = v128.load(RECORD + 16 * u);
  v128.store(RECORD + 16 * u, zeros());
  return i16x8.mul(levels, v128.load(steps + 16 * u));
}

/** What is added to column `u` before `shift` bits are dropped. @inline */
function biasOf(u: i32, shift: i32): v128 {
  return i32x4.splat((1 << (shift - 1)) + (u == 0 ? ROW_BIAS << shift : 0));
}

/** Samples 0 to 3, then 7 down to 4. @inline */
function butterfly(even: v128, odd: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(even, odd), shift),
    i32x4.shr_s(i32x4.sub(even, odd), shift),
  );
}

/** @inline */
function column8(u: i32, steps: usize, isCorner: bool): v128 {
  const column = takeColumn(u, steps);
  let even = i32x4.add(weigh(column, 0, weights02), biasOf(u, COLUMN_SHIFT));
  let odd = weigh(column, 1, weights13);
  if (!isCorner) {
    even = i32x4.add(even, weigh(column, 2, weights46));
    odd = i32x4.add(odd, weigh(column, 3, weights57));
  }
  return butterfly(even, odd, COLUMN_SHIFT);
}

/** The row in one lane of the pairs of columns. @inline */
function row8(
  lane: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  isCorner: bool,
): v128 {
  let even = weigh(a, lane, weights02), odd = weigh(b, lane, weights13);
  if (!isCorner) {
    even = i32x4.add(even, weigh(c, lane, weights46));
    odd = i32x4.add(odd, weigh(d, lane, weights57));
  }
  return butterfly(even, odd, ROW_SHIFT);
}

/** @inline */
function storeTwoRows(
  target: usize,
  step: usize,
  first: v128,
  second: v128,
): void {
  const samples = i8x16.swizzle(
    i8x16.narrow_i16x8_u(first, second),
    v128.load(UNMIRROR),
  );
  v128.store64_lane(target, samples, 0);
  v128.store64_lane(target + step, samples, 1);
}

/** Four rows, `step` apart. @inline */
function rows8(
  target: usize,
  step: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  isCorner: bool,
): void {
  storeTwoRows(
    target,
    step,
    row8(0, a, b, c, d, isCorner),
    row8(1, a, b, c, d, isCorner),
  );
  storeTwoRows(
    target + 2 * step,
    step,
    row8(2, a, b, c, d, isCorner),
    row8(3, a, b, c, d, isCorner),
  );
}

/** @inline */
function transform8(
  steps: usize,
  target: usize,
  stride: usize,
  isCorner: bool,
): void {
  useWeights(WEIGHTS_8);
  const c0 = column8(0, steps, isCorner), c2 = column8(2, steps, isCorner);
  const c1 = column8(1, steps, isCorner), c3 = column8(3, steps, isCorner);
  let c4 = zeros(), c5 = c4, c6 = c4, c7 = c4;
  if (!isCorner) {
    c4 = column8(4, steps, false);
    c6 = column8(6, steps, false);
    c5 = column8(5, steps, false);
    c7 = column8(7, steps, false);
  }
  // deno-fmt-ignore
  rows8(target, stride,
    zip16Low(c0, c2), zip16Low(c1, c3), zip16Low(c4, c6), zip16Low(c5, c7), isCorner);
  // The columns hold their lower half from the bottom up.
  // deno-fmt-ignore
  rows8(target + 7 * stride, 0 - stride,
    zip16High(c0, c2), zip16High(c1, c3), zip16High(c4, c6), zip16High(c5, c7), isCorner);
}

export function inverse8(steps: usize, target: usize, stride: usize): void {
  transform8(steps, target, stride, false);
}

/** For a record whose levels all lie in the first four rows and columns. */
export function inverse8Corner(
  steps: usize,
  target: usize,
  stride: usize,
): void {
  transform8(steps, target, stride, true);
}

// The reduced transforms have all their samples in one vector, and weights that
// are negated.

/** @inline */
function smallColumn(u: i32, steps: usize, shift: i32, isCorner: bool): v128 {
  const column = takeColumn(u, steps);
  let sum = i32x4.add(weigh(column, 0, weights02), weigh(column, 1, weights13));
  if (!isCorner) {
    sum = i32x4.add(sum, weigh(column, 2, weights46));
    sum = i32x4.add(sum, weigh(column, 3, weights57));
  }
  const samples = i32x4.shr_s(i32x4.sub(biasOf(u, shift), sum), shift);
  return i16x8.narrow_i32x4_s(samples, samples);
}

/** Columns `u` and `u + 2` as pairs. Those that have no weight are only cleared. @inline */
function smallPairs(u: i32, steps: usize, size: i32, isCorner: bool): v128 {
  const shift = COLUMN_SHIFT + (size == 4 ? 1 : 2);
  let first = zeros(), second = first;
  if (u == 4) takeColumn(u, steps);
  else first = smallColumn(u, steps, shift, isCorner);
  if (size == 2 && u % 2 == 0) takeColumn(u + 2, steps);
  else second = smallColumn(u + 2, steps, shift, isCorner);
  return zip16Low(first, second);
}

/** @inline */
function smallRow(
  lane: i32,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  size: i32,
  isCorner: bool,
): v128 {
  let sum = i32x4.add(weigh(a, lane, weights02), weigh(b, lane, weights13));
  if (!isCorner) {
    sum = i32x4.add(sum, weigh(c, lane, weights46));
    sum = i32x4.add(sum, weigh(d, lane, weights57));
  }
  return i32x4.shr_s(i32x4.neg(sum), ROW_SHIFT + (size == 4 ? 1 : 2));
}

/** @inline */
function transformSmall(
  steps: usize,
  target: usize,
  stride: usize,
  size: i32,
  isCorner: bool,
): void {
  useWeights(size == 4 ? WEIGHTS_4 : WEIGHTS_2);
  const a = smallPairs(0, steps, size, isCorner);
  const b = smallPairs(1, steps, size, isCorner);
  const c = isCorner ? zeros() : smallPairs(4, steps, size, false);
  const d = isCorner ? zeros() : smallPairs(5, steps, size, false);
  const top = i16x8.narrow_i32x4_s(
    smallRow(0, a, b, c, d, size, isCorner),
    smallRow(1, a, b, c, d, size, isCorner),
  );
  if (size == 2) {
    const samples = i8x16.narrow_i16x8_u(top, top);
    v128.store16_lane(target, samples, 0);
    v128.store16_lane(target + stride, samples, 2);
    return;
  }
  const bottom = i16x8.narrow_i32x4_s(
    smallRow(2, a, b, c, d, size, isCorner),
    smallRow(3, a, b, c, d, size, isCorner),
  );
  const samples = i8x16.narrow_i16x8_u(top, bottom);
  v128.store32_lane(target, samples, 0);
  v128.store32_lane(target + stride, samples, 1);
  v128.store32_lane(target + 2 * stride, samples, 2);
  v128.store32_lane(target + 3 * stride, samples, 3);
}

export function inverse4(
  steps: usize,
  target: usize,
  stride: usize,
  isCorner: bool,
): void {
  if (isCorner) transformSmall(steps, target, stride, 4, true);
  else transformSmall(steps, target, stride, 4, false);
}

export function inverse2(
  steps: usize,
  target: usize,
  stride: usize,
  isCorner: bool,
): void {
  if (isCorner) transformSmall(steps, target, stride, 2, true);
  else transformSmall(steps, target, stride, 2, false);
}
