/**
 * Makes up the coding unit that a scene is about: its part of a record, and the
 * samples that the oracles give for it.
 *
 * @module
 */
import * as R from "../../../../core/hevc/record.ts";
import { scalingFactor } from "../../../../core/hevc/scaling_lists.ts";
import { chromaQpOf } from "../../../../core/hevc/tables/quantisation.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";
import { interpolate, type Samples, weigh } from "./inter.ts";
import { predictIntra } from "./intra.ts";
import { crossComponent, rangeOf, residualOf } from "./residual.ts";
import { type Scene, split, type Square } from "./scene.ts";

/** Where the second part starts, across and down, in quarters, by PartMode. */
const CUTS: Readonly<Record<number, readonly [number, number]>> = {
  [R.PART_2NX2N]: [0, 0],
  [R.PART_2NXN]: [0, 2],
  [R.PART_NX2N]: [2, 0],
  [R.PART_2NXNU]: [0, 1],
  [R.PART_2NXND]: [0, 3],
  [R.PART_NLX2N]: [1, 0],
  [R.PART_NRX2N]: [3, 0],
};

/** The little-endian bytes of a number. */
export function bytesOf(value: number, count: number): number[] {
  return times(count, (i) => value >> 8 * i & 255);
}

/** The head of a coding unit's entry. */
export function unitHead(
  { header }: Scene,
  { x, y, size }: Square,
  flags: number,
  partMode = 0,
  blocks = 0,
): number[] {
  const mask = 2 ** header.pps.sps.log2CtbSize - 1;
  const place = [x & mask, y & mask, Math.log2(size), flags];
  return [place, bytesOf(partMode, 4), bytesOf(blocks, 4), bytesOf(0, 4)]
    .flat();
}

/** Decodes the subject into the last picture of the scene, as it makes it up. */
export class Subject {
  readonly #scene: Scene;
  readonly #dice: Dice;
  readonly #isIntra: boolean;
  readonly #isBypassed: boolean;
  readonly #entries: number[][] = [];
  /** The luma squares that are decoded. */
  readonly #done: Square[];
  #blocks = 0;
  #lumaResidual: Samples | undefined;

  constructor(scene: Scene, dice: Dice, isIntra: boolean) {
    this.#scene = scene;
    this.#dice = dice;
    this.#isIntra = isIntra;
    this.#isBypassed = dice.chance(0.08);
    const units = scene.units.flat();
    this.#done = units.slice(0, units.indexOf(scene.subject));
  }

