/** Reconstruction (7.8 to 7.10), a sample at a time, as the standard words it. @module */
import {
  COSINES,
  DC_WEIGHTS,
} from "../../../core/theora/tables/reconstruction.ts";
import { ZIGZAG } from "../../../core/theora/tables/scan.ts";
import { clamp, times } from "../../harness/dice.ts";
import type { ModelFrame } from "./model/frame.ts";
import type { ModelSetup, Shape } from "./model/headers.ts";
import { type Block, subsampling, type Vector } from "./model/layout.ts";

/** By row, from the bottom up, and column. */
export type Samples = Uint8ClampedArray[];

/** The reference frame index of each mode: none, previous or golden. */
const REFERENCES = [1, 0, 1, 1, 1, 2, 2, 1];

const int16 = (value: number): number => value << 16 >> 16;

/** 7.8. */
function undoDcPrediction(grid: Block[][]): Map<Block, number> {
  const dcs = new Map<Block, number>();
  const last = [0, 0, 0];
  for (const block of grid.flat().filter(({ coded }) => coded)) {
    const { x, y } = block;
    const rfi = REFERENCES[block.mode];
    const near = [
      grid[y][x - 1],
      ...[-1, 0, 1].map((dx) => grid[y - 1]?.[x + dx]),
    ]
      .map((other) =>
        other?.coded && REFERENCES[other.mode] === rfi
          ? dcs.get(other)
          : undefined
      );
    const present = near.reduce<number>(
      (mask, dc, i) => dc === undefined ? mask : mask | 1 << i,
      0,
    );
    let predictor = last[rfi];
    if (present) {
      const weights = DC_WEIGHTS[present - 1];
      predictor = Math.trunc(
        near.reduce<number>((sum, dc, i) => sum + weights[i] * (dc ?? 0), 0) /
          weights[4],
      );
    }
    if ((present & 7) === 7) {
      predictor = [near[2]!, near[0]!, near[1]!].find((dc) =>
        Math.abs(predictor - dc) > 128
      ) ?? predictor;
    }
    dcs.set(block, last[rfi] = int16(block.coeffs[0] + predictor));
  }
  return dcs;
}

/** QMAT[ci] (6.4.3). */
function quantiser(
  setup: ModelSetup,
  qti: number,
  pli: number,
  qi: number,
  ci: number,
): number {
  const { sizes, matrices } = setup.ranges[qti][pli];
  let [qri, start] = [0, 0];
  while (qi > start + sizes[qri]) start += sizes[qri++];
  const end = start + sizes[qri];
  const bm = Math.floor(
    (2 * (end - qi) * matrices[qri][ci] +
      2 * (qi - start) * matrices[qri + 1][ci] + sizes[qri]) / (2 * sizes[qri]),
  );
  const qmin = [[16, 8], [32, 16]][qti][Math.sign(ci)];
  const scale = ci === 0 ? setup.dcScale[qi] : setup.acScale[qi];
  return clamp(Math.floor(scale * bm / 100) * 4, qmin, 4096);
}

/** 7.9.3.1. */
function inverseDct(y: readonly number[]): number[] {
  const c = (i: number, value: number): number => COSINES[i - 1] * value >> 16;
  const s = (j: number, value: number): number => c(8 - j, value);
  const t = [
    c(4, int16(y[0] + y[4])),
    c(4, int16(y[0] - y[4])),
    c(6, y[2]) - s(6, y[6]),
    s(6, y[2]) + c(6, y[6]),
    c(7, y[1]) - s(7, y[7]),
    c(3, y[5]) - s(3, y[3]),
    s(3, y[5]) + c(3, y[3]),
    s(7, y[1]) + c(7, y[7]),
  ];
  [t[4], t[5]] = [t[4] + t[5], c(4, int16(t[4] - t[5]))];
  [t[7], t[6]] = [t[7] + t[6], c(4, int16(t[7] - t[6]))];
  [t[0], t[3]] = [t[0] + t[3], t[0] - t[3]];
  [t[1], t[2]] = [t[1] + t[2], t[1] - t[2]];
  [t[6], t[5]] = [t[6] + t[5], t[6] - t[5]];
  return times(8, (i) => int16(i < 4 ? t[i] + t[7 - i] : t[7 - i] - t[i]));
}

