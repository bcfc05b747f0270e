/** The loop filters as the standard words them (8.7), a whole picture at a time. @module */
import { BETA, TC } from "../../../../core/hevc/tables/deblock.ts";
import { chromaQpOf } from "../../../../core/hevc/tables/quantisation.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Ctb, FilteredPicture } from "./picture.ts";

/** The samples of a line across an edge, each side from the edge outwards. */
type Line = readonly [p: readonly number[], q: readonly number[]];

const { abs, sign } = Math;

/** The strong filter of 8.7.2.5.7, for side P. Side Q is its mirror image. */
function strongSide([[p0, p1, p2, p3], [q0, q1]]: Line, tc: number): number[] {
  return [
    clamp(
      p2 + 2 * p1 + 2 * p0 + 2 * q0 + q1 + 4 >> 3,
      p0 - 2 * tc,
      p0 + 2 * tc,
    ),
    clamp(p2 + p1 + p0 + q0 + 2 >> 2, p1 - 2 * tc, p1 + 2 * tc),
    clamp(2 * p3 + 3 * p2 + p1 + p0 + q0 + 4 >> 3, p2 - 2 * tc, p2 + 2 * tc),
  ];
}

/** 8.7.2.5.3, 8.7.2.5.6 and 8.7.2.5.7. It gives the changed samples, before Clip1. */
function filterLuma(lines: readonly Line[], beta: number, tc: number): Line[] {
  const curvature = (s: readonly number[]): number =>
    abs(s[2] - 2 * s[1] + s[0]);
  const [dp, dq] = times(
    2,
    (side) => curvature(lines[0][side]) + curvature(lines[3][side]),
  );
  if (dp + dq >= beta) return [];
  const dSam = ([p, q]: Line): boolean =>
    2 * (curvature(p) + curvature(q)) < beta >> 2 &&
    abs(p[3] - p[0]) + abs(q[0] - q[3]) < beta >> 3 &&
    abs(p[0] - q[0]) < 5 * tc + 1 >> 1;
  if (dSam(lines[0]) && dSam(lines[3])) {
    return lines.map((
      [p, q],
    ) => [strongSide([p, q], tc), strongSide([q, p], tc)]);
  }
  const weakSide = (
    [s0, s1, s2]: readonly number[],
    d: number,
    delta: number,
  ): number[] => {
    const delta1 = clamp(
      (s2 + s0 + 1 >> 1) - s1 + delta >> 1,
      -(tc >> 1),
      tc >> 1,
    );
    return d < beta + (beta >> 1) >> 3
      ? [s0 + delta, s1 + delta1]
      : [s0 + delta];
  };
  return lines.map(([p, q]) => {
    const delta = 9 * (q[0] - p[0]) - 3 * (q[1] - p[1]) + 8 >> 4;
    if (abs(delta) >= 10 * tc) return [[], []];
    return [
      weakSide(p, dp, clamp(delta, -tc, tc)),
      weakSide(q, dq, -clamp(delta, -tc, tc)),
    ];
  });
}

/** 8.7.2.5.8, likewise. */
function filterChroma(lines: readonly Line[], tc: number): Line[] {
  return lines.map(([p, q]) => {
    const delta = clamp((q[0] - p[0] << 2) + p[1] - q[1] + 4 >> 3, -tc, tc);
    return [[p[0] + delta], [q[0] - delta]];
  });
}

