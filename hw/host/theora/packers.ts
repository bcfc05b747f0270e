/** Packs Theora's constant tables, when the module is built. @module */
import { tokenWord } from "../../../core/theora/record.ts";
import { END_OF_BLOCK } from "../../../core/theora/syntax.ts";
import {
  MODE_ALPHABETS,
  MODE_CODES,
} from "../../../core/theora/tables/modes.ts";
import {
  COSINES,
  DC_WEIGHTS,
} from "../../../core/theora/tables/reconstruction.ts";
import {
  LONG_RUNS,
  type RunCode,
  SHORT_RUNS,
} from "../../../core/theora/tables/runs.ts";
import { HILBERT } from "../../../core/theora/tables/scan.ts";
import {
  COEFFICIENT_TOKENS,
  type CoefficientToken,
  EOB_TOKENS,
  type Field,
  GROUP_STARTS,
} from "../../../core/theora/tables/tokens.ts";
import { VECTOR_CODES } from "../../../core/theora/tables/vectors.ts";
import { range } from "../../build/tables.ts";
import { packCodewords } from "../vld/collapsed_tree.ts";
import {
  ADVANCE_SHIFT,
  ADVANCE_TO_END,
  BLOCKS_SHIFT,
  LONG_EOB_TOKEN,
  MODE_ROOT_BITS,
  RUN_ROOT_BITS,
  VECTOR_ROOT_BITS,
} from "./layout.ts";

type PackedTable = Uint8Array | Int16Array | Int32Array;

/** The symbol of a leaf is its row. */
function runTree(runs: readonly RunCode[]): Int16Array {
  return packCodewords(runs.map(([code], row) => [code, row]), RUN_ROOT_BITS);
}

/** RSTART and RBITS of each row. */
function runFields(runs: readonly RunCode[]): Uint8Array {
  return Uint8Array.from(runs.flatMap(([, rstart, rbits]) => [rstart, rbits]));
}

function value(word: number, advance: number, blocks: number): number {
  return word & 0xffff | advance << ADVANCE_SHIFT | blocks << BLOCKS_SHIFT;
}

function valuesOf([start, bits]: Field): number[] {
  return range(1 << bits).map((extra) => start + extra);
}

/** What a token stands for, for each value of its extra bits. */
function expand([sign, magnitudes, runs]: CoefficientToken): number[] {
  return (sign === "read" ? [1, -1] : [sign]).flatMap((sign) =>
    valuesOf(magnitudes).flatMap((magnitude) =>
      valuesOf(runs).map((zeros) =>
        value(
          tokenWord(zeros, sign * magnitude),
          zeros + Math.sign(magnitude),
          1,
        )
      )
    )
  );
}

function packTokens(): Record<string, PackedTable> {
  const tokens = [
    // The long run is marked by a count of 0, and reads its extra bits itself.
    ...EOB_TOKENS.map((runs, token) =>
      (token === LONG_EOB_TOKEN ? [0] : valuesOf(runs))
        .map((blocks) => value(END_OF_BLOCK, ADVANCE_TO_END, blocks))
    ),
    ...COEFFICIENT_TOKENS.map(expand),
  ];
  return {
    // For each token: where its values start, and the count of its extra bits.
    TOKEN_FIELDS: Int16Array.from(tokens.flatMap((values, token) => [
      tokens.slice(0, token).flat().length,
      Math.log2(values.length),
    ])),
    TOKEN_VALUES: Int32Array.from(tokens.flat()),
    TOKEN_GROUPS: Uint8Array.from(
      range(64),
      (ti) => GROUP_STARTS.findLastIndex((start) => start <= ti),
    ),
  };
}

/** The tables of `hw/asm/theora/tables.ts`, which exists only during the build. */
export function packTables(): Record<string, PackedTable> {
  return {
    LONG_RUN_TREE: runTree(LONG_RUNS),
    LONG_RUN_FIELDS: runFields(LONG_RUNS),
    SHORT_RUN_TREE: runTree(SHORT_RUNS),
    SHORT_RUN_FIELDS: runFields(SHORT_RUNS),
    MODE_TREE: packCodewords(
      MODE_CODES.map((code, mi) => [code, mi]),
      MODE_ROOT_BITS,
    ),
    MODE_ALPHABETS: Uint8Array.from(MODE_ALPHABETS.flat()),
    VECTOR_TREE: packCodewords(VECTOR_CODES, VECTOR_ROOT_BITS),
    ...packTokens(),
    HILBERT: Int16Array.from(HILBERT.flat()),
    // All over a divisor of 128, after a row for no neighbours.
    DC_WEIGHTS: Int16Array.from([
      ...[0, 0, 0, 0],
      ...DC_WEIGHTS.flatMap((row) =>
        row.slice(0, 4).map((weight) => weight * 128 / row[4])
      ),
    ]),
    // A vector for each, with the constant in the high half of each lane.
    COSINES: Int32Array.from(
      COSINES.flatMap((c) => range(4).map(() => c << 16)),
    ),
  };
}
