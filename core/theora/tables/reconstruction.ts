/**
 * The weights of the left, lower left, lower and lower right neighbours in the
 * DC predictor, and their divisor (7.8.1). Row `n - 1` is for the neighbours
 * whose bits are set in `n`, with the left one lowest.
 */
export const DC_WEIGHTS: readonly (readonly number[])[] = [
  [1, 0, 0, 0, 1],
  [0, 1, 0, 0, 1],
  [1, 0, 0, 0, 1],
  [0, 0, 1, 0, 1],
  [1, 0, 1, 0, 2],
  [0, 0, 1, 0, 1],
  [29, -26, 29, 0, 32],
  [0, 0, 0, 1, 1],
  [75, 0, 0, 53, 128],
  [0, 1, 0, 1, 2],
  [75, 0, 0, 53, 128],
  [0, 0, 1, 0, 1],
  [75, 0, 0, 53, 128],
  [0, 3, 10, 3, 16],
  [29, -26, 29, 0, 32],
];

/** C1 to C7 of the inverse DCT (7.9.3), which are also S7 to S1. */
// deno-fmt-ignore
export const COSINES: readonly number[] = [
  64277, 60547, 54491, 46341, 36410, 25080, 12785,
];
