/** Derives each block's vector and coefficients from a picture's values. @module */
import { inMacroblocks, type Pair } from "../../../../core/h263/header.ts";
import { CHROMA_ROUNDING } from "../../../../core/h263/tables/prediction.ts";
import { CHROMA_QUANT } from "../../../../core/h263/tables/quantisation.ts";
import { SCANS } from "../../../../core/h263/tables/scan.ts";
import { clamp, times } from "../../../harness/dice.ts";
import type { Block, Macroblock, Picture, Segment } from "../model/syntax.ts";

export interface DerivedBlock {
  /** In blocks of its plane. */
  readonly x: number;
  readonly y: number;
  readonly segment: Segment;
  readonly macroblock: Macroblock;
  readonly quant: number;
  readonly vector: Pair;
  readonly coefficients: readonly number[];
}

/** The blocks of a plane, by row and column. */
export type Grid = (DerivedBlock | undefined)[][];

const STILL: Pair = [0, 0];

export function deriveBlocks(picture: Picture): Grid[] {
  const width = inMacroblocks(picture.width);
  const grids: Grid[] = [2, 1, 1].map((rows) =>
    times(rows * inMacroblocks(picture.height), () => [])
  );
  for (const segment of picture.segments) {
    segment.macroblocks.forEach((macroblock, i) => {
      const mbX = (segment.address + i) % width,
        mbY = Math.floor((segment.address + i) / width);
      const vectors: Pair[] = [];
      for (let n = 0; n < 6; n++) {
        const luma = n < 4, grid = grids[Math.max(0, n - 3)];
        const [x, y] = luma
          ? [2 * mbX + n % 2, 2 * mbY + (n >> 1)]
          : [mbX, mbY];
        const near = (dx: number, dy: number): DerivedBlock | undefined => {
          const block = grid[y + dy]?.[x + dx];
          return block?.segment === segment ? block : undefined;
        };
        const difference = macroblock.differences[n];
        const vector = !luma
          ? chromaVector(vectors)
          : difference
          ? vectorOf(picture, n, near, difference)
          : vectors[0] ?? STILL;
        if (luma) vectors.push(vector);
        const quant = !luma && picture.annexes.includes("T")
          ? CHROMA_QUANT[macroblock.quant]
          : macroblock.quant;
        const block = macroblock.blocks[n];
        const coefficients =
          macroblock.kind === "intra" && picture.annexes.includes("I")
            ? predictIntra(
              block,
              quant,
              macroblock.intraMode,
              near(0, -1),
              near(-1, 0),
            )
            : dequantise(block, quant);
        grid[y][x] = { x, y, segment, macroblock, quant, vector, coefficients };
      }
    });
  }
  return grids;
}

/** 6.1.1, D.2 and F.2. */
function vectorOf(
  picture: Picture,
  block: number,
  near: (dx: number, dy: number) => DerivedBlock | undefined,
  difference: Pair,
): Pair {
  const mv1 = near(-1, 0)?.vector ?? STILL;
  const mv2 = near(0, -1)?.vector;
  const mv3 = near([2, 1, 1, -1][block], -1)?.vector ?? STILL;
  const [x, y] = difference.map((mvd, i) => {
    const predictor = mv2
      ? [mv1[i], mv2[i], mv3[i]].sort((a, b) => a - b)[1]
      : mv1[i];
    const sum = predictor + mvd;
    const unrestricted = picture.annexes.includes("D");
    if (unrestricted && picture.variant === "plus") return sum << 16 >> 16;
    const [min, max] = !unrestricted
      ? [-32, 31]
      : predictor < -31
      ? [-63, 0]
      : predictor > 32
      ? [0, 63]
      : [-63, 63];
    return [sum, sum - 64, sum + 64].find((value) =>
      value >= min && value <= max
    )!;
  });
  return [x, y];
}

/** F.2. With four equal vectors, it gives what 6.1.1 gives. */
function chromaVector(vectors: readonly Pair[]): Pair {
  const [x, y] = [0, 1].map((i) => {
    const sum = vectors.reduce((sum, vector) => sum + vector[i], 0),
      size = Math.abs(sum);
    return Math.sign(sum) *
      (2 * Math.floor(size / 16) + CHROMA_ROUNDING[size % 16]);
  });
  return [x, y];
}

/** 6.2. */
function dequantise(block: Block | undefined, quant: number): number[] {
  const coefficients = times(64, () => 0);
  coefficients[0] = 8 * (block?.intraDc ?? 0);
  for (const [index, level] of block?.levels ?? []) {
    const size = quant * (2 * Math.abs(level) + 1) - (1 - quant % 2);
    coefficients[SCANS[0][index]] = clamp(Math.sign(level) * size, -2048, 2047);
  }
  return coefficients;
}

/** I.3. */
function predictIntra(
  block: Block,
  quant: number,
  mode: number,
  ...neighbours: (DerivedBlock | undefined)[]
): number[] {
  const [a, b] = neighbours.map((near) =>
    near?.macroblock.kind === "intra" ? near.coefficients : undefined
  );
  const rec = times(64, () => 0);
  for (const [index, level] of block.levels) {
    rec[SCANS[mode][index]] = 2 * quant * level;
  }
  const dc = mode === 0 && a && b
    ? Math.trunc((a[0] + b[0]) / 2)
    : [a ?? b, a, b][mode]?.[0] ?? 1024;
  for (let i = 1; i < 8; i++) {
    if (mode === 1 && a) rec[i] += a[i];
    if (mode === 2 && b) rec[8 * i] += b[8 * i];
  }
  const sum = rec[0] + dc;
  rec[0] = Math.max(0, sum % 2 === 0 ? sum + 1 : sum);
  return rec.map((value) => clamp(value, -2048, 2047));
}
