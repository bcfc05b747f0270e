/**
 * The samples of SP and SI macroblocks (8.6), by matrix products. Matrices are
 * arrays in raster order.
 *
 * It departs from the text where the reference decoder does: signs are applied
 * after the shift in 8-425, 8-429, 8-435 and 8-439, as in 8-420, and 8-441 scales
 * as 8-431 does.
 *
 * @module
 */
import { clip1, sum } from "./samples.ts";

type Matrix = readonly number[];

/** The quantisers of one plane. */
export interface Requantiser {
  readonly qp: number;
  readonly qs: number;
  /** Whether 8.6.2 holds rather than 8.6.1. */
  readonly switching: boolean;
}

/** 8-415 */
const T = [1, 1, 1, 1, 2, 1, -1, -2, 1, -1, -1, 1, 1, -2, 2, -1];
/** 8-427 */
const B = [1, 1, 1, -1];
/** 8-315 */
// deno-fmt-ignore
const V = [
  [10, 16, 13], [11, 18, 14], [13, 20, 16], [14, 23, 18], [16, 25, 20], [18, 29, 23],
];
/** 8-419 */
// deno-fmt-ignore
const W = [
  [13107, 5243, 8066], [11916, 4660, 7490], [10082, 4194, 6554],
  [9362, 3647, 5825], [8192, 3355, 5243], [7282, 2893, 4559],
];
/** 8-417 */
const A = [16, 25, 20];

/** The column of `V`, `W` and `A` for a place in a block. */
function classOf(place: number): number {
  const i = place >> 2 & 1, j = place & 1;
  return i === j ? i : 2;
}

/** `m · x · transpose(m)`. */
function transform2d(m: Matrix, x: Matrix): number[] {
  const n = Math.sqrt(m.length);
  return x.map((_, place) => {
    const i = Math.floor(place / n), j = place % n;
    return sum(
      n,
      (k) => sum(n, (l) => m[i * n + k] * x[k * n + l] * m[j * n + l]),
    );
  });
}

/** `LevelScale4x4 << (qP / 6)`, with the flat weight. */
function levelScale(qp: number, place: number): number {
  return 16 * V[qp % 6][classOf(place)] * 2 ** Math.floor(qp / 6);
}

/** From a predicted coefficient and a level to a level. Chroma DC has `extra` 1. */
function requantise(
  { qp, qs, switching }: Requantiser,
  predicted: number,
  level: number,
  place: number,
  extra: number,
): number {
  const residual = level * levelScale(qp, place) * A[classOf(place)];
  const c = predicted +
    (switching ? 0 : Math.floor(residual / 2 ** (10 - extra)));
  const step = 2 ** (15 + extra + Math.floor(qs / 6));
  const size = Math.floor(
    (Math.abs(c) * W[qs % 6][classOf(place)] + step / 2) / step,
  );
  return Math.sign(c) * size + (switching ? level : 0);
}

/** 8-338 to 8-345 on four values. */
function inverse([d0, d1, d2, d3]: Matrix): number[] {
  const e = [d0 + d2, d0 - d2, (d1 >> 1) - d3, d1 + (d3 >> 1)];
  return [e[0] + e[3], e[1] + e[2], e[1] - e[2], e[0] - e[3]];
}

/** A 4x4 block (8.6.1.1, 8.6.2.1). A chroma block comes with its scaled `dc`. */
export function switchingBlock(
  quantiser: Requantiser,
  prediction: Matrix,
  levels: Matrix,
  dc?: number,
): number[] {
  const d = transform2d(T, prediction).map((predicted, place) =>
    requantise(quantiser, predicted, levels[place], place, 0) *
    levelScale(quantiser.qs, place) / 16
  );
  d[0] = dc ?? d[0];
  const f = [0, 4, 8, 12].map((start) => inverse(d.slice(start)));
  const h = [0, 1, 2, 3].map((j) => inverse(f.map((row) => row[j])));
  return d.map((_, place) => clip1(h[place & 3][place >> 2] + 32 >> 6));
}

/** The four blocks of a chroma plane (8.6.1.2, 8.6.2.2). */
export function switchingChroma(
  quantiser: Requantiser,
  predictions: readonly Matrix[],
  levels: readonly Matrix[],
  dcLevels: Matrix,
): number[][] {
  const dcP = transform2d(
    B,
    predictions.map((block) => transform2d(T, block)[0]),
  );
  const dcR = dcP.map((c, k) => requantise(quantiser, c, dcLevels[k], 0, 1));
  return transform2d(B, dcR).map((f, k) => {
    const dc = Math.floor(f * levelScale(quantiser.qs, 0) / 32);
    return switchingBlock(quantiser, predictions[k], levels[k], dc);
  });
}
