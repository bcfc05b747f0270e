/**
 * The partitions of inter macroblocks (7.4.5 and 7.4.5.2).
 *
 * @module
 */

/** A partition's prediction mode, as a mask of the lists that it uses. */
export const Pred = { Direct: 0, L0: 1, L1: 2, Bi: 3 } as const;
export type Pred = (typeof Pred)[keyof typeof Pred];
const { Direct, L0, L1, Bi } = Pred;

/**
 * MbPartWidth, MbPartHeight, and MbPartPredMode of each partition. The 8x8
 * types leave their modes to sub_mb_type.
 */
export type InterType = readonly [
  width: number,
  height: number,
  ...modes: Pred[],
];

/** Table 7-13, by mb_type. */
// deno-fmt-ignore
export const P_TYPES: readonly InterType[] = [
  [16, 16, L0], [16, 8, L0, L0], [8, 16, L0, L0], [8, 8], [8, 8],
];

/** Table 7-14, by mb_type. */
// deno-fmt-ignore
export const B_TYPES: readonly InterType[] = [
  [8, 8, Direct], [16, 16, L0], [16, 16, L1], [16, 16, Bi],
  [16, 8, L0, L0], [8, 16, L0, L0], [16, 8, L1, L1], [8, 16, L1, L1],
  [16, 8, L0, L1], [8, 16, L0, L1], [16, 8, L1, L0], [8, 16, L1, L0],
  [16, 8, L0, Bi], [8, 16, L0, Bi], [16, 8, L1, Bi], [8, 16, L1, Bi],
  [16, 8, Bi, L0], [8, 16, Bi, L0], [16, 8, Bi, L1], [8, 16, Bi, L1],
  [16, 8, Bi, Bi], [8, 16, Bi, Bi], [8, 8],
];

/** SubMbPartWidth, SubMbPartHeight and SubMbPredMode. */
export type SubType = readonly [width: number, height: number, mode: Pred];

/** Table 7-17, by sub_mb_type. */
// deno-fmt-ignore
export const P_SUB_TYPES: readonly SubType[] = [
  [8, 8, L0], [8, 4, L0], [4, 8, L0], [4, 4, L0],
];

/** Table 7-18, by sub_mb_type. */
// deno-fmt-ignore
export const B_SUB_TYPES: readonly SubType[] = [
  [4, 4, Direct], [8, 8, L0], [8, 8, L1], [8, 8, Bi],
  [8, 4, L0], [4, 8, L0], [8, 4, L1], [4, 8, L1], [8, 4, Bi], [4, 8, Bi],
  [4, 4, L0], [4, 4, L1], [4, 4, Bi],
];
