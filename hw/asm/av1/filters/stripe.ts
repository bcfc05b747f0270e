/**
 * A *stripe* is 64 rows of luma that end 8 rows above a band, with their chroma.
 * CDEF and restoration both filter it in place, and both need the two deblocked
 * rows above and below it. Those below are still in the frame, and those above
 * have been saved. Each filter works from a copy of 64 columns, a *chunk*.
 */
import { SAVED_LINES } from "../../../host/av1/layout.ts";
import { frame } from "../jobs.ts";
import { CHUNK_STRIDE } from "../scratch.ts";
import { shiftY } from "../format.ts";

/** Rows in a plane, which may lie outside the frame. @inline */
export function stripeTop(stripe: i32, plane: i32): i32 {
  return 64 * stripe - 8 >> shiftY(plane);
}

/** @inline */
export function lineStride(): i32 {
  return frame.lumaStride + 64;
}

/** @inline */
function lineAt(plane: i32, index: i32): usize {
  return frame.lines + 32 + (SAVED_LINES * plane + index) * lineStride();
}

/** The two rows above a stripe. @inline */
export function linesAbove(stripe: i32, plane: i32): usize {
  return lineAt(plane, 2 * (stripe & 1));
}

/** The two rows below it, where they must be upscaled. @inline */
export function linesBelow(plane: i32): usize {
  return lineAt(plane, 4);
}

/** @inline */
export function spareLine(): usize {
  return lineAt(0, 6);
}

/**
 * Copies rows to a chunk. If the chunk before it has been filtered, `carry` is the
 * width of that in bytes, and the samples on the left come from its copy.
 */
export function copyToChunk(
  chunk: usize,
  src: usize,
  stride: i32,
  rows: i32,
  carry: i32,
): void {
  for (; rows > 0; rows--, chunk += CHUNK_STRIDE, src += stride) {
    v128.store(chunk - 16, v128.load((carry ? chunk + carry : src) - 16));
    v128.store(chunk, v128.load(src, 64), 64);
    v128.store(chunk, v128.load(src, 48), 48);
    v128.store(chunk, v128.load(src, 32), 32);
    v128.store(chunk, v128.load(src, 16), 16);
    v128.store(chunk, v128.load(src));
    if (CHUNK_STRIDE <= 96) continue;
    v128.store(chunk, v128.load(src, 128), 128);
    v128.store(chunk, v128.load(src, 112), 112);
    v128.store(chunk, v128.load(src, 96), 96);
    v128.store(chunk, v128.load(src, 80), 80);
  }
}
