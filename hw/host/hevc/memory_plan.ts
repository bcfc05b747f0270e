/**
 * Where everything lies in the HEVC module's memory, planned from the picture
 * size and the sample format alone.
 *
 * @module
 */
import type { SurfaceFormat } from "../../../core/hevc/backend.ts";
import { MAX_RECORD_LENGTH } from "../../../core/hevc/record.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import { ARRAY_BYTES } from "../side_data/layout.ts";
import * as layout from "./layout.ts";

/** Where the memory that depends on the stream starts. */
export const HEAP_START: number = layout.CONTEXT_START + layout.CONTEXT_SIZE;

/** The i32 that the module's `configure` reads, in order: see `context.ts` there. */
export const PLAN_FIELDS = [
  "width",
  "height",
  "log2CtbSize",
  "widthInCtbs",
  "heightInCtbs",
  "chromaFormat",
  "bitDepthY",
  "bitDepthC",
  // A surface: its head and its motion come before these.
  "sideDataOffset",
  "lumaOffset",
  "chromaOffset",
  "crOffset",
  "stride",
  "surfaceSize",
  // The workspace of a thread: the record comes before these.
  "ctbInfos",
  "verticalEdges",
  "verticalEdgeStride",
  "horizontalEdges",
  "horizontalEdgeStride",
  "qpMap",
  "qpStride",
  "motionDiagonals",
  "filterScratch",
  "workspaceSize",
] as const;

/** The sizes and offsets, in bytes, that follow from a format. */
export type MemoryPlan = Readonly<Record<(typeof PLAN_FIELDS)[number], number>>;

export const PLAN_SIZE: number = align(4 * PLAN_FIELDS.length);

/** Whether samples take 16 bits, and so the deep module. */
export function isDeep(format: SurfaceFormat): boolean {
  return format.bitDepthLuma > 8 || format.bitDepthChroma > 8;
}

/** Gives the offsets of parts that follow each other from `start` on. */
function placer(start: number): (size: number) => number {
  let next = align(start);
  return (size) => (next += align(size)) - align(size);
}

/** Plans the surfaces and the workspace of a format. */
export function planFormat(
  format: SurfaceFormat,
  sideData: SideDataMode = false,
): MemoryPlan {
  const { width, height, log2CtbSize, chromaFormatIdc } = format;
  const across = (size: number): number => Math.ceil(width / size);
  const down = (size: number): number => Math.ceil(height / size);

  // Cb and Cr share rows unless they are as wide as luma, with 32 spare bytes each.
  // An odd number of cache lines keeps the rows of a block out of each other's sets.
  const rowSize = align(width * (isDeep(format) ? 2 : 1) + 64) | 64;
  const stride = sideData === "only" ? 0 : rowSize;
  const lumaSize = height * stride, macroblocks = across(16) * down(16);
  // Kernels load samples that they do not use, from around the planes.
  const margin = 2 * stride + 64;
  const inSurface = placer(
    layout.PICTURE_HEAD_SIZE + macroblocks * layout.STORED_MOTION_SIZE,
  );
  const sideDataOffset = sideData ? inSurface(macroblocks * ARRAY_BYTES) : 0;
  const lumaOffset = inSurface(margin + lumaSize) + margin;
  const chromaSize = lumaSize * [0.5, 0.5, 1, 2][chromaFormatIdc];

  const widthInCtbs = across(2 ** log2CtbSize);
  const heightInCtbs = down(2 ** log2CtbSize);
  const infos = (widthInCtbs + 1) * (heightInCtbs + 2) + 1;
  // The far edge of the picture has a word too, and QPs are written 8 at once.
  const verticalEdgeStride = 4 * (8 * across(64) + 8);
  const horizontalEdgeStride = 4 * (8 * down(64) + 8);
  const qpStride = 2 * (across(8) + 8);
  const diagonalsBelow = layout.MOTION_SIZE * (down(4) + 2);
  const diagonalsAbove = layout.MOTION_SIZE * (across(4) + 2);
  const inWorkspace = placer(MAX_RECORD_LENGTH);
  return {
    width,
    height,
    log2CtbSize,
    widthInCtbs,
    heightInCtbs,
    chromaFormat: chromaFormatIdc,
    bitDepthY: format.bitDepthLuma,
    bitDepthC: format.bitDepthChroma,
    sideDataOffset,
    lumaOffset,
    chromaOffset: inSurface(chromaSize + margin),
    crOffset: chromaFormatIdc === 3 ? lumaSize : stride / 2,
    stride,
    surfaceSize: inSurface(0),
    ctbInfos: inWorkspace(infos * layout.CTB_INFO_SIZE),
    verticalEdges: inWorkspace(verticalEdgeStride * down(64)),
    verticalEdgeStride,
    horizontalEdges: inWorkspace(horizontalEdgeStride * across(64)),
    horizontalEdgeStride,
    qpMap: inWorkspace(qpStride * down(8)),
    qpStride,
    motionDiagonals: inWorkspace(diagonalsBelow + diagonalsAbove) +
      diagonalsBelow,
    filterScratch: inWorkspace(6 * stride + 64),
    workspaceSize: inWorkspace(0),
  };
}

/** Bytes in a job with so many entries of colBd and rowBd, and bytes of data. */
export function jobSize(bounds: number, dataSize: number): number {
  return align(layout.JOB_SCALING + layout.SCALING_SIZE + 4 * bounds) +
    align(dataSize) + 2 * layout.DATA_MARGIN;
}

/** Bytes in the largest job of a format, with so many bytes of data. */
export function maxJobSize(plan: MemoryPlan, dataSize: number): number {
  return jobSize(plan.widthInCtbs + plan.heightInCtbs + 2, dataSize);
}

/** Room for the segments of ordinary streams. A larger segment gets `maxJobSize`. */
export function usualJobSize(plan: MemoryPlan): number {
  return maxJobSize(plan, plan.width * plan.height / 4);
}

/** Bytes of memory for a number of surfaces, and segments of `maxPayload` bytes. */
export function planMemory(
  format: SurfaceFormat,
  surfaces: number,
  maxPayload: number,
  sideData: SideDataMode = false,
): number {
  const plan = planFormat(format, sideData);
  const size = HEAP_START + PLAN_SIZE + plan.workspaceSize +
    usualJobSize(plan) + maxJobSize(plan, maxPayload) +
    surfaces * plan.surfaceSize;
  return Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
}
