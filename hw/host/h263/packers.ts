/**
 * Computes the module's tables from the standard's, when it is built.
 *
 * @module
 */
import type { Codeword } from "../../../core/code_tree.ts";
import {
  coefficientOffset,
  SCAN_OFFSETS,
} from "../../../core/h263/block_layout.ts";
import { STUFFING } from "../../../core/h263/record.ts";
import {
  CBPY,
  type Mcbpc,
  MCBPC_I,
  MCBPC_P,
  MVD,
  STUFFING_CODE,
} from "../../../core/h263/tables/macroblock.ts";
import {
  CHROMA_ROUNDING,
  H0,
  H1,
  H2,
} from "../../../core/h263/tables/prediction.ts";
import {
  CHROMA_QUANT,
  DQUANT,
  MODIFIED_DQUANT,
  STRENGTH,
} from "../../../core/h263/tables/quantisation.ts";
import {
  INTRA_TCOEF,
  TCOEF,
  type Tcoef,
} from "../../../core/h263/tables/tcoef.ts";
import { packCodewords } from "../vld/collapsed_tree.ts";
import { LEN_ENTRIES, ROOT_BITS, TAB_ENTRIES, TAB_LAST } from "./layout.ts";

/** Sets each entry of a look-up by `width` bits at which `code` begins. */
function spread(
  table: Uint8Array | Uint16Array,
  base: number,
  width: number,
  code: string,
  value: number,
): void {
  const index = (filler: string): number =>
    base + parseInt(code.slice(0, width).padEnd(width, filler), 2);
  table.fill(value, index("0"), index("1") + 1);
}

/**
 * TI's `tab`: LAST, RUN and LEVEL by the leading bits, of which a codeword with
 * more leading zeros takes more. Where no codeword leads, the entry is 0.
 */
export function packTab(table: readonly Tcoef[]): Uint16Array {
  const tab = new Uint16Array(TAB_ENTRIES);
  for (const [last, run, level, code] of table) {
    const entry = last * TAB_LAST | run << 8 | level;
    if (code.startsWith("00000")) spread(tab, 0, 12, code, entry);
    else if (code.startsWith("000")) spread(tab, 64, 10, code, entry);
    else spread(tab, 176, 7, code, entry);
  }
  return tab;
}

/** TI's `len`: the length with the sign bit. It is 0 for ESCAPE and for no codeword. */
export function packLen(table: readonly Tcoef[]): Uint8Array {
  const len = new Uint8Array(LEN_ENTRIES);
  for (const [, , , code] of table) {
    if (code.startsWith("000")) spread(len, 0, 9, code, code.length + 1);
    else spread(len, 60, 5, code, code.length + 1);
  }
  return len;
}

function packTree(codewords: readonly Codeword[]): Int16Array {
  return packCodewords(codewords, ROOT_BITS);
}

function packMcbpc(table: readonly Mcbpc[]): Int16Array {
  return packTree([
    ...table.map(([type, cbpc, code]) => [code, 4 * type + cbpc] as const),
    [STUFFING_CODE, 4 * STUFFING],
  ]);
}

/** The sign bit is a part of each codeword, and the symbol an i8. */
function packMvd(): Int16Array {
  return packTree(
    MVD.flatMap((code, size): [string, number][] =>
      size === 0 ? [[code, 0]] : [[code + 0, size], [code + 1, 256 - size]]
    ),
  );
}

/** The next QUANT at `4 * prior + DQUANT`. */
function packQuants(
  change: (prior: number, dquant: number) => number,
): Uint8Array {
  return Uint8Array.from(
    { length: 128 },
    (_, i) => Math.min(Math.max((i >> 2) + change(i >> 2, i & 3), 1), 31),
  );
}

/**
 * The factors of the transform: cos(k π / 16) √2 in 14 fractional bits. That of
 * k = 4 is one short, as FFmpeg has it: see `hw/asm/h263/transform.ts`.
 */
function cosine(x: number, u: number): number {
  const exact = u === 0
    ? 1
    : Math.SQRT2 * Math.cos((2 * x + 1) * u * Math.PI / 16);
  const factor = Math.round(exact * 2 ** 14);
  return Math.abs(factor) === 2 ** 14 ? factor - Math.sign(factor) : factor;
}

/** For the samples 0 to 3, and each pair of frequencies: a vector of its factors. */
function packCosines(): Int16Array {
  const pairs = [[0, 2], [1, 3], [4, 6], [5, 7]];
  return Int16Array.from(
    { length: 128 },
    (_, i) => cosine(i >> 5, pairs[i >> 3 & 3][i & 1]),
  );
}

/** The tables that `hw/asm/h263/` imports from `tables.ts`. */
export function packTables(): Record<
  string,
  Uint8Array | Int16Array | Uint16Array
> {
  const eight = [0, 1, 2, 3, 4, 5, 6, 7];
  return {
    TAB: packTab(TCOEF),
    INTRA_TAB: packTab(INTRA_TCOEF),
    // Table I.2 has the same codewords.
    LEN: packLen(TCOEF),
    SCANS: Uint8Array.from(SCAN_OFFSETS.flat()),
    FIRST_ROW: Uint8Array.from(eight, (u) => coefficientOffset(u)),
    FIRST_COLUMN: Uint8Array.from(eight, (v) => coefficientOffset(8 * v)),
    MCBPC_I: packMcbpc(MCBPC_I),
    MCBPC_P: packMcbpc(MCBPC_P),
    CBPY: packTree(CBPY.map((code, pattern) => [code, pattern])),
    MVD: packMvd(),
    NEXT_QUANT: packQuants((_, dquant) => DQUANT[dquant]),
    MODIFIED_NEXT_QUANT: packQuants((prior, dquant) =>
      MODIFIED_DQUANT.find(([most]) => prior <= most)![1 + dquant % 2]
    ),
    CHROMA_QUANT: Uint8Array.from(CHROMA_QUANT),
    STRENGTH: Uint8Array.from(STRENGTH),
    CHROMA_ROUNDING: Uint8Array.from(CHROMA_ROUNDING),
    OVERLAP_WEIGHTS: Int16Array.from([...H0, ...H1, ...H2]),
    COSINES: packCosines(),
  };
}
