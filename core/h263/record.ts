/**
 * What the entropy paths take and give. AssemblyScript reads this file too.
 *
 * Both paths write each macroblock as one *record*, which holds its syntax and
 * its dequantised coefficients. Reconstruction derives the vectors and the
 * predictions of Annex I, and clears the coefficients that it has used.
 *
 * @module
 */

// The modes of a picture, as bits.
export const MODE_P_PICTURE = 1 << 0;
/** Annex D without PLUSPTYPE: Table 14, with a longer reach. */
export const MODE_LONG_VECTORS = 1 << 1;
/** Annex D with PLUSPTYPE: Table D.3. */
export const MODE_REVERSIBLE_VECTORS = 1 << 2;
/** Annex F. */
export const MODE_OVERLAP = 1 << 3;
/** Annex I. */
export const MODE_ADVANCED_INTRA = 1 << 4;
/** Annex J. */
export const MODE_DEBLOCK = 1 << 5;
/** Annex K. */
export const MODE_SLICES = 1 << 6;
/** Annex S. */
export const MODE_ALTERNATIVE_INTER = 1 << 7;
/** Annex T. */
export const MODE_MODIFIED_QUANT = 1 << 8;
/** RCONTROL is 1 (6.1.2). */
export const MODE_ROUND_DOWN = 1 << 9;
/** The escape of Sorenson's version 1, whose LEVEL has 7 or 11 bits. */
export const MODE_SORENSON_ESCAPE = 1 << 10;

// Macroblock types (Table 9), and two more for what has no type.
export const INTER = 0;
export const INTER_Q = 1;
export const INTER4V = 2;
export const INTRA = 3;
export const INTRA_Q = 4;
export const INTER4V_Q = 5;
export const NOT_CODED = 6;
export const STUFFING = 7;

// Sets of types, as bits.
export const INTRA_TYPES = 1 << INTRA | 1 << INTRA_Q;
export const DQUANT_TYPES = 1 << INTER_Q | 1 << INTRA_Q | 1 << INTER4V_Q;
export const FOUR_VECTOR_TYPES = 1 << INTER4V | 1 << INTER4V_Q;

// INTRA_MODE (Table I.1).
export const PREDICT_DC = 0;
export const PREDICT_FROM_ABOVE = 1;
export const PREDICT_FROM_LEFT = 2;

/** u8. */
export const RECORD_TYPE = 0;
/** u8: which blocks have TCOEF. The first block is bit 5, and Cr bit 0. */
export const RECORD_CBP = 1;
/** u8: QUANT, after DQUANT. */
export const RECORD_QUANT = 2;
/** u8: 0 without Annex I. */
export const RECORD_INTRA_MODE = 3;
/** u8 for each block: the offsets of its coefficients, ORed together. */
export const RECORD_EXTENTS = 8;
/** i16 x and y for up to four vectors: MVD, in half pixels. */
export const RECORD_MVD = 16;
/** Six blocks of i16, each laid out by `coefficientOffset`. */
export const RECORD_BLOCKS = 32;
export const BLOCK_SIZE = 128;
export const RECORD_SIZE = RECORD_BLOCKS + 6 * BLOCK_SIZE;

/** The bits of an extent that are set by a coefficient with u, or v, of 4 or more. */
export const EXTENT_RIGHT = 32;
export const EXTENT_LOWER = 64;

/** A coefficient is clipped to `-limit..limit - 1` (6.2.2). */
export const COEFFICIENT_LIMIT = 2048;
/** Annex I clips only after prediction. Past this, the outcome is the same. */
export const RESIDUAL_LIMIT = 4096;
/** The longest MVD of Table D.3. */
export const MAX_REVERSIBLE_MVD = 4095;

// Faults, as bits. The first two are the error code of TI's `h263_vld`.
export const FAULT_OVERRUN = 1 << 0;
export const FAULT_TCOEF = 1 << 1;
export const FAULT_MCBPC = 1 << 2;
export const FAULT_CBPY = 1 << 3;
export const FAULT_DQUANT = 1 << 4;
export const FAULT_MVD = 1 << 5;
export const FAULT_END_OF_DATA = 1 << 6;
