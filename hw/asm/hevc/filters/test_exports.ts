/** The loop filters on a picture and maps that a test makes up. */
import { ctx } from "../context.ts";
import { ctbInfoAt, saoOf } from "../maps.ts";

export { horizontalEdgeAt, qpAt, verticalEdgeAt } from "../maps.ts";
export { filterRow, finalRows } from "./rows.ts";

/** Describes the picture. `maps` has 64 KB of zeros for each map and the scratch. */
export function setFilteredPicture(
  width: i32,
  height: i32,
  log2CtbSize: i32,
  chromaFormat: i32,
  bitDepthY: i32,
  bitDepthC: i32,
  stride: usize,
  luma: usize,
  cb: usize,
  cr: usize,
  maps: usize,
): void {
  ctx.width = width;
  ctx.height = height;
  ctx.log2CtbSize = log2CtbSize;
  ctx.widthInCtbs = (width - 1 >> log2CtbSize) + 1;
  ctx.heightInCtbs = (height - 1 >> log2CtbSize) + 1;
  ctx.chromaFormat = chromaFormat;
  ctx.chromaShiftX = i32(chromaFormat < 3);
  ctx.chromaShiftY = i32(chromaFormat < 2);
  ctx.bitDepthY = bitDepthY;
  ctx.bitDepthC = bitDepthC;
  ctx.stride = stride;
  ctx.luma = luma;
  ctx.chroma = cb;
  ctx.crOffset = cr - cb;
  ctx.ctbInfos = maps + 0x1000;
  ctx.verticalEdges = maps + 0x10000;
  ctx.horizontalEdges = maps + 0x20000;
  ctx.qpMap = maps + 0x30000;
  ctx.filterScratch = maps + 0x40000;
  ctx.verticalEdgeStride = ctx.horizontalEdgeStride = ctx.qpStride = 256;
}

export function setFilteredCtb(
  column: i32,
  row: i32,
  region: i32,
  slice: i32,
  tile: i32,
  acrossSlices: bool,
  acrossTiles: bool,
  hasUnfiltered: bool,
  betaOffset: i8,
  tcOffset: i8,
  cbQpOffset: i8,
  crQpOffset: i8,
): void {
  const ctb = ctbInfoAt(column, row);
  ctb.region = region;
  ctb.slice = slice;
  ctb.tile = tile;
  ctb.filtersAcrossSlices = acrossSlices;
  ctb.filtersAcrossTiles = acrossTiles;
  ctb.hasUnfiltered = hasUnfiltered;
  ctb.betaOffset = betaOffset;
  ctb.tcOffset = tcOffset;
  ctb.cbQpOffset = cbQpOffset;
  ctb.crQpOffset = crQpOffset;
}

export function setSao(
  column: i32,
  row: i32,
  component: i32,
  type: u8,
  kind: u8,
  offsets: u64,
): void {
  const sao = saoOf(ctbInfoAt(column, row), component);
  sao.type = type;
  sao.kind = kind;
  sao.offsets = offsets;
}
