/**
 * The shuffles that are one instruction on both x64 and ARM. Irregular ones are
 * several times slower than a swizzle with a loaded mask, so there are none.
 */

/** Interleaves the low 8 bytes of each. @inline */
export function zip8Low(a: v128, b: v128): v128 {
  // deno-fmt-ignore
  return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** @inline */
export function zip8High(a: v128, b: v128): v128 {
  // deno-fmt-ignore
  return v128.shuffle<u8>(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** @inline */
export function zip16Low(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

/** @inline */
export function zip16High(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** @inline */
export function zip32Low(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

/** @inline */
export function zip32High(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

/** @inline */
export function zip64Low(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 0, 2);
}

/** @inline */
export function zip64High(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 1, 3);
}

/** `value` in each 16-bit lane. @inline */
export function splatWord(value: i32): v128 {
  return i16x8.splat(i16(value));
}

/** The 8 words from `count` on, of 16. The count must be a constant. @inline */
export function slide(a: v128, b: v128, count: i32): v128 {
  if (count == 1) return v128.shuffle<u16>(a, b, 1, 2, 3, 4, 5, 6, 7, 8);
  if (count == 2) return v128.shuffle<u16>(a, b, 2, 3, 4, 5, 6, 7, 8, 9);
  if (count == 3) return v128.shuffle<u16>(a, b, 3, 4, 5, 6, 7, 8, 9, 10);
  if (count == 4) return v128.shuffle<u16>(a, b, 4, 5, 6, 7, 8, 9, 10, 11);
  if (count == 5) return v128.shuffle<u16>(a, b, 5, 6, 7, 8, 9, 10, 11, 12);
  if (count == 6) return v128.shuffle<u16>(a, b, 6, 7, 8, 9, 10, 11, 12, 13);
  return v128.shuffle<u16>(a, b, 7, 8, 9, 10, 11, 12, 13, 14);
}

/** One 32-bit lane in all four. `lane` must be a constant. @inline */
export function splatLane32(a: v128, lane: i32): v128 {
  if (lane == 0) return v128.shuffle<u32>(a, a, 0, 0, 0, 0);
  if (lane == 1) return v128.shuffle<u32>(a, a, 1, 1, 1, 1);
  if (lane == 2) return v128.shuffle<u32>(a, a, 2, 2, 2, 2);
  return v128.shuffle<u32>(a, a, 3, 3, 3, 3);
}

/** @inline */
export function zeros(): v128 {
  return i32x4.splat(0);
}

/** Clip3 (5-8). @inline */
export function clip3(low: i32, high: i32, value: i32): i32 {
  return min(max(value, low), high);
}
