/**
 * The structures in linear memory that both the driver and the module touch.
 * Offsets are in bytes, and fields are i32 unless they say otherwise.
 *
 * Only constants stand here, because the AssemblyScript compiler reads this
 * file too.
 *
 * @module
 */

// TI's super-table: a run, a size and a shift table of one byte to an entry.

const SUPER_ENTRIES = 312;
/** Two bytes of padding keep the DSP's three look-ups in different banks. */
export const SUPER_RUN = 0;
export const SUPER_SIZE = SUPER_RUN + SUPER_ENTRIES + 2;
export const SUPER_SHIFT = SUPER_SIZE + SUPER_ENTRIES + 2;
export const SUPER_TABLE_BYTES = SUPER_SHIFT + SUPER_ENTRIES;
/** In a hole of the run table: the code of EOB (u16, left-justified), and its length (u8). */
export const SUPER_EOB_CODE = 112;
export const SUPER_EOB_LENGTH = 116;

/** The bits that index the root of a collapsed tree. */
export const TREE_ROOT_BITS = 9;
export const TREE_BYTES = 6144;

// A slot describes one block of the MCU.

/** The addresses of its Huffman tables, its steps and its prediction. */
export const SLOT_DC = 0;
export const SLOT_AC = 4;
export const SLOT_STEPS = 8;
export const SLOT_PREDICTION = 12;
/** Where it goes in the first MCU: into a plane, or to a progression's record. */
export const SLOT_ORIGIN = 16;
/** How far that moves from one MCU to the next, across and down. */
export const SLOT_ACROSS = 20;
export const SLOT_DOWN = 24;
/** The plane's stride, and the samples that a block gives each way. */
export const SLOT_STRIDE = 28;
export const SLOT_BLOCK_SIZE = 32;
export const SLOT_BYTES = 36;
/** Four components of 4x4 blocks, though B.2.3 allows only ten. */
const MAX_SLOTS = 64;

export const RECORD_BYTES = 128;
/** A progression keeps a bit for each K of a record, set if the level is not zero. */
export const MASK_BYTES = 8;

// The values of `SCAN_KIND`.

export const SEQUENTIAL = 0;
export const DC_FIRST = 1;
export const DC_REFINEMENT = 2;
export const AC_FIRST = 3;
export const AC_REFINEMENT = 4;

// Fixed addresses. The module's constants lie below them.

export const STATE_START = 2048;
/** The record of the block at hand. It is all zeros between blocks. */
export const RECORD = STATE_START;
/** For each component, its quantisation steps in the order of a record. */
export const STEPS = RECORD + RECORD_BYTES;
/** For each component, PRED. */
export const PREDICTIONS = STEPS + 4 * RECORD_BYTES;
export const EOB_RUN = PREDICTIONS + 16;

export const SCAN_KIND = EOB_RUN + 4;
export const SCAN_SS = SCAN_KIND + 4;
export const SCAN_SE = SCAN_SS + 4;
export const SCAN_AL = SCAN_SE + 4;
export const SCAN_MCUS_ACROSS = SCAN_AL + 4;
/** The address behind the last slot. */
export const SCAN_SLOTS_END = SCAN_MCUS_ACROSS + 4;
/** The first record of a progression, and its mask. */
export const STORE_RECORDS = SCAN_SLOTS_END + 4;
export const STORE_MASKS = STORE_RECORDS + 4;

/** See `Outcome` in `core/jpeg/entropy.ts`. */
export const OUTCOME_FAULT = STORE_MASKS + 4;
export const OUTCOME_BITS_LEFT = OUTCOME_FAULT + 4;
export const OUTCOME_PADDING = OUTCOME_BITS_LEFT + 4;

export const SLOTS = OUTCOME_PADDING + 4;
/** Each of the eight destinations has room for both layouts. The address tells which. */
export const SUPER_TABLES = SLOTS + MAX_SLOTS * SLOT_BYTES;
export const TREES = SUPER_TABLES + 8 * SUPER_TABLE_BYTES;
export const HEAP_START = (TREES + 8 * TREE_BYTES + 63) & ~63;

/** A segment is copied in this far behind the words that it becomes. */
export const INPUT_LEAD = 16;
/** Bytes behind the input and behind a row that vectors may touch. */
export const SLACK = 64;
