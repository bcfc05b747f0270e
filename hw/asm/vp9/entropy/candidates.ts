/**
 * Motion vector prediction (6.5). A search stops as soon as it has the vector
 * that the mode asks for.
 */
import { BLOCK_8X8 } from "../../../../core/vp9/symbols.ts";
import { vectorOf, xOf, yOf } from "../../motion_vector.ts";
import {
  allowsHp,
  blockMap,
  miCols,
  miRows,
  previousMap,
  signBias,
} from "../frame.ts";
import { type Block, motionOf } from "../record.ts";
import { MV_REF_BLOCKS, NO_BLOCK } from "../tables.ts";
import { mapOffset, tileStart, tileWidth } from "./position.ts";

const MV_BORDER = 128;
/** counter_to_context, in three bits for each sum of counters. */
const MODE_CONTEXTS: u64 = 0o6000005055000031432;

/** RefListMv[0], if the search went on for the second. @register */
let first = 0;
/** How many vectors are still to be found. @register */
let wanted = 0;
/** 1 once `first` is found. @register */
let hasFirst = 0;

/** What `first` was at the end of the last search for two. */
let nearest = 0;

/** The candidate at an entry of `mv_ref_blocks`, or the record that stands for none. @inline */
function candidateAt(entry: usize, row: i32, column: i32): Block {
  const offsets = i32(load<i16>(entry));
  row += i32(i8(offsets));
  column += offsets >> 8;
  if (u32(row) >= u32(miRows) || u32(column - tileStart) >= u32(tileWidth)) {
    return changetype<Block>(NO_BLOCK);
  }
  return load<Block>(blockMap + mapOffset(row, column));
}

/** ModeContext (6.5.1). @inline */
export function modeContext(size: i32, row: i32, column: i32): i32 {
  const entries = MV_REF_BLOCKS + 16 * size;
  const counter = i32(candidateAt(entries, row, column).counter) +
    i32(candidateAt(entries + 2, row, column).counter);
  return i32(MODE_CONTEXTS >> u64(3 * counter)) & 7;
}

/** add_mv_ref_list (6.5.6). Says whether `vector` ends the search. @inline */
function accepts(vector: i32): bool {
  if (--wanted == 0) {
    if (!hasFirst || vector != first) return true;
    wanted = 1;
    return false;
  }
  first = vector;
  hasFirst = 1;
  return false;
}

/** scale_mv (6.5.9). @inline */
function scaleMv(vector: i32, from: i32, to: i32): i32 {
  const opposite = vectorOf(-xOf(vector), -yOf(vector));
  return select(opposite, vector, (signBias >> from ^ signBias >> to) & 1);
}

/**
 * RefListMv[count - 1] before it is clamped (6.5.1). `quarter` is that of a block
 * below 8x8, or else 3, with which every candidate gives its last vector.
 */
function search(block: Block, reference: i32, count: i32, quarter: i32): i32 {
  const row = i32(block.row), column = i32(block.column);
  const entries = MV_REF_BLOCKS + 16 * i32(block.size);
  const places = previousMap ? 9 : 8;
  const previous = previousMap + mapOffset(row, column);
  first = hasFirst = 0;
  wanted = count;
  for (let i = 0; i < places; i++) {
    const other = i < 8
      ? candidateAt(entries + 2 * i, row, column)
      : load<Block>(previous);
    const references = i32(other.references);
    let motion = motionOf(other, 3);
    if ((references & 3) != reference) {
      if (references >> 2 != reference || !(references & 3)) continue;
      motion += 4;
    }
    // The first candidate of a small block is above it, and the second to its left.
    if (quarter != 3 && i < 2 && i32(other.size) < BLOCK_8X8) {
      motion += 8 * (3 - (quarter | 2 - i));
    }
    const vector = load<i32>(motion);
    if (accepts(vector)) return finish(vector);
  }
  for (let i = 0; i < places; i++) {
    const other = i < 8
      ? candidateAt(entries + 2 * i, row, column)
      : load<Block>(previous);
    const a = i32(other.references) & 3, b = i32(other.references) >> 2;
    if (!a) continue;
    const ofA = load<i32>(motionOf(other, 3));
    const ofB = load<i32>(motionOf(other, 3), 4);
    if (a != reference) {
      const vector = scaleMv(ofA, a, reference);
      if (accepts(vector)) return finish(vector);
    }
    if (b && b != reference && ofA != ofB) {
      const vector = scaleMv(ofB, b, reference);
      if (accepts(vector)) return finish(vector);
    }
  }
  return finish(0);
}

/** @inline */
function finish(vector: i32): i32 {
  nearest = first;
  return vector;
}

/** clamp_mv_ref (6.5.3). The wider clamp of 6.5.12 can change nothing after it. @inline */
function clamped(block: Block, vector: i32): i32 {
  const left = -64 * i32(block.column), top = -64 * i32(block.row);
  const right = left + 64 * miCols - max(32 << i32(block.widthLog2), 64);
  const bottom = top + 64 * miRows - max(32 << i32(block.heightLog2), 64);
  return vectorOf(
    min(max(xOf(vector), left - MV_BORDER), right + MV_BORDER),
    min(max(yOf(vector), top - MV_BORDER), bottom + MV_BORDER),
  );
}

/** UseHp, for a vector that is predicted from this one (6.5.13). @inline */
export function usesHp(vector: i32): bool {
  return allowsHp &&
    (u32(xOf(vector) + 63) < 127) & (u32(yOf(vector) + 63) < 127);
}

/** NearestMv if `count` is 1, and NearMv if it is 2 (6.5.12). */
export function predictVector(block: Block, reference: i32, count: i32): i32 {
  const vector = clamped(block, search(block, reference, count, 3));
  if (usesHp(vector)) return vector;
  const x = xOf(vector), y = yOf(vector);
  return vectorOf(x + (x >>> 31) & ~1, y + (y >>> 31) & ~1);
}

/** The same for a quarter of a block below 8x8 (6.5.14). */
export function predictSmallVector(
  block: Block,
  list: i32,
  count: i32,
  quarter: i32,
): i32 {
  const reference = i32(block.references) >> 2 * list & 3;
  if (quarter == 0) return clamped(block, search(block, reference, count, 0));
  const taken = load<i32>(
    motionOf(block, select(2, 0, quarter == 3)) + 4 * list,
  );
  if (count == 1) return taken;
  if (quarter == 3) {
    for (let i = 1; i >= 0; i--) {
      const vector = load<i32>(motionOf(block, i) + 4 * list);
      if (vector != taken) return vector;
    }
  }
  const second = clamped(block, search(block, reference, 2, quarter));
  const leading = clamped(block, nearest);
  if (leading != taken) return leading;
  return select(second, 0, second != taken);
}
