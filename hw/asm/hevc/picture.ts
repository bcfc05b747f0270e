/** The start of a sequence, and the start and end of a picture. */
import {
  CTB_INFO_SIZE,
  PICTURE_UNFILTERED,
  PICTURE_WHOLE_SAMPLES,
} from "../../host/hevc/layout.ts";
import { ctx } from "./context.ts";
import { filterRow, finalRows } from "./filters/rows.ts";
import { ctbInfoStride } from "./maps.ts";
import { publishRows } from "./progress.ts";
import { clearSideData } from "./side_data.ts";
import type { Plan } from "./variant.ts";

/** Takes the plan of a sequence, and the address of this thread's workspace. */
export function configure(address: usize, workspace: usize): void {
  const plan = changetype<Plan>(address);
  ctx.width = plan.width;
  ctx.height = plan.height;
  ctx.log2CtbSize = plan.log2CtbSize;
  ctx.widthInCtbs = plan.widthInCtbs;
  ctx.heightInCtbs = plan.heightInCtbs;
  ctx.chromaFormat = plan.chromaFormat;
  ctx.components = plan.chromaFormat ? 3 : 1;
  ctx.chromaShiftX = i32(plan.chromaFormat < 3);
  ctx.chromaShiftY = i32(plan.chromaFormat < 2);
  ctx.bitDepthY = plan.bitDepthY;
  ctx.bitDepthC = plan.bitDepthC;
  ctx.stride = plan.stride;
  ctx.crOffset = plan.crOffset;
  ctx.sideDataOffset = plan.sideDataOffset;
  ctx.lumaOffset = plan.lumaOffset;
  ctx.chromaOffset = plan.chromaOffset;
  ctx.hasSamples = plan.stride != 0;

  ctx.record = workspace;
  ctx.ctbInfos = workspace + plan.ctbInfos + ctbInfoStride() + CTB_INFO_SIZE;
  ctx.verticalEdges = workspace + plan.verticalEdges;
  ctx.horizontalEdges = workspace + plan.horizontalEdges;
  ctx.verticalEdgeStride = plan.verticalEdgeStride;
  ctx.horizontalEdgeStride = plan.horizontalEdgeStride;
  ctx.qpMap = workspace + plan.qpMap;
  ctx.qpStride = plan.qpStride;
  ctx.motionDiagonals = workspace + plan.motionDiagonals;
  ctx.filterScratch = workspace + plan.filterScratch;
}

/** Starts on the surface at `surface`, whose head the driver has filled in. */
export function beginPicture(surface: usize): void {
  ctx.surface = surface;
  ctx.luma = surface + ctx.lumaOffset;
  ctx.chroma = surface + ctx.chromaOffset;
  ctx.isFiltered = ctx.hasSamples && !load<i32>(surface, PICTURE_UNFILTERED);
  ctx.vectorMask = load<i32>(surface, PICTURE_WHOLE_SAMPLES) ? ~0x30003 : -1;
  ctx.region = ctx.nextInTileScan = ctx.filteredRows = 0;
  ctx.isIntact = ctx.hasLoss = false;
  // The edges follow the blocks' entries, and the QPs follow them.
  memory.fill(ctx.ctbInfos, 0, ctx.qpMap - ctx.ctbInfos);
  if (ctx.sideDataOffset) clearSideData(surface);
}

/** Runs the loop filters on the first `rows` rows of coding tree blocks. */
export function finishRows(rows: i32): void {
  for (; ctx.filteredRows < rows; ctx.filteredRows++) {
    if (ctx.isFiltered) filterRow(ctx.filteredRows);
    publishRows(finalRows(ctx.filteredRows));
  }
}
