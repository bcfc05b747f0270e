/**
 * The deblocking filter (8.7), a row of macroblocks at a time.
 *
 * A row is filtered as soon as it and the row below are decoded, whichever
 * slices did that. By then intra prediction is done with its unfiltered samples,
 * and they are still in cache. In an MBAFF frame the rows are rows of pairs.
 */
import {
  INFO_SIZE,
  PICTURE_FILTERED_ROWS,
  PICTURE_ROW_COUNTS,
} from "../../../host/h264/layout.ts";
import { WITHOUT_SAMPLES } from "../../../host/side_data/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import {
  hasSubsampledChroma,
  is422,
  mbChromaStep,
  mbHeightC,
} from "../format.ts";
import {
  flagsOf,
  HAS_TRANSFORM_8X8,
  INFO_DEBLOCK_IDC,
  IS_FIELD,
  IS_INTRA,
  isField,
} from "../macroblock_info.ts";
import { infoRow, mapRow, rowOffset } from "../picture.ts";
import { NIBBLE_TO_BYTES } from "../tables.ts";
import { publishRows } from "../threads/progress.ts";
import { SAMPLE_SIZE, THREADED } from "../variant.ts";
import {
  filterChromaEdge,
  filterLumaEdge,
  filterTallChromaEdge,
  meanQps,
} from "./edge.ts";
import { filterMixedLeft, filterMixedTop } from "./mixed_edges.ts";
import { findStrengths, isSeamless } from "./strength.ts";

/** bS of the four blocks along an edge, a byte each, unless it is 3 or 4. @inline */
function strengthsAt(strengths: u32, edge: i32): u32 {
  const nibbles = strengths >> 4 * edge;
  return load<u32>(NIBBLE_TO_BYTES + 4 * (nibbles & 15)) +
    load<u32>(NIBBLE_TO_BYTES + 4 * (nibbles >> 16 & 15));
}

/** Filters the edges of one direction that have any strength. @inline */
function filterEdges(
  mb: usize,
  neighbour: usize,
  strengths: u32,
  luma: usize,
  chroma: usize,
  vertical: bool,
): void {
  const flags = flagsOf(mb);
  const stride = ctx.frameStride << usize((flags & IS_FIELD) != 0);
  const step = vertical ? usize(SAMPLE_SIZE) : stride;
  const any = strengths | strengths >> 2;
  for (let todo = (any | any >> 1) & 0x1111; todo; todo &= todo - 1) {
    const edge = i32(ctz(todo)) >> 2;
    const p = select(mb, neighbour, edge);
    // With intra, bS is 4 on a macroblock edge, and 3 on an inner edge or at the
    // top of a field macroblock.
    const strong = edge == 0 && (vertical || !(flags & IS_FIELD));
    const intra = select<u32>(0x04040404, 0x03030303, strong);
    const bS = select(
      intra,
      strengthsAt(strengths, edge),
      (flags | flagsOf(p)) & IS_INTRA,
    );
    const qps = meanQps(p, mb);
    if (is422() && !vertical) {
      // Chroma has all four edges, also within the 8x8 blocks of luma.
      if (!(edge & 1 && flags & HAS_TRANSFORM_8X8)) {
        filterLumaEdge(luma + 4 * edge * step, stride, mb, qps, bS, false);
      }
      filterChromaEdge(chroma + 4 * edge * step, stride, mb, qps, bS, false);
      continue;
    }
    filterLumaEdge(luma + 4 * edge * step, stride, mb, qps, bS, vertical);
    if (edge & 1 || !hasSubsampledChroma()) continue;
    const at = chroma + 2 * edge * step;
    if (is422()) filterTallChromaEdge(at, stride, mb, qps, bS);
    else filterChromaEdge(at, stride, mb, qps, bS, vertical);
  }
}

function filterVerticalEdges(
  mb: usize,
  left: usize,
  strengths: u32,
  luma: usize,
  chroma: usize,
): void {
  filterEdges(mb, left, strengths, luma, chroma, true);
}

function filterHorizontalEdges(
  mb: usize,
  top: usize,
  strengths: u32,
  luma: usize,
  chroma: usize,
): void {
  filterEdges(mb, top, strengths, luma, chroma, false);
}

/** Whether the edge to the macroblock at slice map entry `other` is filtered. @inline */
function filtersEdgeTo(idc: u32, entry: usize, other: usize): bool {
  // Entries outside the picture are 0.
  return idc == 0
    ? load<u32>(other) != 0
    : load<u32>(other) == load<u32>(entry);
}

