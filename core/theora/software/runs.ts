/** Run-length encoded bit strings (7.2). @module */
import { CodeTree, readCodeword } from "../../code_tree.ts";
import type { BitReader } from "../bit_reader.ts";
import { LONGEST_RUN } from "../syntax.ts";
import { LONG_RUNS, type RunCode, SHORT_RUNS } from "../tables/runs.ts";

type RunReader = (bits: BitReader) => number;

function runReader(table: readonly RunCode[]): RunReader {
  const tree = CodeTree.byValue(table.map(([code]) => code));
  return (bits) => {
    const [, rstart, rbits] = table[readCodeword(bits, "a run length", tree)];
    return rstart + bits.read(rbits);
  };
}

export const readLongRun: RunReader = runReader(LONG_RUNS);
export const readShortRun: RunReader = runReader(SHORT_RUNS);

/** Reads `count` bits. As in libtheora, a last run that is too long is cut. */
export function readBitString(
  bits: BitReader,
  count: number,
  readRun: RunReader,
): Uint8Array {
  const string = new Uint8Array(count);
  let bit = 0;
  for (let length = 0, run = LONGEST_RUN; length < count; length += run) {
    bit = run === LONGEST_RUN ? bits.bit() : 1 - bit;
    run = readRun(bits);
    string.fill(bit, length, length + run);
  }
  return string;
}