/** RES, by column and row (7.9.2 to 7.9.4). */
function residual(
  setup: ModelSetup,
  qis: readonly number[],
  block: Block,
  dc: number,
): number[][] {
  const qti = block.mode === 1 ? 0 : 1;
  const scaled = dc * quantiser(setup, qti, block.pli, qis[0], 0);
  if (block.ncoeffs < 2) {
    return times(8, () => times(8, () => int16(scaled + 15 >> 5)));
  }
  const dqc = ZIGZAG.map((zzi, ci) =>
    int16(
      ci === 0 ? scaled : block.coeffs[zzi] &&
        block.coeffs[zzi] *
          quantiser(setup, qti, block.pli, qis[block.qii], ci),
    )
  );
  // The rounding wraps too, as 7.9.3 has it for 16-bit registers, and libtheora on x86.
  const rows = times(8, (ri) => inverseDct(dqc.slice(8 * ri, 8 * ri + 8)));
  return times(
    8,
    (ci) =>
      inverseDct(rows.map((row) => row[ci])).map((x) => int16(x + 8) >> 4),
  );
}

/** 7.9.1, for a vector in samples. */
function predict(
  reference: Samples,
  x: number,
  y: number,
  [dx, dy]: Vector,
): number {
  const sample = (round: (value: number) => number): number => {
    const row = reference[
      clamp(y + Math.sign(dy) * round(Math.abs(dy)), 0, reference.length - 1)
    ];
    return row[
      clamp(x + Math.sign(dx) * round(Math.abs(dx)), 0, row.length - 1)
    ];
  };
  return sample(Math.floor) + sample(Math.ceil) >> 1;
}

function lflim(r: number, limit: number): number {
  if (Math.abs(r) >= 2 * limit) return 0;
  return Math.abs(r) < limit ? r : Math.sign(r) * 2 * limit - r;
}

/** 7.10. */
function loopFilter(samples: Samples, grid: Block[][], limit: number): void {
  /** Filters along an edge whose first sample beyond it is at x, y. */
  const filter = (x: number, y: number, dx: number, dy: number): void => {
    for (let i = 0; i < 8; i++, x += dy, y += dx) {
      const at = (step: number): number =>
        samples[y + step * dy][x + step * dx];
      const change = lflim(
        at(-2) - 3 * at(-1) + 3 * at(0) - at(1) + 4 >> 3,
        limit,
      );
      samples[y - dy][x - dx] += change;
      samples[y][x] -= change;
    }
  };
  for (const { x, y, coded } of grid.flat()) {
    if (!coded) continue;
    if (x > 0) filter(8 * x, 8 * y, 1, 0);
    if (y > 0) filter(8 * x, 8 * y, 0, 1);
    if (grid[y][x + 1]?.coded === false) filter(8 * x + 8, 8 * y, 1, 0);
    if (grid[y + 1]?.[x].coded === false) filter(8 * x, 8 * y + 8, 0, 1);
  }
}

/** The three planes of a frame (7.11). An intra frame needs no references. */
export function reconstruct(
  shape: Shape,
  setup: ModelSetup,
  { layout, qis }: ModelFrame,
  previous: Samples[],
  golden: Samples[],
): Samples[] {
  return layout.grid.map((grid, pli) => {
    const [across, up] = subsampling(shape, pli);
    const samples = times(
      8 * grid.length,
      (y) =>
        previous[pli]?.[y].slice() ?? new Uint8ClampedArray(8 * grid[0].length),
    );
    for (const [block, dc] of undoDcPrediction(grid)) {
      const reference =
        [undefined, previous[pli], golden[pli]][REFERENCES[block.mode]];
      const vector: Vector = [
        block.vector[0] / 2 / across,
        block.vector[1] / 2 / up,
      ];
      residual(setup, qis, block, dc).forEach((column, bx) =>
        column.forEach((value, by) => {
          const [x, y] = [8 * block.x + bx, 8 * block.y + by];
          samples[y][x] = value +
            (reference ? predict(reference, x, y, vector) : 128);
        })
      );
    }
    loopFilter(samples, grid, setup.filterLimits[qis[0]]);
    return samples;
  });
}
