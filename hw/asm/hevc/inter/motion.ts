/**
 * The motion of a prediction block, and that of its neighbours.
 *
 * A motion is one vector of i16: x and y for list 0, x and y for list 1, a
 * reference for each list, and where the block ends across and down, in units of 4
 * samples. A reference is 256 times one more than the number of its surface, plus
 * refIdx. All of a list that is not used is 0, and an intra block uses neither.
 *
 * What is decoded of a picture is always bounded by a staircase, which each
 * diagonal crosses once. So the latest motion on each diagonal is all that is kept:
 * the neighbours of a block lie there side by side, from below left to above right.
 */
import {
  MAX_REFERENCES,
  MOTION_SIZE,
  PICTURE_HEAD_SIZE,
  REFERENCE_DISTANCE,
  REFERENCE_ID,
  REFERENCE_SIZE,
  REFERENCE_TERM,
  STORED_MOTION_SIZE,
} from "../../../host/hevc/layout.ts";
import { clip3 } from "../../simd.ts";
import { ctx, REFERENCE_LISTS } from "../context.ts";

/** The entry of the diagonal through the luma sample (x, y). @inline */
export function motionAround(x: i32, y: i32): usize {
  return ctx.motionDiagonals + ((x >> 2) - (y >> 2)) * MOTION_SIZE;
}

/** Both references, that of list 0 in the low half. @inline */
export function referencesOf(motion: v128): i32 {
  return i32x4.extract_lane(motion, 2);
}

/** @inline */
export function isInter(motion: v128): bool {
  return referencesOf(motion) != 0;
}

/** A vector is x in the low half and y in the high half. @inline */
export function motionOf(mv0: i32, mv1: i32, references: i32): v128 {
  return i32x4(mv0, mv1, references, 0);
}

/** The entry of a list, by refIdx or by a reference. @inline */
export function entryOf(list: i32, reference: i32): usize {
  return REFERENCE_LISTS +
    (list * MAX_REFERENCES + (reference & MAX_REFERENCES - 1)) * REFERENCE_SIZE;
}

/** @inline */
export function referenceTo(list: i32, refIdx: i32): i32 {
  return (i32(load<u8>(entryOf(list, refIdx), REFERENCE_ID)) + 1) << 8 | refIdx;
}

/** @inline */
export function distanceOf(entry: usize): i32 {
  return load<i32>(entry, REFERENCE_DISTANCE);
}

/** @inline */
export function termOf(entry: usize): i32 {
  return load<u8>(entry, REFERENCE_TERM);
}

/** @inline */
function scaleComponent(value: i32, factor: i32): i32 {
  const product = value * factor;
  return clip3(-32768, 32767, product + 127 + i32(product < 0) >> 8);
}

/** Scales a vector that spans the distance `from` to span `to` (8-154 to 8-158). */
export function scaleVector(mv: i32, from: i32, to: i32): i32 {
  // Only damage makes a distance 0.
  if (from == to || !from) return mv;
  const td = clip3(-128, 127, from), tb = clip3(-128, 127, to);
  const tx = (16384 + (abs(td) >> 1)) / td;
  const factor = clip3(-4096, 4095, tb * tx + 32 >> 6);
  return scaleComponent(i32(i16(mv)), factor) & 0xffff |
    scaleComponent(mv >> 16, factor) << 16;
}

// What a surface keeps of the first sample of each 16x16 block, for later pictures.

/** i32[2]: the vectors. */
export const STORED_VECTORS = 0;
/** i16[2]: the distances of their references. */
export const STORED_DISTANCES = 8;
/** u8[2]: `SHORT_TERM` or `LONG_TERM`, or 0 for a list that is not used. */
export const STORED_TERMS = 12;

/** @inline */
export function storedMotionAt(surface: usize, x: i32, y: i32): usize {
  return surface + PICTURE_HEAD_SIZE +
    ((y >> 4) * (ctx.width + 15 >> 4) + (x >> 4)) * STORED_MOTION_SIZE;
}

/** Leaves the motion of a block to its neighbours and to later pictures. */
export function keepMotion(
  motion: v128,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): void {
  const right = x + width, bottom = y + height;
  const kept = i32x4.replace_lane(motion, 3, right >> 2 | bottom << 14);
  let diagonal = motionAround(x, bottom - 1);
  const last = motionAround(right - 1, y);
  v128.store(last, kept);
  do {
    v128.store(diagonal, kept);
    v128.store(diagonal, kept, MOTION_SIZE);
  } while ((diagonal += 2 * MOTION_SIZE) < last);

  x = x + 15 & ~15;
  y = y + 15 & ~15;
  if (x >= right || y >= bottom) return;
  const references = referencesOf(motion);
  const first = entryOf(0, references), second = entryOf(1, references >> 16);
  const distances = distanceOf(first) & 0xffff | distanceOf(second) << 16;
  const terms = select(termOf(first), 0, references & 0xffff) |
    select(termOf(second), 0, references >> 16) << 8;
  const stored = i64x2.replace_lane(
    motion,
    1,
    i64(u32(distances)) | i64(terms) << 32,
  );
  const stride = (ctx.width + 15 >> 4) * STORED_MOTION_SIZE;
  let row = storedMotionAt(ctx.surface, x, y);
  do {
    let at = row, column = x;
    do {
      v128.store(at, stored);
      at += STORED_MOTION_SIZE;
    } while ((column += 16) < right);
    row += stride;
  } while ((y += 16) < bottom);
}
