/**
 * What the driver and the HEVC module agree on. Only constants stand here, because
 * the AssemblyScript compiler reads this file too.
 *
 * @module
 */

/** The module's tables lie below the context of its only thread. */
export const CONTEXT_START = 0x8000;
export const CONTEXT_SIZE = 0x1a000;
/** Where the context variables lie in a context, 8 bytes each. */
export const CONTEXT_CABAC = 0x1000;

// The head of a surface, in i32. The driver fills it in before the picture begins.

/** With threads: the luma rows that are final, with their chroma. */
export const PICTURE_FINAL_ROWS = 0;
/** Coding tree blocks that no segment has covered. */
export const PICTURE_REMAINING = 4;
/** Set to leave out the loop filters. */
export const PICTURE_UNFILTERED = 8;
/** Set to ignore the fractions of vectors. */
export const PICTURE_WHOLE_SAMPLES = 12;
/** One of the `CONCEAL_` values. */
export const PICTURE_CONCEALMENT = 16;
/** The surface to conceal from or 0, and how far back in order count it lies. */
export const PICTURE_SOURCE = 20;
export const PICTURE_SOURCE_DISTANCE = 24;
/** The module writes here how many lists the side data has. */
export const PICTURE_LISTS = 28;
export const PICTURE_HEAD_SIZE = 64;

export const CONCEAL_MOTION = 0;
export const CONCEAL_SLICE_COPY = 1;
export const CONCEAL_FRAME_COPY = 2;

/** Bytes that a surface keeps of the motion of each 16x16 block. */
export const STORED_MOTION_SIZE = 16;
/** Bytes in a thread's entry for a coding tree block. */
export const CTB_INFO_SIZE = 64;
/** Bytes for each diagonal of 4x4 blocks: its latest motion. */
export const MOTION_SIZE = 16;

// An entry of a reference picture list.

/** i32: the address of its surface. */
export const REFERENCE_SURFACE = 0;
/** i32: the current order count less its own, clipped to 16 bits. */
export const REFERENCE_DISTANCE = 4;
/** u8: the number of its surface. */
export const REFERENCE_ID = 8;
/** u8: one of the two values below. */
export const REFERENCE_TERM = 9;
/** u8: set if its weights are not the default ones, or the depth has no fast kernels. */
export const REFERENCE_WEIGHTED = 10;
/** i32: with threads, the luma rows that are known to be final. The driver writes 0. */
export const REFERENCE_READY_ROWS = 12;
/** i32[3][2]: the weight and the offset of Y, Cb and Cr. */
export const REFERENCE_WEIGHTS = 16;
/** i32: the samples that were lately predicted from it. The driver writes 0. */
export const REFERENCE_USE = 40;
/** u8: whether its rows were read ahead. The driver writes 0. */
export const REFERENCE_IS_READ = 44;
export const REFERENCE_SIZE = 64;
/** Entries in a list. */
export const MAX_REFERENCES = 16;

export const SHORT_TERM = 1;
export const LONG_TERM = 2;

// A job: all that a slice segment needs.

/** i32[]: the values of `parameters.ts`. */
export const JOB_PARAMETERS = 0;
/** i8[6][2]: cb_qp_offset_list and cr_qp_offset_list. */
export const JOB_QP_OFFSETS = 496;
/** Two reference picture lists. */
export const JOB_LISTS = 512;
/** The bytes up to here are copied into the context. */
export const JOB_HEAD_SIZE = 2560;
/**
 * u8[4][6][]: ScalingFactor by sizeId and matrixId, column by column, if there
 * are scaling lists. Then come colBd and rowBd as i32, and then the data.
 */
export const JOB_SCALING = 2560;
export const SCALING_SIZE = 8160;
/** Bytes that are free before the slice segment data, and after it. */
export const DATA_MARGIN = 64;

// Why a segment broke off.

export const ERROR_TRUNCATED = 1;
export const ERROR_CABAC_OFFSET = 2;
export const ERROR_PAST_PICTURE = 4;
export const ERROR_OVERLAP = 8;
export const ERROR_NO_SLICE = 16;
export const ERROR_MVD = 32;
export const ERROR_QP_DELTA = 64;
export const ERROR_LEVEL = 128;
export const ERROR_SUBSTREAM_END = 256;
export const ERROR_TRAILING_BITS = 512;
