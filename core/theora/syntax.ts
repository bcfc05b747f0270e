/**
 * The values in a frame's record. AssemblyScript imports this file too.
 *
 * @module
 */

/** The coding modes (7.4). */
export const INTER_NOMV = 0;
export const INTRA = 1;
export const INTER_MV = 2;
export const INTER_MV_LAST = 3;
export const INTER_MV_LAST2 = 4;
export const INTER_GOLDEN_NOMV = 5;
export const INTER_GOLDEN_MV = 6;
export const INTER_MV_FOUR = 7;

/** After a long run of this length the next bit is read, not toggled (7.2.1). */
export const LONGEST_RUN = 4129;

/**
 * A token word is `level << LEVEL_SHIFT | zeros`: so many zeros, and then a
 * level, which is 0 to end a pure run of zeros. With `ESCAPE` for `zeros`, the
 * word is a run of `level` zeros that is too long for that, or `END_OF_BLOCK`.
 */
export const LEVEL_SHIFT = 5;
export const ESCAPE = 31;
export const END_OF_BLOCK = ESCAPE;

/** How reading a frame ended. */
export const COMPLETE = 0;
export const TRUNCATED = 1;
/** A token would have given a block more than 64 coefficients. */
export const OVERFULL = 2;
