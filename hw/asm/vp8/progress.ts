/**
 * How a frame follows those that other threads are still decoding, a row of
 * macroblocks at a time. Without `THREADED` all of this compiles to nothing.
 */
import {
  JOB_MAP_USER,
  RECORD_SIZE,
  SPLIT_MV,
  SURFACE_PROGRESS,
} from "../../host/vp8/layout.ts";
import { yOf } from "../motion_vector.ts";
import { clip3 } from "../simd.ts";
import { awaitProgress, publishProgress } from "../threads/progress.ts";
import {
  columns,
  INFO,
  job,
  modeOf,
  referenceOf,
  rows,
  SUBBLOCKS,
  surfaceOf,
  VECTOR,
} from "./state.ts";
import { THREADED } from "./variant.ts";

/** @inline */
export function publishRows(count: i32): void {
  if (THREADED) publishProgress(surfaceOf(0) + SURFACE_PROGRESS, count);
}

/** @inline */
export function awaitWhole(reference: i32): void {
  if (THREADED) awaitProgress(surfaceOf(reference) + SURFACE_PROGRESS, rows);
}

/** There is one segment map, and frames pass each row of it on in their order. @inline */
export function awaitSegmentMap(y: i32): void {
  if (THREADED) {
    const user = load<usize>(job, JOB_MAP_USER);
    if (user) awaitProgress(user + SURFACE_PROGRESS, y + 1);
  }
}

/** Waits for all that row `y` is predicted from. @inline */
export function awaitReferences(record: usize, y: i32): void {
  if (THREADED) {
    let used = 0, lowest: i32 = i16.MIN_VALUE;
    for (let x = 0; x < columns; x++, record += RECORD_SIZE) {
      const info = load<i32>(record, INFO);
      used |= 1 << referenceOf(info);
      lowest = max(lowest, yOf(load<i32>(record, VECTOR)));
      if (modeOf(info) != SPLIT_MV) continue;
      for (let i = 0; i < 16; i++) {
        lowest = max(lowest, yOf(load<i32>(record + 4 * i, SUBBLOCKS)));
      }
    }
    // In chroma, the taps reach 3 lines further down, and the loop filter of the
    // next row 3 lines up. Together that is less than one more row.
    const needed = clip3(1, rows, y + 2 + (lowest + 63 >> 6));
    for (used &= ~1; used; used &= used - 1) {
      awaitProgress(surfaceOf(ctz(used)) + SURFACE_PROGRESS, needed);
    }
  }
}
