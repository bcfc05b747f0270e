/**
 * Which edges of a superblock are filtered, and how strongly (8.8.2 and 8.8.3).
 *
 * For luma and for chroma, and for each pass, there are 16 *lines* that lie 4
 * samples apart. A line is a word with a strength for each 8 samples along it.
 */
import { TX_16X16 } from "../../../../core/vp9/symbols.ts";
import { rarely } from "../../hints.ts";
import { zeros } from "../../simd.ts";
import { EDGE_LINES } from "../context.ts";
import { miCols, miRows, subX, subY } from "../frame.ts";
import { type Block, blockAfter, chromaTxSize } from "../record.ts";

/** Where the lines of the second pass follow those of the first. */
export const SECOND_PASS = 128;
export const CHROMA_LINES = EDGE_LINES + 2 * SECOND_PASS;

const EACH_BYTE: u64 = 0x0101010101010101;

/**
 * Marks the lines from `first` up to `end`, `step` apart. Along them it marks
 * `length` units from `start` on.
 * @inline
 */
function mark(
  lines: usize,
  first: i32,
  end: i32,
  step: i32,
  start: i32,
  length: i32,
  strengths: u64,
): void {
  const run = strengths >> u64(64 - 8 * length) << u64(8 * start);
  do {
    store<u64>(lines + 8 * first, load<u64>(lines + 8 * first) | run);
  } while ((first += step) < end);
}

/** Marks the edges of an area, which is given in units of 8 samples. @inline */
function markArea(
  lines: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  txSize: i32,
  level: i32,
  hasInnerEdges: bool,
): void {
  const strengths = u64(4 * level + 1 + min(txSize, TX_16X16)) * EACH_BYTE;
  const step = select(1 << txSize, 16, hasInnerEdges);
  mark(lines, 2 * x, 2 * (x + width), step, y, height, strengths);
  mark(lines + SECOND_PASS, 2 * y, 2 * (y + height), step, x, width, strengths);
}

/** @inline */
function markBlock(block: Block): void {
  const level = i32(block.filterLevel);
  if (level == 0) return;
  const column = i32(block.column), row = i32(block.row);
  const width = min((1 << i32(block.widthLog2)) + 1 >> 1, miCols - column);
  const height = min((1 << i32(block.heightLog2)) + 1 >> 1, miRows - row);
  const hasInnerEdges = (block.skip == 0) | (block.references == 0);
  const x = column & 7, y = row & 7;
  markArea(
    EDGE_LINES,
    x,
    y,
    width,
    height,
    i32(block.txSize),
    level,
    hasInnerEdges,
  );
  // Where several blocks share 8 chroma samples, the first stands for all.
  if (x & subX | y & subY) return;
  markArea(
    CHROMA_LINES,
    x >> subX,
    y >> subY,
    width + subX >> subX,
    height + subY >> subY,
    chromaTxSize(block, subX, subY),
    level,
    hasInnerEdges,
  );
}

/** Makes the filters of a line that have the `size` 1 or 3 those of 8 samples. @inline */
function resizeTo8(line: usize, size: i32): void {
  const strengths = load<u64>(line);
  const high = size == 1 ? ~strengths : strengths;
  const found = strengths & high >> 1 & EACH_BYTE;
  store<u64>(line, size == 1 ? strengths + found : strengths - found);
}

/** In a last chroma unit of 4 samples, no filter may reach past the frame. */
function shortenLastUnit(lines: usize, unit: i32): void {
  resizeTo8(lines + 16 * unit, 3);
  store<u64>(lines + 16 * unit, 0, 8);
}

/**
 * Fills the lines for the superblock whose first record is `block`, and gives the
 * record after its last. `end` is the end of the row's records.
 */
export function markSuperblock(block: Block, end: usize): Block {
  const column = i32(block.column), row = i32(block.row);
  for (let at = 0; at < 4 * SECOND_PASS; at += 16) {
    v128.store(EDGE_LINES + at, zeros());
  }
  do {
    markBlock(block);
    block = blockAfter(block);
  } while (changetype<usize>(block) < end && (i32(block.column) ^ column) < 8);

  for (let at = 0; at < 4 * SECOND_PASS; at += 64) {
    resizeTo8(EDGE_LINES + at, 1);
  }
  const columns = miCols - column, rows = miRows - row;
  if (rarely((columns & subX) != 0 && columns < 8)) {
    shortenLastUnit(CHROMA_LINES, columns >> 1);
    for (let line = 1; line < 16; line += 2) {
      store<u8>(CHROMA_LINES + SECOND_PASS + 8 * line + (columns >> 1), 0);
    }
  }
  if (rarely((rows & subY) != 0 && rows < 8)) {
    shortenLastUnit(CHROMA_LINES + SECOND_PASS, rows >> 1);
  }
  if (column == 0) {
    store<u64>(EDGE_LINES, 0);
    store<u64>(CHROMA_LINES, 0);
  }
  if (row == 0) {
    store<u64>(EDGE_LINES + SECOND_PASS, 0);
    store<u64>(CHROMA_LINES + SECOND_PASS, 0);
  }
  return block;
}
