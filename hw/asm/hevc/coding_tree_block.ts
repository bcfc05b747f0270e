/** Walks through the coding tree blocks of a picture, and reconstructs their records. */
import {
  RECORD_LENGTH,
  RECORD_SAO,
  RECORD_SAO_MERGE,
  RECORD_UNITS,
  SAO_CLASS,
  SAO_OFFSETS,
  SAO_SIZE,
  SAO_TYPE,
} from "../../../core/hevc/record.ts";
import { CTB_INFO_SIZE, PICTURE_REMAINING } from "../../host/hevc/layout.ts";
import { reconstructUnit } from "./coding_unit.ts";
import { ctx, slice } from "./context.ts";
import { clearEdges, clearHorizontalEdge, clearVerticalEdge } from "./edges.ts";
import { type CtbInfo, ctbInfoAt, ctbInfoStride, saoOf } from "./maps.ts";
import { readAhead } from "./inter/read_ahead.ts";
import { finishRows } from "./picture.ts";
import { SAMPLE_SIZE } from "./variant.ts";

/** @inline */
function neighbour(offset: usize): CtbInfo {
  return changetype<CtbInfo>(ctx.ctb + offset);
}

/** Makes the tile in a column and row of tiles current. */
export function enterTile(column: i32, row: i32): void {
  const columnBounds = ctx.job + slice.columnBounds + 4 * column;
  const rowBounds = ctx.job + slice.rowBounds + 4 * row;
  ctx.tileColumn = column;
  ctx.tileRow = row;
  ctx.tileLeft = load<i32>(columnBounds);
  ctx.tileRight = load<i32>(columnBounds, 4);
  ctx.tileTop = load<i32>(rowBounds);
  ctx.tileBottom = load<i32>(rowBounds, 4);
}

/** @inline */
export function startsTile(): bool {
  return ctx.ctbColumn == ctx.tileLeft && ctx.ctbRow == ctx.tileTop;
}

/** Whether the current block starts a row of wavefronts, or a tile. @inline */
export function startsSubstream(): bool {
  return ctx.ctbColumn == ctx.tileLeft &&
    (slice.wavefronts != 0 || ctx.ctbRow == ctx.tileTop);
}

/** Makes a block of the current tile current. */
export function enterBlock(column: i32, row: i32): void {
  const x = column << ctx.log2CtbSize, y = row << ctx.log2CtbSize;
  ctx.ctbColumn = column;
  ctx.ctbRow = row;
  ctx.ctbAddress = row * ctx.widthInCtbs + column;
  ctx.ctbX = x;
  ctx.ctbY = y;
  ctx.ctb = changetype<usize>(ctbInfoAt(column, row));
  ctx.ctbLuma = ctx.luma + y * ctx.stride + x * SAMPLE_SIZE;
  ctx.ctbChroma = ctx.chroma + (y >> ctx.chromaShiftY) * ctx.stride +
    (x >> ctx.chromaShiftX) * SAMPLE_SIZE;
  if (startsTile()) ctx.region++;
  if (startsSubstream()) ctx.qp = slice.sliceQp;
  const up = -ctbInfoStride(), region = ctx.region;
  ctx.hasLeft = neighbour(-CTB_INFO_SIZE).region == region;
  ctx.hasAbove = neighbour(up).region == region;
  ctx.hasAboveLeft = neighbour(up - CTB_INFO_SIZE).region == region;
  ctx.hasAboveRight = neighbour(up + CTB_INFO_SIZE).region == region;
}

/** Whether no block of the picture follows those that are reconstructed. @inline */
export function isAtPictureEnd(): bool {
  return ctx.nextInTileScan == ctx.widthInCtbs * ctx.heightInCtbs;
}

