/**
 * Sequential scans (F.2.2), in the manner of TI's routine. Run-length expansion
 * and the inverse zigzag are fused into the loop, the reader's state chains from
 * block to block, and each block is reconstructed as soon as it is read.
 */
import {
  RECORD_BYTES,
  SLOT_AC,
  SLOT_BLOCK_SIZE,
  SLOT_BYTES,
  SLOT_DC,
  SLOT_STEPS,
  SLOT_STRIDE,
  SUPER_EOB_CODE,
  SUPER_EOB_LENGTH,
  SUPER_RUN,
  SUPER_SHIFT,
  SUPER_SIZE,
  TREE_ROOT_BITS,
} from "../../host/jpeg/layout.ts";
import { rarely } from "../hints.ts";
import { readLeaf } from "../vld/collapsed_tree.ts";
import {
  isOverrun,
  peek,
  resume,
  skip,
  suspend,
  topUp,
} from "../vld/word_reader.ts";
import {
  extend,
  FAULT_CODEWORD,
  FAULT_OVERRUN,
  FAULT_RUN,
  isSuperTable,
  NO_DIFFERENCE,
  readDifference,
  readLevel,
  superIndex,
  ZRL,
} from "./codes.ts";
import { OUTCOME_FAULT, RECORD, SCAN_SLOTS_END, SLOTS } from "./context.ts";
import { reconstruct } from "./reconstruct.ts";
import { predict, targetOf } from "./slots.ts";
import { LEVEL_OFFSETS } from "./tables.ts";

/** Decodes MCUs of one row. Returns `end`, or the column of the one with a fault. */
export function decodeSequential(row: i32, column: i32, end: i32): i32 {
  resume();
  for (; column < end; column++) {
    let slot: usize = SLOTS;
    do {
      const difference = readDifference(load<usize>(slot, SLOT_DC));
      if (rarely(difference >= NO_DIFFERENCE)) {
        return fail(difference - NO_DIFFERENCE, column);
      }
      const dc = predict(slot, difference);
      const table = load<usize>(slot, SLOT_AC);
      const blockSize = load<i32>(slot, SLOT_BLOCK_SIZE);
      const extent = blockSize > 1 ? readAc(table, true) : readAc(table, false);
      if (rarely(extent < 0)) return fail(-extent, column);
      if (rarely(isOverrun())) return fail(FAULT_OVERRUN, column);
      reconstruct(
        dc,
        extent,
        load<usize>(slot, SLOT_STEPS),
        targetOf(slot, row, column),
        load<usize>(slot, SLOT_STRIDE),
        blockSize,
      );
      slot += SLOT_BYTES;
    } while (slot < load<usize>(SCAN_SLOTS_END));
  }
  suspend();
  return end;
}

function fail(fault: i32, column: i32): i32 {
  store<i32>(OUTCOME_FAULT, fault);
  memory.fill(RECORD, 0, RECORD_BYTES);
  return column;
}

/** Stores the level of coefficient `k`, and returns its offset in the record. @inline */
function put(k: i32, level: i32): i32 {
  const offset = i32(load<u8>(k, LEVEL_OFFSETS));
  store<i16>(offset, level, RECORD);
  return offset;
}

/**
 * Reads the AC coefficients of a block (Figure F.13), into the record if they
 * are `kept`. A block that gives one sample has no use for them.
 *
 * @returns Their extent, as `reconstruct` takes it, or a fault negated. @inline
 */
function readAc(table: usize, kept: bool): i32 {
  return isSuperTable(table)
    ? readBySuperTable(table, kept)
    : readByTree(table, kept);
}

/** @inline */
function readBySuperTable(table: usize, kept: bool): i32 {
  const eobCode = u32(load<u16>(table, SUPER_EOB_CODE)) << 16;
  const eobLength = u32(load<u8>(table, SUPER_EOB_LENGTH));
  const eobMask = ~(u32.MAX_VALUE >> eobLength);
  let extent = 0, k = 0;
  do {
    topUp();
    const word = peek(32);
    // The branch that is hardest to predict does not wait for a look-up.
    if ((word & eobMask) == eobCode) {
      skip(eobLength);
      break;
    }
    const entry = table + superIndex(word);
    const shift = i32(load<u8>(entry, SUPER_SHIFT));
    const size = i32(load<u8>(entry, SUPER_SIZE));
    const run = i32(load<u8>(entry, SUPER_RUN));
    skip(shift);
    k += run + 1;
    if (rarely(size == 0)) {
      if (shift == 0) return -FAULT_CODEWORD;
      if (run != ZRL) break;
      if (k > 63) return -FAULT_RUN;
      continue;
    }
    if (rarely(k > 63)) return -FAULT_RUN;
    if (kept) extent |= put(k, extend(word << u32(shift - size), size));
  } while (k < 63);
  return extent;
}

/** @inline */
function readByTree(tree: usize, kept: bool): i32 {
  let extent = 0, k = 0;
  do {
    const leaf = readLeaf(tree, TREE_ROOT_BITS);
    const size = leaf & 15, run = leaf >> 4 & 15;
    k += run + 1;
    if (size == 0) {
      if (rarely(leaf == 0)) return -FAULT_CODEWORD;
      if (run != ZRL) break;
      if (k > 63) return -FAULT_RUN;
      continue;
    }
    if (rarely(k > 63)) return -FAULT_RUN;
    if (kept) extent |= put(k, readLevel(size));
    else skip(size);
  } while (k < 63);
  return extent;
}
