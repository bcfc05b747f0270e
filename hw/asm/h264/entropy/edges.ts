/**
 * What the entropy decoder remembers of a macroblock for its neighbours
 * (9.2.1, 9.3.3.1.1): its right edge and its bottom edge, 32 bytes each. Each
 * column of the picture keeps the bottom edge of its latest macroblock, or both
 * of an MBAFF pair. The parser finds its context at `LEFT_EDGE` and `TOP_EDGE`,
 * since a constant address needs no bounds check.
 */
import { COLUMN_SIZE } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { zeros } from "../../simd.ts";
import { ctx, LEFT_EDGE, PAIR_EDGES, TOP_EDGE } from "../context.ts";
import { mbHeightC } from "../format.ts";
import { isField } from "../macroblock_info.ts";
import { MISSING_EDGE, UNAVAILABLE } from "../tables.ts";

// An edge starts with a u32 of the flags below, which is the same in both.

/** u8[3][4]: coefficients in the blocks of Y, Cb and Cr along the edge. */
export const EDGE_COUNTS = 4;
/** u8[2][4][2]: Min(Abs(mvd), 127) along the edge, by list. */
export const EDGE_MVD = 16;

/** The count of a block that is not available. */
export const MISSING_COUNT = 128;
/**
 * In 4:4:4 with CABAC, the count of a block that an 8x8 block beside it takes
 * for coded: an 8x8 block with levels, or I_PCM (9.3.3.1.1.9).
 */
export const CODED_8X8_COUNT = 64;
/**
 * In 4:4:4 with CABAC, the count of an 8x8 block without levels. In the streams of
 * an old x264, an intra 8x8 block takes every other neighbour for coded.
 */
export const EMPTY_8X8_COUNT = 32;

// Bit numbers. Each flag is its syntax element's condTermFlagN, so a skipped
// macroblock has none but the luma pattern's.
export const NOT_SKIPPED = 0;
export const NOT_I_NXN = 1;
export const NOT_DIRECT = 2;
export const TRANSFORM_8X8 = 3;
export const CHROMA_PRED_MODE = 4;
export const CHROMA_CODED = 5;
export const CHROMA_AC_CODED = 6;
/** The macroblock is not available. */
export const MISSING = 7;
/** Four bits: the quadrants whose bit of CodedBlockPatternLuma is 0. */
export const LUMA_NOT_CODED = 8;
/** Three bits: coded_block_flag of the DC block of Y, Cb and Cr. */
export const DC_CODED = 12;
/** Eight bits, by list and quadrant: refIdx is above 0. */
export const REF_IDX_ABOVE_0 = 16;
/** Eight more: refIdx is above 1. A frame macroblock asks this of a field neighbour. */
export const REF_IDX_ABOVE_1 = 24;

/** Bytes from an edge of a top macroblock to that of the bottom one. */
const PAIR_STEP = 32;

/** @inline */
export function leftFlags(): u32 {
  return load<u32>(LEFT_EDGE);
}

/** @inline */
export function topFlags(): u32 {
  return load<u32>(TOP_EDGE);
}

/** condTermFlagA + condTermFlagB. @inline */
export function countFlag(flag: i32): i32 {
  return (leftFlags() >> flag & 1) + (topFlags() >> flag & 1);
}

/** condTermFlagA + 2 * condTermFlagB. @inline */
export function pairFlag(flag: i32): i32 {
  return (leftFlags() >> flag & 1) + 2 * (topFlags() >> flag & 1);
}

/** @inline */
function column(): usize {
  return ctx.columns + ctx.mbX * COLUMN_SIZE;
}

/** The right edges of a pair. Neighbouring columns take turns. @inline */
function pairEdges(mbX: i32): usize {
  return PAIR_EDGES + (mbX & 1) * 2 * PAIR_STEP;
}

/** @inline */
function copyEdge(dst: usize, src: usize): void {
  v128.store(dst, v128.load(src));
  v128.store(dst, v128.load(src, 16), 16);
}

/** Finds the edges that a macroblock meets, outside MBAFF frames. @inline */
export function findEdges(): void {
  if (rarely(ctx.mbA == UNAVAILABLE)) copyEdge(LEFT_EDGE, MISSING_EDGE);
  copyEdge(TOP_EDGE, select(MISSING_EDGE, column(), ctx.mbB == UNAVAILABLE));
}