/** Goes on to the next block in tile scan, which must exist. */
export function enterNextBlock(): void {
  if (ctx.ctbColumn + 1 < ctx.tileRight) {
    return enterBlock(ctx.ctbColumn + 1, ctx.ctbRow);
  }
  if (ctx.ctbRow + 1 < ctx.tileBottom) {
    return enterBlock(ctx.tileLeft, ctx.ctbRow + 1);
  }
  if (ctx.tileRight < ctx.widthInCtbs) {
    enterTile(ctx.tileColumn + 1, ctx.tileRow);
  } else enterTile(0, ctx.tileRow + 1);
  enterBlock(ctx.tileLeft, ctx.tileTop);
}

/** The SAO parameters, merged and scaled (7.4.9.3). */
function noteSao(ctb: CtbInfo, record: usize): void {
  const merge = load<u8>(record, RECORD_SAO_MERGE);
  const source = neighbour(merge == 1 ? -CTB_INFO_SIZE : -ctbInfoStride());
  for (let component = 0; component < 3; component++) {
    const sao = saoOf(ctb, component);
    if (merge) {
      const other = saoOf(source, component);
      sao.offsets = other.offsets;
      sao.type = other.type;
      sao.kind = other.kind;
      continue;
    }
    const coded = record + RECORD_SAO + SAO_SIZE * component;
    const shift = select(slice.log2SaoScaleC, slice.log2SaoScaleY, component);
    const offsets = i16x8.shl(v128.load8x8_s(coded, SAO_OFFSETS), shift);
    sao.offsets = i64x2.extract_lane(offsets, 0);
    sao.type = load<u8>(coded, SAO_TYPE);
    sao.kind = load<u8>(coded, SAO_CLASS);
  }
}

/** Whether the edge between the current block and one before it is deblocked. @inline */
function isFilteredToward(ctb: CtbInfo, other: CtbInfo): bool {
  return other.region == ctb.region || other.region != 0 &&
      (other.slice == ctb.slice || ctb.filtersAcrossSlices) &&
      (other.tile == ctb.tile || ctb.filtersAcrossTiles);
}

/** Takes back the marks of edges that are not to be deblocked (8.7.2). */
function settleEdges(ctb: CtbInfo): void {
  const x = ctx.ctbX, y = ctx.ctbY, size = 1 << ctx.log2CtbSize;
  if (slice.deblockingDisabled) clearEdges(x, y, size);
  if (!isFilteredToward(ctb, neighbour(-CTB_INFO_SIZE))) {
    clearVerticalEdge(x, y, size);
  }
  if (!isFilteredToward(ctb, neighbour(-ctbInfoStride()))) {
    clearHorizontalEdge(x, y, size);
  }
  if (x + size >= ctx.width) clearVerticalEdge(ctx.width, y, size);
  if (y + size >= ctx.height) clearHorizontalEdge(x, ctx.height, size);
}

/** Turns the record into the samples of the current block. */
export function reconstructBlock(): void {
  const record = ctx.record, end = record + load<i32>(record, RECORD_LENGTH);
  if (ctx.hasSamples) readAhead();
  let unit = record + RECORD_UNITS;
  do unit = reconstructUnit(unit); while (unit < end);

  const ctb = neighbour(0);
  ctb.region = ctx.region;
  ctb.slice = slice.sliceInTileScan;
  ctb.tile = ctx.tileTop * ctx.widthInCtbs + ctx.tileLeft;
  if (ctx.isFiltered) {
    ctb.filtersAcrossSlices = slice.loopFilterAcrossSlices != 0;
    ctb.filtersAcrossTiles = slice.loopFilterAcrossTiles != 0;
    ctb.betaOffset = i8(slice.betaOffset);
    ctb.tcOffset = i8(slice.tcOffset);
    ctb.cbQpOffset = i8(slice.pictureCbQpOffset);
    ctb.crQpOffset = i8(slice.pictureCrQpOffset);
    if (slice.saoLuma | slice.saoChroma) noteSao(ctb, record);
    settleEdges(ctb);
  }
  ctx.nextInTileScan++;
  const remaining = ctx.surface + PICTURE_REMAINING;
  store<i32>(remaining, load<i32>(remaining) - 1);
  if (ctx.ctbColumn + 1 == ctx.widthInCtbs && !ctx.hasLoss) {
    finishRows(ctx.ctbRow + 1);
  }
}
