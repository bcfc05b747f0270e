/**
 * The *anchors* of a lost macroblock: the nearest decoded ones above, below, to
 * the left and to the right. Only they are evidence; a concealed neighbour would
 * merely confirm the guess that made it.
 */
import { COLUMN_SIZE } from "../../../host/h264/layout.ts";
import { ctx, RECORD } from "../context.ts";
import { mapRow } from "../picture.ts";

/** The slice id of concealed macroblocks. */
export const CONCEALED = u32.MAX_VALUE;

// The sides are 0 above, 1 below, 2 left and 3 right.
const ABOVE = 0;
export const LEFT = 2;
export const SIDES = 4;

/** i32[4]: the distances by side. No record is in use between slices. */
const DISTANCES = RECORD;
/** Two i32 for the row, as `ctx.columns` has for each column: see `track`. */
const ROW_TRACK = RECORD + 16;
/** The rest of the record, for other parts of concealment. */
export const SPARE = RECORD + 32;

/** Macroblocks from the current one to an anchor, or 0 if the side has none. @inline */
export function distanceTo(side: i32): i32 {
  return load<i32>(DISTANCES + 4 * side);
}

/** Columns from the current macroblock to an anchor. */
export function columnsTo(side: i32): i32 {
  return side < LEFT ? 0 : distanceTo(side) * (2 * (side & 1) - 1);
}

/** Rows from the current macroblock to an anchor. */
export function rowsTo(side: i32): i32 {
  return side < LEFT ? distanceTo(side) * (2 * side - 1) : 0;
}

/** The side of the nearest anchor, or -1. */
export function nearestSide(): i32 {
  let nearest = -1, least = u32.MAX_VALUE;
  for (let side = 0; side < SIDES; side++) {
    // A side without an anchor has 0, which wraps round to the greatest value.
    const between = u32(distanceTo(side) - 1);
    if (between >= least) continue;
    least = between;
    nearest = side;
  }
  return nearest;
}

/**
 * Finds the two anchors along one line of the slice map. `state` keeps the last
 * and the next decoded place, so that each line is searched only once.
 */
function track(
  state: usize,
  side: i32,
  line: usize,
  step: usize,
  place: i32,
  count: i32,
): void {
  let last = select(load<i32>(state), -1, place);
  let next = select(load<i32>(state, 4), -1, place);
  if (next < place) {
    last = next;
    next = place;
    while (next < count && load<u32>(line + next * step) == 0) next++;
  }
  store<i32>(state, last);
  store<i32>(state, next, 4);
  store<i32>(DISTANCES + 4 * side, select(place - last, 0, last >= 0));
  store<i32>(DISTANCES + 4 * side, select(next - place, 0, next < count), 4);
}

/** Finds the anchors. Call it for every macroblock, in raster order. */
export function findAnchors(): void {
  const mbX = ctx.mbX;
  track(
    ctx.columns + mbX * COLUMN_SIZE,
    ABOVE,
    mapRow(0) + 4 * mbX,
    ctx.mapStride,
    ctx.mbY,
    ctx.picHeightInMbs,
  );
  track(ROW_TRACK, LEFT, ctx.rowMap, 4, mbX, ctx.widthInMbs);
}
