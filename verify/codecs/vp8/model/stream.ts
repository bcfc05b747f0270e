/** Writes VP8 streams whose every choice is random, far beyond what an encoder makes. @module */
import fc from "fast-check";
import type { TokenContexts } from "../../../../core/vp8/coefficients.ts";
import {
  type FrameHeader,
  INITIAL,
  type Persistent,
} from "../../../../core/vp8/frame_header.ts";
import { concat } from "../../../harness/bytes.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { BoolEncoder } from "../../vpx/bool_encoder.ts";
import { writeHeader } from "./header.ts";
import { hasY2, type Macroblock, plainMacroblock } from "./macroblock.ts";
import { writeInter, writeIntra } from "./modes.ts";
import { writeTokens } from "./tokens.ts";

/** All that decides a stream. */
export interface Recipe {
  readonly seed: number;
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  readonly version: number;
  readonly filtered: boolean;
  /** The share of blocks that have tokens. */
  readonly density: number;
}

/** A frame, and what it was written to mean. */
export interface ModelFrame {
  readonly packet: Uint8Array;
  readonly key: boolean;
  readonly shown: boolean;
  readonly header: FrameHeader;
  /** By row and column. */
  readonly macroblocks: readonly (readonly Macroblock[])[];
}

export const RECIPE_FIELDS: {
  [Name in keyof Recipe]: fc.Arbitrary<Recipe[Name]>;
} = {
  seed: fc.nat(),
  width: fc.noBias(fc.integer({ min: 1, max: 80 })),
  height: fc.noBias(fc.integer({ min: 1, max: 80 })),
  frames: fc.integer({ min: 1, max: 6 }),
  version: fc.constantFrom(0, 0, 0, 1, 2, 3),
  filtered: fc.constantFrom(true, true, false),
  density: fc.constantFrom(0.02, 0.2, 0.9),
};

const SEGMENT_TREE = [2, 4, -0, -1, -2, -3];

function threeBytes(value: number): number[] {
  return [value & 255, value >> 8 & 255, value >> 16];
}

export function writeStream(recipe: Recipe): ModelFrame[] {
  const { width, height, version } = recipe;
  let persistent = INITIAL;
  const map: number[] = [];
  return times(recipe.frames, (index) => {
    const dice = new Dice(recipe.seed).fork(index);
    const key = index === 0 || dice.chance(0.1);
    const shown = index === 0 || !dice.chance(0.1);
    if (key) [persistent, map.length] = [INITIAL, 0];
    const bools = new BoolEncoder();
    const header = writeHeader(bools, dice, key, persistent, recipe.filtered);
    const { probabilities }: Persistent = header.refreshProbabilities
      ? header
      : persistent;
    persistent = { ...header, probabilities };
    const tokens = times(header.partitionCount, () => new BoolEncoder());
    const macroblocks = writeMacroblocks(
      [bools, ...tokens],
      dice,
      recipe,
      header,
      key,
      map,
    );
    const [first, ...rest] = [bools, ...tokens].map((encoder) =>
      encoder.finish()
    );
    const packet = concat(
      threeBytes(
        Number(!key) | version << 1 | Number(shown) << 4 | first.length << 5,
      ),
      key
        ? [0x9d, 1, 0x2a, width & 255, width >> 8, height & 255, height >> 8]
        : [],
      first,
      rest.slice(0, -1).flatMap(({ length }) => threeBytes(length)),
      ...rest,
    );
    return { packet, key, shown, header, macroblocks };
  });
}

function writeMacroblocks(
  [bools, ...partitions]: readonly BoolEncoder[],
  dice: Dice,
  { width, height, density }: Recipe,
  header: FrameHeader,
  key: boolean,
  map: number[],
): Macroblock[][] {
  const [columns, rows] = [Math.ceil(width / 16), Math.ceil(height / 16)];
  const noTokens = (): TokenContexts => times(9, () => false);
  const contextsAbove = times(columns, noTokens);
  const outside = plainMacroblock();
  const all = times(rows, () => times(columns, plainMacroblock));
  all.forEach((row, y) => {
    const contextsLeft = noTokens();
    row.forEach((own, x) => {
      const { segmentProbabilities, skipProbability } = header;
      const address = y * columns + x;
      if (segmentProbabilities) {
        bools.tree(
          map[address] = dice.below(4),
          SEGMENT_TREE,
          segmentProbabilities,
        );
      }
      own.segment = map[address] ?? 0;
      if (skipProbability !== undefined) {
        bools.bool(own.skipped = dice.chance(0.3), skipProbability);
      }
      const site = {
        bools,
        dice,
        header,
        above: all[y - 1]?.[x] ?? outside,
        left: row[x - 1] ?? outside,
        corner: all[y - 1]?.[x - 1] ?? outside,
        least: { x: -64 * (x + 1), y: -64 * (y + 1) },
        most: { x: 64 * (columns - x), y: 64 * (rows - y) },
      };
      const inter = !key && dice.chance(0.85);
      if (!key) bools.bool(inter, header.referenceProbabilities[0]);
      if (inter) writeInter(site, own);
      else writeIntra(site, own, key);

      const contexts = [contextsAbove[x], contextsLeft];
      if (own.skipped) {
        for (const side of contexts) side.fill(false, 0, hasY2(own) ? 9 : 8);
      } else {
        writeTokens(
          partitions[y % partitions.length],
          dice,
          header,
          own,
          contexts,
          density,
        );
      }
    });
  });
  return all;
}
