/** The sizes of a decoder's buffers, and their sum. @module */
import type {
  FrameHeader,
  FrameShape,
} from "../../../core/vp9/frame_header.ts";
import type { MemoryPlanner } from "../../../core/vp9/reader.ts";
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";

export const HEAP_START = layout.CONTEXT_START + layout.CONTEXT_SIZE;

/** Eight slots, the frame that is decoded, and one that waits for output. */
const SURFACES = 10;
/**
 * A buffer that proves too small is left behind for one of twice its size, or
 * more. So all of one kind take less than this times the largest need.
 */
const GROWTH = 4;

/** Where the parts of a frame of some size lie, and how large they are, in bytes. */
export interface Geometry {
  /** Of luma, and of chroma. */
  readonly strides: readonly [number, number];
  /** The offset of each plane in a surface. */
  readonly planes: readonly number[];
  readonly surfaceSize: number;
  /** The map begins a row into its buffer, and the records follow it. */
  readonly mapStart: number;
  readonly recordsStart: number;
  readonly motionSize: number;
  readonly segmentMapSize: number;
  readonly aboveSize: number;
  readonly linesSize: number;
  readonly superblockColumns: number;
  readonly superblockRows: number;
  /** The most that one superblock adds to the list of levels. */
  readonly superblockLevels: number;
}

export function geometryOf(
  { width, height, color }: Omit<FrameShape, "profile">,
): Geometry {
  const { subsamplingX, subsamplingY, bitDepth } = color;
  const columns = Math.ceil(width / 64), rows = Math.ceil(height / 64);
  // Kernels reach past a row. An odd number of cache lines spreads rows over all sets.
  const stride = 64 * (columns * (bitDepth > 8 ? 2 : 1) + 1 | 1);
  const chromaStride = stride >> subsamplingX;
  const chromaSize = chromaStride * (64 * rows >> subsamplingY);
  const u = layout.SURFACE_HEADER_SIZE + stride * 64 * rows;
  const mapStride = 4 * (8 * columns + layout.MAP_PADDING);
  const recordsStart = align(mapStride * (8 * rows + 1) + 4);
  const units = Math.ceil(width / 8) * Math.ceil(height / 8);
  const samples = 4096 + (8192 >> subsamplingX + subsamplingY);
  return {
    strides: [stride, chromaStride],
    planes: [layout.SURFACE_HEADER_SIZE, u, u + chromaSize],
    surfaceSize: u + 2 * chromaSize + 64,
    mapStart: mapStride + 4,
    recordsStart,
    motionSize: align(recordsStart + layout.MAX_RECORD_SIZE * units),
    segmentMapSize: align(units + 8),
    aboveSize: align(8 * columns),
    linesSize: 3 * stride + 64,
    superblockColumns: columns,
    superblockRows: rows,
    superblockLevels: 4 * (samples + samples / 16 + 64),
  };
}

/** The bytes of a job, with its partitions. */
export function jobSizeOf(
  { partitions }: Pick<FrameHeader, "partitions">,
): number {
  return partitions.reduce(
    (size, { length }) => size + 8 + align(length + layout.PARTITION_PADDING),
    layout.JOB_PARTITIONS + 64,
  );
}

/**
 * The bytes that a job works in: for one thread the levels of a row, and for
 * several those of the frame. The frame's `bytes` bound them: a level costs at least
 * its sign bit, and takes a word and at most one header word. The levels of one
 * superblock more are stored before an overrun shows.
 */
export function workSizeOf(geometry: Geometry, bytes?: number): number {
  const { superblockColumns: columns, superblockRows: rows, superblockLevels } =
    geometry;
  const levels = bytes === undefined ? columns * superblockLevels : Math.min(
    columns * rows * superblockLevels,
    64 * bytes + 4 * 64 * columns * rows + superblockLevels,
  );
  return geometry.aboveSize + geometry.linesSize + align(levels + 4);
}

function needsOf(geometry: Geometry): number[] {
  const { surfaceSize, motionSize, segmentMapSize } = geometry;
  return [
    SURFACES * surfaceSize,
    2 * motionSize,
    segmentMapSize,
    workSizeOf(geometry),
  ];
}

const sum = (sizes: number[]): number => sizes.reduce((a, b) => a + b);
/** What every plan has, with the job of a frame of the most tiles and no data. */
const FIXED = HEAP_START + layout.STREAM_SIZE + PAGE_SIZE +
  GROWTH * jobSizeOf({ partitions: Array(257).fill([]) });

/** Follows a stream's frames. A key frame of a new size starts a new plan: see `fits`. */
export function createMemoryPlanner(): MemoryPlanner {
  let first: number[] = [], most: number[] = [], bytes = 0;
  return (frame) => {
    const needs = needsOf(geometryOf(frame));
    if (frame.isKey || first.length === 0) first = most = needs;
    most = most.map((size, i) => Math.max(size, needs[i]));
    bytes = Math.max(bytes, sum(frame.partitions.map(({ length }) => length)));
    // The process counts one copy of the packet in the module.
    return FIXED + (GROWTH - 1) * bytes +
      sum(most.map((size, i) => size > first[i] ? GROWTH * size : size));
  };
}

/** The bytes of a plan that stay unused if only so many `frames` are decoded. */
export function unusedMemory(frame: FrameHeader, frames: number): number {
  const { surfaceSize, motionSize } = geometryOf(frame);
  return Math.max(SURFACES - frames, 0) * surfaceSize +
    Math.max(2 - frames, 0) * motionSize;
}

/** The most that frames of up to this size need: deep, 4:4:4, and growing. */
export function memoryUpTo(width: number, height: number): number {
  const color = {
    bitDepth: 12,
    colorSpace: 0,
    fullRange: false,
    subsamplingX: 0,
    subsamplingY: 0,
  };
  return FIXED + GROWTH * sum(needsOf(geometryOf({ width, height, color })));
}
