/**
 * The integer IDCTs of libjpeg, multiplied out. They round only after each pass,
 * so these matrices give its results bit for bit.
 *
 * Row `x` has the weight of each frequency in sample `x`. The other half of the
 * samples is the mirror image, with the odd frequencies negated. The weight of
 * frequency 0 is the unit.
 *
 * @module
 */

/** The accurate transform to 8 samples, "islow". */
// deno-fmt-ignore
export const IDCT_8: readonly (readonly number[])[] = [
  [8192, 11363,  10703,   9633,  8192,   6437,   4433,   2260],
  [8192,  9633,   4433,  -2259, -8192, -11362, -10704,  -6436],
  [8192,  6437,  -4433, -11362, -8192,   2261,  10704,   9633],
  [8192,  2260, -10703,  -6436,  8192,   9633,  -4433, -11363],
];

/** Each of 4 samples is the mean of two. */
// deno-fmt-ignore
export const IDCT_4: readonly (readonly number[])[] = [
  [16384, 20995,  15137,   7373, 0, -4926, -6270, -4176],
  [16384,  8697, -15137, -17799, 0, 11893,  6270, -1730],
];

/** Each of 2 samples is the mean of four. */
export const IDCT_2: readonly (readonly number[])[] = [
  [32768, 29692, 0, -10426, 0, 6967, 0, -5906],
];
