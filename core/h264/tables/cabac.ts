/**
 * The tables of CABAC's context selection (9.3.3).
 *
 * @module
 */

/**
 * The first context of each syntax element of a residual block, by ctxBlockCat:
 * ctxIdxOffset (Table 9-34) plus ctxIdxBlockCatOffset (Table 9-40). The two
 * significance flags have a row for frame blocks, then one for field blocks.
 */
// deno-fmt-ignore
export const BLOCK_CONTEXTS = {
  codedBlockFlag: [85, 89, 93, 97, 101, 1012, 460, 464, 468, 1016, 472, 476, 480, 1020],
  significant: [
    [105, 120, 134, 149, 152, 402, 484, 499, 513, 660, 528, 543, 557, 718],
    [277, 292, 306, 321, 324, 436, 776, 791, 805, 675, 820, 835, 849, 733],
  ],
  last: [
    [166, 181, 195, 210, 213, 417, 572, 587, 601, 690, 616, 631, 645, 748],
    [338, 353, 367, 382, 385, 451, 864, 879, 893, 699, 908, 923, 937, 757],
  ],
  absLevel: [227, 237, 247, 257, 266, 426, 952, 962, 972, 708, 982, 992, 1002, 766],
} as const;

/** Table 9-43: ctxIdxInc of significant_coeff_flag in frame blocks. */
// deno-fmt-ignore
export const SIGNIFICANT_8X8_FRAME: readonly number[] = [
  0, 1, 2, 3, 4, 5, 5, 4, 4, 3, 3, 4, 4, 4, 5, 5,
  4, 4, 4, 4, 3, 3, 6, 7, 7, 7, 8, 9, 10, 9, 8, 7,
  7, 6, 11, 12, 13, 11, 6, 7, 8, 9, 14, 10, 9, 8, 6, 11,
  12, 13, 11, 6, 9, 14, 10, 9, 11, 12, 13, 11, 14, 10, 12,
];

/** Table 9-43: ctxIdxInc of significant_coeff_flag in field blocks. */
// deno-fmt-ignore
export const SIGNIFICANT_8X8_FIELD: readonly number[] = [
  0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 7, 7, 8, 4, 5,
  6, 9, 10, 10, 8, 11, 12, 11, 9, 9, 10, 10, 8, 11, 12, 11,
  9, 9, 10, 10, 8, 11, 12, 11, 9, 9, 10, 10, 8, 13, 13, 9,
  9, 10, 10, 8, 13, 13, 9, 9, 10, 10, 14, 14, 14, 14, 14,
];

/** Table 9-43: ctxIdxInc of last_significant_coeff_flag. */
// deno-fmt-ignore
export const LAST_SIGNIFICANT_8X8: readonly number[] = [
  0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
  3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4,
  5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 8, 8, 8,
];
