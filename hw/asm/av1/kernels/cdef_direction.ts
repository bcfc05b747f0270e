/** The direction of an 8x8 block (7.15.2). */
import { loadWords } from "../../samples.ts";
import {
  slide,
  zeros,
  zip16High,
  zip16Low,
  zip64High,
  zip64Low,
} from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { sumEach, words } from "../lanes.ts";
import { CHUNK_STRIDE, INTERVALS } from "../scratch.ts";
import { CDEF_COST_WEIGHTS } from "../tables.ts";
import { DEEP } from "../variant.ts";

// Each puts the sums past the eighth beside the first ones, which have the same weight.
// deno-fmt-ignore
const FOLDS = memory.data<u8>([
  12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1, 14, 15,
  4, 5, 2, 3, 0, 1, 14, 15, 14, 15, 14, 15, 14, 15, 14, 15,
], 16);
const COSTS = INTERVALS;

// The sums along the lines of one direction: the first 8, and the rest.
/** @register */
let head: v128 = i32x4(0, 0, 0, 0);
/** @register */
let tail: v128 = i32x4(0, 0, 0, 0);

/** @inline */
function start(line: v128): void {
  head = line;
  tail = zeros();
}

/** Adds a line that begins `offset` sums later. @inline */
function add(line: v128, offset: i32): void {
  head = i16x8.add(head, slide(zeros(), line, 8 - offset));
  tail = i16x8.add(tail, slide(line, zeros(), 8 - offset));
}

/** The weighted squares of the sums, in four parts. `kind` is 0 for a diagonal. @inline */
function cost(kind: i32): v128 {
  const folded = i8x16.swizzle(tail, v128.load(FOLDS + 16 * kind));
  const low = zip16Low(head, folded), high = zip16High(head, folded);
  const weights = CDEF_COST_WEIGHTS + 32 * kind;
  return i32x4.add(
    i32x4.mul(i32x4.dot_i16x8_s(low, low), v128.load(weights)),
    i32x4.mul(i32x4.dot_i16x8_s(high, high), v128.load(weights, 16)),
  );
}

// deno-fmt-ignore
/** @inline */
function diagonalCost(
  a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128,
): v128 {
  start(a), add(b, 1), add(c, 2), add(d, 3), add(e, 4), add(f, 5), add(g, 6), add(h, 7);
  return cost(0);
}

/** @inline */
function slopeCost(a: v128, b: v128, c: v128, d: v128): v128 {
  start(a), add(b, 1), add(c, 2), add(d, 3);
  return cost(1);
}

/** @inline */
function straightCost(a: v128, b: v128, c: v128, d: v128): v128 {
  const sums = i16x8.add(i16x8.add(a, b), i16x8.add(c, d));
  const weight = v128.load(CDEF_COST_WEIGHTS, 48);
  return i32x4.mul(i32x4.dot_i16x8_s(sums, sums), weight);
}

/** @inline */
function rowAt(src: usize, row: i32): v128 {
  const samples = loadWords(src + row * CHUNK_STRIDE);
  const scaled = DEEP ? i16x8.shr_u(samples, bitDepth() - 8) : samples;
  return i16x8.sub(scaled, words(128));
}

/** The sums of the pairs of columns, of one row and then of another. @inline */
function pairSums(a: v128, b: v128): v128 {
  return i16x8.narrow_i32x4_s(
    i32x4.extadd_pairwise_i16x8_s(a),
    i32x4.extadd_pairwise_i16x8_s(b),
  );
}

/** Gives var times 8, plus yDir, for a block of a chunk. */
export function findDirection(src: usize): i32 {
  const r7 = rowAt(src, 7), r6 = rowAt(src, 6), r5 = rowAt(src, 5);
  const r4 = rowAt(src, 4), r3 = rowAt(src, 3), r2 = rowAt(src, 2);
  const r1 = rowAt(src, 1), r0 = rowAt(src, 0);
  const cost0 = diagonalCost(r0, r1, r2, r3, r4, r5, r6, r7);
  const cost4 = diagonalCost(r7, r6, r5, r4, r3, r2, r1, r0);

  const t0 = i16x8.add(r0, r1), t1 = i16x8.add(r2, r3);
  const t2 = i16x8.add(r4, r5), t3 = i16x8.add(r6, r7);
  const last = sumEach(
    cost4,
    slopeCost(t3, t2, t1, t0),
    straightCost(t0, t1, t2, t3),
    slopeCost(t0, t1, t2, t3),
  );

  // The same for pairs of columns, which are transposed first.
  const a = pairSums(r0, r1), b = pairSums(r2, r3);
  const c = pairSums(r4, r5), d = pairSums(r6, r7);
  const ab0 = zip16Low(a, b), ab1 = zip16High(a, b);
  const cd0 = zip16Low(c, d), cd1 = zip16High(c, d);
  const upper01 = zip16Low(ab0, ab1), upper23 = zip16High(ab0, ab1);
  const lower01 = zip16Low(cd0, cd1), lower23 = zip16High(cd0, cd1);
  const u0 = zip64Low(upper01, lower01), u1 = zip64High(upper01, lower01);
  const u2 = zip64Low(upper23, lower23), u3 = zip64High(upper23, lower23);
  const first = sumEach(
    cost0,
    slopeCost(u0, u1, u2, u3),
    straightCost(u0, u1, u2, u3),
    slopeCost(u3, u2, u1, u0),
  );

  let best = i32x4.max_s(first, last);
  best = i32x4.max_s(best, v128.shuffle<u32>(best, best, 2, 3, 0, 1));
  best = i32x4.max_s(best, v128.shuffle<u32>(best, best, 1, 0, 3, 2));
  const direction = ctz(
    i32x4.bitmask(i32x4.eq(first, best)) |
      i32x4.bitmask(i32x4.eq(last, best)) << 4,
  );
  v128.store(COSTS, last);
  v128.store(COSTS + 16, first);
  const across = load<i32>(COSTS + 4 * direction);
  return (i32x4.extract_lane(best, 0) - across >> 10) << 3 | direction;
}
