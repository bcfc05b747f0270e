/**
 * The memory for pictures of one shape.
 *
 * On one thread there is a single picture, which each frame overwrites. So what damage keeps
 * from being written shows the frame before, at no cost.
 *
 * @module
 */
import type { FrameHeader } from "../../../core/jpeg/frame_header.ts";
import { isFullSize, type Output } from "../../../core/jpeg/output.ts";
import type { JpegHeader } from "../../../core/jpeg/reader.ts";
import { align } from "../runtime/wasm.ts";
import { HEAP_START, MASK_BYTES, RECORD_BYTES, SLACK } from "./layout.ts";

export const GREY = 128;

/** Rows of samples in the module's memory. */
export interface Rows {
  readonly at: number;
  readonly stride: number;
  readonly size: number;
}

/** The records of a progression: each component's, row by row, in whole MCUs. */
export interface RecordStore {
  readonly records: number;
  readonly masks: number;
  readonly count: number;
  readonly components: readonly { at: number; across: number }[];
}

export interface Surface {
  /** Each component as the IDCT leaves it. */
  readonly components: readonly Rows[];
  /** Each at the size of the frame, where that takes a second plane. */
  readonly expanded: readonly (Rows | undefined)[];
  /** Both chroma planes of a grey picture. */
  readonly neutral?: Rows;
  /** A row of 16-bit sums for upsampling. */
  readonly sums: number;
  readonly store?: RecordStore;
}

/** Pictures with the same key can share a surface. */
export function surfaceKey({ images, output }: JpegHeader): string {
  return JSON.stringify([images[0].frame.process === "Progressive", output]);
}

/** Lays a surface out. `allocate` gives memory that is filled with `value`. */
export function planSurface(
  frame: FrameHeader,
  output: Output,
  allocate: (size: number, value: number) => number,
  store?: RecordStore,
): Surface {
  const { model, format, width, height, planes } = output;
  const rows = (stride: number, count: number): Rows => {
    const size = stride * count;
    return { at: allocate(size + SLACK, GREY), stride, size };
  };
  // Four components are converted in place, and must leave their planes intact.
  const expanded = planes.map((plane) =>
    planes.length === 4 || format === "I444" && !isFullSize(plane)
      ? rows(width + 15 & ~15, height)
      : undefined
  );
  return {
    components: planes.map((plane) => rows(plane.stride, plane.rows)),
    expanded,
    neutral: model === "grey"
      ? rows(width + 1 >> 1, height + 1 >> 1)
      : undefined,
    sums: allocate(2 * width + SLACK, 0),
    store: frame.process === "Progressive"
      ? store ?? planStore(frame, allocate)
      : undefined,
  };
}

function planStore(
  { components, mcusAcross, mcusDown }: FrameHeader,
  allocate: (size: number, value: number) => number,
): RecordStore {
  const counts = components.map(({ h, v }) => h * v * mcusAcross * mcusDown);
  const count = counts.reduce((sum, blocks) => sum + blocks);
  const records = allocate(count * RECORD_BYTES, 0);
  let end = records;
  return {
    records,
    masks: allocate(count * MASK_BYTES, 0),
    count,
    components: components.map(({ h }, i) => {
      const at = end;
      end += counts[i] * RECORD_BYTES;
      return { at, across: h * mcusAcross };
    }),
  };
}

/** The bytes that a picture takes, beside its input. */
export function memoryFor(frame: FrameHeader, output: Output): number {
  let total = HEAP_START;
  planSurface(frame, output, (size) => total += align(size));
  return total;
}

/** No picture up to this size takes more: four progressive components, at full size. */
export function memoryUpTo(width: number, height: number): number {
  // Whole MCUs, which have at most 32 samples each way.
  const samples = (width + 32) * (height + 32);
  const component = samples * (2 + (RECORD_BYTES + MASK_BYTES) / 64);
  return HEAP_START + Math.ceil(4 * component) + 2 * width + 16 * align(SLACK);
}
