/** Intra prediction (7.11.2 and 7.11.5), a sample at a time. @module */
import {
  SMOOTH_H_PRED,
  SMOOTH_V_PRED,
} from "../../../../core/av1/constants.ts";
import * as tables from "../../../../core/av1/tables/intra.ts";
import { clamp, times } from "../../../harness/dice.ts";
import {
  type Block,
  blockOf,
  clip1,
  round2,
  round2Signed,
  type Samples,
  sum,
} from "./arithmetic.ts";

/** AboveRow and LeftCol, each of `w + h` entries, and the entry before both. */
export interface Edges {
  readonly w: number;
  readonly h: number;
  readonly bitDepth: number;
  readonly above: readonly number[];
  readonly left: readonly number[];
  readonly corner: number;
}

/** What a directional mode depends on beside its edges. */
export interface Direction {
  readonly angle: number;
  /** -1 without enable_intra_edge_filter. */
  readonly filterType: number;
  /** The columns and rows within the frame, or 0 without haveAbove or haveLeft. */
  readonly cols: number;
  readonly rows: number;
}

type Edge = (i: number) => number;

export function predictPaeth({ w, h, above, left, corner }: Edges): Block {
  return blockOf(w, h, (j, i) => {
    const base = above[j] + left[i] - corner;
    const [pLeft, pTop, pTopLeft] = [left[i], above[j], corner]
      .map((sample) => Math.abs(base - sample));
    if (pLeft <= pTop && pLeft <= pTopLeft) return left[i];
    return pTop <= pTopLeft ? above[j] : corner;
  });
}

export function predictSmooth(
  { w, h, above, left }: Edges,
  mode: number,
): Block {
  const [across, down] = [w, h].map((n) =>
    (tables as Record<string, readonly number[]>)[`SM_WEIGHTS_TX_${n}X${n}`]
  );
  return blockOf(w, h, (j, i) => {
    const vertical = down[i] * above[j] + (256 - down[i]) * left[h - 1];
    const horizontal = across[j] * left[i] + (256 - across[j]) * above[w - 1];
    if (mode === SMOOTH_V_PRED) return round2(vertical, 8);
    if (mode === SMOOTH_H_PRED) return round2(horizontal, 8);
    return round2(vertical + horizontal, 9);
  });
}

export function predictRecursive(edges: Edges, mode: number): Block {
  const { w, h, above, left, corner, bitDepth } = edges;
  const pred = blockOf(w, h, () => 0);
  const at: Samples = (x, y) =>
    y < 0 ? above[x] ?? corner : x < 0 ? left[y] : pred[y][x];
  for (let y = 0; y < h; y += 2) {
    for (let x = 0; x < w; x += 4) {
      const p = times(
        7,
        (i) => i < 5 ? at(x + i - 1, y - 1) : at(x - 1, y + i - 5),
      );
      for (let k = 0; k < 8; k++) {
        const taps = 7 * (8 * mode + k);
        const pr = sum(7, (i) => tables.INTRA_FILTER_TAPS[taps + i] * p[i]);
        pred[y + (k >> 2)][x + (k & 3)] = clip1(round2Signed(pr, 4), bitDepth);
      }
    }
  }
  return pred;
}

/** 7.11.2.9, as the least differences for the strengths 1, 2 and 3. */
function strengthOf(blkWh: number, filterType: number, d: number): number {
  const steps: [number, number[]][] = filterType === 0
    ? [[8, [56]], [16, [40]], [24, [8, 16, 32]], [32, [0, 4, 32]]]
    : [[8, [40, 64]], [16, [20, 48]], [24, [4, 4, 4]]];
  const [, least] = steps.find(([most]) => blkWh <= most) ?? [0, [0, 0, 0]];
  return least.filter((limit) => d >= limit).length;
}

/** 7.11.2.12. */
function filtered(edge: Edge, sz: number, strength: number): Edge {
  return (i) =>
    strength === 0 || i < 0 || i >= sz - 1 ? edge(i) : round2(
      sum(5, (j) =>
        tables.INTRA_EDGE_KERNEL[5 * (strength - 1) + j] *
        edge(clamp(i - 1 + j, 0, sz - 1) - 1)),
      4,
    );
}

/** 7.11.2.11. */
function upsampled(edge: Edge, numPx: number, bitDepth: number): Edge {
  const dup: Edge = (i) => edge(clamp(i, -1, numPx - 1));
  return (k) => {
    const i = k + 1 >> 1;
    if (k % 2 === 0) return dup(i);
    const s = 9 * (dup(i - 1) + dup(i)) - dup(i - 2) - dup(i + 1);
    return clip1(round2(s, 4), bitDepth);
  };
}

export function predictDirectional(
  { w, h, above, left, corner, bitDepth }: Edges,
  { angle, filterType, cols, rows }: Direction,
): Block {
  if (angle === 90) return blockOf(w, h, (j) => above[j]);
  if (angle === 180) return blockOf(w, h, (_, i) => left[i]);
  if (filterType >= 0 && angle > 90 && angle < 180 && w + h >= 24) {
    corner = round2(5 * left[0] + 6 * corner + 5 * above[0], 4);
  }
  const prepare = (
    samples: readonly number[],
    d: number,
    side: number,
    inside: number,
    more: number,
  ): [Edge, number] => {
    let edge: Edge = (i) => i < 0 ? corner : samples[i];
    if (filterType < 0) return [edge, 0];
    if (inside) {
      edge = filtered(
        edge,
        inside + more + 1,
        strengthOf(w + h, filterType, d),
      );
    }
    const doubles = d < 40 && w + h <= (filterType ? 8 : 16);
    return doubles ? [upsampled(edge, side + more, bitDepth), 1] : [edge, 0];
  };
  const [top, upTop] = prepare(
    above,
    Math.abs(angle - 90),
    w,
    cols,
    angle < 90 ? h : 0,
  );
  const [side, upSide] = prepare(
    left,
    Math.abs(angle - 180),
    h,
    rows,
    angle > 180 ? w : 0,
  );
  const between = (edge: Edge, idx: number, up: number): number => {
    const base = idx >> 6 - up, shift = idx << up >> 1 & 31;
    return round2(edge(base) * (32 - shift) + edge(base + 1) * shift, 5);
  };
  const slope = (degrees: number): number =>
    tables.DR_INTRA_DERIVATIVE[degrees];
  return blockOf(w, h, (j, i) => {
    if (angle > 180) {
      return between(side, (i << 6) + (j + 1) * slope(270 - angle), upSide);
    }
    if (angle < 90) {
      const idx = (j << 6) + (i + 1) * slope(angle), last = w + h - 1 << upTop;
      return idx >> 6 - upTop < last ? between(top, idx, upTop) : top(last);
    }
    const idx = (j << 6) - (i + 1) * slope(180 - angle);
    return idx >> 6 - upTop >= -(1 << upTop)
      ? between(top, idx, upTop)
      : between(side, (i << 6) - (j + 1) * slope(angle - 90), upSide);
  });
}

/** The part of 7.11.5 that is added to the DC. `luma` gives L. */
export function scaleLuma(
  w: number,
  h: number,
  luma: Samples,
  alpha: number,
): Block {
  const total = sum(w * h, (i) => luma(i % w, Math.floor(i / w)));
  const lumaAvg = round2(total, Math.log2(w * h));
  return blockOf(
    w,
    h,
    (x, y) => round2Signed(alpha * (luma(x, y) - lumaAvg), 6),
  );
}
