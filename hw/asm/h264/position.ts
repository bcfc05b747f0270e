/** Moves the context to a macroblock, and finds its neighbours (6.4). */
import { rarely } from "../hints.ts";
import {
  INFO_SIZE,
  PICTURE_REMAINING,
  PICTURE_ROW_COUNTS,
} from "../../host/h264/layout.ts";
import { ctx, REFERENCE_SETS, SET_SIZE } from "./context.ts";
import { filterReadyRows } from "./deblock/rows.ts";
import { mbChromaStep, mbHeightC } from "./format.ts";
import { IS_FIELD, isField } from "./macroblock_info.ts";
import { infoRow, mapRow, rowOffset } from "./picture.ts";
import { FIELD_SCANS, FRAME_SCANS, UNAVAILABLE } from "./tables.ts";
import { SAMPLE_SIZE } from "./variant.ts";

/** Sets all that depends on the row, and on frame or field decoding. */
export function enterRow(mbY: i32, field: bool): void {
  const fieldInFrame = field && ctx.mbaff;
  ctx.mbY = mbY;
  ctx.rowInfo = infoRow(mbY);
  ctx.rowMap = mapRow(mbY);
  ctx.rowLuma = ctx.surface + ctx.lumaOffset + rowOffset(mbY, field, 16);
  ctx.rowChroma = ctx.surface + ctx.chromaOffset +
    rowOffset(mbY, field, mbHeightC());
  ctx.rowY = (mbY >> i32(fieldInFrame)) * 16;
  ctx.field = field;
  ctx.startsAsCopy = false;
  ctx.stride = ctx.frameStride << usize(field);
  ctx.referenceHeight = (ctx.frameHeightInMbs * 16) >> i32(field);
  ctx.references = REFERENCE_SETS +
    (fieldInFrame ? (1 + (mbY & 1)) * SET_SIZE : 0);
  ctx.scans = field ? FIELD_SCANS : FRAME_SCANS;
  ctx.infoHead = ctx.sliceHead | (field ? IS_FIELD : 0);
}

/** Moves to a macroblock of the current row. @inline */
export function enterColumn(mbX: i32): void {
  ctx.mbX = mbX;
  ctx.mb = ctx.rowInfo + mbX * INFO_SIZE;
  ctx.luma = ctx.rowLuma + mbX * (16 * SAMPLE_SIZE);
  ctx.chroma = ctx.rowChroma + mbX * mbChromaStep();
}

/** Whether a slice has decoded the current macroblock before. @inline */
export function isDecoded(): bool {
  return load<u32>(ctx.rowMap + ctx.mbX * 4) != 0;
}

/**
 * Finds mbAddrA to mbAddrD, which lie `rows` rows apart: 1 for macroblocks
 * (6.4.9), and 2 for the top macroblocks of pairs (6.4.10).
 * @inline
 */
export function findNeighbours(rows: i32): void {
  const id = ctx.sliceId;
  const left = ctx.rowMap + ctx.mbX * 4 - 4;
  const aboveLeft = left - ctx.mapStride * rows;
  const mb = ctx.mb;
  const above = mb - ctx.infoStride * rows;
  ctx.mbA = select(mb - INFO_SIZE, UNAVAILABLE, load<u32>(left) == id);
  ctx.mbD = select(above - INFO_SIZE, UNAVAILABLE, load<u32>(aboveLeft) == id);
  ctx.mbB = select(above, UNAVAILABLE, load<u32>(aboveLeft, 4) == id);
  ctx.mbC = select(
    above + INFO_SIZE,
    UNAVAILABLE,
    load<u32>(aboveLeft, 8) == id,
  );
}

/** Enters the current macroblock in the slice map. @inline */
export function enterInMap(): void {
  store<u32>(ctx.rowMap + ctx.mbX * 4, ctx.sliceId);
}

/**
 * Counts macroblocks of the current row as decoded, or with `rows` of 2 pairs,
 * and deblocks what becomes ready.
 */
export function countDecoded(count: i32, rows: i32): void {
  const surface = ctx.surface;
  store<i32>(
    surface,
    load<i32>(surface, PICTURE_REMAINING) - count * rows,
    PICTURE_REMAINING,
  );
  const counter = surface + (ctx.mbY >> (rows - 1)) * 4;
  const total = load<i32>(counter, PICTURE_ROW_COUNTS) + count;
  store<i32>(counter, total, PICTURE_ROW_COUNTS);
  if (total == ctx.widthInMbs) filterReadyRows();
}

/**
 * Enters and counts the current macroblock, or with `rows` of 2 the pair that it
 * ends. A pair counts only as a whole, since its halves share rows.
 * @inline
 */
export function markDecoded(rows: i32): void {
  enterInMap();
  if (rows == 2) {
    store<u32>(ctx.rowMap + ctx.mbX * 4 - ctx.mapStride, ctx.sliceId);
  }
  countDecoded(1, rows);
}

/**
 * Table 6-4: the macroblock of an MBAFF frame that covers the luma location
 * (xN, yN), which lies outside the current one.
 *
 * @returns Its information plus the row yW; see `infoOf` and `rowOf`.
 */
export function locateInPairs(xN: i32, yN: i32): usize {
  const bottom = ctx.mbY & 1;
  // The table comes down to geometry: find the row of the frame, counted from
  // the top of the current pair, then the macroblock that owns that row.
  const y = ctx.field ? 2 * yN + bottom : yN + 16 * bottom;
  let pair: usize;
  if (y < 0) pair = xN < 0 ? ctx.mbD : xN < 16 ? ctx.mbB : ctx.mbC;
  else if (xN < 0) pair = ctx.mbA;
  else pair = xN < 16 ? ctx.mb - ctx.infoStride : UNAVAILABLE;
  if (pair == UNAVAILABLE) return pair;
  const row = y & 31;
  return isField(pair)
    ? pair + (row & 1) * ctx.infoStride + (row >> 1)
    : pair + (row >> 4) * ctx.infoStride + (row & 15);
}

/** `locateInPairs` for any picture. @inline */
export function locate(xN: i32, yN: i32): usize {
  if (rarely(ctx.mbaff)) return locateInPairs(xN, yN);
  const mb = yN >= 0 ? ctx.mbA : xN < 0 ? ctx.mbD : xN < 16 ? ctx.mbB : ctx.mbC;
  return mb + (yN & 15);
}

/** @inline */
export function infoOf(location: usize): usize {
  return location & ~15;
}

/** The row of 4x4 blocks that holds a location. @inline */
export function rowOf(location: usize): i32 {
  return i32(location >> 2) & 3;
}
