/**
 * Progressive scans (G.2), which add to the records of a whole picture.
 *
 * Each record has a mask of its levels that are not zero, by K. With it a
 * refinement steps over runs without looking at the record, and a block without
 * levels costs one load.
 */
import {
  AC_FIRST,
  DC_FIRST,
  DC_REFINEMENT,
  MASK_BYTES,
  RECORD_BYTES,
  SLOT_AC,
  SLOT_BYTES,
  SLOT_DC,
} from "../../host/jpeg/layout.ts";
import { rarely } from "../hints.ts";
import {
  isOverrun,
  readBits,
  resume,
  suspend,
  take,
} from "../vld/word_reader.ts";
import {
  FAULT_CODEWORD,
  FAULT_OVERRUN,
  FAULT_RUN,
  FAULT_SIZE,
  NO_DIFFERENCE,
  NO_SYMBOL,
  readDifference,
  readLevel,
  readSymbol,
  ZRL,
} from "./codes.ts";
import {
  EOB_RUN,
  OUTCOME_FAULT,
  SCAN_AL,
  SCAN_KIND,
  SCAN_SE,
  SCAN_SLOTS_END,
  SCAN_SS,
  SLOTS,
  STORE_MASKS,
  STORE_RECORDS,
} from "./context.ts";
import { predict, targetOf } from "./slots.ts";
import { LEVEL_OFFSETS } from "./tables.ts";

/** Decodes MCUs of one row. Returns `end`, or the column of the one with a fault. */
export function decodeProgressive(row: i32, column: i32, end: i32): i32 {
  const kind = load<i32>(SCAN_KIND);
  resume();
  for (; column < end; column++) {
    let slot: usize = SLOTS;
    do {
      const record = targetOf(slot, row, column);
      let fault = 0;
      if (kind == DC_FIRST) fault = dcFirst(slot, record);
      else if (kind == DC_REFINEMENT) dcRefinement(record);
      else if (kind == AC_FIRST) fault = acFirst(record);
      else fault = acRefinement(record);
      if (rarely(fault != 0 || isOverrun())) {
        store<i32>(OUTCOME_FAULT, fault != 0 ? fault : FAULT_OVERRUN);
        return column;
      }
      slot += SLOT_BYTES;
    } while (slot < load<usize>(SCAN_SLOTS_END));
  }
  suspend();
  return end;
}

/** G.1.2.1. This and the others return a fault, or 0. @inline */
function dcFirst(slot: usize, record: usize): i32 {
  const difference = readDifference(load<usize>(slot, SLOT_DC));
  if (rarely(difference >= NO_DIFFERENCE)) return difference - NO_DIFFERENCE;
  store<i16>(record, predict(slot, difference) << load<i32>(SCAN_AL));
  return 0;
}

/** @inline */
function dcRefinement(record: usize): void {
  const bit = i32(readBits(1)) << load<i32>(SCAN_AL);
  store<i16>(record, i32(load<i16>(record)) | bit);
}

/** @inline */
function maskOf(record: usize): usize {
  return load<usize>(STORE_MASKS) +
    (record - load<usize>(STORE_RECORDS)) / (RECORD_BYTES / MASK_BYTES);
}

/** @inline */
function levelAt(record: usize, k: i32): usize {
  return record + load<u8>(k, LEVEL_OFFSETS);
}

/** Counts this block off an end-of-band run, if there is one. @inline */
function isInEobRun(): bool {
  const left = load<i32>(EOB_RUN);
  store<i32>(EOB_RUN, max(left - 1, 0));
  return left > 0;
}

/** Starts a run of which this block is the first (Table G.1). @inline */
function startEobRun(bits: i32): void {
  store<i32>(EOB_RUN, (1 << bits) + take(bits) - 1);
}

/** G.1.2.2. An AC scan has one slot. @inline */
function acFirst(record: usize): i32 {
  if (isInEobRun()) return 0;
  const table = load<usize>(SLOTS + SLOT_AC), se = load<i32>(SCAN_SE);
  const mask = maskOf(record);
  for (let k = load<i32>(SCAN_SS); k <= se; k++) {
    const symbol = readSymbol(table), run = symbol >> 4, size = symbol & 15;
    if (rarely(symbol == NO_SYMBOL)) return FAULT_CODEWORD;
    if (size == 0 && run != ZRL) {
      startEobRun(run);
      break;
    }
    k += run;
    if (rarely(k > se)) return FAULT_RUN;
    if (rarely(size == 0)) continue;
    // Only in a damaged stream does the shift leave nothing of a level.
    const level = i16(readLevel(size) << load<i32>(SCAN_AL));
    store<i16>(levelAt(record, k), level);
    const others = load<u64>(mask) & ~(u64(1) << u64(k));
    store<u64>(mask, others | u64(level != 0) << u64(k));
  }
  return 0;
}

/** G.1.2.3 @inline */
function acRefinement(record: usize): i32 {
  const table = load<usize>(SLOTS + SLOT_AC), mask = maskOf(record);
  const known = load<u64>(mask);
  // The coefficients of the band that have not been passed.
  let rest = u64.MAX_VALUE << u64(load<i32>(SCAN_SS)) &
    u64.MAX_VALUE >> u64(63 - load<i32>(SCAN_SE));
  if (!isInEobRun()) {
    do {
      const symbol = readSymbol(table), run = symbol >> 4, size = symbol & 15;
      if (rarely(symbol == NO_SYMBOL)) return FAULT_CODEWORD;
      if (size == 0 && run != ZRL) {
        startEobRun(run);
        break;
      }
      if (rarely(size > 1)) return FAULT_SIZE;
      const level = readLevel(size) << load<i32>(SCAN_AL);
      let zeros = rest & ~known;
      for (let i = 0; i < run; i++) zeros &= zeros - 1;
      // Up to and with the zero that the run ends at, or all if there is none.
      const passed = zeros ^ (zeros - 1);
      correct(record, known & rest & passed);
      if (rarely(zeros == 0)) return FAULT_RUN;
      store<i16>(levelAt(record, i32(ctz(zeros))), level);
      store<u64>(mask, load<u64>(mask) | u64(size) << ctz(zeros));
      rest &= ~passed;
    } while (rest != 0);
  }
  correct(record, known & rest);
  return 0;
}

/** Adds a correction bit to the magnitude of each level in `which`. @inline */
function correct(record: usize, which: u64): void {
  for (; which != 0; which &= which - 1) {
    const at = levelAt(record, i32(ctz(which)));
    const level = i32(load<i16>(at)), sign = level >> 31;
    const magnitude = (level ^ sign) - sign |
      i32(readBits(1)) << load<i32>(SCAN_AL);
    store<i16>(at, (magnitude ^ sign) - sign);
  }
}
