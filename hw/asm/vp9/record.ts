/**
 * What parsing leaves for reconstruction: a record for each block, and a list of
 * levels. Records also serve as the neighbours of later blocks, and as the
 * previous vectors of the next frame.
 */
import { BLOCK_8X8 } from "../../../core/vp9/symbols.ts";

@unmanaged
export class Block {
  /** MiSize, and the logarithms of its sides in units of 4 samples. */
  size: u8;
  widthLog2: u8;
  heightLog2: u8;
  txSize: u8;
  /** 1 if it has nothing in the list of levels. */
  skip: u8;
  /** The first reference, and above its two bits the second or 0. */
  references: u8;
  /** 3 in an intra block, as the context of `interp_filter` wants it. */
  filter: u8;
  /** mode_2_counter (6.5.1) of its mode. */
  counter: u8;
  column: u16;
  row: u16;
  segment: u8;
  filterLevel: u8;
  uvMode: u8;
  segmentIsPredicted: u8;
}

/**
 * Behind the fields: an intra block's four modes, or an inter block's two
 * vectors. Each of those has the column in its low half, and the row above.
 * Below 8x8 these are of the last quarter, and those of the others follow.
 */
const BLOCK_MOTION = 16;

/** The `references` of the record that stands for a block that is not available. */
export const UNAVAILABLE = 4;

/** @inline */
export function motionOf(block: Block, quarter: i32): usize {
  return changetype<usize>(block) + BLOCK_MOTION + 8 * (3 - quarter);
}

/** @inline */
export function blockAfter(block: Block): Block {
  const size = select(48, 24, i32(block.size) < BLOCK_8X8);
  return changetype<Block>(changetype<usize>(block) + size);
}

/** get_uv_tx_size (6.4.22). @inline */
export function chromaTxSize(block: Block, subX: i32, subY: i32): i32 {
  const side = min(i32(block.widthLog2) - subX, i32(block.heightLog2) - subY);
  return max(min(i32(block.txSize), side), 0);
}

// In the list, a transform block that has levels begins with a word that holds
// their number, its place in the block, and its type. Each level follows as a word.
export const COUNT_MASK = 0x7ff;
/** The column and row in units of 4 samples, 4 bits each, and then the plane. */
export const PLACE_SHIFT = 11;
export const PLACE_MASK = 0x3ff;
export const TYPE_SHIFT = 21;
/** Ends a block's part of the list. It reads as a fourth plane. */
export const END_OF_BLOCK = 3 << 8 << PLACE_SHIFT;
/** Below a level lies its index: by eighth of the rows, column, and row in the eighth. */
export const LEVEL_SHIFT = 10;
export const INDEX_MASK = (1 << LEVEL_SHIFT) - 1;
