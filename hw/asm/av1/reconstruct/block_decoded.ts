/**
 * BlockDecoded (5.11.3). The decoded part of each column of a superblock reaches
 * down from the top, so one byte for each column tells it: the decoded rows,
 * counting the one above the superblock. Positions are in 4x4 blocks of a plane.
 */
import { byteAt } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import { shiftX, shiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { bytes, setLongSpan, span } from "../lanes.ts";
import { DECODED_ROWS } from "../scratch.ts";
import { Block, Tile } from "../state.ts";

/** @inline */
function decodedRowsOf(plane: i32): usize {
  return DECODED_ROWS + 48 * plane;
}

/** @inline */
function within(position: i32, shift: i32): i32 {
  return position & ((1 << frame.superblockLog2) - 1 >> shift);
}

/** clear_block_decoded_flags, for the superblock that starts at a column. */
export function clearBlockDecoded(col: i32): void {
  for (let plane = 0; plane < 3; plane++) {
    const count = Tile.colEnd - col >> shiftX(plane);
    for (let x = 0; x < 48; x += 16) {
      const ones = v128.and(span(0, clip3(0, 16, count - x)), bytes(1));
      v128.store(decodedRowsOf(plane) + x, ones);
    }
  }
}

/** @inline */
export function markDecoded(
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
  h4: i32,
): void {
  const rows = bytes(within(y4, shiftY(plane)) + h4 + 1);
  setLongSpan(decodedRowsOf(plane), within(x4, shiftX(plane)), w4, rows);
}

/** @inline */
export function isAboveRightDecoded(
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
): bool {
  const rows = byteAt(decodedRowsOf(plane) + within(x4, shiftX(plane)) + w4);
  return rows > within(y4, shiftY(plane));
}

/** @inline */
export function isBelowLeftDecoded(
  plane: i32,
  x4: i32,
  y4: i32,
  h4: i32,
): bool {
  const subY = shiftY(plane);
  const x = within(x4, shiftX(plane)), below = within(y4, subY) + h4;
  if (x > 0) return byteAt(decodedRowsOf(plane) + x - 1) > below + 1;
  return below < 1 << frame.superblockLog2 - subY &&
    y4 + h4 < Tile.rowEnd >> subY;
}

/** Whether the search for vectors takes the block above and to the right. @inline */
export function hasAboveRight(): bool {
  return Block.availU && max(Block.width, Block.height) <= 16 &&
    Block.col + Block.width < Tile.colEnd &&
    isAboveRightDecoded(0, Block.col, Block.row, Block.width);
}
