/**
 * Packs CAVLC's code tables for look-up by leftmost-bit detect, the way the TI
 * C64x routines do: the count of leading zeros picks a sub-table, and the bits
 * behind the first 1 pick the entry.
 *
 * @module
 */
import {
  COEFF_TOKEN,
  RUN_BEFORE,
  TOTAL_ZEROS_2X2,
  TOTAL_ZEROS_2X4,
  TOTAL_ZEROS_4X4,
} from "../../../../core/h264/tables/cavlc.ts";

/** A prefix code: each codeword with its symbol, which fits a byte. */
export type Code = readonly (readonly [codeword: string, symbol: number])[];

/** Codes that share one layout, so that a multiplication picks among them. */
export interface CodeFamily {
  readonly codes: readonly Code[];
  /** The count of leading zeros is cut off at this. */
  readonly maxZeros: number;
  /** Bits behind the first 1 that index a sub-table. */
  readonly indexBits: number;
  /** The entry for bits that start no codeword. Its length is 0. */
  readonly invalid: number;
}

function byValue(codewords: readonly string[]): Code {
  return codewords.map((codeword, value) => [codeword, value]);
}

/** The symbol is `4 * TotalCoeff + TrailingOnes`. Only `deep` has nC = -2. */
export function coeffTokenFamily(deep: boolean): CodeFamily {
  const codes = COEFF_TOKEN.slice(0, deep ? 6 : 5).map((rows): Code =>
    rows.map(([ones, total, codeword]) => [codeword, 4 * total + ones])
  );
  return { codes, maxZeros: 15, indexBits: 5, invalid: 0 };
}

/** By tzVlcIndex - 1: for 4x4 blocks, then chroma DC in 4:2:0 and in 4:2:2. */
export function totalZerosFamily(deep: boolean): CodeFamily {
  const codes = [
    ...TOTAL_ZEROS_4X4,
    ...TOTAL_ZEROS_2X2,
    ...deep ? TOTAL_ZEROS_2X4 : [],
  ].map(byValue);
  return { codes, maxZeros: 9, indexBits: 2, invalid: 0 };
}

/**
 * By Min(zerosLeft, 7). With no zeros left, the empty codeword gives a run of 0.
 * An invalid code gives a run that no block has room for, which saves a test.
 */
export const RUN_BEFORE_FAMILY: CodeFamily = {
  codes: [[""], ...RUN_BEFORE].map(byValue),
  maxZeros: 11,
  indexBits: 2,
  invalid: 0xff00,
};

/**
 * The entries of one code: `symbol << 8 | length`.
 *
 * @throws {Error} If the layout cannot tell some codeword apart.
 */
export function packCode(code: Code, family: CodeFamily): number[] {
  const { maxZeros, indexBits, invalid } = family;
  const entries: number[] = [];
  const unreached = new Set(code);
  for (let zeros = 0; zeros <= maxZeros; zeros++) {
    for (let index = 0; index < 1 << indexBits; index++) {
      const rest = "1" + index.toString(2).padStart(indexBits, "0");
      const bits = "0".repeat(zeros) + (zeros < maxZeros ? rest : "");
      const match = code.find(([codeword]) => bits.startsWith(codeword));
      if (match) unreached.delete(match);
      entries.push(match ? match[1] << 8 | match[0].length : invalid);
    }
  }
  for (const [codeword] of unreached) {
    throw new Error(`Cannot pack codeword ${codeword}: it is too long`);
  }
  return entries;
}
