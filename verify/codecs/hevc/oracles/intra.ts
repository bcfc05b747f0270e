/** Intra sample prediction (8.4.4.2), a sample at a time. @module */
import {
  INTRA_PRED_ANGLE,
  INV_ANGLE_FROM_11,
} from "../../../../core/hevc/tables/prediction.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Samples } from "./inter.ts";

export interface IntraBlock {
  readonly size: number;
  readonly mode: number;
  readonly depth: number;
  readonly isLuma: boolean;
  /** Whether neighbours may be filtered, and with the strong filter. */
  readonly smooths: boolean;
  readonly smoothsStrongly: boolean;
  /** Whether modes 10 and 26 filter their edge. */
  readonly filtersEdge: boolean;
  /** The sample at (x, y) from the block's first, if it is available. */
  readonly sampleAt: (x: number, y: number) => number | undefined;
}

/** intraHorVerDistThres (Table 8-3). */
const THRESHOLDS: Readonly<Record<number, number>> = { 8: 7, 16: 1, 32: 0 };

/** The neighbours from below left to above right, substituted (8.4.4.2.2). */
function neighboursOf({ size, depth, sampleAt }: IntraBlock): number[] {
  const found = times(
    4 * size + 1,
    (i) =>
      i <= 2 * size
        ? sampleAt(-1, 2 * size - 1 - i)
        : sampleAt(i - 2 * size - 1, -1),
  );
  let last = found.find((sample) => sample !== undefined) ?? 2 ** (depth - 1);
  return found.map((sample) => last = sample ?? last);
}

/** 8.4.4.2.3. */
function filtered(p: number[], block: IntraBlock): number[] {
  const { size, mode, depth } = block;
  const distance = Math.min(Math.abs(mode - 26), Math.abs(mode - 10));
  if (!block.smooths || mode === 1 || size === 4) return p;
  if (distance <= THRESHOLDS[size]) return p;
  const isFlat = (start: number): boolean =>
    Math.abs(p[start] + p[start + 64] - 2 * p[start + 32]) < 2 ** (depth - 5);
  if (block.smoothsStrongly && size === 32 && isFlat(0) && isFlat(64)) {
    return p.map((_, i) => {
      const away = Math.abs(i - 64);
      return (64 - away) * p[64] + away * p[i < 64 ? 0 : 128] + 32 >> 6;
    });
  }
  return p.map((sample, i) =>
    i % (4 * size) === 0 ? sample : p[i - 1] + 2 * sample + p[i + 1] + 2 >> 2
  );
}

export function predictIntra(block: IntraBlock): Samples {
  const { size, mode, depth } = block, log2Size = Math.log2(size);
  const p = filtered(neighboursOf(block), block);
  const above = (x: number): number => p[2 * size + 1 + x];
  const left = (y: number): number => p[2 * size - 1 - y];
  const hasEdges = block.isLuma && size < 32;
  const dc = times(size, (i) => above(i) + left(i))
    .reduce((a, b) => a + b, size) >> log2Size + 1;

  const planar = (x: number, y: number): number =>
    (size - 1 - x) * left(y) + (x + 1) * above(size) +
      (size - 1 - y) * above(x) + (y + 1) * left(size) + size >> log2Size + 1;
  const flat = (x: number, y: number): number => {
    if (!hasEdges || x > 0 && y > 0) return dc;
    if (x + y === 0) return left(0) + 2 * dc + above(0) + 2 >> 2;
    return (x > 0 ? above(x) : left(y)) + 3 * dc + 2 >> 2;
  };
  const angular = (x: number, y: number): number => {
    const [main, side] = mode >= 18 ? [above, left] : [left, above];
    const [along, away] = mode >= 18 ? [x, y] : [y, x];
    const angle = INTRA_PRED_ANGLE[mode];
    if (angle === 0 && along === 0 && hasEdges && block.filtersEdge) {
      return clamp(main(0) + (side(away) - side(-1) >> 1), 0, 2 ** depth - 1);
    }
    const ref = (i: number): number =>
      i >= 0
        ? main(i - 1)
        : side((i * INV_ANGLE_FROM_11[mode - 11] + 128 >> 8) - 1);
    const iIdx = (away + 1) * angle >> 5, iFact = (away + 1) * angle & 31;
    const near = ref(along + iIdx + 1);
    if (iFact === 0) return near;
    return (32 - iFact) * near + iFact * ref(along + iIdx + 2) + 16 >> 5;
  };
  const predict = [planar, flat][mode] ?? angular;
  return times(size, (y) => times(size, (x) => predict(x, y)));
}
