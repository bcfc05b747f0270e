/** The zig-zag index of each coefficient, in natural order (2.6). */
// deno-fmt-ignore
export const ZIGZAG: readonly number[] = [
   0,  1,  5,  6, 14, 15, 27, 28,
   2,  4,  7, 13, 16, 26, 29, 42,
   3,  8, 12, 17, 25, 30, 41, 43,
   9, 11, 18, 24, 31, 40, 44, 53,
  10, 19, 23, 32, 39, 45, 52, 54,
  20, 22, 33, 38, 46, 51, 55, 60,
  21, 34, 37, 47, 50, 56, 59, 61,
  35, 36, 48, 49, 57, 58, 62, 63,
];

/**
 * The blocks of a super block in coded order (2.3), with y upward. Each four of
 * them make up a macro block, and those are in coded order too (2.4).
 */
// deno-fmt-ignore
export const HILBERT: readonly (readonly [x: number, y: number])[] = [
  [0, 0], [1, 0], [1, 1], [0, 1],
  [0, 2], [0, 3], [1, 3], [1, 2],
  [2, 2], [2, 3], [3, 3], [3, 2],
  [3, 1], [2, 1], [2, 0], [3, 0],
];
