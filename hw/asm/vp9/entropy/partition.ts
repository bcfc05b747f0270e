/** The blocks of a superblock (6.4.3 and 6.4.4). */
import {
  BLOCK_64X64,
  BLOCK_8X8,
  LAST_FRAME,
  PARTITION_HORZ,
  PARTITION_NONE,
  PARTITION_SPLIT,
  PARTITION_VERT,
  TX_32X32,
} from "../../../../core/vp9/symbols.ts";
import { P_PARTITION } from "../../../host/vp9/layout.ts";
import { rarely } from "../../hints.ts";
import { byteAt } from "../../scalars.ts";
import { zeros } from "../../simd.ts";
import { decide, resume, suspend } from "../../vpx/bool_decoder.ts";
import { isIntraFrame, miCols, miRows, usableReferences } from "../frame.ts";
import { type Block, blockAfter, motionOf } from "../record.ts";
import { KF_PARTITION_PROBS } from "../tables.ts";
import { readModes } from "./modes.ts";
import { blockAbove, blockToTheLeft, enterInMap } from "./position.ts";
import { countMode, decideMode, probsOf } from "./probabilities.ts";
import { readResidual, skipResidual } from "./residual.ts";

/** Where the next record is written. */
export let recordsEnd: usize = 0;

/** @inline */
export function setRecordsEnd(address: usize): void {
  recordsEnd = address;
}

/**
 * Starts a record. `shape` has its first three bytes: the size, and the
 * logarithms of the sides.
 * @inline
 */
function openBlock(row: i32, column: i32, shape: i32): Block {
  const block = changetype<Block>(recordsEnd);
  const place = column | row << 16;
  v128.store(
    recordsEnd,
    i32x4.replace_lane(i32x4.replace_lane(zeros(), 0, shape), 2, place),
  );
  recordsEnd = changetype<usize>(blockAfter(block));
  return block;
}

function readBlock(
  row: i32,
  column: i32,
  shape: i32,
  above: Block,
  left: Block,
): void {
  const block = openBlock(row, column, shape);
  const width = (1 << (shape >> 8 & 255)) + 1 >> 1;
  const height = (1 << (shape >> 16)) + 1 >> 1;
  enterInMap(block, row, column, height);
  readModes(block, above, left);
  if (block.skip) skipResidual(row, column, width, height);
  else readResidual(block);
}

/** A partition at the frame's edge, or in an intra frame (9.3.1). */
function readRarePartition(context: i32, hasRows: bool, hasCols: bool): i32 {
  const probs = P_PARTITION + 3 * context;
  let partition = PARTITION_NONE;
  resume();
  for (; partition < PARTITION_SPLIT; partition++) {
    const isPossible = partition == PARTITION_NONE
      ? hasRows && hasCols
      : partition == PARTITION_HORZ
      ? hasCols
      : hasRows;
    const probability = isIntraFrame
      ? byteAt(KF_PARTITION_PROBS + 3 * context + partition)
      : byteAt(probsOf(probs + partition));
    const goesOn = !isPossible || decide(probability);
    countMode(probs + partition, goesOn);
    if (!goesOn) break;
  }
  suspend();
  return partition;
}

/** Reads a square of 2 to the `level` units of 8 samples, from a suspended decoder. */
export function readPartition(row: i32, column: i32, level: i32): void {
  const half = 1 << level >> 1;
  const hasRows = row + half < miRows, hasCols = column + half < miCols;
  const above = blockAbove(row, column), left = blockToTheLeft(row, column);
  // If the first neighbour along a side is not smaller, it is the only one.
  const context = 4 * level + 2 * i32(i32(left.heightLog2) <= level) +
    i32(i32(above.widthLog2) <= level);
  let partition = PARTITION_NONE;
  if (rarely(isIntraFrame | !hasRows | !hasCols)) {
    partition = readRarePartition(context, hasRows, hasCols);
  } else {
    const probs = P_PARTITION + 3 * context;
    resume();
    if (decideMode(probs)) {
      partition = PARTITION_HORZ;
      if (decideMode(probs + 1)) {
        partition = decideMode(probs + 2) ? PARTITION_SPLIT : PARTITION_VERT;
      }
    }
    suspend();
  }
  if (partition == PARTITION_SPLIT && level > 0) {
    readPartition(row, column, level - 1);
    if (hasCols) readPartition(row, column + half, level - 1);
    if (!hasRows) return;
    readPartition(row + half, column, level - 1);
    if (hasCols) readPartition(row + half, column + half, level - 1);
    return;
  }
  const shape = BLOCK_8X8 + 3 * level - partition |
    level + 1 - (partition >> 1) << 8 | level + 1 - (partition & 1) << 16;
  readBlock(row, column, shape, above, left);
  if (partition == PARTITION_NONE || level == 0) return;
  if (partition == PARTITION_HORZ) row += half;
  else column += half;
  if (row < miRows && column < miCols) {
    readBlock(
      row,
      column,
      shape,
      blockAbove(row, column),
      blockToTheLeft(row, column),
    );
  }
}

/**
 * Records a superblock that could not be read: a copy of the last frame or,
 * without one, the mean of the samples around it.
 */
export function concealSuperblock(row: i32, column: i32): void {
  const block = openBlock(row, column, BLOCK_64X64 | 4 << 8 | 4 << 16);
  block.txSize = u8(TX_32X32);
  block.skip = 1;
  block.references = u8(usableReferences >> LAST_FRAME & LAST_FRAME);
  block.filter = 3;
  store<u64>(motionOf(block, 3), 0);
  enterInMap(block, row, column, 8);
}
