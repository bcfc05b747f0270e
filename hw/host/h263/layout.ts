/** The fixed addresses and sizes of the H.263 module. AssemblyScript reads this too. @module */

/** Tables and the word reader lie below; the context and scratch from here on. */
export const STATE_START = 8192;
/** The record that is being parsed. */
export const RECORD = STATE_START + 256;
/** The 64 i16 that `inverseTransform` gives, row by row. */
export const RESIDUAL = STATE_START + 2048;
export const HEAP_START = STATE_START + 4096;

/** Vector loads may read this far past a surface's last sample. */
export const SURFACE_SLACK = 32;
/** For each macroblock: four vectors, its status, and whether it is unchanged. */
export const INFO_SIZE = 18;
/** For each column of macroblocks: four first rows of coefficients (Annex I). */
export const PREDICTORS_SIZE = 64;

/** Entries in TI's `tab`, of 16 bits, and in its `len`, of 8. */
export const TAB_ENTRIES = 304;
export const LEN_ENTRIES = 92;
/** The bit of LAST in an entry of `tab`. RUN has bits 13 to 8, and LEVEL the rest. */
export const TAB_LAST = 1 << 14;
/** The bits that the roots of the macroblock layer's collapsed trees take. */
export const ROOT_BITS = 7;
