/** Chooses the levels of a macroblock, and writes their tokens (RFC 6386, 13). @module */
import {
  blocksOf,
  type TokenContexts,
} from "../../../../core/vp8/coefficients.ts";
import type { FrameHeader } from "../../../../core/vp8/frame_header.ts";
import { factorsOf } from "../../../../core/vp8/segments.ts";
import {
  BANDS,
  CATEGORIES,
  END_OF_BLOCK,
  FIRST_CATEGORY,
  Plane,
  TOKEN_TREE,
  ZIGZAG,
} from "../../../../core/vp8/tables/coefficients.ts";
import type { Dice } from "../../../harness/dice.ts";
import type { BoolEncoder } from "../../vpx/bool_encoder.ts";
import { hasY2, type Macroblock } from "./macroblock.ts";

/** While the scaled magnitudes of a block add up to less than this, its transform stays in 16 bits. */
const BLOCK_BUDGET = 14000;
const MAX_LEVEL = 67 + 2047;

/** Fills `own.levels`. `density` is the share of blocks that have tokens. */
export function writeTokens(
  bools: BoolEncoder,
  dice: Dice,
  header: FrameHeader,
  own: Macroblock,
  [above, left]: readonly TokenContexts[],
  density: number,
): void {
  const { luma, y2, chroma } = factorsOf(header, own.segment);
  const largest = dice.pick([2, 4, 40, MAX_LEVEL]);
  for (const block of blocksOf(hasY2(own))) {
    const factors = [luma, y2, chroma, luma][block.plane];
    const first = Number(block.plane === Plane.LumaAfterY2);
    const end = dice.chance(density) ? dice.magnitude(20) : 0;
    let context = Number(above[block.above]) + Number(left[block.left]);
    let budget = BLOCK_BUDGET, afterZero = false, position = first;
    const write = (token: number): void => {
      const offset = 11 * (24 * block.plane + 3 * BANDS[position] + context);
      bools.tree(
        token,
        TOKEN_TREE,
        header.probabilities.tokens,
        offset,
        afterZero ? 2 : 0,
      );
    };
    // Zeros may run on to the last position, and are then a block's only tokens.
    for (; position < 16 && (position < end || afterZero); position++) {
      const factor = factors[Math.min(position, 1)];
      const most = Math.min(largest, Math.floor(budget / factor));
      const magnitude = most === 0 || dice.chance(0.4)
        ? 0
        : dice.magnitude(most);
      budget -= magnitude * factor;
      const category = CATEGORIES.findLastIndex(({ base }) =>
        base <= magnitude
      );
      write(category < 0 ? magnitude : FIRST_CATEGORY + category);
      const { base, bits } = CATEGORIES[category] ?? { base: 0, bits: [] };
      bits.forEach((odds, i) =>
        bools.bool(magnitude - base >> bits.length - 1 - i & 1, odds)
      );
      const sign = dice.sign();
      if (magnitude > 0) bools.flag(sign < 0);
      own.levels[16 * block.index + ZIGZAG[position]] = sign * magnitude;
      context = Math.min(magnitude, 2);
      afterZero = magnitude === 0;
    }
    if (position < 16) write(END_OF_BLOCK);
    above[block.above] = left[block.left] = position > first;
    own.hasTokens ||= position > first;
  }
}
