/** Scalar arithmetic, and loads that give an i32. */

/** Round2, for a shift of 0 too. @inline */
export function round2(value: i32, shift: i32): i32 {
  return value + (1 << shift >> 1) >> shift;
}

/** Round2Signed. @inline */
export function round2Signed(value: i32, shift: i32): i32 {
  return value + (1 << shift - 1) + (value >> 31) >> shift;
}

/** @inline */
export function floorLog2(value: i32): i32 {
  return 31 - clz(value);
}

// The compiler would do arithmetic on what it loads in 8 or 16 bits.

/** @inline */
export function byteAt(address: usize): i32 {
  return i32(load<u8>(address));
}

/** @inline */
export function signedByteAt(address: usize): i32 {
  return i32(load<i8>(address));
}

/** @inline */
export function wordAt(address: usize): i32 {
  return i32(load<u16>(address));
}

/** @inline */
export function signedWordAt(address: usize): i32 {
  return i32(load<i16>(address));
}
