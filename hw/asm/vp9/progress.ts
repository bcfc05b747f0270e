/** Row progress: how a frame is predicted from one that another thread is still writing. */
import { SURFACE_ROWS } from "../../host/vp9/layout.ts";
import { rarely } from "../hints.ts";
import { awaitProgress } from "../threads/progress.ts";
import type { Reference } from "./frame.ts";
import { THREADED } from "./variant.ts";

/** Goes before any read of the first `rows` luma rows of `ref`, or of their chroma. @inline */
export function awaitRows(ref: Reference, rows: i32): void {
  if (THREADED) {
    // A vector that points above the frame still reads its first row.
    if (rarely(max(rows, 1) > ref.readyRows)) {
      ref.readyRows = awaitProgress(ref.surface + SURFACE_ROWS, max(rows, 1));
    }
  }
}
