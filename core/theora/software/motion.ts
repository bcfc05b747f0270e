/** Macro block coding modes (7.4) and motion vectors (7.5). @module */
import { CodeTree, readCodeword } from "../../code_tree.ts";
import type { BitReader } from "../bit_reader.ts";
import { INTER_GOLDEN_MV, INTER_MV, INTER_MV_FOUR } from "../syntax.ts";
import { MODE_ALPHABETS, MODE_CODES } from "../tables/modes.ts";
import { VECTOR_CODES } from "../tables/vectors.ts";

const MODE_TREE = CodeTree.byValue(MODE_CODES);
const VECTOR_TREE = CodeTree.byValue(VECTOR_CODES.map(([code]) => code));

function readModeIndex(bits: BitReader): number {
  return readCodeword(bits, "a coding mode", MODE_TREE);
}

/** The modes of `count` macro blocks. */
export function readModes(bits: BitReader, count: number): number[] {
  const scheme = bits.read(3);
  const alphabet = scheme === 0
    ? readAlphabet(bits)
    : MODE_ALPHABETS[scheme - 1];
  return Array.from(
    { length: count },
    () => scheme === 7 ? bits.read(3) : alphabet[readModeIndex(bits)],
  );
}

/** An index that no mode takes stands for mode 0. */
function readAlphabet(bits: BitReader): number[] {
  const alphabet = new Array<number>(8).fill(0);
  for (let mode = 0; mode < 8; mode++) alphabet[bits.read(3)] = mode;
  return alphabet;
}

/** 7.5.1. */
function readVectorComponent(bits: BitReader, mvMode: number): number {
  if (mvMode === 0) {
    return VECTOR_CODES[readCodeword(bits, "a motion vector", VECTOR_TREE)][1];
  }
  const magnitude = bits.read(5);
  return bits.bit() ? 0 - magnitude : magnitude;
}

/** The vectors of macro blocks with these modes and counts of coded luma blocks. */
export function readVectors(
  bits: BitReader,
  modes: readonly number[],
  lumaBlocks: readonly number[],
): number[] {
  const mvMode = bits.bit();
  return modes.flatMap((mode, mbi) => {
    const hasOne = mode === INTER_MV || mode === INTER_GOLDEN_MV;
    const count = mode === INTER_MV_FOUR ? lumaBlocks[mbi] : Number(hasOne);
    return Array.from(
      { length: 2 * count },
      () => readVectorComponent(bits, mvMode),
    );
  });
}
