/** What only some builds do: wait for other threads, and count the uses of tools. */
import {
  SURFACE_DECODED_ROWS,
  SURFACE_FINAL_ROWS,
  SURFACE_HAS_CDFS,
} from "../../host/av1/layout.ts";
import { rarely } from "../hints.ts";
import { awaitProgress, publishProgress } from "../threads/progress.ts";
import { frame } from "./jobs.ts";
import { READY_ROWS, TOOL_COUNTS } from "./scratch.ts";
import { COUNTING, THREADED } from "./variant.ts";

/** Counts a use of one of the tools in `hw/host/av1/tools.ts`. @inline */
export function count(tool: i32): void {
  if (COUNTING) {
    const address = TOOL_COUNTS + 4 * tool;
    store<u32>(address, load<u32>(address) + 1);
  }
}

/** @inline */
export function publishDecoded(rows: i32): void {
  if (THREADED) publishProgress(frame.surface + SURFACE_DECODED_ROWS, rows);
}

/** @inline */
export function publishFinal(rows: i32): void {
  if (THREADED) publishProgress(frame.surface + SURFACE_FINAL_ROWS, rows);
}

/** @inline */
export function publishCdfs(): void {
  if (THREADED) publishProgress(frame.surface + SURFACE_HAS_CDFS, 1);
}

/** @inline */
export function awaitCdfs(surface: usize): void {
  if (THREADED) awaitProgress(surface + SURFACE_HAS_CDFS, 1);
}

/** Goes before any read of what the blocks of a surface's first `rows` leave behind. @inline */
export function awaitDecoded(surface: usize, rows: i32): void {
  if (THREADED) awaitProgress(surface + SURFACE_DECODED_ROWS, rows);
}

/** @inline */
export function awaitFinal(surface: usize, rows: i32): void {
  if (THREADED) awaitProgress(surface + SURFACE_FINAL_ROWS, rows);
}

function waitForReference(ref: i32, rows: i32): void {
  const address = usize(frame.refSurface(ref)) + SURFACE_FINAL_ROWS;
  store<i32>(READY_ROWS + 4 * ref, awaitProgress(address, rows));
}

/** Goes before any read of the first `rows` luma rows of a reference, or of their chroma. @inline */
export function awaitReference(ref: i32, rows: i32): void {
  if (THREADED) {
    // A vector that points above the frame still reads its first row.
    const needed = max(rows, 1);
    if (rarely(needed > load<i32>(READY_ROWS + 4 * ref))) {
      waitForReference(ref, needed);
    }
  }
}
