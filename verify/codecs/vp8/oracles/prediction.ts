/** The predictors of RFC 6386, 12 and 18, a sample at a time. @module */
import {
  BILINEAR_FILTERS,
  SIX_TAP_FILTERS,
} from "../../../../core/vp8/tables/prediction.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Vector } from "../model/macroblock.ts";
import type { Samples } from "./samples.ts";

function sum(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0);
}

/** A sample of the frame itself, with the borders of 12.2. */
function neighbour(plane: Samples, x: number, y: number): number {
  return y < 0 ? 127 : x < 0 ? 129 : plane.at(x, y);
}

/** 12.2, for the modes DC, V, H and TM. */
export function predictSquare(
  plane: Samples,
  x: number,
  y: number,
  size: number,
  mode: number,
): void {
  const above = times(size, (i) => neighbour(plane, x + i, y - 1));
  const left = times(size, (i) => neighbour(plane, x - 1, y + i));
  const corner = neighbour(plane, x - 1, y - 1);
  const known = [...y > 0 ? above : [], ...x > 0 ? left : []];
  const mean = known.length > 0 ? Math.round(sum(known) / known.length) : 128;
  plane.fill(
    x,
    y,
    size,
    (c, r) => [mean, above[c], left[r], above[c] + left[r] - corner][mode],
  );
}

/** 12.3. */
export function predictSubblock(
  plane: Samples,
  x: number,
  y: number,
  mode: number,
): void {
  // The edge runs up the left side from -4, past the corner at 0, and along the top.
  const edge = (i: number): number => {
    if (i <= 0) return neighbour(plane, x - 1, y - 1 - Math.max(i, -4));
    const column = x - 1 + Math.min(i, 8);
    return neighbour(plane, column, (column >> 4 > x >> 4 ? y & ~15 : y) - 1);
  };
  const two = (i: number): number => edge(i) + edge(i + 1) + 1 >> 1;
  const three = (i: number): number =>
    edge(i - 1) + 2 * edge(i) + edge(i + 1) + 2 >> 2;
  const mean = sum([-4, -3, -2, -1, 1, 2, 3, 4].map(edge)) + 4 >> 3;
  const predictors: readonly ((c: number, r: number) => number)[] = [
    () => mean,
    (c, r) => edge(c + 1) + edge(-1 - r) - edge(0),
    (c) => three(c + 1),
    (_, r) => three(-1 - r),
    (c, r) => three(c + r + 2),
    (c, r) => three(c - r),
    (c, r) => {
      const slope = 2 * c - r;
      return slope < 0 ? three(slope + 1) : (r & 1 ? three : two)(c - (r >> 1));
    },
    (c, r) => {
      if (c === 3 && r >= 2) return three(4 + r);
      return r & 1 ? three(c + (r >> 1) + 2) : two(c + (r >> 1) + 1);
    },
    (c, r) => {
      const slope = 2 * r - c;
      if (slope < 0) return three(-slope - 1);
      return c & 1 ? three((c >> 1) - r) : two((c >> 1) - r - 1);
    },
    (c, r) => (c & 1 ? three : two)(-2 - r - (c >> 1)),
  ];
  plane.fill(x, y, 4, predictors[mode]);
}

/** 18.3, for a subblock whose vector is in eighths. */
export function predictFrom(
  reference: Samples,
  plane: Samples,
  x: number,
  y: number,
  vector: Vector,
  version: number,
): void {
  const filters = version === 0 ? SIX_TAP_FILTERS : BILINEAR_FILTERS;
  const filter = (
    eighths: number,
    sample: (offset: number) => number,
  ): number => {
    let total = 64;
    for (let i = 0; i < 6; i++) {
      const tap = filters[6 * (eighths & 7) + i];
      if (tap !== 0) total += tap * sample((eighths >> 3) + i - 2);
    }
    return clamp(total >> 7, 0, 255);
  };
  plane.fill(
    x,
    y,
    4,
    (c, r) =>
      filter(vector.y, (down) =>
        filter(
          vector.x,
          (across) => reference.at(x + c + across, y + r + down),
        )),
  );
}
