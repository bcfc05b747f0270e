/** A row of a table of run lengths: RSTART, plus RBITS more bits, is the length. */
export type RunCode = readonly [code: string, rstart: number, rbits: number];

/** The codes of long runs (7.2.1). */
export const LONG_RUNS: readonly RunCode[] = [
  ["0", 1, 0],
  ["10", 2, 1],
  ["110", 4, 1],
  ["1110", 6, 2],
  ["11110", 10, 3],
  ["111110", 18, 4],
  ["111111", 34, 12],
];

/** The codes of short runs (7.2.2). */
export const SHORT_RUNS: readonly RunCode[] = [
  ["0", 1, 1],
  ["10", 3, 1],
  ["110", 5, 1],
  ["1110", 7, 2],
  ["11110", 11, 2],
  ["11111", 15, 4],
];
