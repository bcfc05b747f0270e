/** The least value of a field, and the extra bits that are added to it. */
export type Field = readonly [start: number, bits: number];

/** The run of blocks that each of the tokens 0 to 6 ends (7.7.1). */
// deno-fmt-ignore
export const EOB_TOKENS: readonly Field[] = [
  [1, 0], [2, 0], [3, 0], [4, 2], [8, 3], [16, 4], [0, 12],
];

/** A run of zeros, and then a coefficient unless `magnitude` starts at 0. */
export type CoefficientToken = readonly [
  sign: 1 | -1 | "read",
  magnitude: Field,
  zeros: Field,
];

/** The tokens 7 to 31 (7.7.2). Their extra bits come in the order of the columns. */
export const COEFFICIENT_TOKENS: readonly CoefficientToken[] = [
  [1, [0, 0], [1, 3]],
  [1, [0, 0], [1, 6]],
  [1, [1, 0], [0, 0]],
  [-1, [1, 0], [0, 0]],
  [1, [2, 0], [0, 0]],
  [-1, [2, 0], [0, 0]],
  ["read", [3, 0], [0, 0]],
  ["read", [4, 0], [0, 0]],
  ["read", [5, 0], [0, 0]],
  ["read", [6, 0], [0, 0]],
  ["read", [7, 1], [0, 0]],
  ["read", [9, 2], [0, 0]],
  ["read", [13, 3], [0, 0]],
  ["read", [21, 4], [0, 0]],
  ["read", [37, 5], [0, 0]],
  ["read", [69, 9], [0, 0]],
  ["read", [1, 0], [1, 0]],
  ["read", [1, 0], [2, 0]],
  ["read", [1, 0], [3, 0]],
  ["read", [1, 0], [4, 0]],
  ["read", [1, 0], [5, 0]],
  ["read", [1, 0], [6, 2]],
  ["read", [1, 0], [10, 3]],
  ["read", [2, 1], [1, 0]],
  ["read", [2, 1], [2, 1]],
];

/** The first token index of each group of Huffman tables (7.7.3). */
export const GROUP_STARTS: readonly number[] = [0, 1, 6, 15, 28];
