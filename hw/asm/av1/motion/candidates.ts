/** The stack of candidate vectors, and the search of neighbours for them (7.10.2). */
import { INTRA_FRAME, TRANSLATION } from "../../../../core/av1/constants.ts";
import { frame } from "../jobs.ts";
import { MV_STACK } from "../scratch.ts";
import { Block, gridCell, type Info, infoAt, Tile } from "../state.ts";

// An entry has both vectors, of which the second is 0 without a second reference.
export const ENTRY_WEIGHT = 8;
export const ENTRY_SIZE = 16;
const MAX_REF_MV_STACK_SIZE = 8;

export class Stack {
  /** NumMvFound. */
  static count: i32 = 0;
  static hasNewMv: i32 = 0;
  static globalMv0: u32 = 0;
  static globalMv1: u32 = 0;
  /** Whether a reference has a global warp, whose vector stands in for a neighbour's. */
  static isWarped: bool = false;
  static newMvContext: i32 = 0;
  static refMvContext: i32 = 0;
  static zeroMvContext: i32 = 0;
}

/** @inline */
export function entryAt(index: i32): usize {
  return MV_STACK + ENTRY_SIZE * index;
}

/** @inline */
export function bothOf(mv0: u32, mv1: u32): u64 {
  return u64(mv0) | u64(mv1) << 32;
}

/** Adds weight to the entry with these vectors, which is made if there is room. @inline */
export function addCandidate(mvs: u64, weight: i32): void {
  // The entry past the last one ends the search, and is there even in a full stack.
  const end = entryAt(Stack.count);
  store<i32>(end, 0, ENTRY_WEIGHT);
  store<u64>(end, mvs);
  let entry = MV_STACK;
  while (load<u64>(entry) != mvs) entry += ENTRY_SIZE;
  store<i32>(entry, load<i32>(entry, ENTRY_WEIGHT) + weight, ENTRY_WEIGHT);
  Stack.count = min(Stack.count + i32(entry == end), MAX_REF_MV_STACK_SIZE);
}

/** The vectors that a neighbour with a global mode stands for. */
function globalVectors(mvs: u64): u64 {
  const warps0 = frame.gmType(Block.ref0) > TRANSLATION;
  const warps1 = Block.ref1 > INTRA_FRAME &&
    frame.gmType(Block.ref1) > TRANSLATION;
  return bothOf(
    warps0 ? Stack.globalMv0 : u32(mvs),
    warps1 ? Stack.globalMv1 : u32(mvs >> 32),
  );
}

/** Vectors of this frame have its precision already. @inline */
function addMatch(info: Info, mvs: u64, weight: i32): void {
  if (Stack.isWarped && info.isGlobal) mvs = globalVectors(mvs);
  Stack.hasNewMv |= i32(info.hasNewMv);
  addCandidate(mvs, weight);
}

/** add_ref_mv_candidate (7.10.2.7). It gives FoundMatch. @inline */
function examine(info: Info, weight: i32): i32 {
  const ref0 = i32(info.ref0), ref1 = i32(info.ref1);
  let mvs: u64 = 0;
  if (Block.ref1 > INTRA_FRAME) {
    if (ref0 != Block.ref0 || ref1 != Block.ref1) return 0;
    mvs = load<u64>(changetype<usize>(info));
  } else if (ref0 == Block.ref0) {
    // Only the block copies of an intra frame look for INTRA_FRAME.
    if (ref0 == INTRA_FRAME && !info.isInter) return 0;
    mvs = info.mv0;
  } else if (ref1 == Block.ref0) mvs = info.mv1;
  else return 0;
  addMatch(info, mvs, weight);
  return 1;
}

/** Scan row (7.10.2.2), for a `deltaRow` of -1, -3 or -5. */
export function scanRow(deltaRow: i32): i32 {
  const isFar = i32(deltaRow < -1);
  const row = Block.row + deltaRow + (Block.row & isFar);
  if (row < Tile.rowStart) return 0;
  const width = Block.width;
  const least = width >= 16 ? 4 : 1 + isFar;
  let cell = gridCell(row, Block.col | isFar);
  let rest = min(min(width, 16), frame.miCols - Block.col), found = 0;
  do {
    const info = changetype<Info>(load<usize>(cell));
    const length = max(min(width, i32(info.width)), least);
    found |= examine(info, 2 * length);
    cell += 4 * length;
    rest -= length;
  } while (rest > 0);
  return found;
}

/** Scan col (7.10.2.3). */
export function scanCol(deltaCol: i32): i32 {
  const isFar = i32(deltaCol < -1);
  const col = Block.col + deltaCol + (Block.col & isFar);
  if (col < Tile.colStart) return 0;
  const height = Block.height;
  const least = height >= 16 ? 4 : 1 + isFar;
  let row = Block.row | isFar;
  let rest = min(min(height, 16), frame.miRows - Block.row), found = 0;
  do {
    const info = infoAt(row, col);
    const length = max(min(height, i32(info.height)), least);
    found |= examine(info, 2 * length);
    row += length;
    rest -= length;
  } while (rest > 0);
  return found;
}

/** Scan point (7.10.2.4), for a block in the row above that has been decoded. */
export function scanPoint(col: i32): i32 {
  return examine(infoAt(Block.row - 1, col), 4);
}
