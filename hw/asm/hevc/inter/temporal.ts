/** Temporal luma motion vector prediction (8.5.3.2.7, 8.5.3.2.8). */
import { LONG_TERM, REFERENCE_SURFACE } from "../../../host/hevc/layout.ts";
import { ctx, slice } from "../context.ts";
import { awaitRows } from "../progress.ts";
import {
  distanceOf,
  entryOf,
  scaleVector,
  STORED_DISTANCES,
  STORED_TERMS,
  STORED_VECTORS,
  storedMotionAt,
  termOf,
} from "./motion.ts";

/** In place of a vector, whose 32 bits are otherwise the low ones of an i64. */
export const NO_VECTOR: i64 = -1;

/** The vector of the collocated block `stored`, for the reference `entry`. @inline */
function collocatedVector(stored: usize, list: i32, entry: usize): i64 {
  const terms = i32(load<u16>(stored, STORED_TERMS));
  const usual = select(list, 1 - slice.collocatedList, slice.hasOnlyPast);
  const used = select(select(usual, 0, terms >> 8), 1, terms & 255);
  const term = terms >> 8 * used & 255;
  if (term != termOf(entry)) return NO_VECTOR;
  const mv = load<i32>(stored + 4 * used, STORED_VECTORS);
  if (term == LONG_TERM) return i64(u32(mv));
  const distance = i32(load<i16>(stored + 2 * used, STORED_DISTANCES));
  return i64(u32(scaleVector(mv, distance, distanceOf(entry))));
}

/** mvLXCol of the block at (x, y), whose size is `width + 256 * height`. */
export function temporalVector(
  x: i32,
  y: i32,
  size: i32,
  list: i32,
  refIdx: i32,
): i64 {
  if (!slice.hasCollocated) return NO_VECTOR;
  const collocated = entryOf(slice.collocatedList, slice.collocatedRefIdx);
  awaitRows(collocated, ctx.ctbY + 1);
  const surface = load<u32>(collocated, REFERENCE_SURFACE);
  const entry = entryOf(list, refIdx);
  const right = x + (size & 255), bottom = y + (size >> 8);
  if (
    right < ctx.width &&
    bottom < min(ctx.height, ctx.ctbY + (1 << ctx.log2CtbSize))
  ) {
    const stored = storedMotionAt(surface, right, bottom);
    const mv = collocatedVector(stored, list, entry);
    if (mv != NO_VECTOR) return mv;
  }
  const centre = storedMotionAt(surface, x + right >> 1, y + bottom >> 1);
  return collocatedVector(centre, list, entry);
}
