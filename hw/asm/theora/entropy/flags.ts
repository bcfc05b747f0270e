/** Coded block flags (7.3) and block-level qi values (7.6). */
import { SPILL } from "../../../host/theora/layout.ts";
import { coded, qiis } from "../state.ts";
import { readLongRuns, readShortRuns } from "./runs.ts";

/** Fills `coded`. `scratch` takes two bytes for each super block, and one for each block. */
export function readCodedFlags(
  present: usize,
  superBlocks: i32,
  scratch: usize,
): void {
  const partial = scratch;
  let full = partial + superBlocks + SPILL;
  let flags = full + superBlocks + SPILL;
  readLongRuns(full, superBlocks - readLongRuns(partial, superBlocks));
  let count = 0;
  for (let sbi = 0; sbi < superBlocks; sbi++) {
    count += popcnt<i32>(load<u16>(present + 2 * sbi)) *
      load<u8>(partial + sbi);
  }
  readShortRuns(flags, count);
  for (let sbi = 0; sbi < superBlocks; sbi++) {
    const blocks = i32(load<u16>(present + 2 * sbi));
    let mask = 0;
    if (load<u8>(partial + sbi) == 0) mask = blocks & -i32(load<u8>(full++));
    else if (blocks == 0xffff) {
      mask = i8x16.bitmask(i8x16.neg(v128.load(flags)));
      flags += 16;
    } else {
      for (let rest = blocks; rest != 0; rest &= rest - 1) {
        mask |= i32(load<u8>(flags++)) << ctz(rest);
      }
    }
    store<u16>(coded + 2 * sbi, mask);
  }
}

/** The coded blocks in the super blocks from `first` up to `end`. */
export function countCoded(first: i32, end: i32): i32 {
  let count = 0;
  for (let sbi = first; sbi < end; sbi++) {
    count += popcnt<i32>(load<u16>(coded + 2 * sbi));
  }
  return count;
}

/** Fills `qiis` for `blocks` coded blocks. */
export function readQiis(blocks: i32, nqis: i32, scratch: usize): void {
  if (nqis == 1) {
    memory.fill(qiis, 0, blocks);
    return;
  }
  const later = readLongRuns(qiis, blocks);
  if (nqis == 2 || readLongRuns(scratch, later) == 0) return;
  for (let at = qiis, end = qiis + blocks; at < end; at++) {
    const qii = i32(load<u8>(at));
    store<u8>(at, qii + (load<u8>(scratch) & qii));
    scratch += qii;
  }
}
