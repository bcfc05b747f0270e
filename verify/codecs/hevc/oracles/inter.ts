/** Inter sample prediction (8.5.3.3), a sample at a time. @module */
import {
  CHROMA_FILTER,
  LUMA_FILTER,
} from "../../../../core/hevc/tables/prediction.ts";
import { clamp } from "../../../harness/dice.ts";

/** The samples of a component, row by row. */
export type Samples = number[][];

/**
 * predSampleLX at (x, y), which count quarters of a luma sample or eighths of a
 * chroma sample.
 */
export function interpolate(
  reference: Samples,
  x: number,
  y: number,
  isLuma: boolean,
  depth: number,
): number {
  const filters = isLuma ? LUMA_FILTER : CHROMA_FILTER;
  const bits = isLuma ? 2 : 3, reach = isLuma ? 3 : 1;
  const xFrac = x & (1 << bits) - 1, yFrac = y & (1 << bits) - 1;
  const shift1 = Math.min(4, depth - 8), shift3 = Math.max(2, 14 - depth);
  const at = (dx: number, dy: number): number => {
    const row = reference[clamp((y >> bits) + dy, 0, reference.length - 1)];
    return row[clamp((x >> bits) + dx, 0, row.length - 1)];
  };
  const filter = (fraction: number, sample: (i: number) => number): number =>
    filters[fraction].reduce((sum, tap, i) => sum + tap * sample(i - reach), 0);
  const across = (dy: number): number =>
    filter(xFrac, (dx) => at(dx, dy)) >> shift1;
  if (xFrac === 0 && yFrac === 0) return at(0, 0) << shift3;
  if (yFrac === 0) return across(0);
  if (xFrac === 0) return filter(yFrac, (dy) => at(0, dy)) >> shift1;
  return filter(yFrac, across) >> 6;
}

/** The explicit weights of one or two predictions. */
export interface Weighting {
  readonly log2Denominator: number;
  readonly weights: readonly number[];
  readonly offsets: readonly number[];
}

/** Weighted sample prediction (8.5.3.3.4), by default or explicitly. */
export function weigh(
  [first, second]: readonly number[],
  depth: number,
  explicit?: Weighting,
): number {
  const shift1 = Math.max(2, 14 - depth);
  const clip = (value: number): number => clamp(value, 0, 2 ** depth - 1);
  if (!explicit) {
    return second === undefined
      ? clip(first + (1 << shift1 - 1) >> shift1)
      : clip(first + second + (1 << shift1) >> shift1 + 1);
  }
  const { weights: [w0, w1], offsets: [o0, o1] } = explicit;
  const log2Wd = explicit.log2Denominator + shift1;
  return second === undefined
    ? clip((first * w0 + (1 << log2Wd - 1) >> log2Wd) + o0)
    : clip(first * w0 + second * w1 + (o0 + o1 + 1 << log2Wd) >> log2Wd + 1);
}
