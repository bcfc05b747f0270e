/**
 * The filter for one set of samples across an edge (8.7.2.2 to 8.7.2.4).
 *
 * @module
 */
import { clip1, clip3 } from "./samples.ts";

/** Tables 8-16 and 8-17 from index 16 on. Below that, all is 0. */
// deno-fmt-ignore
const [ALPHA, BETA, ...TC0] = [
  [4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255],
  [2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18],
  [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13],
  [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17],
  [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25],
];

/** How a set of samples is filtered. */
export interface Thresholds {
  readonly bS: number;
  readonly alpha: number;
  readonly beta: number;
  readonly tc0: number;
}

/** 8-453 to 8-462 */
export function thresholds(
  bS: number,
  qPp: number,
  qPq: number,
  filterOffsetA: number,
  filterOffsetB: number,
  depth: number,
): Thresholds {
  const qPav = qPp + qPq + 1 >> 1;
  const indexA = clip3(0, 51, qPav + filterOffsetA);
  const indexB = clip3(0, 51, qPav + filterOffsetB);
  const entry = (row: number[], index: number): number =>
    index < 16 ? 0 : row[index - 16] << depth - 8;
  const tc0 = bS > 0 && bS < 4 ? entry(TC0[bS - 1], indexA) : 0;
  return { bS, alpha: entry(ALPHA, indexA), beta: entry(BETA, indexB), tc0 };
}

const { abs } = Math;

/** The filtered samples of each side, from the edge outwards, as far as changed. */
export function filterSamples(
  p: readonly number[],
  q: readonly number[],
  chroma: boolean,
  { bS, alpha, beta, tc0 }: Thresholds,
  depth: number,
): number[][] {
  const step = abs(p[0] - q[0]);
  const filterSamplesFlag = bS !== 0 && step < alpha &&
    abs(p[1] - p[0]) < beta && abs(q[1] - q[0]) < beta;
  if (!filterSamplesFlag) return [[], []];
  const smooth = (x: readonly number[]): boolean =>
    !chroma && abs(x[2] - x[0]) < beta;

  if (bS === 4) {
    // 8-476 to 8-489, for side x whose other side is y.
    return [[p, q], [q, p]].map(([x, y]) =>
      smooth(x) && step < (alpha >> 2) + 2
        ? [
          x[2] + 2 * x[1] + 2 * x[0] + 2 * y[0] + y[1] + 4 >> 3,
          x[2] + x[1] + x[0] + y[0] + 2 >> 2,
          2 * x[3] + 3 * x[2] + x[1] + x[0] + y[0] + 4 >> 3,
        ]
        : [2 * x[1] + x[0] + y[1] + 2 >> 2]
    );
  }
  // 8-465 to 8-473
  const tc = tc0 + (chroma ? 1 : Number(smooth(p)) + Number(smooth(q)));
  const delta = clip3(-tc, tc, (q[0] - p[0] << 2) + (p[1] - q[1]) + 4 >> 3);
  const second = (x: readonly number[]): number =>
    smooth(x)
      ? x[1] + clip3(-tc0, tc0, x[2] + (p[0] + q[0] + 1 >> 1) - 2 * x[1] >> 1)
      : x[1];
  return [[clip1(p[0] + delta, depth), second(p)], [
    clip1(q[0] - delta, depth),
    second(q),
  ]];
}