/** @inline */
function filterMacroblock(
  mb: usize,
  left: usize,
  top: usize,
  luma: usize,
  chroma: usize,
): void {
  const vertical = findStrengths(mb, left, true);
  const horizontal = findStrengths(mb, top, false);
  if (vertical) filterVerticalEdges(mb, left, vertical, luma, chroma);
  if (horizontal) filterHorizontalEdges(mb, top, horizontal, luma, chroma);
}

function filterRow(mbY: i32): void {
  const luma = ctx.surface + ctx.lumaOffset +
    rowOffset(mbY, ctx.fieldPicture, 16);
  const chroma = ctx.surface + ctx.chromaOffset +
    rowOffset(mbY, ctx.fieldPicture, mbHeightC());
  const up = mbY ? ctx.infoStride : 0;
  let mb = infoRow(mbY);
  for (let mbX = 0; mbX < ctx.widthInMbs; mbX++, mb += INFO_SIZE) {
    let left = select(mb - INFO_SIZE, mb, mbX), top = mb - up;
    if (isSeamless(mb, left, top)) continue;
    const idc = u32(load<u8>(mb, INFO_DEBLOCK_IDC));
    if (rarely(idc != 0)) {
      if (idc == 1) continue;
      const entry = mapRow(mbY) + 4 * mbX;
      if (!filtersEdgeTo(idc, entry, entry - 4)) left = mb;
      if (!filtersEdgeTo(idc, entry, entry - ctx.mapStride)) top = mb;
    }
    filterMacroblock(
      mb,
      left,
      top,
      luma + mbX * 16 * SAMPLE_SIZE,
      chroma + mbX * mbChromaStep(),
    );
  }
}

/** Filters a macroblock of an MBAFF frame. */
function filterInPair(mbX: i32, mbY: i32): void {
  const mb = infoRow(mbY) + mbX * INFO_SIZE;
  const idc = u32(load<u8>(mb, INFO_DEBLOCK_IDC));
  if (idc == 1) return;
  const field = isField(mb);
  const bottom = mbY & 1;
  const entry = mapRow(mbY) + 4 * mbX;
  const pair = mb - bottom * ctx.infoStride;
  const luma = ctx.surface + ctx.lumaOffset + rowOffset(mbY, field, 16) +
    mbX * 16 * SAMPLE_SIZE;
  const chroma = ctx.surface + ctx.chromaOffset +
    rowOffset(mbY, field, mbHeightC()) + mbX * mbChromaStep();

  let left = filtersEdgeTo(idc, entry, entry - 4) ? mb - INFO_SIZE : mb;
  if (isField(left) != field) {
    filterMixedLeft(
      mb,
      pair - INFO_SIZE,
      bottom,
      luma,
      chroma,
      ctx.frameStride << usize(field),
    );
    left = mb;
  }
  const vertical = findStrengths(mb, left, true);
  if (vertical) filterVerticalEdges(mb, left, vertical, luma, chroma);

  let top = mb;
  if (bottom && !field) {
    top = pair;
  } else if (filtersEdgeTo(idc, entry, entry - 2 * ctx.mapStride)) {
    const above = pair - ctx.infoStride;
    if (isField(above) != field) filterMixedTop(mb, above, luma, chroma);
    else top = field ? mb - 2 * ctx.infoStride : above;
  }
  const horizontal = findStrengths(mb, top, false);
  if (horizontal) filterHorizontalEdges(mb, top, horizontal, luma, chroma);
}

/** @inline */
function isComplete(row: i32): bool {
  return load<i32>(ctx.surface + 4 * row, PICTURE_ROW_COUNTS) == ctx.widthInMbs;
}

/** Filters every row that has become ready. */
export function filterReadyRows(): void {
  const rows = ctx.picHeightInMbs >> i32(ctx.mbaff);
  let row = load<i32>(ctx.surface, PICTURE_FILTERED_ROWS);
  for (
    ;
    row < rows && isComplete(row) && (row + 1 == rows || isComplete(row + 1));
    row++
  ) {
    if (!THREADED && ctx.sideData == WITHOUT_SAMPLES) continue;
    if (!ctx.mbaff) {
      filterRow(row);
      continue;
    }
    for (let mbX = 0; mbX < ctx.widthInMbs; mbX++) {
      filterInPair(mbX, 2 * row);
      filterInPair(mbX, 2 * row + 1);
    }
  }
  store<i32>(ctx.surface, row, PICTURE_FILTERED_ROWS);
  publishRows(row);
}
