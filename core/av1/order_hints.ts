/** What follows from the order of a frame's references (5.9.22, 7.8 and 7.9.1). @module */
import {
  ALTREF2_FRAME,
  ALTREF_FRAME,
  BWDREF_FRAME,
  GOLDEN_FRAME,
  LAST2_FRAME,
  LAST3_FRAME,
  LAST_FRAME,
  MAX_FRAME_DISTANCE,
  REFS_PER_FRAME,
} from "./constants.ts";

/** get_relative_dist, for hints of `bits` bits. */
export function relativeDistance(bits: number, a: number, b: number): number {
  return bits && a - b << 32 - bits >> 32 - bits;
}

/**
 * Set frame refs (7.8). `distances` has, for each slot, how far it lies after the
 * frame. It gives ref_frame_idx.
 */
export function deriveReferences(
  distances: readonly number[],
  last: number,
  golden: number,
): number[] {
  const ordered = [...distances.keys()]
    .sort((a, b) => distances[a] - distances[b] || a - b);
  const unused = ordered.filter((slot) => slot !== last && slot !== golden);
  const forward = unused.filter((slot) => distances[slot] < 0);
  const backward = unused.filter((slot) => distances[slot] >= 0);
  const slots: (number | undefined)[] = [];
  slots[LAST_FRAME] = last;
  slots[GOLDEN_FRAME] = golden;
  slots[ALTREF_FRAME] = backward.pop();
  slots[BWDREF_FRAME] = backward.shift();
  slots[ALTREF2_FRAME] = backward.shift();
  for (
    const ref of [
      LAST2_FRAME,
      LAST3_FRAME,
      BWDREF_FRAME,
      ALTREF2_FRAME,
      ALTREF_FRAME,
    ]
  ) slots[ref] ??= forward.pop() ?? ordered[0];
  return slots.slice(LAST_FRAME) as number[];
}

/** SkipModeFrame, if skip mode is allowed. `hints` are those of the references, from the first on. */
export function skipModeFramesOf(
  bits: number,
  orderHint: number,
  hints: readonly number[],
): number[] | undefined {
  /** The reference that is nearest to a hint, on the side that `sign` gives. */
  const nearest = (hint: number, sign: number): number => {
    let found = -1;
    for (let i = 0; i < REFS_PER_FRAME; i++) {
      if (sign * relativeDistance(bits, hints[i], hint) <= 0) continue;
      if (
        found < 0 || sign * relativeDistance(bits, hints[i], hints[found]) < 0
      ) found = i;
    }
    return found;
  };
  const forward = nearest(orderHint, -1);
  if (forward < 0) return undefined;
  let other = nearest(orderHint, 1);
  if (other < 0) other = nearest(hints[forward], -1);
  if (other < 0) return undefined;
  return [Math.min(forward, other), Math.max(forward, other)]
    .map((i) => LAST_FRAME + i);
}

/**
 * The references whose motion is projected, in order (7.9.1). `distances` is indexed
 * by reference, and `hasMotion` says whether one is an inter frame of this size.
 */
export function projectedReferencesOf(
  distances: readonly number[],
  usesLast: boolean,
  hasMotion: (ref: number) => boolean,
): number[] {
  const others = [BWDREF_FRAME, ALTREF2_FRAME, ALTREF_FRAME]
    .filter((ref) => distances[ref] > 0)
    .concat(LAST2_FRAME).filter(hasMotion).slice(0, 2);
  return (usesLast && hasMotion(LAST_FRAME) ? [LAST_FRAME, ...others] : others)
    .filter((ref) => Math.abs(distances[ref]) <= MAX_FRAME_DISTANCE);
}
