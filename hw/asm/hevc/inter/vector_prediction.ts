/** Luma motion vector prediction (8.5.3.2.5, 8.5.3.2.6). */
import { MOTION_SIZE, SHORT_TERM } from "../../../host/hevc/layout.ts";
import { NO_MOTION } from "../context.ts";
import {
  ABOVE,
  ABOVE_LEFT,
  ABOVE_RIGHT,
  BELOW_LEFT,
  LEFT,
} from "../neighbours.ts";
import {
  distanceOf,
  entryOf,
  referenceTo,
  scaleVector,
  termOf,
} from "./motion.ts";
import { NO_VECTOR, temporalVector } from "./temporal.ts";

/** @inline */
function referenceIn(motion: usize, list: i32): i32 {
  return load<u16>(motion + 2 * list, 8);
}

/** @inline */
function vectorIn(motion: usize, list: i32): i32 {
  return load<i32>(motion + 4 * list);
}

/** A neighbour's vector into the picture numbered `picture`. @inline */
function sameVector(motion: usize, list: i32, picture: i32): i64 {
  const own = referenceIn(motion, list) >> 8 == picture;
  const other = referenceIn(motion, 1 - list) >> 8 == picture;
  const mv = i64(u32(vectorIn(motion, list ^ i32(!own))));
  return select(mv, NO_VECTOR, i32(own) | i32(other));
}

/** A neighbour's vector into any picture of the same term, scaled to `entry`. */
function scaledVector(motion: usize, list: i32, entry: usize): i64 {
  for (let i = 0; i < 2; i++, list ^= 1) {
    const reference = referenceIn(motion, list);
    const own = entryOf(list, reference);
    if (!reference || termOf(own) != termOf(entry)) continue;
    let mv = vectorIn(motion, list);
    if (termOf(entry) == SHORT_TERM) {
      mv = scaleVector(mv, distanceOf(own), distanceOf(entry));
    }
    return i64(u32(mv));
  }
  return NO_VECTOR;
}

/** @inline */
function firstOf(a: i64, b: i64): i64 {
  return select(a, b, a != NO_VECTOR);
}

/**
 * mvpLX of the block at (x, y), whose size is `width + 256 * height`.
 *
 * @param choice The list, plus twice mvp_lX_flag, plus four times refIdx.
 */
export function predictVector(
  x: i32,
  y: i32,
  size: i32,
  around: usize,
  available: i32,
  choice: i32,
): i32 {
  const list = choice & 1, refIdx = choice >> 2;
  const takesFirst = !(choice & 2);
  const entry = entryOf(list, refIdx), picture = referenceTo(list, refIdx) >> 8;
  const left = around - (size >> 10) * MOTION_SIZE;
  const a0 = select(left - MOTION_SIZE, NO_MOTION, available & BELOW_LEFT);
  const a1 = select(left, NO_MOTION, available & LEFT);
  const isScaled = (load<i32>(a0, 8) | load<i32>(a1, 8)) != 0;
  let a = firstOf(sameVector(a0, list, picture), sameVector(a1, list, picture));
  if (a == NO_VECTOR && isScaled) {
    a = scaledVector(a0, list, entry);
    if (a == NO_VECTOR) a = scaledVector(a1, list, entry);
  }
  if (takesFirst && a != NO_VECTOR) return i32(a);

  const above = around + ((size & 255) >> 2) * MOTION_SIZE;
  const b0 = select(above + MOTION_SIZE, NO_MOTION, available & ABOVE_RIGHT);
  const b1 = select(above, NO_MOTION, available & ABOVE);
  const b2 = select(around, NO_MOTION, available & ABOVE_LEFT);
  let b = firstOf(
    firstOf(sameVector(b0, list, picture), sameVector(b1, list, picture)),
    sameVector(b2, list, picture),
  );
  if (!isScaled) {
    a = b;
    b = scaledVector(b0, list, entry);
    if (b == NO_VECTOR) b = scaledVector(b1, list, entry);
    if (b == NO_VECTOR) b = scaledVector(b2, list, entry);
  }
  if (a == NO_VECTOR) a = b;
  if (b == a) b = NO_VECTOR;
  const spatial = select(a, b, takesFirst);
  if (spatial != NO_VECTOR) return i32(spatial);
  // The temporal vector follows the spatial ones, and zeros follow that.
  if (!takesFirst && a == NO_VECTOR) return 0;
  return i32(firstOf(temporalVector(x, y, size, list, refIdx), 0));
}
