/**
 * Addresses and offsets that the driver and `hw/asm/av1/` agree on. The fields of
 * a job are in `job_fields.ts`.
 *
 * @module
 */

/** The module's tables lie below the first context. */
export const CONTEXT_START = 0x30000;
/** The CDFs and scratch buffers of one thread. */
export const CONTEXT_SIZE = 0x38000;
/** The offset in a context from which buffers may hold anything between frames. */
export const CONTEXT_TRANSIENT = 0xb000;

/**
 * All CDFs in their packed form. As it is a multiple of 3, the four default sets look
 * alike in base64 and compress well.
 */
export const CDFS_SIZE = 14112;

// A surface begins with its progress, in rows of luma samples, and its final CDFs.
/** Rows whose blocks have been read and reconstructed. */
export const SURFACE_DECODED_ROWS = 0;
/** Rows that no filter will change any more. */
export const SURFACE_FINAL_ROWS = 4;
/** 1 once the CDFs are saved. */
export const SURFACE_HAS_CDFS = 8;
/** 1 if a tile has had a fault. It is set before the last rows are decoded. */
export const SURFACE_IS_DAMAGED = 12;
export const SURFACE_CDFS = 64;
/** The progress of a stage that has ended. */
export const ALL_ROWS = 0x7fffffff;

// A job has one of these for each tile.
/** The address of its bytes, or 0 if they are missing. */
export const TILE_DATA = 0;
export const TILE_BYTES = 4;
/** MiRowStart, MiRowEnd, MiColStart and MiColEnd. */
export const TILE_BOUNDS = 8;
/** The result: a `FAULT_` code, and the row and column at which it was found. */
export const TILE_FAULT = 24;
export const TILE_FAULT_ROW = 28;
export const TILE_FAULT_COL = 30;
export const TILE_SIZE = 32;
/** The room that the word reader needs behind a tile's bytes. */
export const TILE_PADDING = 32;

export const FAULT_MISSING_TILE = 1;
export const FAULT_OVERRUN = 2;
export const FAULT_TRAILING_BITS = 3;
export const FAULT_PARTITION = 4;
export const FAULT_GOLOMB = 5;
export const FAULT_BLOCK_COPY = 6;
export const FAULT_REFERENCE = 7;

/** What is kept of a block for its neighbours. */
export const INFO_SIZE = 32;
/** Bytes for each 64x64 block of CDEF, and for each unit of loop restoration. */
export const CDEF_UNIT_SIZE = 16;
export const RESTORATION_UNIT_SIZE = 8;
/** For each plane: two pairs of rows above a stripe, a pair below, and one for upscaling. */
export const SAVED_LINES = 7;

// The commands of a frame, with threads: the first two, or the third alone.
export const DO_TILES = 0;
/** Its data is the address of the job. The data of the other two is the job itself. */
export const DO_FILTERS = 1;
export const DO_FRAME = 2;
