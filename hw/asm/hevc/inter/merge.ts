/** The merge mode (8.5.3.2.1 to 8.5.3.2.4). The list stops at merge_idx. */
import { MOTION_SIZE } from "../../../host/hevc/layout.ts";
import { rarely } from "../../hints.ts";
import { CANDIDATES, slice } from "../context.ts";
import {
  ABOVE,
  ABOVE_LEFT,
  ABOVE_RIGHT,
  BELOW_LEFT,
  LEFT,
} from "../neighbours.ts";
import { COMBINED_CANDIDATES } from "../tables.ts";
import { isInter, motionOf, referenceTo } from "./motion.ts";
import { NO_VECTOR, temporalVector } from "./temporal.ts";

/** Whether vectors or references differ. @inline */
function differs(a: v128, b: v128): bool {
  return (i32x4.bitmask(i32x4.eq(a, b)) & 7) != 7;
}

/** A neighbour's motion, or that of an intra block if it is not available. @inline */
function neighbour(address: usize, isAvailable: i32): v128 {
  return v128.and(v128.load(address), i32x4.splat(-i32(isAvailable != 0)));
}

/** The neighbours that lie in the block's own merge region. */
function inSameRegion(x: i32, y: i32, width: i32, height: i32): i32 {
  const mask = (1 << slice.log2ParallelMergeLevel) - 1;
  const left = (x & mask) != 0, above = (y & mask) != 0;
  const right = (x & mask) + width, bottom = (y & mask) + height;
  return i32(left && bottom - 1 <= mask) * LEFT |
    i32(left && bottom <= mask) * BELOW_LEFT |
    i32(above && right - 1 <= mask) * ABOVE |
    i32(above && right <= mask) * ABOVE_RIGHT |
    i32(left && above) * ABOVE_LEFT;
}

/** @inline */
function candidate(index: i32): usize {
  return CANDIDATES + index * MOTION_SIZE;
}

/** Candidate `index`, which comes after the `count` spatial ones. */
function laterCandidate(
  x: i32,
  y: i32,
  size: i32,
  count: i32,
  index: i32,
): v128 {
  const isB = slice.countL1 != 0;
  const mv0 = temporalVector(x, y, size, 0, 0);
  const mv1 = isB ? temporalVector(x, y, size, 1, 0) : NO_VECTOR;
  if ((mv0 & mv1) != NO_VECTOR) {
    const motion = motionOf(
      select(i32(mv0), 0, mv0 != NO_VECTOR),
      select(i32(mv1), 0, mv1 != NO_VECTOR),
      select(referenceTo(0, 0), 0, mv0 != NO_VECTOR) |
        select(referenceTo(1, 0), 0, mv1 != NO_VECTOR) << 16,
    );
    if (count == index) return motion;
    v128.store(candidate(count++), motion);
  }
  const combinations = isB ? count * (count - 1) : 0;
  for (let i = 0; i < combinations; i++) {
    const first = candidate(load<u8>(COMBINED_CANDIDATES + 2 * i));
    const second = candidate(load<u8>(COMBINED_CANDIDATES + 2 * i, 1));
    const ref0 = i32(load<u16>(first, 8)), ref1 = i32(load<u16>(second, 10));
    const l0 = load<i32>(first), l1 = load<i32>(second, 4);
    if (!ref0 || !ref1 || ref0 >> 8 == ref1 >> 8 && l0 == l1) continue;
    if (count++ == index) return motionOf(l0, l1, ref0 | ref1 << 16);
  }
  const most = isB ? min(slice.countL0, slice.countL1) : slice.countL0;
  const refIdx = select(index - count, 0, index - count < most);
  const second = isB ? referenceTo(1, refIdx) : 0;
  return motionOf(0, 0, referenceTo(0, refIdx) | second << 16);
}

/**
 * Candidate `index` of the block at (x, y), whose size is `width + 256 * height`.
 * `around` is the entry of its corner's diagonal.
 */
export function mergedMotion(
  x: i32,
  y: i32,
  size: i32,
  around: usize,
  available: i32,
  index: i32,
): v128 {
  const width = size & 255, height = size >> 8;
  if (rarely(slice.log2ParallelMergeLevel > 2)) {
    available &= ~inSameRegion(x, y, width, height);
  }
  const left = around - (height >> 2) * MOTION_SIZE;
  const a1 = neighbour(left, available & LEFT);
  let count = i32(isInter(a1));
  if (count > index) return a1;
  v128.store(CANDIDATES, a1);

  // Each candidate is stored, and counts only if it is new.
  const above = around + (width >> 2) * MOTION_SIZE;
  const b1 = neighbour(above, available & ABOVE);
  v128.store(candidate(count), b1);
  count += i32(isInter(b1)) & i32(differs(b1, a1));
  if (count > index) return b1;
  const b0 = neighbour(above + MOTION_SIZE, available & ABOVE_RIGHT);
  v128.store(candidate(count), b0);
  count += i32(isInter(b0)) & i32(differs(b0, b1));
  const a0 = neighbour(left - MOTION_SIZE, available & BELOW_LEFT);
  v128.store(candidate(count), a0);
  count += i32(isInter(a0)) & i32(differs(a0, a1));
  const b2 = neighbour(around, available & ABOVE_LEFT);
  v128.store(candidate(count), b2);
  count += i32(isInter(b2)) & i32(differs(b2, a1)) & i32(differs(b2, b1)) &
    i32(count < 4);
  if (count > index) return v128.load(candidate(index));
  return laterCandidate(x, y, size, count, index);
}
