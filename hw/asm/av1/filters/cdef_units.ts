/** What CDEF needs to know of each 64x64 block. */
import { CDEF_UNIT_SIZE } from "../../../host/av1/layout.ts";
import { frame } from "../jobs.ts";
import { Block } from "../state.ts";

@unmanaged
export class CdefUnit {
  /** A bit for each 8x8 block that is not skipped, with a byte for each row. */
  blocks: u64;
  /** cdef_idx plus 1. */
  index: u8;
}

/** @inline */
export function cdefUnitAt(row: i32, col: i32): CdefUnit {
  const number = (row >> 4) * (frame.mapCols >> 4) + (col >> 4);
  return changetype<CdefUnit>(frame.cdefUnits + CDEF_UNIT_SIZE * number);
}

export function clearCdefUnits(): void {
  const count = (frame.mapCols >> 4) * (frame.mapRows >> 4);
  memory.fill(frame.cdefUnits, 0, CDEF_UNIT_SIZE * count);
}

/** The bits of the first `cols` columns in the first `rows` rows, each from 1 to 8. @inline */
export function rectangle(cols: i32, rows: i32): u64 {
  return u64((1 << cols) - 1) * (0x0101_0101_0101_0101 >>> u64(64 - 8 * rows));
}

/** Notes that the block is not skipped. @inline */
export function markForCdef(): void {
  const cols = min(Block.width + 1 >> 1, 8),
    rows = min(Block.height + 1 >> 1, 8);
  const corner = 8 * (Block.row >> 1 & 7) + (Block.col >> 1 & 7);
  const blocks = rectangle(cols, rows) << u64(corner);
  for (let i = 0; i < Block.height; i += 16) {
    for (let j = 0; j < Block.width; j += 16) {
      const unit = cdefUnitAt(Block.row + i, Block.col + j);
      unit.blocks |= blocks;
    }
  }
}
