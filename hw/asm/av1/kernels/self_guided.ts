/**
 * The self guided filter (7.17.2 and 7.17.3) of a chunk.
 *
 * In place of A it keeps 256 - A, the *weight* of a box's mean. Then the
 * difference of a filter's output from the sample is B less the weight times the
 * sample, and the sample itself drops out of the projection.
 */
import { loadWords } from "../../samples.ts";
import { wordAt } from "../../scalars.ts";
import {
  slide,
  zeros,
  zip16High,
  zip16Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { longPower, narrowed, storeWords } from "../lanes.ts";
import {
  BOX_MEANS,
  BOX_STRIDE,
  BOX_WEIGHTS,
  CHUNK_STRIDE,
  CHUNKS,
  PROJECTION,
} from "../scratch.ts";
import { SGR_SCALES } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";

// Three vectors for 8 columns: words, and the low and high halves of longs.
/** @register */
let small: v128 = i32x4(0, 0, 0, 0);
/** @register */
let low: v128 = i32x4(0, 0, 0, 0);
/** @register */
let high: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function addSquares(a: v128, b: v128): void {
  const first = zip16Low(a, b), second = zip16High(a, b);
  small = i16x8.add(small, i16x8.add(a, b));
  low = i32x4.add(low, i32x4.dot_i16x8_s(first, first));
  high = i32x4.add(high, i32x4.dot_i16x8_s(second, second));
}

/** Sums the samples, and their squares, across one row of each box. @inline */
function sumAcross(src: usize, radius: i32): void {
  const samples = v128.load(src);
  const a = DEEP ? samples : zip8Low(samples, zeros());
  const b = DEEP ? v128.load(src, 16) : zip8High(samples, zeros());
  const first = zip16Low(a, zeros()), second = zip16High(a, zeros());
  small = a;
  low = i32x4.dot_i16x8_s(first, first);
  high = i32x4.dot_i16x8_s(second, second);
  addSquares(slide(a, b, 1), slide(a, b, 2));
  if (radius == 2) addSquares(slide(a, b, 3), slide(a, b, 4));
}

/** @inline */
function roundedDown(value: v128, shift: i32): v128 {
  if (!DEEP) return value;
  return i32x4.shr_u(i32x4.add(value, i32x4.splat(1 << shift >> 1)), shift);
}

/** The weights of four boxes. They are 256 / (z + 1), rounded, which floats give exactly. @inline */
function weightsOf(sum: v128, squares: v128, radius: i32, scale: v128): v128 {
  const a = roundedDown(squares, 2 * (bitDepth() - 8));
  const d = roundedDown(sum, bitDepth() - 8);
  let all = i32x4.add(a, i32x4.shl(a, 3));
  if (radius == 2) all = i32x4.add(all, i32x4.shl(a, 4));
  let p = i32x4.sub(all, i32x4.dot_i16x8_s(d, d));
  if (DEEP) p = i32x4.max_s(p, zeros());
  const z = i32x4.shr_u(i32x4.add(i32x4.mul(p, scale), longPower(19)), 20);
  const divisor = i32x4.add(z, longPower(0));
  const quotient = f32x4.div(
    v128.load32_splat(FLOATS),
    f32x4.convert_i32x4_s(divisor),
  );
  // Adding 2 to the 23rd leaves the nearest integer in the low bits.
  const magic = v128.load32_splat(FLOATS, 4);
  const nearest = i32x4.sub(f32x4.add(quotient, magic), magic);
  const weight = i32x4.min_s(nearest, v128.load32_splat(FLOATS, 8));
  return v128.and(weight, i32x4.gt_s(longPower(8), divisor));
}

/** 256 and 2 to the 23rd as floats, the greatest weight, and oneOverN of each radius. */
const FLOATS = memory.data<u32>([0x43800000, 0x4b000000, 255, 455, 164], 16);

/** @inline */
function meansOf(sum: v128, weights: v128, radius: i32): v128 {
  const oneOverN = v128.load32_splat(FLOATS + 8 + 4 * radius);
  const product = DEEP
    ? i32x4.mul(weights, sum)
    : i32x4.dot_i16x8_s(weights, sum);
  const scaled = i32x4.add(i32x4.mul(product, oneOverN), longPower(11));
  return i32x4.shr_u(scaled, 12);
}

// deno-fmt-ignore
/** Stores the weights and B of 8 boxes, whose sums come in two parts that each fit a word. @inline */
function storeBoxes(
  index: i32, some: v128, rest: v128, squaresLow: v128, squaresHigh: v128, radius: i32, scale: v128,
): void {
  if (!DEEP) some = i16x8.add(some, rest);
  let sumLow = zip16Low(some, zeros()), sumHigh = zip16High(some, zeros());
  if (DEEP) {
    sumLow = i32x4.add(sumLow, zip16Low(rest, zeros()));
    sumHigh = i32x4.add(sumHigh, zip16High(rest, zeros()));
  }
  const first = weightsOf(sumLow, squaresLow, radius, scale);
  const second = weightsOf(sumHigh, squaresHigh, radius, scale);
  v128.store(BOX_WEIGHTS + 2 * index, i16x8.narrow_i32x4_s(first, second));
  v128.store(BOX_MEANS + 4 * index, meansOf(sumHigh, second, radius), 16);
  v128.store(BOX_MEANS + 4 * index, meansOf(sumLow, first, radius));
}

/**
 * Finds the boxes from row and column -1 on. A radius of 2 needs only every
 * other row, and stores those one after the other.
 * @inline
 */
function findBoxes(w: i32, h: i32, radius: i32, s: i32): void {
  const scale = i32x4.splat(s), rows = radius == 2 ? (h + 3) >> 1 : h + 2;
  for (let x = 0; x < w + 2; x += 8) {
    let src = CHUNKS + x * SAMPLE_SIZE -
      (radius + 1) * (CHUNK_STRIDE + SAMPLE_SIZE);
    // The sums of the rows that a box shares with the next, and of its last row.
    let shared = zeros(), sharedLow = zeros(), sharedHigh = zeros();
    let last = zeros(), lastLow = zeros(), lastHigh = zeros();
    if (radius == 2) {
      sumAcross(src, radius);
      last = small, lastLow = low, lastHigh = high;
      src += CHUNK_STRIDE;
    }
    for (let y = radius - 3; y < rows; y++, src += radius * CHUNK_STRIDE) {
      sumAcross(src, radius);
      let fresh = small, freshLow = low, freshHigh = high;
      if (radius == 2) {
        sumAcross(src + CHUNK_STRIDE, radius);
        fresh = i16x8.add(fresh, small);
        freshLow = i32x4.add(freshLow, low);
        freshHigh = i32x4.add(freshHigh, high);
      }
      if (y >= 0) {
        const squaresLow = i32x4.add(sharedLow, freshLow);
        const squaresHigh = i32x4.add(sharedHigh, freshHigh);
        const index = y * BOX_STRIDE + x;
        storeBoxes(
          index,
          shared,
          fresh,
          squaresLow,
          squaresHigh,
          radius,
          scale,
        );
      }
      shared = i16x8.add(last, fresh);
      sharedLow = i32x4.add(lastLow, freshLow);
      sharedHigh = i32x4.add(lastHigh, freshHigh);
      last = small, lastLow = low, lastHigh = high;
    }
  }
}

// The middle one of the three boxes that `sumBoxes` has added up.
/** @register */
let middle: v128 = i32x4(0, 0, 0, 0);
/** @register */
let middleLow: v128 = i32x4(0, 0, 0, 0);
/** @register */
let middleHigh: v128 = i32x4(0, 0, 0, 0);

/** Sums three boxes across, around each of 8 samples. @inline */
function sumBoxes(index: i32): void {
  const weights = BOX_WEIGHTS + 2 * index, means = BOX_MEANS + 4 * index;
  const after = v128.load(weights, 16), own = v128.load(weights);
  middle = slide(own, after, 1);
  small = i16x8.add(i16x8.add(own, middle), slide(own, after, 2));
  const c = v128.load(means, 32),
    b = v128.load(means, 16),
    a = v128.load(means);
  middleLow = slide(a, b, 2);
  middleHigh = slide(b, c, 2);
  low = i32x4.add(i32x4.add(a, middleLow), slide(a, b, 4));
  high = i32x4.add(i32x4.add(b, middleHigh), slide(b, c, 4));
}

/** Where a pass stores its results, and how they count. */
class Pass {
  static dst: usize = 0;
  static stride: i32 = 0;
  static isFirst: bool = false;
  static isLast: bool = false;
}

// deno-fmt-ignore
/** Projects 8 outputs, given the sums of weights and of B whose factors add up to 32. @inline */
function project(
  x: i32, y: i32, weights: v128, meansLow: v128, meansHigh: v128, factor: v128,
): void {
  const samples = loadWords(CHUNKS + y * CHUNK_STRIDE + x * SAMPLE_SIZE);
  const round = longPower(8), kept = PROJECTION + 256 * y + 4 * x;
  const productLow = i32x4.dot_i16x8_s(zip16Low(samples, zeros()), zip16Low(weights, weights));
  const productHigh = i32x4.dot_i16x8_s(zip16High(samples, zeros()), zip16High(weights, weights));
  let first = i32x4.shr_s(i32x4.sub(i32x4.add(meansLow, round), productLow), 9);
  let second = i32x4.shr_s(i32x4.sub(i32x4.add(meansHigh, round), productHigh), 9);
  first = i32x4.mul(first, factor);
  second = i32x4.mul(second, factor);
  if (!Pass.isFirst) {
    second = i32x4.add(second, v128.load(kept, 16));
    first = i32x4.add(first, v128.load(kept));
  }
  if (Pass.isLast) {
    const change = narrowed(first, second, longPower(10), 11);
    storeWords(Pass.dst + y * Pass.stride + x * SAMPLE_SIZE, i16x8.add_sat_s(samples, change));
  } else {
    v128.store(kept, second, 16);
    v128.store(kept, first);
  }
}

// deno-fmt-ignore
/** The pass with a radius of 2, whose boxes count 5, 6 and 5 across. */
function filterWide(w: i32, h: i32, s: i32, weight: i32): void {
  findBoxes(w, h, 2, s);
  const factor = i32x4.splat(weight);
  for (let x = 0; x < w; x += 8) {
    let above = zeros(), aboveLow = zeros(), aboveHigh = zeros();
    for (let y = -2; y < h; y += 2) {
      sumBoxes((y + 2 >> 1) * BOX_STRIDE + x);
      const below = i16x8.add(i16x8.add(i16x8.shl(small, 2), small), middle);
      const belowLow = i32x4.add(i32x4.add(i32x4.shl(low, 2), low), middleLow);
      const belowHigh = i32x4.add(i32x4.add(i32x4.shl(high, 2), high), middleHigh);
      if (y >= 0) {
        project(x, y, i16x8.add(above, below), i32x4.add(aboveLow, belowLow), i32x4.add(aboveHigh, belowHigh), factor);
        project(x, y + 1, i16x8.add(below, below), i32x4.add(belowLow, belowLow), i32x4.add(belowHigh, belowHigh), factor);
      }
      above = below, aboveLow = belowLow, aboveHigh = belowHigh;
    }
  }
}

// deno-fmt-ignore
/** The pass with a radius of 1, whose boxes count 3, 4 and 3 above and below, and 4 between. */
function filterNarrow(w: i32, h: i32, s: i32, weight: i32): void {
  findBoxes(w, h, 1, s);
  const factor = i32x4.splat(weight);
  for (let x = 0; x < w; x += 8) {
    // The sums so far of this row, and of the next.
    let own = zeros(), ownLow = zeros(), ownHigh = zeros();
    let next = zeros(), nextLow = zeros(), nextHigh = zeros();
    for (let y = -2; y < h; y++) {
      sumBoxes((y + 2) * BOX_STRIDE + x);
      const four = i16x8.shl(small, 2), fourLow = i32x4.shl(low, 2), fourHigh = i32x4.shl(high, 2);
      const outer = i16x8.add(i16x8.sub(four, small), middle);
      const outerLow = i32x4.add(i32x4.sub(fourLow, low), middleLow);
      const outerHigh = i32x4.add(i32x4.sub(fourHigh, high), middleHigh);
      if (y >= 0) {
        project(x, y, i16x8.add(own, outer), i32x4.add(ownLow, outerLow), i32x4.add(ownHigh, outerHigh), factor);
      }
      own = i16x8.add(next, four), ownLow = i32x4.add(nextLow, fourLow), ownHigh = i32x4.add(nextHigh, fourHigh);
      next = outer, nextLow = outerLow, nextHigh = outerHigh;
    }
  }
}

/** `w0` and `w1` are the two values of LrSgrXqd. An odd height is filtered one row further. */
export function filterSelfGuided(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  set: i32,
  w0: i32,
  w1: i32,
): void {
  const wide = wordAt(SGR_SCALES + 4 * set);
  const narrow = wordAt(SGR_SCALES + 4 * set + 2);
  Pass.dst = dst;
  Pass.stride = stride;
  Pass.isFirst = true;
  Pass.isLast = !narrow;
  if (wide) filterWide(w, h, wide, w0);
  Pass.isFirst = !wide;
  Pass.isLast = true;
  if (narrow) filterNarrow(w, h, narrow, 128 - w0 - w1);
}
