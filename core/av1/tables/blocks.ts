/**
 * Sizes of blocks and transforms, and what follows from them (5.11, 8.3.2 and
 * 9.3). Each table is flat, with its last index running fastest.
 *
 * @module
 */

/** Mi_Width_Log2[BLOCK_SIZES] */
// deno-fmt-ignore
export const MI_WIDTH_LOG2: readonly number[] = [
  0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 0, 2, 1, 3, 2, 4,
];

/** Mi_Height_Log2[BLOCK_SIZES] */
// deno-fmt-ignore
export const MI_HEIGHT_LOG2: readonly number[] = [
  0, 1, 0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 5, 4, 5, 2, 0, 3, 1, 4, 2,
];

/** Size_Group[BLOCK_SIZES] */
// deno-fmt-ignore
export const SIZE_GROUP: readonly number[] = [
  0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 0, 0, 1, 1, 2, 2,
];

/** Max_Tx_Size_Rect[BLOCK_SIZES] */
// deno-fmt-ignore
export const MAX_TX_SIZE_RECT: readonly number[] = [
  0, 5, 6, 1, 7, 8, 2, 9, 10, 3, 11, 12, 4, 4, 4, 4, 13, 14, 15, 16, 17, 18,
];

/** Max_Tx_Depth[BLOCK_SIZES] */
// deno-fmt-ignore
export const MAX_TX_DEPTH: readonly number[] = [
  0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4, 4, 4, 4, 2, 2, 3, 3, 4, 4,
];

/** Partition_Subsize[10][BLOCK_SIZES] */
// deno-fmt-ignore
export const PARTITION_SUBSIZE: readonly number[] = [
  0, 22, 22, 3, 22, 22, 6, 22, 22, 9, 22, 22, 12, 22, 22, 15, 22, 22, 22, 22,
  22, 22, 22, 22, 22, 2, 22, 22, 5, 22, 22, 8, 22, 22, 11, 22, 22, 14, 22, 22,
  22, 22, 22, 22, 22, 22, 22, 1, 22, 22, 4, 22, 22, 7, 22, 22, 10, 22, 22, 13,
  22, 22, 22, 22, 22, 22, 22, 22, 22, 0, 22, 22, 3, 22, 22, 6, 22, 22, 9, 22,
  22, 12, 22, 22, 22, 22, 22, 22, 22, 22, 22, 2, 22, 22, 5, 22, 22, 8, 22, 22,
  11, 22, 22, 14, 22, 22, 22, 22, 22, 22, 22, 22, 22, 2, 22, 22, 5, 22, 22, 8,
  22, 22, 11, 22, 22, 14, 22, 22, 22, 22, 22, 22, 22, 22, 22, 1, 22, 22, 4, 22,
  22, 7, 22, 22, 10, 22, 22, 13, 22, 22, 22, 22, 22, 22, 22, 22, 22, 1, 22, 22,
  4, 22, 22, 7, 22, 22, 10, 22, 22, 13, 22, 22, 22, 22, 22, 22, 22, 22, 22, 22,
  22, 22, 17, 22, 22, 19, 22, 22, 21, 22, 22, 22, 22, 22, 22, 22, 22, 22, 22,
  22, 22, 22, 22, 22, 16, 22, 22, 18, 22, 22, 20, 22, 22, 22, 22, 22, 22, 22,
  22, 22,
];

/** Subsampled_Size[BLOCK_SIZES][2][2] */
// deno-fmt-ignore
export const SUBSAMPLED_SIZE: readonly number[] = [
  0, 0, 0, 0, 1, 0, 22, 0, 2, 22, 0, 0, 3, 2, 1, 0, 4, 3, 22, 1, 5, 22, 3, 2, 6,
  5, 4, 3, 7, 6, 22, 4, 8, 22, 6, 5, 9, 8, 7, 6, 10, 9, 22, 7, 11, 22, 9, 8, 12,
  11, 10, 9, 13, 12, 22, 10, 14, 22, 12, 11, 15, 14, 13, 12, 16, 1, 22, 1, 17,
  22, 2, 2, 18, 4, 22, 16, 19, 22, 5, 17, 20, 7, 22, 18, 21, 22, 8, 19,
];

/** Split_Tx_Size[TX_SIZES_ALL] */
// deno-fmt-ignore
export const SPLIT_TX_SIZE: readonly number[] = [
  0, 0, 1, 2, 3, 0, 0, 1, 1, 2, 2, 3, 3, 5, 6, 7, 8, 9, 10,
];

/** Tx_Width_Log2[TX_SIZES_ALL] */
// deno-fmt-ignore
export const TX_WIDTH_LOG2: readonly number[] = [
  2, 3, 4, 5, 6, 2, 3, 3, 4, 4, 5, 5, 6, 2, 4, 3, 5, 4, 6,
];

/** Tx_Height_Log2[TX_SIZES_ALL] */
// deno-fmt-ignore
export const TX_HEIGHT_LOG2: readonly number[] = [
  2, 3, 4, 5, 6, 3, 2, 4, 3, 5, 4, 6, 5, 4, 2, 5, 3, 6, 4,
];

/** Wedge_Bits[BLOCK_SIZES] */
// deno-fmt-ignore
export const WEDGE_BITS: readonly number[] = [
  0, 0, 0, 4, 4, 4, 4, 4, 4, 4, 0, 0, 0, 0, 0, 0, 0, 0, 4, 4, 0, 0,
];

/** Intra_Mode_Context[INTRA_MODES] */
// deno-fmt-ignore
export const INTRA_MODE_CONTEXT: readonly number[] = [
  0, 1, 2, 3, 4, 4, 4, 4, 3, 0, 1, 2, 0,
];

/** Compound_Mode_Ctx_Map[3][COMP_NEWMV_CTXS] */
// deno-fmt-ignore
export const COMPOUND_MODE_CTX_MAP: readonly number[] = [
  0, 1, 1, 1, 1, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7,
];
