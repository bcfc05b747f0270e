/**
 * What the driver and `hw/asm/vp9/` must agree on. Both import it, so it holds
 * only numbers. Offsets are in bytes, and fields are 32-bit words unless they
 * say otherwise.
 *
 * @module
 */

/** The tables lie below the context of a module for one thread. */
export const CONTEXT_START = 0x4000;
export const CONTEXT_SIZE = 0x1e000;

// A surface begins with a header.
/** The luma rows that are final, with their chroma. */
export const SURFACE_ROWS = 0;
export const SURFACE_WIDTH = 4;
export const SURFACE_HEIGHT = 8;
/** The strides of luma and of chroma. */
export const SURFACE_STRIDES = 12;
/** The addresses of the three planes. */
export const SURFACE_PLANES = 20;
export const SURFACE_HEADER_SIZE = 128;
export const ALL_ROWS = 0x7fffffff;

// What outlives a frame beside its samples: four sets of saved probabilities.
export const MODE_PROBABILITIES = 320;
/** A set has those of the modes, then a word for each context of the tokens. */
export const TOKEN_CONTEXTS = 576;
export const SAVED_CONTEXT_SIZE = MODE_PROBABILITIES + 4 * TOKEN_CONTEXTS;
export const STREAM_SIZE = 4 * SAVED_CONTEXT_SIZE;

// The places of the modes' probabilities, in the order of the compressed header.
export const P_TX = 0;
export const P_SKIP = 12;
export const P_INTER_MODE = 15;
export const P_INTERP_FILTER = 36;
export const P_IS_INTER = 44;
export const P_COMP_MODE = 48;
export const P_SINGLE_REF = 53;
export const P_COMP_REF = 63;
export const P_Y_MODE = 68;
export const P_PARTITION = 104;
export const P_MV_JOINT = 152;
/** For each component: the sign, 10 of the class, 1 of class 0, and 10 bits. */
export const P_MV_INTEGER = 155;
/** For each component: twice 3 of class 0, and 3 of the others. */
export const P_MV_FRACTION = 199;
/** For each component: that of class 0, and that of the others. */
export const P_MV_HP = 217;
export const P_UV_MODE = 221;

// A job is one frame.
export const JOB_STREAM = 0;
/** With threads, where parsing leaves the end of the records. */
export const JOB_RECORDS_END = 4;
/** The surface to write, then those of the three references. */
export const JOB_SURFACES = 8;
/** Bit `n` is set if blocks may use reference `n`, from 1 on. */
export const JOB_USABLE = 24;
export const JOB_SIGN_BIAS = 28;
/** For each 8x8 block, the address of its record. */
export const JOB_MAP = 32;
/** That of the frame before, or 0 without UsePrevFrameMvs. */
export const JOB_PREVIOUS_MAP = 36;
export const JOB_RECORDS = 40;
export const JOB_LEVELS = 44;
/** 8 bytes for each column of superblocks: AboveNonzeroContext, as bits. */
export const JOB_ABOVE = 48;
/** A row of each plane, as it was before the loop filter. */
export const JOB_LINES = 52;
export const JOB_SEGMENT_MAP = 56;
export const JOB_CLEARS_SEGMENTS = 60;
export const JOB_SUBSAMPLING_X = 64;
export const JOB_SUBSAMPLING_Y = 68;
export const JOB_BIT_DEPTH = 72;
export const JOB_IS_INTRA = 76;
export const JOB_LOSSLESS = 80;
export const JOB_ALLOWS_HP = 84;
export const JOB_INTERP_FILTER = 88;
export const JOB_TILE_COLS_LOG2 = 92;
export const JOB_TILE_ROWS_LOG2 = 96;
/** A mask of the saved sets that first return to the defaults. */
export const JOB_RESETS = 100;
export const JOB_CONTEXT = 104;
export const JOB_REFRESHES_CONTEXT = 108;
/** The update factor of the token probabilities (8.4.3), or 0 if the frame does not adapt. */
export const JOB_UPDATE_FACTOR = 112;
/** One of `SEGMENTS_`. */
export const JOB_SEGMENTATION = 116;
export const JOB_IS_FILTERED = 120;
export const JOB_SHARPNESS = 124;
/** Whether vectors lose their fractions, for speed. */
export const JOB_WHOLE_SAMPLES = 128;
/** The results: the first `FAULT_`, and the superblock where it was seen. */
export const JOB_FAULT = 132;
export const JOB_FAULT_AT = 136;
/** Whether all of the frame is concealed after a fault. */
export const JOB_CONCEALS_WHOLE = 140;
/** Bytes: 7 probabilities of the segment tree, and 3 of its prediction. */
export const JOB_SEGMENT_PROBABILITIES = 144;
export const JOB_SEGMENTS = 160;
/** The address and size of the compressed header, and then of each tile. */
export const JOB_PARTITIONS = 416;
/** Behind each partition, this much is overwritten. */
export const PARTITION_PADDING = 32;

export const SEGMENTS_OFF = 0;
export const SEGMENTS_KEPT = 1;
export const SEGMENTS_CODED = 2;
export const SEGMENTS_PREDICTED = 3;

/** 16-bit steps: DC and AC of luma, then of chroma. */
export const SEGMENT_STEPS = 0;
/** Bytes: LvlLookup by reference and kind of mode. */
export const SEGMENT_LEVELS = 8;
/** A byte: 0, or one more than the reference that SEG_LVL_REF_FRAME sets. */
export const SEGMENT_REFERENCE = 16;
export const SEGMENT_SKIPS = 17;
export const SEGMENT_SIZE = 32;

export const FAULT_HEADER = 1;
export const FAULT_MARKER = 2;
export const FAULT_OVERRUN = 3;
export const FAULT_LEFTOVER = 4;
export const FAULT_REFERENCE = 5;
export const FAULT_SMALL_SKIP = 6;

/** The most bytes of records that an 8x8 block takes. */
export const MAX_RECORD_SIZE = 48;
/** The units by which a row of the map is longer than its superblocks. */
export const MAP_PADDING = 8;

// The two commands of a frame, with threads.

/** Its data is the job. */
export const DO_PARSE = 0;
/** Its data is the address of that job. */
export const DO_RECONSTRUCT = 1;
