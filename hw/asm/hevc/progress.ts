/**
 * Row progress: how a picture is predicted from one that another thread is still
 * decoding. It compiles to nothing unless `THREADED`.
 */
import {
  CONCEAL_FRAME_COPY,
  PICTURE_CONCEALMENT,
  PICTURE_FINAL_ROWS,
  REFERENCE_READY_ROWS,
  REFERENCE_SURFACE,
} from "../../host/hevc/layout.ts";
import { rarely } from "../hints.ts";
import { awaitProgress, publishProgress } from "../threads/progress.ts";
import { ctx } from "./context.ts";
import { THREADED } from "./variant.ts";

function waitForRows(entry: usize, rows: i32): void {
  const count = load<u32>(entry, REFERENCE_SURFACE) + PICTURE_FINAL_ROWS;
  const ready = awaitProgress(count, min(rows, ctx.height));
  const known = select(i32.MAX_VALUE, ready, ready >= ctx.height);
  store<i32>(entry, known, REFERENCE_READY_ROWS);
}

/**
 * Goes before any read of the first `rows` luma rows of a list's entry, or of their
 * chroma. The motion of a row of coding tree blocks is final before its samples are.
 * @inline
 */
export function awaitRows(entry: usize, rows: i32): void {
  if (THREADED) {
    // A vector that points above the picture still reads its first row.
    rows = max(rows, 1);
    if (rarely(rows > load<i32>(entry, REFERENCE_READY_ROWS))) {
      waitForRows(entry, rows);
    }
  }
}

/** Tells other threads that so many luma rows are final, with their chroma. @inline */
export function publishRows(rows: i32): void {
  if (THREADED) {
    // This concealment would go back over rows that others had read.
    if (load<i32>(ctx.surface, PICTURE_CONCEALMENT) != CONCEAL_FRAME_COPY) {
      publishProgress(ctx.surface + PICTURE_FINAL_ROWS, rows);
    }
  }
}

/** Tells them that all of the picture is. */
export function publishPicture(): void {
  publishProgress(ctx.surface + PICTURE_FINAL_ROWS, ctx.height);
}
