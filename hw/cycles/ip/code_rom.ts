/**
 * The code tables of CAVLC as one ROM. A word's address is its table, the
 * leading zeros of the stream, and the three bits behind their 1 (Fig. 23).
 *
 * @module
 */
import {
  COEFF_TOKEN,
  RUN_BEFORE,
  TOTAL_ZEROS_2X2,
  TOTAL_ZEROS_4X4,
} from "../../../core/h264/tables/cavlc.ts";

/** The first table of each element. Those of coeff_token are in the order of vlcnum. */
export const Table = {
  CoeffToken: 0,
  TotalZeros4x4: 5,
  TotalZeros2x2: 20,
  RunBefore: 23,
} as const;

/** The vlcnum whose six bits are decoded by logic, without a table (Fig. 24). */
export const FIXED_LENGTH = 3;

type Code = readonly (readonly [codeword: string, value: number])[];

const CODES: readonly Code[] = [
  ...COEFF_TOKEN.slice(0, 5).map((rows, vlcnum): Code =>
    vlcnum === FIXED_LENGTH
      ? []
      : rows.map(([ones, total, codeword]) => [codeword, total << 2 | ones])
  ),
  ...[...TOTAL_ZEROS_4X4, ...TOTAL_ZEROS_2X2, ...RUN_BEFORE].map((row): Code =>
    row.map((codeword, value) => [codeword, value])
  ),
];

export function codeAddress(
  table: number,
  zeros: number,
  bits: number,
): number {
  return table << 8 | zeros << 3 | bits;
}

function wordAt(address: number): number {
  const zeros = address >> 3 & 31;
  const bits = "0".repeat(zeros) + (8 | address & 7).toString(2);
  const row = CODES[address >> 8].find(([code]) => bits.startsWith(code));
  return row ? row[0].length << 8 | row[1] : 0;
}

/** `length << 8 | value`, or 0 where the bits are no codeword. */
export const CODE_ROM: Uint16Array = Uint16Array.from(
  { length: CODES.length << 8 },
  (_, address) => wordAt(address),
);
