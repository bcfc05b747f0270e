/**
 * Draws scaling lists, and works out the factors in force (7.4.2 and 8.5.9).
 *
 * @module
 */
import {
  NORM_ADJUST_4X4,
  NORM_ADJUST_8X8,
} from "../../../../core/h264/tables/quantisation.ts";
import { ZIGZAG_4X4, ZIGZAG_8X8 } from "../../../../core/h264/tables/scan.ts";
import type { Pps, ScalingList } from "../model/syntax.ts";
import { type Dice, times } from "../../../harness/dice.ts";

/** Tables 7-3 and 7-4 for intra, then inter: pairs of a value and its run. */
// deno-fmt-ignore
const DEFAULT_4X4 = [
  [6, 1, 13, 2, 20, 3, 28, 4, 32, 3, 37, 2, 42, 1],
  [10, 1, 14, 2, 20, 3, 24, 4, 27, 3, 30, 2, 34, 1],
].map(expand);
// deno-fmt-ignore
const DEFAULT_8X8 = [
  [6, 1, 10, 2, 13, 1, 11, 1, 13, 1, 16, 4, 18, 5, 23, 6, 25, 7, 27, 8, 29, 7, 31, 6, 33, 5, 36, 4, 38, 3, 40, 2, 42, 1],
  [9, 1, 13, 2, 15, 1, 13, 1, 15, 1, 17, 4, 19, 5, 21, 6, 22, 7, 24, 8, 25, 7, 27, 6, 28, 5, 30, 4, 32, 3, 33, 2, 35, 1],
].map(expand);

function expand(runs: readonly number[]): number[] {
  return runs.flatMap((run, i) => i % 2 ? times(run, () => runs[i - 1]) : []);
}

/** The first `count` lists of Table 7-2. */
export function drawScalingLists(dice: Dice, count: number): ScalingList[] {
  // Weights of 1 leave room for the largest levels.
  const [min, max] = dice.pick([[6, 40], [6, 40], [1, 255], [1, 1]]);
  return times(count, (index) => {
    if (!dice.chance(0.7)) return dice.pick([undefined, undefined, "default"]);
    const length = index < 6 ? 16 : 64;
    const head = times(dice.edgy(1, length), () => dice.between(min, max));
    return times(length, (i) => head[Math.min(i, head.length - 1)]);
  });
}

/** The weights of each list of Table 7-2 that a picture uses, in raster order. */
export function weightScales(pps: Pps): number[][] {
  const flat = times(12, (i) => new Array<number>(i < 6 ? 16 : 64).fill(16));
  const sequence = pps.sps.scalingLists && resolve(pps.sps.scalingLists);
  const lists = pps.scalingLists
    ? resolve(pps.scalingLists, sequence)
    : sequence ?? flat;
  return lists.map((list, index) => {
    const scan = index < 6 ? ZIGZAG_4X4 : ZIGZAG_8X8;
    const weights = new Array<number>(scan.length).fill(0);
    scan.forEach((place, i) => weights[place] = list[i]);
    return weights;
  });
}

/** Applies fall-back rule A, or rule B if the sequence has lists (Table 7-2). */
function resolve(
  coded: readonly ScalingList[],
  sequence?: readonly (readonly number[])[],
): (readonly number[])[] {
  const lists: (readonly number[])[] = [];
  for (let i = 0; i < 12; i++) {
    const list = coded[i];
    const standard = i < 6 ? DEFAULT_4X4[Number(i >= 3)] : DEFAULT_8X8[i % 2];
    const follows = i < 6 ? i % 3 > 0 : i > 7;
    const fallBack = follows
      ? lists[i - (i < 6 ? 1 : 2)]
      : sequence?.[i] ?? standard;
    lists.push(list === "default" ? standard : list ?? fallBack);
  }
  return lists;
}

/** LevelScale4x4 or LevelScale8x8 at a place in raster order. */
export function levelScale(
  weights: readonly number[],
  qp: number,
  place: number,
): number {
  if (weights.length === 16) {
    const odd = (place >> 2 & 1) + (place & 1);
    return weights[place] * NORM_ADJUST_4X4[qp % 6][[0, 2, 1][odd]];
  }
  // Equation 8-317, by row and column: a multiple of 4, odd, or 2 modulo 4.
  const kind = (n: number): number => n % 2 === 1 ? 1 : n % 4;
  const column =
    [0, 3, 4, 3, 1, 5, 4, 5, 2][3 * kind(place >> 3) + kind(place & 7)];
  return weights[place] * NORM_ADJUST_8X8[qp % 6][column];
}
