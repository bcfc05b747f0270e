/**
 * Conceals a macroblock with the motion around it, in space and in time.
 *
 * No single vector is certain, and a hole often hides the edge of an object. So
 * each candidate predicts the macroblock, and each quadrant becomes the mean of
 * the predictions, weighted by how well they match next to it.
 */
import { ctx } from "../context.ts";
import {
  columnsTo,
  distanceTo,
  LEFT,
  nearestSide,
  rowsTo,
  SIDES,
} from "./anchors.ts";
import { addToBlend, beginBlend, BLEND_END, endBlend } from "./blend.ts";
import { isNear, mismatch, REACH, total } from "./matching.ts";
import {
  earlierMotion,
  MIDDLE_BLOCK,
  motionAt,
  NO_MOTION,
  predictMoving,
} from "./sources.ts";

// A prediction weighs the inverse cube of its doubt, which is its error per
// sample plus the terms below. Deep in a hole the anchors say less, and how the
// place moved earlier says more. The quality is flat around these values.

/** Doubt that remains after a perfect match, and more for each step of depth. */
const DOUBT: f32 = 6;
const DOUBT_BY_DEPTH: f32 = 3;
/** The same for each root of a quarter sample by which the motion would change. */
const INERTIA: f32 = 0.25;
const INERTIA_BY_DEPTH: f32 = 0.5;

/** The search for the current macroblock's motion. */
@unmanaged
export class Search {
  /** The vector with the greatest weight so far, and that weight. */
  mv: i32;
  weight: f32;
  /** How the macroblock's place moved earlier. */
  earlier: i32;
  /** Macroblocks between it and the nearest anchor. */
  depth: f32;
  /** Vectors in `TRIED`. */
  tried: i32;
}
const search = changetype<Search>(BLEND_END);
/** i32[]: at most 16 vectors. */
const TRIED = BLEND_END + offsetof<Search>();

/** Adds the prediction by `mv`, which has `errors` at the anchors, to the mean. */
function propose(mv: i32, errors: v128): void {
  const earlier = select(mv, search.earlier, search.earlier == NO_MOTION);
  const change = abs(i32(i16(mv)) - i32(i16(earlier))) +
    abs((mv >> 16) - (earlier >> 16));
  const prior = DOUBT + DOUBT_BY_DEPTH * search.depth +
    sqrt(f32(change)) * (INERTIA + INERTIA_BY_DEPTH * search.depth);
  const doubt = f32x4.add(errors, f32x4.splat(prior));
  const cube = f32x4.mul(doubt, f32x4.mul(doubt, doubt));
  const weights = f32x4.div(f32x4.splat(1), cube);
  predictMoving(mv, 0, true);
  addToBlend(weights);
  if (total(weights) <= search.weight) return;
  search.mv = mv;
  search.weight = total(weights);
}

/** Proposes a vector, unless that was done before. */
function consider(mv: i32): void {
  if (mv == NO_MOTION) return;
  for (let i = 0; i < search.tried; i++) {
    if (load<i32>(TRIED + 4 * i) == mv) return;
  }
  store<i32>(TRIED + 4 * search.tried++, mv);
  propose(mv, mismatch(mv));
}

/** Considers the motion of the adjacent macroblock and the anchor of a side. */
function considerSide(side: i32): void {
  const way = 2 * (side & 1) - 1;
  const columns = select(0, way, side < LEFT), rows = way - columns;
  if (
    u32(ctx.mbX + columns) >= u32(ctx.widthInMbs) ||
    u32(ctx.mbY + rows) >= u32(ctx.picHeightInMbs)
  ) return;
  consider(earlierMotion(columns, rows));
  // What lies above and to the left is decoded or concealed by now.
  if (way < 0) consider(motionAt(ctx.surface, columns, rows, MIDDLE_BLOCK));
  if (!isNear(side)) return;
  // The two blocks at the ends of the edge that faces the hole.
  const first = side & 1 ? 0 : side < LEFT ? 12 : 3;
  for (let end = 0; end < 2; end++) {
    const block = first + end * (side < LEFT ? 3 : 12);
    consider(motionAt(ctx.surface, columnsTo(side), rowsTo(side), block));
  }
}

/** Predicts the current macroblock, and leaves it the likeliest vector. */
export function concealWithMotion(): void {
  const nearest = nearestSide();
  const distance = nearest < 0 ? REACH : min(distanceTo(nearest), REACH);
  const earlier = search.earlier = earlierMotion(0, 0);
  search.depth = f32(distance - 1);
  search.weight = 0;
  search.tried = 0;
  beginBlend();
  // If the anchors have moved on as they did, so may this macroblock, however
  // unlike them it moves.
  if (earlier != NO_MOTION) propose(earlier, mismatch(NO_MOTION));
  consider(earlier);
  consider(0);
  for (let side = 0; side < SIDES; side++) considerSide(side);
  predictMoving(search.mv, 0, true);
  endBlend();
}
