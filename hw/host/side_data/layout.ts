/**
 * Side data in linear memory. Only constants stand here, because the
 * AssemblyScript compiler reads this file too.
 *
 * @module
 */

/** Macroblocks are noted as they are reconstructed, or in the place of that. */
export const WITH_SAMPLES = 1;
export const WITHOUT_SAMPLES = 2;

// The public types of macroblock.

export const TYPE_CONCEALED = 0;
export const TYPE_INTRA_4X4 = 1;
export const TYPE_INTRA_8X8 = 2;
export const TYPE_INTRA_16X16 = 3;
export const TYPE_PCM = 4;
export const TYPE_SI = 5;
export const TYPE_SKIP = 6;
export const TYPE_DIRECT = 7;
/** The first of 16x16, 16x8, 8x16 and 8x8. */
export const TYPE_INTER = 8;

// The exported arrays. Each starts at its offset times the count of macroblocks.

export const ARRAY_BITS = 0;
export const ARRAY_TYPES = 4;
export const ARRAY_SUB_PARTITIONS = 5;
export const ARRAY_FIELDS = 6;
export const ARRAY_QP = 7;
/** List 0, then list 1. Each has its vectors, and then the two arrays below. */
export const ARRAY_LISTS = 8;
export const LIST_REFERENCES = 64;
export const LIST_DISTANCES = 80;
export const LIST_BYTES = 96;
/** Bytes for each macroblock in all of them. */
export const ARRAY_BYTES = 200;
