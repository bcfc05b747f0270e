/**
 * Packs a Huffman table as the JPEG routine of TI's C64x library has it.
 *
 * Codewords get longer as they start with more ones. So the leftmost zero picks
 * one of four sub-tables, each indexed by a few bits around it, and one index
 * gives the run, the size and the shift.
 *
 * @module
 */
import type { Code } from "../../../core/code_tree.ts";
import {
  SUPER_EOB_CODE,
  SUPER_EOB_LENGTH,
  SUPER_RUN,
  SUPER_SHIFT,
  SUPER_SIZE,
  SUPER_TABLE_BYTES,
} from "./layout.ts";

/**
 * Each takes the 16-bit strings from `from` up to `to`, tells them apart by
 * their first `bits`, and starts at `entry`.
 */
const SUB_TABLES = [
  { from: 0x0000, to: 0xe000, bits: 6, entry: 0 }, // 0 to 2 leading ones
  { from: 0xe000, to: 0xfc00, bits: 9, entry: 56 }, // 3 to 5
  { from: 0xfc00, to: 0xff80, bits: 12, entry: 120 }, // 6 to 8
  { from: 0xff80, to: 0x10000, bits: 16, entry: 184 }, // 9 or more
] as const;

const EOB = 0;

/**
 * An entry's shift counts the codeword and the level's bits. It is 0 where no
 * codeword leads.
 *
 * @returns Nothing if a codeword is longer than its sub-table can tell.
 */
export function packSuperTable(
  codes: readonly Code[],
): Uint8Array | undefined {
  const table = new Uint8Array(SUPER_TABLE_BYTES);
  // Without an EOB the length is 0, and no bits match this code.
  table.fill(0xff, SUPER_EOB_CODE, SUPER_EOB_CODE + 2);
  for (const { code, length, symbol } of codes) {
    const low = code << 16 - length, high = code + 1 << 16 - length;
    for (const { from, to, bits, entry } of SUB_TABLES) {
      if (high <= from || low >= to) continue;
      if (length > bits) return undefined;
      const first = entry + (Math.max(low, from) - from >> 16 - bits);
      const end = entry + (Math.min(high, to) - from >> 16 - bits);
      for (let at = first; at < end; at++) {
        table[SUPER_RUN + at] = symbol >> 4;
        table[SUPER_SIZE + at] = symbol & 15;
        table[SUPER_SHIFT + at] = length + (symbol & 15);
      }
    }
    if (symbol === EOB) {
      table.set([low & 255, low >> 8], SUPER_EOB_CODE);
      table[SUPER_EOB_LENGTH] = length;
    }
  }
  return table;
}
