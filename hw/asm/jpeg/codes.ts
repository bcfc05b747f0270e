/** Reads Huffman codes from either layout, and the levels behind them. */
import {
  SUPER_RUN,
  SUPER_SHIFT,
  SUPER_SIZE,
  TREE_ROOT_BITS,
} from "../../host/jpeg/layout.ts";
import { rarely } from "../hints.ts";
import { readLeaf } from "../vld/collapsed_tree.ts";
import { peek, skip, topUp } from "../vld/word_reader.ts";
import { TREES } from "./context.ts";

// As in `core/jpeg/entropy.ts`.
export const FAULT_CODEWORD = 1;
export const FAULT_RUN = 2;
export const FAULT_SIZE = 4;
export const FAULT_OVERRUN = 8;

/** RRRR of the symbol that stands for 16 zeros. */
export const ZRL = 15;

/** What `readSymbol` gives for bits that are no codeword. */
export const NO_SYMBOL = -1;

/** @inline */
export function isSuperTable(table: usize): bool {
  return table < TREES;
}

/**
 * The entry of a super-table for the next 32 bits. As on the DSP, all four
 * indices are computed while the leftmost zero is found, and it selects one.
 * @inline
 */
export function superIndex(word: u32): u32 {
  const ones = clz(~word);
  return select<u32>(
    select<u32>(word >> 26, (word >> 23) - (0x1c0 - 56), ones < 3),
    select<u32>(
      (word >> 20) - (0xfc0 - 120),
      (word >> 16) - (0xff80 - 184),
      ones < 9,
    ),
    ones < 6,
  );
}

/** DECODE (F.2.2.3). It leaves 16 bits ready to be taken. @inline */
export function readSymbol(table: usize): i32 {
  if (!isSuperTable(table)) {
    const leaf = readLeaf(table, TREE_ROOT_BITS);
    return leaf == 0 ? NO_SYMBOL : leaf & 255;
  }
  topUp();
  const entry = table + superIndex(peek(32));
  const size = i32(load<u8>(entry, SUPER_SIZE));
  const shift = i32(load<u8>(entry, SUPER_SHIFT));
  skip(shift - size);
  return shift == 0 ? NO_SYMBOL : i32(load<u8>(entry, SUPER_RUN)) << 4 | size;
}

/**
 * EXTEND (Figure F.12) of the first `size` bits of `word`, from 0 to 15. A
 * negative level is the complement of its magnitude. @inline
 */
export function extend(word: u32, size: i32): i32 {
  const sign = ~i32(word) >> 31;
  return (i32(u64(word ^ u32(sign)) << u64(size) >> 32) ^ sign) - sign;
}

/** RECEIVE and EXTEND, after `readSymbol`. @inline */
export function readLevel(size: i32): i32 {
  const level = extend(peek(32), size);
  skip(size);
  return level;
}

/** Past any DIFF. `readDifference` adds a fault to it. */
export const NO_DIFFERENCE = 1 << 16;

/** DIFF (F.2.2.1) @inline */
export function readDifference(table: usize): i32 {
  if (!isSuperTable(table)) {
    const leaf = readLeaf(table, TREE_ROOT_BITS);
    if (rarely(leaf == 0)) return NO_DIFFERENCE + FAULT_CODEWORD;
    if (rarely((leaf & 0xf0) != 0)) return NO_DIFFERENCE + FAULT_SIZE;
    return readLevel(leaf & 15);
  }
  topUp();
  const word = peek(32), entry = table + superIndex(word);
  const shift = i32(load<u8>(entry, SUPER_SHIFT));
  const size = i32(load<u8>(entry, SUPER_SIZE));
  if (rarely(shift == 0)) return NO_DIFFERENCE + FAULT_CODEWORD;
  if (rarely(load<u8>(entry, SUPER_RUN) != 0)) {
    return NO_DIFFERENCE + FAULT_SIZE;
  }
  skip(shift);
  return extend(word << u32(shift - size), size);
}