  /** Gives its part of the record. */
  make(): number[] {
    const { subject } = this.#scene, dice = this.#dice;
    const partMode = this.#isIntra ? R.PART_2NX2N : this.#predictUnits();
    if (this.#isIntra || dice.chance(0.4)) this.#transformTree();
    const flags = (this.#isIntra ? R.CU_INTRA : 0) |
      (this.#isBypassed ? R.CU_BYPASS : 0);
    const head = unitHead(this.#scene, subject, flags, partMode, this.#blocks);
    return [head, ...this.#entries].flat();
  }

  /** The neighbours are intra and both parts have the same references, so mvp 1 is 0. */
  #predictUnits(): number {
    const { subject: { x, y, size } } = this.#scene, dice = this.#dice;
    const modes = Object.keys(CUTS).map(Number);
    const partMode = dice.pick(size > 8 ? modes : modes.slice(0, 3));
    const [dx, dy] = CUTS[partMode].map((quarters) => quarters * size / 4);
    const parts = [[x, y, dx || size, dy || size]];
    if (dx + dy > 0) parts.push([x + dx, y + dy, size - dx, size - dy]);
    const lists = dice.pick([[0], [1], [0, 1], [0, 1]]);
    const refIdx = times(2, () => dice.below(2));
    for (const part of parts) {
      const vector = (): number[] =>
        times(2, () => {
          const reach = dice.pick([12, 12, 100, 600, 32768]);
          return dice.edgy(-reach, reach - 1) & dice.pick([-1, -1, -4, -8]);
        });
      const first = vector().map((value) => value & dice.pick([-1, -8]));
      const vectors = [first, dice.chance(0.2) ? first : vector()];
      if (dice.chance(0.15)) {
        vectors.forEach((mv) => [mv[0] &= -4, mv[1] &= -4]);
      }
      this.#entries.push([
        lists.reduce((mask, list) => mask | 1 << list, 0),
        3,
        ...refIdx,
        ...vectors.flat().flatMap((value) => bytesOf(value, 2)),
      ]);
      this.#compensate(part, lists, refIdx, vectors);
    }
    return partMode;
  }

  #compensate(
    [left, top, width, height]: number[],
    lists: number[],
    refIdx: number[],
    vectors: number[][],
  ): void {
    const { components, pictures, header: { weights } } = this.#scene;
    components.forEach(({ shiftX, shiftY, depth }, c) => {
      const entries = lists.map((list) => weights?.lists[list][refIdx[list]]);
      const explicit = weights && {
        log2Denominator: c
          ? weights.chromaLog2WeightDenom
          : weights.lumaLog2WeightDenom,
        weights: entries.map((entry) => entry!.weight[c]),
        offsets: entries.map((entry) => entry!.offset[c]),
      };
      for (let y = top >> shiftY; y < top + height >> shiftY; y++) {
        for (let x = left >> shiftX; x < left + width >> shiftX; x++) {
          const predictions = lists.map((list) => {
            const [mvX, mvY] = vectors[list];
            return interpolate(
              pictures[refIdx[list]][c],
              c ? 8 * x + (2 * mvX >> shiftX) : 4 * x + mvX,
              c ? 8 * y + (2 * mvY >> shiftY) : 4 * y + mvY,
              c === 0,
              depth,
            );
          });
          pictures[2][c][y][x] = weigh(predictions, depth, explicit);
        }
      }
    });
  }

  #transformTree(): void {
    const { subject, components } = this.#scene;
    const isLeaf = ({ size }: Square): boolean =>
      size === 4 || size <= 32 && this.#dice.chance(0.65);
    for (const luma of split(subject, isLeaf)) {
      this.#block(0, luma.x, luma.y, luma.size);
      this.#done.push(luma);
      components.slice(1).forEach(({ shiftX, shiftY }, i) => {
        // Four luma blocks of 4x4 have one subsampled block, after the last.
        const side = Math.max(luma.size, 4 << shiftX), size = side >> shiftX;
        const x = luma.x + luma.size - side, y = luma.y + luma.size - side;
        if ((x | y) & side - 1) return;
        this.#block(i + 1, x >> shiftX, y >> shiftY, size);
        if (shiftX === shiftY) return;
        this.#block(i + 1, x >> shiftX, y + size, size);
      });
    }
  }

