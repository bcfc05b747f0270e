/** Film grain synthesis (7.18.3), a sample at a time. @module */
import type { FilmGrain } from "../../../../core/av1/film_grain.ts";
import { GAUSSIAN_SEQUENCE } from "../../../../core/av1/tables/film_grain.ts";
import { clamp, times } from "../../../harness/dice.ts";
import { type Block, blockOf, clip1, round2, sum } from "./arithmetic.ts";

export interface Format {
  readonly bitDepth: number;
  readonly subsamplingX: number;
  readonly subsamplingY: number;
}

/** get_random_number, from a register that starts at `r`. */
function randomFrom(r: number): (bits: number) => number {
  return (bits) => {
    r = r >> 1 | ((r ^ r >> 1 ^ r >> 3 ^ r >> 12) & 1) << 15;
    return r >> 16 - bits;
  };
}

function limited(value: number, bitDepth: number): number {
  return clamp(value, -(1 << bitDepth - 1), (1 << bitDepth - 1) - 1);
}

/** 7.18.3.3. */
function templateOf(
  grain: FilmGrain,
  { bitDepth, subsamplingX: subX, subsamplingY: subY }: Format,
  plane: number,
  luma?: Block,
): Block {
  const [w, h] = [plane && subX ? 44 : 82, plane && subY ? 38 : 73];
  const random = randomFrom(grain.seed ^ [0, 0xb524, 0x49d8][plane]);
  const shift = 12 - bitDepth + grain.grainScaleShift, lag = grain.arCoeffLag;
  const noise = blockOf(
    w,
    h,
    () => round2(GAUSSIAN_SEQUENCE[random(11)], shift),
  );
  const coeffs = grain.arCoeffs[plane], side = 2 * lag + 1;
  const count = 2 * lag * (lag + 1);
  for (let y = 3; y < h; y++) {
    for (let x = 3; x < w - 3; x++) {
      let s = sum(
        count,
        (pos) =>
          coeffs[pos] *
          noise[y - lag + Math.floor(pos / side)][x - lag + pos % side],
      );
      if (luma) {
        const total = sum(
          1 << subX + subY,
          (i) =>
            luma[(y - 3 << subY) + 3 + (i >> subX)][
              (x - 3 << subX) + 3 + (i & subX)
            ],
        );
        s += coeffs[count] * round2(total, subX + subY);
      }
      noise[y][x] = limited(
        noise[y][x] + round2(s, grain.arCoeffShift),
        bitDepth,
      );
    }
  }
  return noise;
}

/** scale_lut (7.18.3.4 and 7.18.3.5). */
function scaleOf(
  points: readonly number[],
  index: number,
  bitDepth: number,
): number {
  const lut = (x: number): number => {
    const i = points.findLastIndex((value, at) => at % 2 === 0 && value <= x);
    if (i < 0 || i + 2 === points.length) return points.at(i < 0 ? 1 : -1) ?? 0;
    const deltaX = points[i + 2] - points[i];
    const delta = (points[i + 3] - points[i + 1]) *
      Math.floor((65536 + (deltaX >> 1)) / deltaX);
    return points[i + 1] + ((x - points[i]) * delta + 32768 >> 16);
  };
  const shift = bitDepth - 8, x = index >> shift;
  const rise = x === 255 ? 0 : lut(x + 1) - lut(x);
  return lut(x) + round2(rise * (index - (x << shift)), shift);
}

/** noiseImage of a plane that is halved by `subX` and `subY`. */
function noiseAt(
  grain: FilmGrain,
  template: Block,
  [subX, subY]: readonly number[],
  bitDepth: number,
): (x: number, y: number) => number {
  const inBlock = (
    lumaNum: number,
    column: number,
    j: number,
    i: number,
  ): number => {
    const random = randomFrom(
      grain.seed ^ (lumaNum * 37 + 178 & 255) << 8 ^ lumaNum * 173 + 105 & 255,
    );
    const rand = times(column + 1, () => random(8))[column];
    const offset = (n: number, sub: number): number => sub ? 6 + n : 9 + 2 * n;
    return template[offset(rand & 15, subY) + i][offset(rand >> 4, subX) + j];
  };
  /** The value at a position along one direction, given those within each block. */
  const joined = (
    position: number,
    sub: number,
    within: (block: number, at: number) => number,
  ): number => {
    const size = 32 >> sub, block = position >> 5 - sub, at = position % size;
    const weights = (sub ? [[23, 22]] : [[27, 17], [17, 27]])[at];
    if (!grain.overlap || block === 0 || !weights) return within(block, at);
    const g = weights[0] * within(block - 1, at + size) +
      weights[1] * within(block, at);
    return limited(round2(g, 5), bitDepth);
  };
  return (x, y) =>
    joined(
      y,
      subY,
      (lumaNum, i) =>
        joined(x, subX, (column, j) => inBlock(lumaNum, column, j, i)),
    );
}

/** The three planes with their grain. The matrix is not MC_IDENTITY. */
export function addGrain(
  planes: readonly Block[],
  grain: FilmGrain,
  format: Format,
): Block[] {
  const { bitDepth } = format, shift = bitDepth - 8, [outY] = planes;
  const luma = grain.isNoisy[0] ? templateOf(grain, format, 0) : undefined;
  return planes.map((samples, plane) => {
    if (!grain.isNoisy[plane]) return samples;
    const [subX, subY] = plane
      ? [format.subsamplingX, format.subsamplingY]
      : [0, 0];
    const template = plane ? templateOf(grain, format, plane, luma) : luma!;
    const noise = noiseAt(grain, template, [subX, subY], bitDepth);
    const [least, most] = grain.clipsToRestrictedRange
      ? [16 << shift, (plane ? 240 : 235) << shift]
      : [0, (256 << shift) - 1];
    return blockOf(samples[0].length, samples.length, (x, y) => {
      let merged = samples[y][x];
      if (plane) {
        const row = outY[y << subY], first = row[x << subX];
        const averageLuma = round2(
          first + (row[(x << subX) + subX] ?? first),
          1,
        );
        const [ofLuma, own, offset] = grain.chromaMix[plane - 1];
        const combined = averageLuma * ofLuma + merged * own;
        merged = clip1((combined >> 6) + (offset << shift), bitDepth);
      }
      const scale = scaleOf(grain.points[plane], merged, bitDepth);
      const added = round2(scale * noise(x, y), grain.scalingShift);
      return clamp(samples[y][x] + added, least, most);
    });
  });
}
