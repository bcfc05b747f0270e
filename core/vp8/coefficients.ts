/**
 * The tokens of a macroblock, as RFC 6386, 13 describes them. Decoding uses
 * `hw/asm/vp8/tokens.ts`, which tests hold to this.
 *
 * @module
 */
import type { BoolDecoder } from "../vpx/bool_decoder.ts";
import {
  BANDS,
  CATEGORIES,
  END_OF_BLOCK,
  FIRST_CATEGORY,
  Plane,
  TOKEN_TREE,
  ZIGZAG,
} from "./tables/coefficients.ts";

/**
 * Along one side of a macroblock, whether each block had tokens: four of luma,
 * two each of U and V, and Y2.
 */
export type TokenContexts = boolean[];

/** A block's place in the order of decoding. */
export interface BlockPlace {
  /** 0 to 15 for luma, 16 to 19 for U, 20 to 23 for V, and 24 for Y2. */
  readonly index: number;
  readonly plane: number;
  /** Its entries in the contexts above and to the left. */
  readonly above: number;
  readonly left: number;
}

/** The blocks of a macroblock, in the order of their tokens. */
export function blocksOf(hasY2: boolean): BlockPlace[] {
  const square = (
    first: number,
    side: number,
    context: number,
    plane: number,
  ): BlockPlace[] =>
    Array.from({ length: side * side }, (_, i) => ({
      index: first + i,
      plane,
      above: context + i % side,
      left: context + Math.floor(i / side),
    }));
  return [
    ...hasY2 ? square(24, 1, 8, Plane.Y2) : [],
    ...square(0, 4, 0, hasY2 ? Plane.LumaAfterY2 : Plane.Luma),
    ...square(16, 2, 4, Plane.Chroma),
    ...square(20, 2, 6, Plane.Chroma),
  ];
}

/** Where the 11 probabilities of a token lie. */
function probabilityIndex(
  plane: number,
  position: number,
  context: number,
): number {
  return ((plane * 8 + BANDS[position]) * 3 + context) * 11;
}

/** Gives the levels of 25 blocks, each in raster order, and updates the contexts. */
export function readCoefficients(
  bools: BoolDecoder,
  probabilities: Uint8Array,
  hasY2: boolean,
  above: TokenContexts,
  left: TokenContexts,
): Int16Array {
  const levels = new Int16Array(25 * 16);
  for (const block of blocksOf(hasY2)) {
    const first = block.plane === Plane.LumaAfterY2 ? 1 : 0;
    let context = Number(above[block.above]) + Number(left[block.left]);
    let position = first;
    for (let afterZero = false; position < 16; position++) {
      const offset = probabilityIndex(block.plane, position, context);
      // No block ends after a zero, so that branch is not coded.
      const token = bools.tree(
        TOKEN_TREE,
        probabilities,
        offset,
        afterZero ? 2 : 0,
      );
      if (token === END_OF_BLOCK) break;
      const magnitude = readMagnitude(bools, token);
      const negative = magnitude > 0 && bools.flag();
      levels[16 * block.index + ZIGZAG[position]] = negative
        ? -magnitude
        : magnitude;
      context = Math.min(magnitude, 2);
      afterZero = magnitude === 0;
    }
    above[block.above] = left[block.left] = position > first;
  }
  return levels;
}

function readMagnitude(bools: BoolDecoder, token: number): number {
  if (token < FIRST_CATEGORY) return token;
  const { base, bits } = CATEGORIES[token - FIRST_CATEGORY];
  return base + bits.reduce((extra, odds) => 2 * extra + bools.bool(odds), 0);
}
