/** Scaling and transformation (8.6.2 to 8.6.4), as the standard has them. @module */
import { LEVEL_SCALE } from "../../../../core/hevc/tables/quantisation.ts";
import {
  DCT_MATRIX,
  DST_MATRIX,
} from "../../../../core/hevc/tables/transform.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Samples } from "./inter.ts";

export interface ResidualBlock {
  /** TransCoeffLevel, row by row. */
  readonly levels: Samples;
  readonly qP: number;
  readonly depth: number;
  readonly extendedPrecision: boolean;
  /** ScalingFactor in raster order, unless all are 16. */
  readonly factors?: Uint8Array;
  readonly transform: "dct" | "dst" | "skip" | "bypass";
  readonly rotates: boolean;
  readonly rdpcm?: "horizontal" | "vertical";
}

/** The log2 of the bound on coefficients. */
export function rangeOf(depth: number, extendedPrecision: boolean): number {
  return extendedPrecision ? Math.max(15, depth + 6) : 15;
}

/** Products pass 32 bits, but those that are not clipped fit a double. */
function rounded(value: number, shift: number): number {
  return Math.floor((value + 2 ** (shift - 1)) / 2 ** shift);
}

/** Transforms each column (8.6.4.2), and gives the results as rows. */
function transformColumns(input: Samples, isDst: boolean): Samples {
  const size = input.length;
  const basis = (j: number): readonly number[] =>
    isDst ? DST_MATRIX[j] : DCT_MATRIX[j * 32 / size];
  return times(size, (x) =>
    times(
      size,
      (i) => input.reduce((sum, row, j) => sum + basis(j)[i] * row[x], 0),
    ));
}

function each(
  block: Samples,
  change: (value: number, x: number, y: number) => number,
): Samples {
  return block.map((row, y) => row.map((value, x) => change(value, x, y)));
}

export function residualOf(block: ResidualBlock): Samples {
  const { levels, qP, depth, extendedPrecision, factors, transform } = block;
  const size = levels.length, log2Size = Math.log2(size);
  const range = rangeOf(depth, extendedPrecision);
  const clip = (value: number): number =>
    clamp(value, -(2 ** range), 2 ** range - 1);
  const lastShift = Math.max(20 - depth, extendedPrecision ? 11 : 0);
  const isFlat = !factors || transform === "skip" && size > 4;

  let r = transform === "bypass" ? levels : each(levels, (level, x, y) => {
    const m = isFlat ? 16 : factors[y * size + x];
    const scale = LEVEL_SCALE[qP % 6] * 2 ** Math.floor(qP / 6);
    return clip(rounded(level * m * scale, depth + log2Size + 10 - range));
  });
  if (block.rotates) r = r.map((row) => row.toReversed()).reverse();
  if (transform === "skip") {
    r = each(r, (d) => rounded(d * 2 ** (5 + log2Size), lastShift));
  } else if (transform !== "bypass") {
    const isDst = transform === "dst";
    const g = each(transformColumns(r, isDst), (e) => clip(rounded(e, 7)));
    r = each(transformColumns(g, isDst), (sum) => rounded(sum, lastShift));
  }
  if (!block.rdpcm) return r;
  const sum = (values: number[]): number => values.reduce((a, b) => a + b);
  return each(
    r,
    (_, x, y) =>
      block.rdpcm === "horizontal"
        ? sum(r[y].slice(0, x + 1))
        : sum(times(y + 1, (i) => r[i][x])),
  );
}

/** What cross-component prediction adds to a chroma residual. */
export function crossComponent(
  luma: number,
  resScaleVal: number,
  depthY: number,
  depthC: number,
): number {
  const aligned = Math.floor(luma * 2 ** (depthC - depthY));
  return Math.floor(resScaleVal * aligned / 8);
}
