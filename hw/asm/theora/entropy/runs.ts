/** Run-length encoded bit strings (7.2), unpacked to a byte for each bit. */
import { LONGEST_RUN } from "../../../../core/theora/syntax.ts";
import { RUN_ROOT_BITS } from "../../../host/theora/layout.ts";
import { rarely } from "../../hints.ts";
import { readLeaf } from "../../vld/collapsed_tree.ts";
import { readBits, resume, suspend, take } from "../../vld/word_reader.ts";
import {
  LONG_RUN_FIELDS,
  LONG_RUN_TREE,
  SHORT_RUN_FIELDS,
  SHORT_RUN_TREE,
} from "../tables.ts";

/** @inline */
function readRun(tree: usize, fields: usize): i32 {
  const row = fields + ((readLeaf(tree, RUN_ROOT_BITS) & 255) << 1);
  return i32(load<u8>(row)) + take(load<u8>(row, 1));
}

/** Writes `count` bytes, and gives how many of them are 1. @inline */
function readRuns(at: usize, count: i32, tree: usize, fields: usize): i32 {
  resume();
  let ones = 0;
  let bit = 0;
  let run = LONGEST_RUN;
  while (count > 0) {
    if (rarely(run == LONGEST_RUN)) bit = readBits(1);
    else bit ^= 1;
    run = readRun(tree, fields);
    const length = min(run, count);
    const bytes = i8x16.splat(i8(bit));
    v128.store(at, bytes);
    v128.store(at, bytes, 16);
    for (let i = 32; i < length; i += 16) v128.store(at + i, bytes);
    at += length;
    count -= length;
    ones += length & -bit;
  }
  suspend();
  return ones;
}

export function readLongRuns(at: usize, count: i32): i32 {
  return readRuns(at, count, LONG_RUN_TREE, LONG_RUN_FIELDS);
}

export function readShortRuns(at: usize, count: i32): i32 {
  return readRuns(at, count, SHORT_RUN_TREE, SHORT_RUN_FIELDS);
}
