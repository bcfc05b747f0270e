/**
 * The transform blocks of a block (6.4.21), and their contexts.
 *
 * Within a superblock, AboveNonzeroContext and LeftNonzeroContext are a word
 * each, with 16 bits for a plane. The bits outside the frame stay 0.
 */
import { BLOCK_8X8, TX_32X32 } from "../../../../core/vp9/symbols.ts";
import { byteAt } from "../../scalars.ts";
import { decide, refill, resume, suspend } from "../../vpx/bool_decoder.ts";
import { TOKEN_PROBS } from "../context.ts";
import { isLossless, miCols, miRows, subX, subY } from "../frame.ts";
import {
  type Block,
  chromaTxSize,
  END_OF_BLOCK,
  motionOf,
  PLACE_SHIFT,
  TYPE_SHIFT,
} from "../record.ts";
import { MODE2TXFM_MAP } from "../tables.ts";
import { COUNT_ENDS } from "./probabilities.ts";
import { scanOf } from "./scans.ts";
import { count, readTokens } from "./tokens.ts";

export let aboveNonzero: u64 = 0;
export let leftNonzero: u64 = 0;
/** Where the list of levels goes on. */
export let levelsEnd: usize = 0;

/** @inline */
export function setNonzero(above: u64, left: u64): void {
  aboveNonzero = above;
  leftNonzero = left;
}

/** @inline */
export function setLevelsEnd(address: usize): void {
  levelsEnd = address;
}

/** A run of `length` bits from bit `start` on. @inline */
function run(start: i32, length: i32): u64 {
  return (u64(1) << u64(length)) - 1 << u64(start);
}

/** The bits of all planes along a side that begins at `start`, in units of 4 luma samples. @inline */
function sideOf(start: i32, length: i32, sub: i32): u64 {
  return run(start, length) | run(start >> sub, length >> sub) * 0x100010000;
}

/**
 * Reads a plane of `columns` by `rows` visible units of 4 samples, whose contexts
 * begin at the bits `x` and `y`. Says whether any transform block has tokens.
 * @inline
 */
function readPlane(
  block: Block,
  plane: i32,
  txSize: i32,
  x: i32,
  y: i32,
  columns: i32,
  rows: i32,
): bool {
  const isInter = block.references != 0, step = 1 << txSize;
  const kind = 4 * txSize + 2 * i32(plane != 0) + i32(isInter);
  const bands = TOKEN_PROBS + 32 * 36 * kind;
  const hasTypes = !(i32(isInter) | plane | i32(isLossless)) &&
    txSize < TX_32X32;
  let hasTokens = false, row = 0;
  do {
    const leftBits = run(y + row, min(step, rows - row));
    let left = i32((leftNonzero & leftBits) != 0), column = 0;
    do {
      const aboveBits = run(x + column, min(step, columns - column));
      const probs = bands + 32 * (i32((aboveNonzero & aboveBits) != 0) + left);
      refill();
      if (decide(byteAt(probs))) {
        const quarter = (row & 1) << 1 | column & 1;
        const type = hasTypes
          ? byteAt(MODE2TXFM_MAP + byteAt(motionOf(block, 3) + quarter))
          : 0;
        const scan = scanOf(txSize, type);
        const start = levelsEnd;
        suspend();
        const end = readTokens(bands, probs, scan, start + 4);
        resume();
        const levels = i32(end - start >> 2) - 1;
        const place = plane << 8 | row << 4 | column;
        store<i32>(start, type << TYPE_SHIFT | place << PLACE_SHIFT | levels);
        levelsEnd = select(end, start, levels);
        aboveNonzero |= aboveBits;
        left = 1;
        hasTokens = true;
      } else {
        count(probs + COUNT_ENDS);
        aboveNonzero &= ~aboveBits;
        left = 0;
      }
    } while ((column += step) < columns);
    leftNonzero = leftNonzero & ~leftBits | leftBits & u64(-i64(left));
  } while ((row += step) < rows);
  return hasTokens;
}

/** Reads the residual of a block that is not skipped, from a suspended decoder. */
export function readResidual(block: Block): void {
  const column = i32(block.column), row = i32(block.row);
  const columns = min(max(1 << i32(block.widthLog2), 2), 2 * (miCols - column));
  const rows = min(max(1 << i32(block.heightLog2), 2), 2 * (miRows - row));
  let txSize = i32(block.txSize), shiftX = 0, shiftY = 0, hasTokens = false;
  resume();
  for (let plane = 0; plane < 3; plane++) {
    const x = 16 * plane + (2 * (column & 7) >> shiftX);
    const y = 16 * plane + (2 * (row & 7) >> shiftY);
    if (
      readPlane(block, plane, txSize, x, y, columns >> shiftX, rows >> shiftY)
    ) {
      hasTokens = true;
    }
    shiftX = subX;
    shiftY = subY;
    txSize = chromaTxSize(block, shiftX, shiftY);
  }
  suspend();
  if (!hasTokens && block.references && i32(block.size) >= BLOCK_8X8) {
    block.skip = 1;
  } else {
    store<i32>(levelsEnd, END_OF_BLOCK);
    levelsEnd += 4;
  }
}

/** Clears the contexts of a skipped block, whose sides are in units of 8 samples. @inline */
export function skipResidual(
  row: i32,
  column: i32,
  width: i32,
  height: i32,
): void {
  aboveNonzero &= ~sideOf(2 * (column & 7), 2 * width, subX);
  leftNonzero &= ~sideOf(2 * (row & 7), 2 * height, subY);
}
