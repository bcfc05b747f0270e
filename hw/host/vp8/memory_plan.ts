/** The sizes of all that a VP8 decoder holds, for a size of frame. @module */
import { align, PAGE_SIZE } from "../runtime/wasm.ts";
import * as layout from "./layout.ts";

/** Sizes are in bytes. */
export interface MemoryPlan {
  /** The size in macroblocks. */
  readonly columns: number;
  readonly rows: number;
  readonly stride: number;
  readonly surfaceSize: number;
  /** A job, without its partitions. */
  readonly jobSize: number;
  /** All of it on one thread, but for the partitions. */
  readonly total: number;
}

/** The three references, and the frame that is decoded. */
export const SURFACES = 4;

export function planMemory(width: number, height: number): MemoryPlan {
  const [columns, rows] = [Math.ceil(width / 16), Math.ceil(height / 16)];
  let stride = 16 * columns + layout.ROW_PADDING;
  // Such rows would compete for a few sets of the cache.
  if (stride % 512 === 0) stride += 64;
  const surfaceSize = align(layout.SURFACE_LUMA + 24 * rows * stride + 16);
  const jobSize = align(
    layout.JOB_RECORDS + 2 * (columns + 1) * layout.RECORD_SIZE +
      layout.LINE_MARGIN + 2 * stride,
  );
  // The memory grows by whole pages, and each partition has a sentinel.
  const total = layout.HEAP_START + SURFACES * surfaceSize + jobSize +
    align(columns * rows) + PAGE_SIZE + 1024;
  return { columns, rows, stride, surfaceSize, jobSize, total };
}