/** Filters the segment of a plane whose first q0 is at (x, y). */
function deblockSegment(
  picture: FilteredPicture,
  component: number,
  x: number,
  y: number,
  vertical: boolean,
): void {
  const { rows, bitDepth, shiftX, shiftY } = picture.planes[component];
  const [lumaX, lumaY] = [x << shiftX, y << shiftY];
  const q = picture.blocks[lumaY >> 3][lumaX >> 3];
  const bS = vertical ? q.left[lumaY >> 2 & 1] : q.top[lumaX >> 2 & 1];
  if (bS < (component ? 2 : 1)) return;
  const p = picture
    .blocks[lumaY - Number(!vertical) >> 3][lumaX - Number(vertical) >> 3];
  const { slice } =
    picture.ctbs[lumaY >> picture.log2CtbSize][lumaX >> picture.log2CtbSize];
  const place = (k: number, side: number, i: number): number[] => {
    const across = side ? i : -1 - i;
    return vertical ? [y + k, x + across] : [y + across, x + k];
  };
  const lines = times(4, (k): Line => {
    const read = (side: number): number[] =>
      times(component ? 2 : 4, (i) => place(k, side, i)).map(([y, x]) =>
        rows[y][x]
      );
    return [read(0), read(1)];
  });
  const mean = q.qp + p.qp + 1 >> 1;
  const qp = component
    ? chromaQpOf(mean + slice.qpOffsets[component - 1], picture.chromaFormat)
    : mean;
  const beta = BETA[clamp(qp + slice.betaOffset, 0, 51)] << bitDepth - 8;
  const tc = TC[clamp(qp + 2 * (bS - 1) + slice.tcOffset, 0, 53)] <<
    bitDepth - 8;
  const filtered = component
    ? filterChroma(lines, tc)
    : filterLuma(lines, beta, tc);
  for (const [k, line] of filtered.entries()) {
    for (const [side, block] of [p, q].entries()) {
      if (block.unfiltered) continue;
      for (const [i, value] of line[side].entries()) {
        const [y, x] = place(k, side, i);
        rows[y][x] = clamp(value, 0, 2 ** bitDepth - 1);
      }
    }
  }
}

/** hPos[0] and vPos[0] by SaoEoClass (Table 8-12). The others are their opposites. */
const NEIGHBOURS = [[-1, 0], [0, -1], [-1, -1], [1, -1]];

/** SaoOffsetVal of the sample at (x, y) (8.7.3.2). */
function offsetOf(
  picture: FilteredPicture,
  component: number,
  x: number,
  y: number,
): number {
  const { rows, bitDepth, shiftX, shiftY } = picture.planes[component];
  const ctbAt = (x: number, y: number): Ctb =>
    picture
      .ctbs[y << shiftY >> picture.log2CtbSize][
        x << shiftX >> picture.log2CtbSize
      ];
  const ctb = ctbAt(x, y), { type, kind, offsets } = ctb.sao[component];
  if (
    type === 0 || picture.blocks[y << shiftY >> 3][x << shiftX >> 3].unfiltered
  ) return 0;
  if (type === 1) return offsets[(rows[y][x] >> bitDepth - 5) - kind & 31] ?? 0;
  let edgeIdx = 2;
  for (const direction of [1, -1]) {
    const [nearX, nearY] = [
      x + direction * NEIGHBOURS[kind][0],
      y + direction * NEIGHBOURS[kind][1],
    ];
    if (rows[nearY]?.[nearX] === undefined) return 0;
    const { slice, tile, concealed } = ctbAt(nearX, nearY);
    if (
      concealed ||
      slice.number < ctb.slice.number && !ctb.slice.filtersAcross ||
      slice.number > ctb.slice.number && !slice.filtersAcross ||
      tile !== ctb.tile && !picture.filtersAcrossTiles
    ) return 0;
    edgeIdx += sign(rows[y][x] - rows[nearY][nearX]);
  }
  if (edgeIdx <= 2) edgeIdx = edgeIdx === 2 ? 0 : edgeIdx + 1;
  return [0, ...offsets][edgeIdx];
}

/** Deblocks the planes in place, and gives their rows with the offsets added. */
export function filterPicture(picture: FilteredPicture): number[][][] {
  return picture.planes.map(({ rows, bitDepth }, component) => {
    for (const vertical of [true, false]) {
      for (let y = 0; y < rows.length; y += vertical ? 4 : 8) {
        for (let x = 0; x < rows[0].length; x += vertical ? 8 : 4) {
          deblockSegment(picture, component, x, y, vertical);
        }
      }
    }
    return rows.map((row, y) =>
      row.map((sample, x) =>
        clamp(sample + offsetOf(picture, component, x, y), 0, 2 ** bitDepth - 1)
      )
    );
  });
}
