/** The constants of the inverse transforms. @module */

/** 16384 times the cosine of `n` 64ths of pi (8.7.1.1). */
// deno-fmt-ignore
export const COS64_LOOKUP: readonly number[] = [
  16384, 16364, 16305, 16207, 16069, 15893, 15679, 15426, 15137, 14811, 14449,
  14053, 13623, 13160, 12665, 12140, 11585, 11003, 10394,  9760,  9102,  8423,
   7723,  7005,  6270,  5520,  4756,  3981,  3196,  2404,  1606,   804,     0,
];

/** SINPI_1_9 to SINPI_4_9 (8.7.1.6). */
export const SINPI_9: readonly number[] = [5283, 9929, 13377, 15212];
