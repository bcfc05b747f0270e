import type { Code } from "../code_tree.ts";

/** A Huffman table as a DHT segment gives it (B.2.4.2). */
export interface HuffmanTable {
  /** BITS: how many codewords there are of each length from 1 to 16. */
  readonly counts: Uint8Array;
  /** HUFFVAL: the symbols, in the order of their codewords. */
  readonly symbols: Uint8Array;
}

/** Whether there are enough codewords of each length. */
export function isPrefixCode(counts: Uint8Array): boolean {
  return counts.reduce((sum, count, i) => sum + count / (2 << i), 0) <= 1;
}

/** Generates the codewords (Annex C). */
export function codesOf({ counts, symbols }: HuffmanTable): Code[] {
  const codes: Code[] = [];
  for (let length = 1, code = 0; length <= 16; length++, code <<= 1) {
    for (let i = 0; i < counts[length - 1]; i++) {
      codes.push({ code: code++, length, symbol: symbols[codes.length] });
    }
  }
  return codes;
}

/** Whether two tables give the same code. */
export function isSameTable(a: HuffmanTable, b: HuffmanTable): boolean {
  return a === b || isSame(a.counts, b.counts) && isSame(a.symbols, b.symbols);
}

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
