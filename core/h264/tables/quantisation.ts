/**
 * The tables of scaling (8.5.8 and 8.5.9).
 *
 * @module
 */

/** Table 8-15: QPC, by qPI from 0. */
// deno-fmt-ignore
export const CHROMA_QP: readonly number[] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
  16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 29, 30,
  31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38,
  39, 39, 39, 39,
];

/** The matrix v of normAdjust4x4 (8-315), by qP % 6. */
// deno-fmt-ignore
export const NORM_ADJUST_4X4: readonly (readonly number[])[] = [
  [10, 16, 13],
  [11, 18, 14],
  [13, 20, 16],
  [14, 23, 18],
  [16, 25, 20],
  [18, 29, 23],
];

/** The matrix v of normAdjust8x8 (8-318), by qP % 6. */
// deno-fmt-ignore
export const NORM_ADJUST_8X8: readonly (readonly number[])[] = [
  [20, 18, 32, 19, 25, 24],
  [22, 19, 35, 21, 28, 26],
  [26, 23, 42, 24, 33, 31],
  [28, 25, 45, 26, 35, 33],
  [32, 28, 51, 30, 40, 38],
  [36, 32, 58, 34, 46, 43],
];

/** The matrix w of LevelScale2 (8-419), by qP % 6. Its columns are as in v. */
// deno-fmt-ignore
export const LEVEL_SCALE_2: readonly (readonly number[])[] = [
  [13107, 5243, 8066],
  [11916, 4660, 7490],
  [10082, 4194, 6554],
  [9362, 3647, 5825],
  [8192, 3355, 5243],
  [7282, 2893, 4559],
];
