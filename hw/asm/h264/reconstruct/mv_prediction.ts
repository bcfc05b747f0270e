/**
 * Luma motion vector prediction (8.4.1.3). Neighbours are read in place, from
 * the information of their macroblocks.
 */
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import {
  isField,
  mvOf,
  NO_NEIGHBOUR,
  packMv,
  quadrantAt,
  refIdxOf,
} from "../macroblock_info.ts";
import { infoOf, locateInPairs, rowOf } from "../position.ts";
import { UNAVAILABLE } from "../tables.ts";

// The neighbouring partitions A, B and C, as `findPartitions` leaves them.

/** @register */
let refA: i32;
/** @register */
let refB: i32;
/** @register */
let refC: i32;
/** @register */
let mvA: i32;
/** @register */
let mvB: i32;
/** @register */
let mvC: i32;

/** The neighbour that a 16x8 or 8x16 partition prefers (8-203 to 8-206). */
export const PREFER_NONE = 0;
export const PREFER_A = 1;
export const PREFER_B = 2;
export const PREFER_C = 3;

/** Whether the block above and left of column x, row y, comes later. @inline */
function comesLater(x: i32, y: i32): bool {
  return x == 4 || (x == 2 && (y & 1) != 0);
}

/**
 * The motion at a luma location of an MBAFF frame, in the units of the current
 * macroblock (8-217 to 8-220): refIdx in the high half, the vector in the low.
 */
function motionInPairs(list: i32, xN: i32, yN: i32): i64 {
  const location = (xN | yN) < 0 ? locateInPairs(xN, yN) : ctx.mb + yN;
  const mb = infoOf(location);
  const x = xN >> 2 & 3, y = rowOf(location);
  let refIdx = refIdxOf(mb, list, quadrantAt(x, y));
  let mv = mvOf(mb, list, 4 * y + x);
  if (refIdx >= 0 && isField(mb) != ctx.field) {
    refIdx = ctx.field ? refIdx * 2 : refIdx >> 1;
    mv = packMv(mv, ctx.field ? (mv >> 16) / 2 : (mv >> 16) * 2);
  }
  return i64(refIdx) << 32 | i64(u32(mv));
}

/** @inline */
function findPartitionsInPairs(list: i32, x: i32, y: i32, width: i32): void {
  const a = motionInPairs(list, 4 * x - 1, 4 * y);
  const b = motionInPairs(list, 4 * x, 4 * y - 1);
  let c = i64(NO_NEIGHBOUR) << 32;
  if (y == 0 || !comesLater(x + width, y)) {
    c = motionInPairs(list, 4 * (x + width), 4 * y - 1);
  }
  if (i32(c >> 32) == NO_NEIGHBOUR) {
    c = motionInPairs(list, 4 * x - 1, 4 * y - 1);
  }
  refA = i32(a >> 32);
  refB = i32(b >> 32);
  refC = i32(c >> 32);
  mvA = i32(a);
  mvB = i32(b);
  mvC = i32(c);
}

/**
 * Finds the neighbours of a partition (8.4.1.3.2). Its place and width count
 * 4x4 blocks.
 * @inline
 */
export function findPartitions(list: i32, x: i32, y: i32, width: i32): void {
  if (rarely(ctx.mbaff)) {
    findPartitionsInPairs(list, x, y, width);
    return;
  }
  const left = (x - 1) & 3, above = (y - 1) & 3, right = x + width;
  const a = select(ctx.mb, ctx.mbA, x);
  const b = select(ctx.mb, ctx.mbB, y);
  const c = y
    ? select(UNAVAILABLE, ctx.mb, comesLater(right, y))
    : select(ctx.mbC, ctx.mbB, right == 4);
  const d = x ? b : select(ctx.mbA, ctx.mbD, y);
  const corner = select(d, c, c == UNAVAILABLE);
  const column = select(left, right & 3, c == UNAVAILABLE);
  refA = refIdxOf(a, list, quadrantAt(left, y));
  refB = refIdxOf(b, list, quadrantAt(x, above));
  refC = refIdxOf(corner, list, quadrantAt(column, above));
  mvA = mvOf(a, list, 4 * y + left);
  mvB = mvOf(b, list, 4 * above + x);
  mvC = mvOf(corner, list, 4 * above + column);
}

/** Median prediction (8.4.1.3.1) from the partitions last found. @inline */
export function medianMv(refIdx: i32): i32 {
  const a = i32x4.splat(mvA), b = i32x4.splat(mvB), c = i32x4.splat(mvC);
  const median = i32x4.extract_lane(
    i16x8.max_s(i16x8.min_s(a, b), i16x8.min_s(i16x8.max_s(a, b), c)),
    0,
  );
  const matches = i32(refA == refIdx) + i32(refB == refIdx) +
    i32(refC == refIdx);
  const match = select(mvA, select(mvB, mvC, refB == refIdx), refA == refIdx);
  // If A is not available either, its vector is 0, as the median would be.
  const onlyA = (refB - NO_NEIGHBOUR | refC - NO_NEIGHBOUR) == 0;
  return select(mvA, select(match, median, matches == 1), onlyA);
}

/** mvpLX of a partition. @inline */
export function predictMv(
  list: i32,
  x: i32,
  y: i32,
  width: i32,
  refIdx: i32,
  prefer: i32,
): i32 {
  findPartitions(list, x, y, width);
  const ref = select(
    refA,
    select(refB, refC, prefer == PREFER_B),
    prefer == PREFER_A,
  );
  const mv = select(
    mvA,
    select(mvB, mvC, prefer == PREFER_B),
    prefer == PREFER_A,
  );
  return select(
    mv,
    medianMv(refIdx),
    i32(prefer != PREFER_NONE) & i32(ref == refIdx),
  );
}

/** The vector of a P_Skip macroblock (8.4.1.1). @inline */
export function skipMv(): i32 {
  // In a still scene the left neighbour mostly settles it.
  if (!ctx.mbaff && (refIdxOf(ctx.mbA, 0, 1) | mvOf(ctx.mbA, 0, 3)) == 0) {
    return 0;
  }
  findPartitions(0, 0, 0, 4);
  const still = i32((refA | mvA) == 0) | i32((refB | mvB) == 0) |
    i32(refA == NO_NEIGHBOUR) | i32(refB == NO_NEIGHBOUR);
  return still ? 0 : medianMv(0);
}

/** MinPositive of the three partitions last found (8-184), or -1. @inline */
export function leastRefIdx(): i32 {
  return max(i32(min(min(u32(refA), u32(refB)), u32(refC))), -1);
}
