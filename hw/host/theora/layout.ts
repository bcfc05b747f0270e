/**
 * What the driver and the module agree on. AssemblyScript imports this file too.
 *
 * @module
 */

/** The module's tables and scratch lie below this. */
export const HEAP_START = 16384;

/** The bits that the root of each kind of collapsed tree takes. */
export const TOKEN_ROOT_BITS = 8;
export const RUN_ROOT_BITS = 6;
export const MODE_ROOT_BITS = 7;
export const VECTOR_ROOT_BITS = 8;

/**
 * A token's value, with its extra bits, is a word of the record in the low half,
 * then a byte for how far it advances the token index, then one for its blocks.
 */
export const ADVANCE_SHIFT = 16;
export const BLOCKS_SHIFT = 24;
/** The advance of an end of block, which no run of zeros can reach. */
export const ADVANCE_TO_END = 128;
/** The token whose run is too long for that, and has 12 extra bits. */
export const LONG_EOB_TOKEN = 6;

/**
 * The quantisers of one qi are six tables, by plane and then intra and inter. In
 * each, a word for each zig-zag index has the quantiser in its low half, and in
 * its high half the offset of the coefficient in the transform's input.
 */
export const QUANT_TABLE_BYTES = 256;
export const QUANT_SET_BYTES = 6 * QUANT_TABLE_BYTES;

/** The transform's input has 32 bits for each coefficient, column by column. */
export const COLUMN_BYTES = 32;
export const ROW_BYTES = 4;

/** Samples around each plane, which repeat its edge. Vectors reach 15.5. */
export const BORDER = 16;
/** Cells of the maps to the right of the widest plane, which stay uncoded. */
export const MAP_MARGIN = 32;
/** Runs are written in whole vectors, and so up to this many bytes too far. */
export const SPILL = 64;
