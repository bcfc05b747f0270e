/** The loop filters of RFC 6386, 15, one place along an edge at a time. @module */
import type { FilterLimits } from "../../../../core/vp8/segments.ts";
import { clamp } from "../../../harness/dice.ts";
import type { Samples } from "./samples.ts";

function signedByte(value: number): number {
  return clamp(value, -128, 127);
}

/** Filters the samples `step` apart on either side of an edge. `at` is that of q0. */
function filterPlace(
  data: Uint8ClampedArray,
  at: number,
  step: number,
  limits: FilterLimits,
  outer: boolean,
  simple: boolean,
): void {
  const p = (i: number): number => data[at - (i + 1) * step];
  const q = (i: number): number => data[at + i * step];
  const move = (i: number, toP: number, fromQ = toP): void => {
    data[at - (i + 1) * step] += toP;
    data[at + i * step] -= fromQ;
  };
  const limit = outer ? limits.macroblockEdge : limits.subblockEdge;
  if (2 * Math.abs(p(0) - q(0)) + (Math.abs(p(1) - q(1)) >> 1) > limit) return;
  const stepAt = (i: number): number =>
    Math.max(Math.abs(p(i) - p(i + 1)), Math.abs(q(i) - q(i + 1)));
  if (!simple && Math.max(stepAt(0), stepAt(1), stepAt(2)) > limits.interior) {
    return;
  }
  const narrow = simple || stepAt(0) > limits.highVariance;
  const outerTaps = narrow || outer ? signedByte(p(1) - q(1)) : 0;
  const w = signedByte(outerTaps + 3 * (q(0) - p(0)));
  if (outer && !narrow) {
    return [27, 18, 9].forEach((parts, i) => move(i, parts * w + 63 >> 7));
  }
  const fromQ = signedByte(w + 4) >> 3;
  move(0, signedByte(w + 3) >> 3, fromQ);
  if (!narrow) move(1, fromQ + 1 >> 1);
}

/** Filters the edges of a macroblock in one plane, in the order of 15.1. */
export function filterMacroblock(
  { data, width }: Samples,
  x: number,
  y: number,
  size: number,
  limits: FilterLimits,
  hasInnerEdges: boolean,
  simple: boolean,
): void {
  for (const [place, across, along] of [[x, 1, width], [y, width, 1]]) {
    for (
      let edge = place > 0 ? 0 : 4;
      edge < (hasInnerEdges ? size : 4);
      edge += 4
    ) {
      for (let i = 0; i < size; i++) {
        const at = y * width + x + edge * across + i * along;
        filterPlace(data, at, across, limits, edge === 0, simple);
      }
    }
  }
}
