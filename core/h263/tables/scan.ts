/** When each coefficient of a block is sent, row by row and counted from 1. @module */

/** Figure 14. */
// deno-fmt-ignore
const ZIGZAG = [
   1,  2,  6,  7, 15, 16, 28, 29,
   3,  5,  8, 14, 17, 27, 30, 43,
   4,  9, 13, 18, 26, 31, 42, 44,
  10, 12, 19, 25, 32, 41, 45, 54,
  11, 20, 24, 33, 40, 46, 53, 55,
  21, 23, 34, 39, 47, 52, 56, 61,
  22, 35, 38, 48, 51, 57, 60, 62,
  36, 37, 49, 50, 58, 59, 63, 64,
];

/** Figure I.2. */
// deno-fmt-ignore
const ALTERNATE_HORIZONTAL = [
   1,  2,  3,  4, 11, 12, 13, 14,
   5,  6,  9, 10, 18, 17, 16, 15,
   7,  8, 20, 19, 27, 28, 29, 30,
  21, 22, 25, 26, 31, 32, 33, 34,
  23, 24, 35, 36, 43, 44, 45, 46,
  37, 38, 41, 42, 47, 48, 49, 50,
  39, 40, 51, 52, 57, 58, 59, 60,
  53, 54, 55, 56, 61, 62, 63, 64,
];

// deno-fmt-ignore
const ALTERNATE_VERTICAL = [
   1,  5,  7, 21, 23, 37, 39, 53,
   2,  6,  8, 22, 24, 38, 40, 54,
   3,  9, 20, 25, 35, 41, 51, 55,
   4, 10, 19, 26, 36, 42, 52, 56,
  11, 18, 27, 31, 43, 47, 57, 61,
  12, 17, 28, 32, 44, 48, 58, 62,
  13, 16, 29, 33, 45, 49, 59, 63,
  14, 15, 30, 34, 46, 50, 60, 64,
];

/** By INTRA_MODE: the place, `8 * v + u`, of each coefficient in the order sent. */
export const SCANS: readonly (readonly number[])[] = [
  ZIGZAG,
  ALTERNATE_HORIZONTAL,
  ALTERNATE_VERTICAL,
].map((figure) => figure.map((_, i) => figure.indexOf(i + 1)));
