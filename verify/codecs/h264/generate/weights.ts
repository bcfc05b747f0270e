/**
 * Draws explicit weights (7.4.3.2), and tells which pairs of them are valid.
 *
 * @module
 */
import type { Weight, WeightTable } from "../model/syntax.ts";
import { clamp, type Dice, times } from "../../../harness/dice.ts";

/** A table for lists of these lengths. */
export function drawWeights(
  dice: Dice,
  lengths: readonly number[],
  chroma: boolean,
  extremes: boolean,
): WeightTable {
  const log2Denom = [dice.below(8), chroma ? dice.below(8) : 0];
  const wild = dice.chance(0.5) && extremes;
  const weight = (log2: number): Weight => {
    if (wild) return [dice.edgy(-128, 127), dice.edgy(-128, 127)];
    const one = 1 << log2;
    const near = one + dice.between(-1 - (one >> 1), 1 + (one >> 2));
    return [clamp(near, -128, 127), dice.between(-12, 12)];
  };
  const lists = lengths.map((length) =>
    times(length, () => ({
      luma: dice.chance(0.7) ? weight(log2Denom[0]) : undefined,
      chroma: dice.chance(0.7) && chroma
        ? times(2, () => weight(log2Denom[1]))
        : undefined,
    }))
  );
  return { log2Denom, lists };
}

/** Whether two entries may be used together in bi-prediction (8.4.3). */
export function mayCombine(
  table: WeightTable,
  index0: number,
  index1: number,
): boolean {
  const pair = [table.lists[0][index0], table.lists[1][index1]];
  return [0, 1, 2].every((plane) => {
    const log2 = table.log2Denom[Math.min(plane, 1)];
    const [w0, w1] = pair.map(({ luma, chroma }) =>
      (plane === 0 ? luma : chroma?.[plane - 1])?.[0] ?? 1 << log2
    );
    return w0 + w1 >= -128 && w0 + w1 <= (log2 === 7 ? 127 : 128);
  });
}
