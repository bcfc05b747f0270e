/**
 * Transform types, and the constants of the transforms (5.11.40, 5.11.47, 7.13
 * and 9.3). Each table is flat, with its last index running fastest.
 *
 * @module
 */

/** Mode_To_Txfm[UV_INTRA_MODES_CFL_ALLOWED] */
// deno-fmt-ignore
export const MODE_TO_TXFM: readonly number[] = [
  0, 1, 2, 0, 3, 1, 2, 2, 1, 3, 1, 2, 3, 0,
];

/** Tx_Type_In_Set_Inter[TX_SET_TYPES_INTER][TX_TYPES] */
// deno-fmt-ignore
export const TX_TYPE_IN_SET_INTER: readonly number[] = [
  1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0,
  0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0,
];

/** Tx_Type_Intra_Inv_Set1[7] */
// deno-fmt-ignore
export const TX_TYPE_INTRA_INV_SET1: readonly number[] = [
  9, 0, 10, 11, 3, 1, 2,
];

/** Tx_Type_Intra_Inv_Set2[5] */
// deno-fmt-ignore
export const TX_TYPE_INTRA_INV_SET2: readonly number[] = [
  9, 0, 3, 1, 2,
];

/** Tx_Type_Inter_Inv_Set1[16] */
// deno-fmt-ignore
export const TX_TYPE_INTER_INV_SET1: readonly number[] = [
  9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 4, 5, 3, 6, 7, 8,
];

/** Tx_Type_Inter_Inv_Set2[12] */
// deno-fmt-ignore
export const TX_TYPE_INTER_INV_SET2: readonly number[] = [
  9, 10, 11, 0, 1, 2, 4, 5, 3, 6, 7, 8,
];

/** Tx_Type_Inter_Inv_Set3[2] */
// deno-fmt-ignore
export const TX_TYPE_INTER_INV_SET3: readonly number[] = [
  9, 0,
];

/** Filter_Intra_Mode_To_Intra_Dir[INTRA_FILTER_MODES] */
// deno-fmt-ignore
export const FILTER_INTRA_MODE_TO_INTRA_DIR: readonly number[] = [
  0, 1, 2, 6, 0,
];

/** Cos128_Lookup[65] */
// deno-fmt-ignore
export const COS128_LOOKUP: readonly number[] = [
  4096, 4095, 4091, 4085, 4076, 4065, 4052, 4036, 4017, 3996, 3973, 3948, 3920,
  3889, 3857, 3822, 3784, 3745, 3703, 3659, 3612, 3564, 3513, 3461, 3406, 3349,
  3290, 3229, 3166, 3102, 3035, 2967, 2896, 2824, 2751, 2675, 2598, 2520, 2440,
  2359, 2276, 2191, 2106, 2019, 1931, 1842, 1751, 1660, 1567, 1474, 1380, 1285,
  1189, 1092, 995, 897, 799, 700, 601, 501, 401, 301, 201, 101, 0,
];

/** Transform_Row_Shift[TX_SIZES_ALL] */
// deno-fmt-ignore
export const TRANSFORM_ROW_SHIFT: readonly number[] = [
  0, 1, 2, 2, 2, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2,
];
