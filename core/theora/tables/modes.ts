/** The codeword of each mode index `mi`, in schemes 0 to 6 (7.4). */
// deno-fmt-ignore
export const MODE_CODES: readonly string[] = [
  "0", "10", "110", "1110", "11110", "111110", "1111110", "1111111",
];

/** MALPHABET of schemes 1 to 6: the coding mode of each mode index. */
export const MODE_ALPHABETS: readonly (readonly number[])[] = [
  [3, 4, 2, 0, 1, 5, 6, 7],
  [3, 4, 0, 2, 1, 5, 6, 7],
  [3, 2, 4, 0, 1, 5, 6, 7],
  [3, 2, 0, 4, 1, 5, 6, 7],
  [0, 3, 4, 2, 1, 5, 6, 7],
  [0, 5, 3, 4, 2, 1, 6, 7],
];
