/**
 * The sizes of the buffers for a sequence. All its surfaces are laid out for its
 * largest frame, so a frame and its references have the same strides.
 *
 * @module
 */
import { NUM_REF_FRAMES } from "../../../core/av1/constants.ts";
import type {
  ColorConfig,
  SequenceHeader,
} from "../../../core/av1/sequence_header.ts";
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import { FRAME_FIELDS, GRAIN_FIELDS, jobSize } from "./job_fields.ts";
import * as layout from "./layout.ts";

/** What the plan depends on. */
export type Shape = Pick<SequenceHeader, "maxWidth" | "maxHeight"> & {
  readonly color: Pick<
    ColorConfig,
    "bitDepth" | "isMonochrome" | "subsamplingX" | "subsamplingY"
  >;
};

/** Offsets and sizes are in bytes. Most names are those of `job_fields.ts`. */
export interface Geometry {
  readonly mapCols: number;
  readonly mapRows: number;
  readonly lumaStride: number;
  readonly chromaStride: number;
  readonly motionOffset: number;
  readonly segmentsOffset: number;
  readonly lumaOffset: number;
  readonly cbOffset: number;
  readonly crOffset: number;
  readonly surfaceSize: number;
  /** Where the buffers lie that a frame needs only while it is decoded. */
  readonly workspace: Readonly<Record<WorkspacePart, number>>;
  readonly workspaceSize: number;
  /** The job of film grain, and behind it its rows. */
  readonly grainSize: number;
}

export type WorkspacePart =
  | "infos"
  | "grid"
  | "projected"
  | "edges"
  | "edgeContexts"
  | "cdefUnits"
  | "restorationUnits"
  | "lines";

export const HEAP_START = layout.CONTEXT_START + layout.CONTEXT_SIZE;
/** Each slot, the frame that is decoded, and a shown one that waits for the rest of its packet. */
const MAX_SURFACES = NUM_REF_FRAMES + 2;
/** Kernels read and write whole vectors past the samples that they need. */
const SLACK = 256;

export function isDeep({ color }: Shape): boolean {
  return color.bitDepth > 8 || !color.subsamplingY;
}

/** An odd number of cache lines, with room for a vector past the samples. */
function strideFor(bytes: number): number {
  return 64 * (Math.ceil((bytes + 32) / 64) | 1);
}

/** Places parts one after the other, and gives their offsets and their end. */
function place<Name extends string>(
  sizes: Record<Name, number>,
  start: number,
): [Record<Name, number>, number] {
  const offsets = { ...sizes };
  for (const name in sizes) {
    offsets[name] = start;
    start += align(sizes[name] + SLACK);
  }
  return [offsets, start];
}

export function geometryOf(shape: Shape): Geometry {
  const { maxWidth, maxHeight, color } = shape;
  // Transforms reach to the end of a 64x64 block, and maps to that of a superblock.
  const [width, height] = [align(maxWidth), align(maxHeight)];
  const [mapCols, mapRows] = [width, height].map((n) =>
    32 * Math.ceil(n / 128)
  );
  const blocks = mapCols * mapRows, sampleSize = isDeep(shape) ? 2 : 1;
  const lumaStride = strideFor(width * sampleSize);
  const chromaStride = strideFor((width >> color.subsamplingX) * sampleSize);
  const chroma = color.isMonochrome
    ? 0
    : chromaStride * (height >> color.subsamplingY);
  const [offsets, surfaceSize] = place({
    motionOffset: blocks,
    segmentsOffset: blocks,
    lumaOffset: lumaStride * height,
    cbOffset: chroma,
    crOffset: chroma,
  }, align(layout.SURFACE_CDFS + layout.CDFS_SIZE));
  const [workspace, workspaceSize] = place({
    infos: 64 * mapCols * layout.INFO_SIZE,
    grid: 64 * (4 * mapCols + 64),
    projected: 16 * 2 * mapCols,
    edges: 6 * blocks,
    edgeContexts: 3 * (mapCols + mapRows),
    cdefUnits: blocks / 256 * layout.CDEF_UNIT_SIZE,
    restorationUnits: 3 * blocks / 64 * layout.RESTORATION_UNIT_SIZE,
    lines: 3 * layout.SAVED_LINES * (lumaStride + 64),
  }, 0);
  return {
    mapCols,
    mapRows,
    lumaStride,
    chromaStride,
    ...offsets,
    surfaceSize,
    workspace,
    workspaceSize,
    grainSize: align(jobSize(GRAIN_FIELDS)) + 2 * (2 * width + SLACK),
  };
}

/** The bytes of a frame's job, with `count` tiles, beside their own. */
export function jobSizeOf(count: number): number {
  return align(jobSize(FRAME_FIELDS) + count * layout.TILE_SIZE) +
    count * (layout.TILE_PADDING + 16);
}

/** The most bytes that one thread takes for a sequence, beside those of a packet. */
export function planMemory(shape: Shape): number {
  const { mapCols, mapRows, surfaceSize, workspaceSize, grainSize } =
    geometryOf(shape);
  const tiles = Math.min(mapCols / 16, 64) * Math.min(mapRows / 16, 64);
  // One more surface has the picture with its grain, or the grey of monochrome.
  const surfaces = (MAX_SURFACES + 1 + Number(shape.color.isMonochrome)) *
    surfaceSize;
  // A buffer that a job outgrows is not freed, so the jobs may take four times the
  // largest.
  const heap = surfaces + workspaceSize + grainSize + 4 * jobSizeOf(tiles);
  return PAGE_SIZE * Math.ceil((HEAP_START + heap) / PAGE_SIZE);
}

/** The bytes of a plan that stay unused if only so many `frames` are decoded. */
export function unusedMemory(sequence: SequenceHeader, frames: number): number {
  const narrows = isDeep(sequence) && sequence.color.bitDepth === 8;
  const outputs = Number(!sequence.hasFilmGrain && !narrows);
  return (Math.max(MAX_SURFACES - frames, 0) + outputs) *
    geometryOf(sequence).surfaceSize;
}

/** The greatest plan for frames of up to this size. */
export function memoryUpTo(maxWidth: number, maxHeight: number): number {
  const color = {
    bitDepth: 12,
    isMonochrome: false,
    subsamplingX: 0,
    subsamplingY: 0,
  };
  return planMemory({ maxWidth, maxHeight, color });
}
