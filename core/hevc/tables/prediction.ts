/** intraPredAngle, by predModeIntra (Table 8-4). Modes 0 and 1 have none. */
// deno-fmt-ignore
export const INTRA_PRED_ANGLE: readonly number[] = [
  0, 0, 32, 26, 21, 17, 13, 9, 5, 2, 0, -2, -5, -9, -13, -17, -21, -26,
  -32, -26, -21, -17, -13, -9, -5, -2, 0, 2, 5, 9, 13, 17, 21, 26, 32,
];

/** invAngle, for predModeIntra from 11 to 25 (Table 8-5). */
// deno-fmt-ignore
export const INV_ANGLE_FROM_11: readonly number[] = [
  -4096, -1638, -910, -630, -482, -390, -315, -256,
  -315, -390, -482, -630, -910, -1638, -4096,
];

/** The chroma mode in 4:2:2, by the mode that 4:2:0 would have. */
// deno-fmt-ignore
export const MODE_422: readonly number[] = [
  0, 1, 2, 2, 2, 2, 3, 5, 7, 8, 10, 12, 13, 15, 17, 18, 19, 20,
  21, 22, 23, 23, 24, 24, 25, 25, 26, 27, 27, 28, 28, 29, 29, 30, 31,
];

/** The taps at -3 to 4, by quarter sample (8.5.3.3.3.1). */
// deno-fmt-ignore
export const LUMA_FILTER: readonly (readonly number[])[] = [
  [0, 0, 0, 64, 0, 0, 0, 0],
  [-1, 4, -10, 58, 17, -5, 1, 0],
  [-1, 4, -11, 40, 40, -11, 4, -1],
  [0, 1, -5, 17, 58, -10, 4, -1],
];

/** The taps at -1 to 2, by eighth of a sample (8.5.3.3.3.2). */
// deno-fmt-ignore
export const CHROMA_FILTER: readonly (readonly number[])[] = [
  [0, 64, 0, 0],
  [-2, 58, 10, -2],
  [-4, 54, 16, -2],
  [-6, 46, 28, -4],
  [-4, 36, 36, -4],
  [-4, 28, 46, -6],
  [-2, 16, 54, -4],
  [-2, 10, 58, -2],
];

/** l0CandIdx of a combined merging candidate, by combIdx (Table 8-6). */
// deno-fmt-ignore
export const L0_CAND_IDX: readonly number[] = [
  0, 1, 0, 2, 1, 2, 0, 3, 1, 3, 2, 3,
];

/** l1CandIdx, likewise. */
// deno-fmt-ignore
export const L1_CAND_IDX: readonly number[] = [
  1, 0, 2, 0, 2, 1, 3, 0, 3, 1, 3, 2,
];