/** Stores the current macroblock's edges: flags and counts, then differences. @inline */
export function storeEdges(
  right: v128,
  bottom: v128,
  rightMvd: v128,
  bottomMvd: v128,
): void {
  v128.store(LEFT_EDGE, right);
  v128.store(LEFT_EDGE, rightMvd, EDGE_MVD);
  let edge = column();
  if (rarely(ctx.mbaff)) {
    const step = (ctx.mbY & 1) * PAIR_STEP;
    copyEdge(pairEdges(ctx.mbX) + step, LEFT_EDGE);
    edge += step;
  }
  v128.store(edge, bottom);
  v128.store(edge, bottomMvd, EDGE_MVD);
}

/** @inline */
export function storeSkippedEdges(): void {
  const flags = i32x4.replace_lane(zeros(), 0, 15 << LUMA_NOT_CODED);
  storeEdges(flags, flags, zeros(), zeros());
}

/** Turns a frame edge into a field edge, or back (9-15, 9-16, 9-12). */
function convertUnits(edge: usize): void {
  const mvds = v128.load(edge, EDGE_MVD);
  const vertical = i16x8.shr_u(mvds, 8);
  const scaled = ctx.field ? i16x8.shr_u(vertical, 1) : i16x8.shl(vertical, 1);
  v128.store(
    edge,
    v128.or(v128.and(mvds, i16x8.splat(255)), i16x8.shl(scaled, 8)),
    EDGE_MVD,
  );
  if (!ctx.field) {
    store<u8>(edge + REF_IDX_ABOVE_0 / 8, load<u8>(edge + REF_IDX_ABOVE_1 / 8));
  }
}

/** Takes a count of the left edge from another edge, plus its index there. @inline */
function copyCount(index: i32, source: usize): void {
  store<u8>(LEFT_EDGE + index, load<u8>(source, EDGE_COUNTS), EDGE_COUNTS);
}

/** Builds the left edge from a pair of the other kind, by Table 6-4. */
function gatherLeftEdge(pair: usize): void {
  const field = ctx.field, bottom = ctx.mbY & 1;
  const lower = pair + (field ? PAIR_STEP : 0);
  for (let y = 0; y < 4; y++) {
    const source = y < 2 ? pair : lower;
    const row = field ? 2 * y & 3 : 2 * bottom + (y >> 1);
    copyCount(y, source + row);
    if (mbHeightC() == 16) {
      copyCount(4 + y, source + 4 + row);
      copyCount(8 + y, source + 8 + row);
    }
    store<u16>(
      LEFT_EDGE + 2 * y,
      load<u16>(source + 2 * row, EDGE_MVD),
      EDGE_MVD,
    );
    store<u16>(
      LEFT_EDGE + 2 * y,
      load<u16>(source + 2 * row, EDGE_MVD + 8),
      EDGE_MVD + 8,
    );
  }
  // The upper and lower half both meet the same half of their macroblocks.
  const half = field ? 0 : bottom;
  for (let plane = 4; plane <= 8 && mbHeightC() == 8; plane += 4) {
    copyCount(plane, pair + plane + half);
    copyCount(plane + 1, lower + plane + half);
  }
  const quadrant1: u32 = 0x22 << REF_IDX_ABOVE_1 | 0x22 << REF_IDX_ABOVE_0 |
    2 << LUMA_NOT_CODED;
  const upperBits = load<u32>(pair) >> 2 * half & quadrant1;
  const lowerBits = load<u32>(lower) >> 2 * half & quadrant1;
  store<u32>(
    LEFT_EDGE,
    load<u32>(pair) & ~(quadrant1 * 5) | upperBits | lowerBits << 2,
  );
  convertUnits(LEFT_EDGE);
}

/** Finds the edges that a macroblock of an MBAFF frame meets. @inline */
export function findEdgesInPairs(): void {
  const field = ctx.field, bottom = ctx.mbY & 1;
  const left = pairEdges(ctx.mbX - 1);
  if (ctx.mbA == UNAVAILABLE) copyEdge(LEFT_EDGE, MISSING_EDGE);
  else if (isField(ctx.mbA) != field) gatherLeftEdge(left);
  else copyEdge(LEFT_EDGE, left + bottom * PAIR_STEP);

  if (bottom && !field) {
    copyEdge(TOP_EDGE, column());
  } else if (ctx.mbB == UNAVAILABLE) {
    copyEdge(TOP_EDGE, MISSING_EDGE);
  } else if (isField(ctx.mbB) == field) {
    copyEdge(TOP_EDGE, column() + (field ? bottom : 1) * PAIR_STEP);
  } else {
    copyEdge(TOP_EDGE, column() + PAIR_STEP);
    convertUnits(TOP_EDGE);
  }
}
