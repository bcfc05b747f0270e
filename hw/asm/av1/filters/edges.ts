/**
 * Notes the edges to deblock (7.14.2 to 7.14.5) as blocks are decoded.
 *
 * Each side of a 4x4 block has a *code*: the level times 4, plus 1, 2 or 3 for a
 * filter size of 4, 8 or 16. It is 0 where nothing is filtered, and the filter
 * zeroes it again. The codes of horizontal edges lie row by row, and those of
 * vertical edges column by column within 16 rows, so that a side of any transform
 * lies within one vector. The *contexts* have the same of the last block in each
 * row and column.
 */
import {
  GLOBAL_GLOBALMV,
  GLOBALMV,
  INTRA_FRAME,
  MAX_LOOP_FILTER,
  NEARESTMV,
  SEG_LVL_ALT_LF_Y_V,
  SEG_LVL_MAX,
} from "../../../../core/av1/constants.ts";
import { rarely } from "../../hints.ts";
import { clip3 } from "../../simd.ts";
import { shiftX, shiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { bytes, fillVectors, span } from "../lanes.ts";
import { DELTA_LF, FILTER_LEVELS } from "../scratch.ts";
import { Block, hasFeature } from "../state.ts";

const UNKNOWN: u32 = 0xffff_ffff;

/** @inline */
function mapOf(plane: i32, pass: i32): usize {
  return frame.edges + (2 * plane + pass) * frame.mapCols * frame.mapRows;
}

/** The code of the left side of a 4x4 block. @inline */
export function verticalCodeAt(plane: i32, x4: i32, y4: i32): usize {
  return mapOf(plane, 0) + (y4 & ~15) * frame.mapCols + 16 * x4 + (y4 & 15);
}

/** The code of its top side. @inline */
export function horizontalCodeAt(plane: i32, x4: i32, y4: i32): usize {
  return mapOf(plane, 1) + y4 * frame.mapCols + x4;
}

/** A context of 0 keeps the edges of the frame from being filtered. */
export function clearEdgeContexts(): void {
  memory.fill(frame.edgeContexts, 0, 3 * (frame.mapCols + frame.mapRows));
}

export function forgetFilterLevels(): void {
  fillVectors(FILTER_LEVELS, 8 * 8 * 2 * 4, bytes(255));
}

/** The block's levels for the two passes of luma, for Cb and for Cr, a byte each. */
function deriveLevels(modeType: i32): u32 {
  let levels: u32 = 0;
  for (let i = 0; i < 4; i++) {
    const delta = load<i32>(DELTA_LF + 4 * i * frame.deltaLfMulti);
    let level = clip3(0, MAX_LOOP_FILTER, delta + frame.loopFilterLevel(i));
    const feature = SEG_LVL_ALT_LF_Y_V + i;
    if (hasFeature(feature)) {
      level += frame.featureData(SEG_LVL_MAX * Block.segmentId + feature);
      level = clip3(0, MAX_LOOP_FILTER, level);
    }
    let change = frame.loopFilterRefDeltas(Block.ref0);
    if (Block.ref0 != INTRA_FRAME) {
      change += frame.loopFilterModeDeltas(modeType);
    }
    level = clip3(0, MAX_LOOP_FILTER, level + (change << (level >> 5)));
    levels |= level << 8 * i;
  }
  return levels;
}

/** Sets `Block.filterLevels`. @inline */
export function findFilterLevels(): void {
  const mode = Block.yMode;
  const modeType = i32(mode >= NEARESTMV) & i32(mode != GLOBALMV) &
    i32(mode != GLOBAL_GLOBALMV);
  const at = FILTER_LEVELS + 64 * Block.segmentId + 8 * Block.ref0 +
    4 * modeType;
  if (rarely(load<u32>(at) == UNKNOWN)) store<u32>(at, deriveLevels(modeType));
  Block.filterLevels = load<u32>(at);
}

// deno-fmt-ignore
/** Notes `count` sides from `start` on, given the vectors that hold their codes and contexts. @inline */
function markSides(codes: usize, contexts: usize, start: i32, count: i32, code: i32): void {
  const mask = span(start & 15, count), own = bytes(code), sizeBits = bytes(3);
  const before = v128.load(contexts);
  const size = i8x16.min_u(v128.and(before, sizeBits), v128.and(own, sizeBits));
  let found = v128.or(v128.andnot(own, sizeBits), size);
  if (rarely(code < 4)) {
    found = v128.or(v128.andnot(before, sizeBits), size);
    found = v128.and(found, i8x16.gt_u(before, sizeBits));
  }
  v128.store(contexts, v128.bitselect(own, before, mask));
  v128.store(codes, v128.or(v128.load(codes), v128.and(found, mask)));
}

/** Notes the left and top sides of an area whose transforms have `1 << log2W` by `1 << log2H` 4x4 blocks. */
export function markEdges(
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
  h4: i32,
  log2W: i32,
  log2H: i32,
): void {
  const subX = shiftX(plane), subY = shiftY(plane);
  const right = min(x4 + w4, (frame.width + 3 >> 2) + subX >> subX);
  const bottom = min(y4 + h4, (frame.height + 3 >> 2) + subY >> subY);
  if (x4 >= right || y4 >= bottom) return;
  const widest = plane ? 2 : 3, levels = Block.filterLevels;
  const across = i32(levels >> (plane ? 8 + 8 * plane : 0) & 63) << 2;
  const down = i32(levels >> 8 + 8 * plane & 63) << 2;
  const above = frame.edgeContexts + plane * (frame.mapCols + frame.mapRows);
  const left = above + frame.mapCols;
  let y = y4, x = x4;
  do {
    const codes = verticalCodeAt(plane, x4, y & ~15);
    const code = across + min(log2W + 1, widest);
    markSides(codes, left + (y & ~15), y, min(bottom - y, 16), code);
    y += 16;
  } while (y < bottom);
  do {
    const codes = horizontalCodeAt(plane, x & ~15, y4);
    const code = down + min(log2H + 1, widest);
    markSides(codes, above + (x & ~15), x, min(right - x, 16), code);
    x += 16;
  } while (x < right);
}
