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

/** @inline */
export function zeros(): v128 {
  return i32x4.splat(0);
}

/** Clip3 (5-8). @inline */
export function clip3(low: i32, high: i32, value: i32): i32 {
  return min(max(value, low), high);
}
