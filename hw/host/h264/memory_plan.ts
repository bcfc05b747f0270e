/**
 * Where everything lies in the H.264 module's memory, planned from the picture
 * size and the sample format alone.
 *
 * @module
 */
import {
  bitDepthOf,
  chromaArrayTypeOf,
  isDeep,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import {
  COLUMN_SIZE,
  CONTEXT_SIZE,
  CONTEXT_START,
  INFO_SIZE,
  JOB_PAYLOAD,
  JOB_TAIL,
  JOB_WORDS,
  PICTURE_ROW_COUNTS,
  SCRATCH_ROWS,
} from "./layout.ts";
import { ARRAY_BYTES } from "../side_data/layout.ts";

/** Where the memory that depends on the stream starts. */
export const HEAP_START: number = CONTEXT_START + CONTEXT_SIZE;

/** The sizes and offsets, in bytes, that follow from a format. */
export interface MemoryPlan {
  /** Between the rows of any plane. */
  readonly stride: number;
  /** From Cb to Cr. They share rows, unless they are as wide as luma. */
  readonly crOffset: number;
  /** The parts of a surface. Its head and row counts come first. */
  readonly mapOffset: number;
  readonly infoOffset: number;
  readonly lumaOffset: number;
  readonly chromaOffset: number;
  /**
   * Each separate colour plane is a *layer*, laid out as a monochrome surface
   * without chroma. Any other surface is one layer.
   */
  readonly layers: number;
  readonly layerSize: number;
  readonly surfaceSize: number;
  /** For the frame that is given, if its 8-bit samples are kept in 16 bits. */
  readonly outputSize: number;
  /** For the side data of the frame that is given. */
  readonly sideDataSize: number;
  /** What a thread needs besides its context. */
  readonly columnsSize: number;
  readonly scratchSize: number;
}

/** Plans the surfaces and the scratch memory of a format. */
export function planFormat(
  format: SurfaceFormat,
  sideData: SideDataMode = false,
): MemoryPlan {
  const plan = planSamples(format);
  if (!sideData) return plan;
  const sideDataSize = align(
    ARRAY_BYTES * format.widthInMbs * format.heightInMbs,
  );
  if (sideData !== "only") return { ...plan, sideDataSize };
  // With no stride, what fills or copies whole surfaces meets a single row.
  const layerSize = align(plan.lumaOffset + plan.stride);
  return {
    ...plan,
    stride: 0,
    crOffset: 0,
    chromaOffset: plan.lumaOffset,
    layerSize,
    surfaceSize: plan.layers * layerSize,
    outputSize: 0,
    sideDataSize,
  };
}

function planSamples(format: SurfaceFormat): MemoryPlan {
  const { widthInMbs, heightInMbs } = format;
  // Scratch rows share the stride, and need 96 columns in each half.
  let stride = Math.max(16 * widthInMbs, 192) * (isDeep(format) ? 2 : 1);
  // Rows a multiple of 512 apart would crowd into a few cache sets.
  if (stride % 512 === 0) stride += 64;
  const mapOffset = align(PICTURE_ROW_COUNTS + 4 * heightInMbs);
  const infoOffset = mapOffset +
    align(4 * ((widthInMbs + 1) * (heightInMbs + 2) + 1));
  const infoSize = widthInMbs * heightInMbs * INFO_SIZE;
  // Kernels load samples that they do not use, up to two rows before the first
  // and after the last. The margins keep those loads inside the surface.
  const margin = align(2 * stride + (isDeep(format) ? 64 : 32));
  const lumaOffset = infoOffset + Math.max(infoSize, margin);
  const lumaSize = 16 * heightInMbs * stride;
  const chromaOffset = lumaOffset + lumaSize;
  const chromaArrayType = chromaArrayTypeOf(format);
  const layers = format.separateColourPlanes ? 3 : 1;
  const chromaSize = lumaSize * [0.5, 0.5, 1, 2][format.chromaFormatIdc];
  const layerSize = align(
    chromaOffset + (layers > 1 ? 0 : chromaSize) + margin,
  );
  const { luma, chroma } = bitDepthOf(format);
  const narrows = isDeep(format) && luma === 8 && chroma === 8;
  return {
    stride,
    crOffset: chromaArrayType === 3 ? lumaSize : stride / 2,
    mapOffset,
    infoOffset,
    lumaOffset,
    chromaOffset,
    layers,
    layerSize,
    surfaceSize: layers * layerSize,
    outputSize: narrows ? align((lumaSize + chromaSize) / 2) : 0,
    sideDataSize: 0,
    columnsSize: widthInMbs * COLUMN_SIZE,
    scratchSize: align(SCRATCH_ROWS * 2 * stride),
  };
}

/** Bytes in the job of a slice whose payload has `payloadSize` bytes. */
export function jobSize(payloadSize: number): number {
  return align(JOB_PAYLOAD + payloadSize + JOB_TAIL);
}

/** Bytes that a partition takes behind a job's payload, besides its own. */
export const PARTITION_ROOM: number = JOB_PAYLOAD - JOB_WORDS + JOB_TAIL;

/** Bytes in a job with so many bytes of slice data, in partitions, and a map. */
export function maxJobSize(format: SurfaceFormat, dataSize: number): number {
  return jobSize(
    dataSize + 2 * PARTITION_ROOM + format.widthInMbs * format.heightInMbs,
  );
}

/** Room for the slices of ordinary streams; a larger slice gets the most. */
export function usualJobSize(format: SurfaceFormat): number {
  return jobSize(64 * format.widthInMbs * format.heightInMbs);
}

/** Bytes of memory for a number of surfaces, and slices of `maxPayload` bytes. */
export function planMemory(
  format: SurfaceFormat,
  surfaces: number,
  maxPayload: number,
  sideData: SideDataMode = false,
): number {
  const plan = planFormat(format, sideData);
  const size = HEAP_START + plan.columnsSize + plan.scratchSize +
    plan.outputSize + plan.sideDataSize +
    usualJobSize(format) + maxJobSize(format, maxPayload) +
    surfaces * plan.surfaceSize;
  return Math.ceil(size / PAGE_SIZE) * PAGE_SIZE;
}
