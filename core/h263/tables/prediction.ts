/** The tables of the Advanced Prediction mode (Annex F). @module */

/** Table F.1: a chroma vector's sixteenths of a pixel, in half pixels. */
// deno-fmt-ignore
export const CHROMA_ROUNDING: readonly number[] = [
  0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2,
];

/** Figure F.2: the weights, in eighths, for the vector of the block itself. */
// deno-fmt-ignore
export const H0: readonly number[] = [
  4, 5, 5, 5, 5, 5, 5, 4,
  5, 5, 5, 5, 5, 5, 5, 5,
  5, 5, 6, 6, 6, 6, 5, 5,
  5, 5, 6, 6, 6, 6, 5, 5,
  5, 5, 6, 6, 6, 6, 5, 5,
  5, 5, 6, 6, 6, 6, 5, 5,
  5, 5, 5, 5, 5, 5, 5, 5,
  4, 5, 5, 5, 5, 5, 5, 4,
];

/** Figure F.3: for that of the block above or below. */
// deno-fmt-ignore
export const H1: readonly number[] = [
  2, 2, 2, 2, 2, 2, 2, 2,
  1, 1, 2, 2, 2, 2, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 2, 2, 2, 2, 1, 1,
  2, 2, 2, 2, 2, 2, 2, 2,
];

/** Figure F.4: for that of the block to the left or right. */
// deno-fmt-ignore
export const H2: readonly number[] = [
  2, 1, 1, 1, 1, 1, 1, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 2, 1, 1, 1, 1, 2, 2,
  2, 1, 1, 1, 1, 1, 1, 2,
];
