/**
 * Conceals a macroblock with the motion around it, in space and in time.
 *
 * No single vector is certain, and a hole often hides the edge of an object. So
 * each candidate predicts the macroblock, and each quadrant becomes the mean of
 * the predictions, weighted by how well they match next to it.
 */
import { ctx } from "../context.ts";
import { packMv } from "../macroblock_info.ts";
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
  addMv,
  earlierMotion,
  MIDDLE_BLOCK,
  motionAt,
  NO_MOTION,
  predictMoving,
} from "./sources.ts";

// The weight of a prediction is `votes / cost ** 3`. Its cost is its error per
// sample plus the terms below. They grow with the distance to the nearest anchor,
// since far from one the earlier motion of the place is the better evidence. Small
// changes to these values hardly change the quality.

/** The cost of a perfect match, and more for each macroblock of `depth`. */
const BASE_COST: f32 = 3;
const BASE_COST_BY_DEPTH: f32 = 3;
/** The same, times the square root of the change of motion in quarter samples. */
const CHANGE_COST: f32 = 0.25;
const CHANGE_COST_BY_DEPTH: f32 = 0.5;

/** The votes for keeping the earlier motion. Each neighbour has one vote. */
const STEADY_VOTES: f32 = 2;
/** Bounds the time of a search. */
const MAX_ROUNDS = 8;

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
  /** The end of `CANDIDATES`. */
  end: usize;
}
const search = changetype<Search>(BLEND_END);
/** At most 18 pairs of a vector and its f32 count of votes. */
const CANDIDATES = BLEND_END + offsetof<Search>();

/** Adds the prediction by `mv`, which has `errors` at the anchors, to the mean. */
function propose(mv: i32, errors: v128, votes: f32): void {
  const earlier = select(mv, search.earlier, search.earlier == NO_MOTION);
  const change = abs(i32(i16(mv)) - i32(i16(earlier))) +
    abs((mv >> 16) - (earlier >> 16));
  const prior = BASE_COST + BASE_COST_BY_DEPTH * search.depth +
    sqrt(f32(change)) * (CHANGE_COST + CHANGE_COST_BY_DEPTH * search.depth);
  const cost = f32x4.add(errors, f32x4.splat(prior));
  const cube = f32x4.mul(cost, f32x4.mul(cost, cost));
  const weights = f32x4.div(f32x4.splat(votes), cube);
  predictMoving(mv, 0, true);
  addToBlend(weights);
  if (total(weights) <= search.weight) return;
  search.mv = mv;
  search.weight = total(weights);
}

/** Counts a vote for a vector. */
function consider(mv: i32): void {
  if (mv == NO_MOTION) return;
  let entry = CANDIDATES;
  while (entry < search.end && load<i32>(entry) != mv) entry += 8;
  if (entry == search.end) {
    search.end += 8;
    store<i32>(entry, mv);
    store<f32>(entry, 0, 4);
  }
  store<f32>(entry, load<f32>(entry, 4) + 1, 4);
}

/** Searches for the best match, for use where no picture gives a candidate. */
function diamondSearch(): i32 {
  let best = 0, least = total(mismatch(0));
  for (let step = 16, round = 0; step > 1 && round < MAX_ROUNDS; round++) {
    const centre = best;
    for (let side = 0; side < SIDES; side++) {
      const way = side & 1 ? step : -step;
      const mv = addMv(centre, side < LEFT ? packMv(0, way) : packMv(way, 0));
      const error = total(mismatch(mv));
      if (error >= least) continue;
      least = error;
      best = mv;
    }
    if (best == centre) step >>= 1;
  }
  return best;
}

function anchorMotion(side: i32, block: i32): i32 {
  return motionAt(ctx.surface, columnsTo(side), rowsTo(side), block);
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
    consider(anchorMotion(side, block));
  }
}

/** Predicts the current macroblock, and leaves it the likeliest vector. */
export function concealWithMotion(): void {
  const nearest = nearestSide();
  const distance = nearest < 0 ? REACH : min(distanceTo(nearest), REACH);
  const earlier = search.earlier = earlierMotion(0, 0);
  search.depth = f32(distance - 1);
  search.weight = 0;
  search.end = CANDIDATES;
  beginBlend();
  // If the anchors have kept their earlier motion, this macroblock has likely kept
  // its own, even if that differs from theirs.
  if (earlier != NO_MOTION) propose(earlier, mismatch(NO_MOTION), STEADY_VOTES);
  consider(earlier);
  consider(0);
  for (let side = 0; side < SIDES; side++) considerSide(side);
  if (
    distance == 1 && earlier == NO_MOTION &&
    anchorMotion(nearest, MIDDLE_BLOCK) == NO_MOTION
  ) consider(diamondSearch());
  for (let entry = CANDIDATES; entry < search.end; entry += 8) {
    const mv = load<i32>(entry);
    propose(mv, mismatch(mv), load<f32>(entry, 4));
  }
  predictMoving(search.mv, 0, true);
  endBlend();
}
