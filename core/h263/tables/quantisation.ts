/** What follows from QUANT. The tables that it indexes start at QUANT 0. @module */

/** The change of QUANT, by DQUANT (5.3.6). */
export const DQUANT: readonly number[] = [-1, -2, 1, 2];

/** Table T.1: up to each prior QUANT, its change for DQUANT 10 and for 11. */
export const MODIFIED_DQUANT: readonly (readonly [number, number, number])[] = [
  [1, 2, 1],
  [10, -1, 1],
  [20, -2, 2],
  [28, -3, 3],
  [29, -3, 2],
  [30, -3, 1],
  [31, -3, -5],
];

/** Table T.2: QUANT_C. */
// deno-fmt-ignore
export const CHROMA_QUANT: readonly number[] = [
  0, 1, 2, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 10, 11, 11,
  12, 12, 12, 13, 13, 13, 14, 14, 14, 14, 14, 15, 15, 15, 15, 15,
];

/** Table J.2: STRENGTH. */
// deno-fmt-ignore
export const STRENGTH: readonly number[] = [
  0, 1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 5, 6, 6, 7, 7,
  7, 8, 8, 8, 9, 9, 9, 10, 10, 10, 11, 11, 11, 12, 12, 12,
];