  /** Predicts and adds a transform block, at a position in its own component. */
  #block(c: number, left: number, top: number, size: number): void {
    const { components, pictures, header: { pps: { sps } } } = this.#scene;
    const { shiftX, shiftY, depth } = components[c], plane = pictures[2][c];
    const mode = this.#isIntra
      ? this.#dice.pick([0, 1, 10, 26, ...times(35, (mode) => mode)])
      : 0;
    const prediction = this.#isIntra && predictIntra({
      size,
      mode,
      depth,
      isLuma: c === 0,
      smooths: !sps.intraSmoothingDisabled && shiftX === 0,
      smoothsStrongly: sps.strongIntraSmoothing && c === 0,
      filtersEdge: !(sps.implicitRdpcm && this.#isBypassed),
      sampleAt: (dx, dy) => {
        const x = left + dx << shiftX, y = top + dy << shiftY;
        const isDone = this.#done.some((square) =>
          x >= square.x && x < square.x + square.size &&
          y >= square.y && y < square.y + square.size
        );
        return isDone ? plane[top + dy][left + dx] : undefined;
      },
    });
    const { flags, levels, residual } = this.#residual(c, size, mode);
    residual.forEach((row, y) =>
      row.forEach((value, x) => {
        const base = prediction ? prediction[y][x] : plane[top + y][left + x];
        plane[top + y][left + x] = clamp(base + value, 0, 2 ** depth - 1);
      })
    );
    const mask = 2 ** sps.log2CtbSize - 1;
    const listed = levels.flatMap((row, y) =>
      row.map((level, x) => [x * size + y, level])
    ).filter(([, level]) => level !== 0);
    const width = sps.extendedPrecision ? 4 : 2;
    this.#blocks++;
    this.#entries.push(
      [left & mask >> shiftX, top & mask >> shiftY, Math.log2(size), c],
      [mode, flags, ...bytesOf(listed.length, 2)],
      listed.flat().flatMap((value) => bytesOf(value, width)),
    );
  }

  #levels(size: number, range: number): Samples {
    const dice = this.#dice, density = dice.pick([0, 0.1, 0.5, 1, 1]);
    const [columns, rows] = dice.chance(0.15)
      ? [1, 1]
      : times(2, () => dice.edgy(1, size));
    const most = dice.pick([1, 4, 40, 2 ** range]);
    return times(
      size,
      (y) =>
        times(
          size,
          (x) =>
            x < columns && y < rows && dice.chance(density)
              ? dice.edgy(-most, Math.min(most, 2 ** range - 1))
              : 0,
        ),
    );
  }

  #qP(c: number): number {
    const { header: { sliceQp, pps }, components } = this.#scene;
    const offset = 6 * (components[c].depth - 8);
    if (c === 0) return sliceQp + offset;
    const qPi = sliceQp + (c === 1 ? pps.cbQpOffset : pps.crQpOffset);
    return chromaQpOf(clamp(qPi, -offset, 57), pps.sps.chromaFormatIdc) +
      offset;
  }

  #residual(
    c: number,
    size: number,
    mode: number,
  ): { flags: number; levels: Samples; residual: Samples } {
    const { header: { pps, pps: { sps } }, components } = this.#scene;
    const dice = this.#dice, { depth } = components[c];
    const levels = this.#levels(size, rangeOf(depth, sps.extendedPrecision));
    const isCoded = levels.flat().some((level) => level !== 0);
    const skips = isCoded && !this.#isBypassed && dice.chance(0.12);
    const isPlain = skips || this.#isBypassed;
    const explicit = isCoded && isPlain && !this.#isIntra
      ? dice.pick([0, R.TB_RDPCM, R.TB_RDPCM + R.TB_RDPCM_VERTICAL])
      : 0;
    const direction = explicit
      ? explicit > R.TB_RDPCM ? 26 : 10
      : isPlain && sps.implicitRdpcm && mode;
    const isIntra4x4 = this.#isIntra && size === 4;
    const matrixId = c + (this.#isIntra ? 0 : 3);
    let residual = residualOf({
      levels,
      qP: this.#qP(c),
      depth,
      extendedPrecision: sps.extendedPrecision,
      factors: pps.scalingLists &&
        scalingFactor(pps.scalingLists, Math.log2(size) - 2, matrixId),
      transform: isPlain
        ? skips ? "skip" : "bypass"
        : isIntra4x4 && c === 0
        ? "dst"
        : "dct",
      rotates: isPlain && isIntra4x4 && sps.transformSkipRotation,
      rdpcm: direction === 10
        ? "horizontal"
        : direction === 26
        ? "vertical"
        : undefined,
    });
    let flags = explicit + (skips ? R.TB_TRANSFORM_SKIP : 0);
    if (c === 0) this.#lumaResidual = isCoded ? residual : undefined;
    const luma = c > 0 && pps.crossComponentPrediction && this.#lumaResidual;
    if (luma && dice.chance(0.7)) {
      const log2 = dice.below(4), sign = dice.sign();
      flags += 16 * (log2 + 1) + (sign < 0 ? R.TB_RES_SCALE_NEGATIVE : 0);
      residual = residual.map((row, y) =>
        row.map((value, x) =>
          value +
          crossComponent(luma[y][x], sign << log2, sps.bitDepthLuma, depth)
        )
      );
    }
    return { flags, levels, residual };
  }
}
