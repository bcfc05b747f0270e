/**
 * Row progress: how a picture is predicted from one that another thread is
 * still decoding. Every hook here compiles to nothing unless `THREADED`.
 *
 * A surface counts, for each of its fields, the rows that are not final yet.
 * Only the thread that has the surface's task changes the counts.
 */
import { PICTURE_PENDING_ROWS } from "../../../host/h264/layout.ts";
import {
  isRunning,
  publishProgress,
  waitWhile,
} from "../../threads/progress.ts";
import { ctx, LIST_SIZE, REFERENCE_SETS } from "../context.ts";
import { rarely } from "../../hints.ts";
import type { Reference } from "../references.ts";
import { THREADED } from "../variant.ts";

/**
 * Deblocking a row changes up to 3 rows of samples above it, and in an MBAFF
 * frame 3 of each field. The kernels may also store a fourth, unchanged.
 */
const UNSETTLED_FIELD_ROWS = 4;

/** Sets the pending rows of the fields in the mask `structure`. */
export function setPendingRows(
  surface: usize,
  structure: i32,
  rows: i32,
): void {
  const mask = select(0xffff, 0, structure & 1) |
    select(0xffff << 16, 0, structure & 2);
  const address = surface + PICTURE_PENDING_ROWS;
  publishProgress(
    address,
    load<i32>(address) & ~mask | rows * 0x10001 & mask,
  );
}

function publish(filtered: i32): void {
  const height = 8 * ctx.frameHeightInMbs;
  const done = filtered << (3 + i32(ctx.fieldPicture || ctx.mbaff));
  const pending = min(height - done + UNSETTLED_FIELD_ROWS, height);
  setPendingRows(
    ctx.surface,
    ctx.fieldPicture ? 1 + ctx.parity : 3,
    done == height ? 0 : pending,
  );
}

/** Tells other threads that so many rows of macroblocks or pairs are deblocked. @inline */
export function publishRows(filtered: i32): void {
  if (THREADED && !ctx.withholdsRows) publish(filtered);
}

/** Waits for the first `rows` rows of `ref`, and notes how many it has then. */
function waitForRows(ref: Reference, field: bool, rows: i32): void {
  const parity = i32(ref.id & 1);
  const surface = ref.luma - ctx.lumaOffset - parity * ctx.frameStride;
  const address = surface + PICTURE_PENDING_ROWS;
  // A vector that points above the picture still reads its first row.
  rows = max(rows, 1);
  while (isRunning()) {
    const counts = atomic.load<i32>(address);
    const top = counts & 0xffff, bottom = counts >>> 16;
    const pending = field ? select(bottom, top, parity) : max(top, bottom);
    const ready = pending == 0
      ? i32(i16.MAX_VALUE)
      : (8 * ctx.frameHeightInMbs - pending) << i32(!field);
    if (ready >= rows) {
      ref.readyRows = i16(ready);
      return;
    }
    waitWhile(address, counts);
  }
}

/** Makes a reference one of which no row is known to be final. @inline */
export function forgetRows(ref: Reference): void {
  if (THREADED) ref.readyRows = i16.MIN_VALUE;
}

/** Goes before any read of the first `rows` luma rows of `ref`, or of their chroma. @inline */
export function awaitRows(ref: Reference, rows: i32): void {
  if (THREADED) {
    if (rarely(rows > i32(ref.readyRows))) waitForRows(ref, ctx.field, rows);
  }
}

/**
 * Goes before any read of the current macroblock's co-located motion. That lies
 * in the same pair of rows, and is final before any of their samples are.
 * @inline
 */
export function awaitColocated(): void {
  if (THREADED) {
    const ref = changetype<Reference>(REFERENCE_SETS + LIST_SIZE);
    const field = ctx.fieldPicture;
    const rows = 16 * (ctx.mbY | i32(!field)) + select(9, 1, field);
    if (rows > i32(ref.readyRows)) waitForRows(ref, field, rows);
  }
}
