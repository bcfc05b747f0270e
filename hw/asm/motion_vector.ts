/** A motion vector in an i32: x in the low half, and y in the high half. */

/** Each component wraps at 16 bits. @inline */
export function vectorOf(x: i32, y: i32): i32 {
  return x & 0xffff | y << 16;
}

/** @inline */
export function xOf(vector: i32): i32 {
  return i32(i16(vector));
}

/** @inline */
export function yOf(vector: i32): i32 {
  return vector >> 16;
}
