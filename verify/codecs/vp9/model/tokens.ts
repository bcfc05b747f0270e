/** Draws and writes the tokens of a transform block (6.4.24). @module */
import {
  baseOf,
  extraBitsOf,
  probabilitiesAt,
  scanOf,
  type TokenContext,
} from "../../../../core/vp9/coefficients.ts";
import {
  ENERGY_CLASS,
  TOKEN_TREE,
} from "../../../../core/vp9/tables/syntax.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import type { BoolEncoder } from "../../vpx/bool_encoder.ts";

/**
 * Levels in the order of the scan, up to the last token. That is not 0, unless
 * it is the last of the block: zeros may run up to there.
 */
export function drawLevels(
  dice: Dice,
  txSize: number,
  largest: number,
): number[] {
  const all = 16 << 2 * txSize,
    count = dice.chance(0.03) ? all : dice.magnitude(dice.pick([4, 15, all]));
  const fill = dice.pick([0, 0.1, 0.5, 1]), most = dice.magnitude(largest);
  return times(
    count,
    (c) =>
      c === count - 1 && count < all || dice.chance(fill)
        ? dice.sign() * dice.magnitude(most)
        : 0,
  );
}

/** Is called for each element: `more_coefs` is 4 or 5, and a token from 1 to 3. */
export type Counter = (
  c: number,
  energies: readonly number[],
  value: number,
) => void;

export function writeTokens(
  bools: BoolEncoder,
  block: TokenContext,
  levels: readonly number[],
  count: Counter = () => {},
): void {
  const scan = scanOf(block.txSize, block.txType), energies: number[] = [];
  for (let c = 0; c < scan.length; c++) {
    const [moreCoefs, ...nodes] = probabilitiesAt(block, c, energies);
    if (levels[c - 1] !== 0) {
      bools.bool(c < levels.length, moreCoefs);
      count(c, energies, c < levels.length ? 5 : 4);
    }
    if (c === levels.length) return;
    const magnitude = Math.abs(levels[c]);
    const token = ENERGY_CLASS.findLastIndex((_, one) =>
      baseOf(one) <= magnitude
    );
    bools.tree(token, TOKEN_TREE, nodes);
    count(c, energies, 1 + Math.min(token, 2));
    energies[scan[c]] = ENERGY_CLASS[token];
    extraBitsOf(token, block.bitDepth).forEach((probability, i, { length }) =>
      bools.bool(magnitude - baseOf(token) >> length - 1 - i & 1, probability)
    );
    if (token > 0) bools.flag(levels[c] < 0);
  }
}
