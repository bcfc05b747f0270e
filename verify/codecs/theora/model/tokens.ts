/** Chooses and writes the DCT tokens of a frame (7.7). @module */
import { tokenWord } from "../../../../core/theora/record.ts";
import { END_OF_BLOCK } from "../../../../core/theora/syntax.ts";
import {
  COEFFICIENT_TOKENS,
  EOB_TOKENS,
  type Field,
} from "../../../../core/theora/tables/tokens.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import type { BitWriter } from "../../../harness/bit_writer.ts";
import type { ModelSetup } from "./headers.ts";
import type { Block } from "./layout.ts";

export interface TokenStyle {
  /** The token index from which blocks are ended where the table allows it. */
  readonly lastIndex: number;
}

/** Gives the words that the frame's record should have. */
export function writeTokens(
  bits: BitWriter,
  dice: Dice,
  { tables }: ModelSetup,
  blocks: readonly Block[],
  { lastIndex }: TokenStyle,
): number[] {
  const words: number[] = [];
  const waiting = times<number[]>(65, () => []);
  waiting[0] = blocks.map((_, bi) => bi);
  const ending = dice.pick([0.02, 0.1, 0.4]);
  let open = blocks.length;
  let eobs = 0;
  let hti: number[] = [];

  const put = ([start, size]: Field, most = Infinity): number => {
    const value = dice.edgy(start, Math.min(start + 2 ** size - 1, most));
    bits.u(size, value - start);
    return value;
  };

  /** The most zeros that a coefficient token may have at `ti`. */
  const room = (token: number, ti: number): number =>
    token < 9 ? 64 - ti : 63 - ti;

  const putToken = (block: Block, ti: number): number => {
    const group = [1, 6, 15, 28].filter((start) => ti >= start).length;
    const fitting = tables[16 * group + hti[Math.sign(block.pli)]].filter((
      [, token],
    ) =>
      token < 7
        ? EOB_TOKENS[token][0] <= open
        : COEFFICIENT_TOKENS[token - 7][2][0] <= room(token, ti)
    );
    // Tokens below 7 end blocks, and those from 3 up end long runs of them. These
    // are drawn rarely, or all blocks would end early.
    const below = ti < lastIndex && !dice.chance(ending)
      ? 0
      : dice.chance(0.05)
      ? 7
      : 3;
    const wanted = fitting.filter(([, token]) =>
      below ? token < below : token >= 7
    );
    const [code, token] = dice.pick(wanted.length > 0 ? wanted : fitting);
    bits.code(code);
    if (token < 7) {
      eobs = put(EOB_TOKENS[token], open) || open;
      return ti;
    }
    const [given, magnitude, run] = COEFFICIENT_TOKENS[token - 7];
    const sign = given !== "read"
      ? given
      : bits.flag(dice.chance(0.5))
      ? -1
      : 1;
    const level = sign * put(magnitude);
    const zeros = put(run, room(token, ti));
    words.push(tokenWord(zeros, level));
    if (level === 0) return ti + zeros;
    block.coeffs[ti + zeros] = level;
    return block.ncoeffs = ti + zeros + 1;
  };

  for (let ti = 0; ti < 64; ti++) {
    if (ti < 2) hti = times(2, () => put([0, 4]));
    for (const bi of waiting[ti].sort((a, b) => a - b)) {
      blocks[bi].ncoeffs = ti;
      let next = eobs === 0 ? putToken(blocks[bi], ti) : ti;
      if (eobs > 0) {
        eobs--;
        words.push(END_OF_BLOCK);
        next = 64;
      }
      waiting[next].push(bi);
      if (next === 64) open--;
    }
  }
  return words;
}
