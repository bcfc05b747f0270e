/**
 * Brings what a row of macroblocks will read and write into the cache.
 *
 * Prediction goes down the lines of a block, and would wait for memory at each
 * one. WebAssembly has no prefetch, but the processor sees a walk along the lines
 * coming. This saves an eighth of the time of a clip that moves.
 */
import { JOB_UNUSED, SURFACE_LUMA } from "../../host/vp8/layout.ts";
import {
  chromaOffset,
  job,
  LAST_FRAME,
  rows,
  stride,
  surfaceOf,
} from "./state.ts";

const CACHE_LINE = 64;

/** @inline */
function touch(plane: usize, first: i32, count: i32, height: i32): i32 {
  const end = plane + min(first + count, height) * stride;
  let bits = 0;
  for (let at = plane + first * stride; at < end; at += CACHE_LINE) {
    bits |= load<u8>(at);
  }
  return bits;
}

/** 16 lines of luma from `line` on, and their chroma. @inline */
function touchLines(surface: usize, line: i32): i32 {
  const luma = surface + SURFACE_LUMA;
  return touch(luma, line, 16, 16 * rows) |
    touch(luma + chromaOffset, line >> 1, 8, 8 * rows);
}

export function prefetchRow(y: i32): void {
  // Vectors and taps reach below the row, and the lines above are there already.
  const bits = touchLines(surfaceOf(LAST_FRAME), 16 * y + 8) |
    touchLines(surfaceOf(0), 16 * y);
  // An optimiser would drop loads whose values go nowhere.
  store<i32>(job, bits, JOB_UNUSED);
}
