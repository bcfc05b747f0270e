/**
 * The trees of 9.3.1 and the small tables that go with the tokens. In a tree, an
 * entry is the index of the next pair or, if not above 0, a negated leaf.
 *
 * @module
 */

// deno-fmt-ignore
export const INTRA_MODE_TREE: readonly number[] = [
  -0, 2, -9, 4, -1, 6, 8, 12, -2, 10, -4, -5, -3, 14, -8, 16, -6, -7,
];

// deno-fmt-ignore
export const SEGMENT_TREE: readonly number[] = [
  2, 4, 6, 8, 10, 12, -0, -1, -2, -3, -4, -5, -6, -7,
];

// deno-fmt-ignore
export const MV_CLASS_TREE: readonly number[] = [
  -0, 2, -1, 4, 6, 8, -2, -3, 10, 12, -4, -5, -6, 14, 16, 18, -7, -8, -9, -10,
];

/** Its leaves are the levels 0 to 4, then the categories 1 to 6. */
// deno-fmt-ignore
export const TOKEN_TREE: readonly number[] = [
  -0, 2, -1, 4, 6, 10, -2, 8, -3, -4, 12, 14, -5, -6, 16, 18, -7, -8, -9, -10,
];

/** The probabilities of the extra bits of the categories 1 to 6 (6.4.26). */
export const CAT_PROBS: readonly (readonly number[])[] = [
  [159],
  [165, 145],
  [173, 148, 140],
  [176, 155, 140, 135],
  [180, 157, 141, 134, 130],
  [254, 254, 254, 252, 249, 243, 230, 196, 177, 153, 140, 133, 130, 129],
];

/** By token (10.2). */
// deno-fmt-ignore
export const ENERGY_CLASS: readonly number[] = [0, 1, 2, 3, 3, 4, 4, 5, 5, 5, 5];

/** Where the bands 1 to 5 begin in the scan, of 4x4 blocks and of others (10.2). */
export const BAND_STARTS: readonly (readonly number[])[] = [
  [1, 3, 6, 10, 13],
  [1, 3, 6, 10, 21],
];

/** The transform type of each intra mode (10.2). */
export const MODE2TXFM_MAP: readonly number[] = [0, 1, 2, 0, 3, 1, 2, 2, 1, 3];
