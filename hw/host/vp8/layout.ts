/**
 * The memory that `hw/asm/vp8/` shares with its driver. Both compile this file.
 *
 * @module
 */

/** The module's tables lie below it. */
export const HEAP_START = 8192;

// A surface. Luma rows are followed by chroma rows of the same stride, which
// have U in their first half and V in their second.

/** The rows of macroblocks that are finished, for other threads. */
export const SURFACE_PROGRESS = 0;
export const SURFACE_LUMA = 64;
/**
 * Bytes to spare in each row, half of them after U. Kernels read and write whole
 * vectors there, and intra prediction keeps its left border there.
 */
export const ROW_PADDING = 32;

// A job: all that is needed to decode one frame. First come 32-bit words.

export const JOB_COLUMNS = 0;
export const JOB_ROWS = 4;
export const JOB_STRIDE = 8;
export const JOB_FLAGS = 12;
/** The frame's own surface, then last, golden and altref. Last may be 0 in a key frame. */
export const JOB_SURFACES = 16;
/** Bit `n` is the sign bias of reference `n`. */
export const JOB_SIGN_BIASES = 32;
/** A byte for each macroblock, which lasts from frame to frame. */
export const JOB_SEGMENT_MAP = 36;
/** The surface of a frame that may still be using the map, or 0. */
export const JOB_MAP_USER = 40;
/** A `BoolState`: position, value and range. */
export const JOB_MODES_START = 44;
export const JOB_PARTITION_COUNT = 56;
/** Results: the first macroblock that lacked its modes, or its tokens; else -1. */
export const JOB_MODES_LOST = 60;
export const JOB_TOKENS_LOST = 64;
/** Takes the result of `prefetch.ts`, and is never read. */
export const JOB_UNUSED = 68;
/** The address and size of the first partition, and of up to 8 with tokens. */
export const JOB_PARTITIONS = 72;

// Probabilities, a byte each.
export const JOB_SEGMENT_PROBS = 144;
export const JOB_SKIP_PROBS = 147;
export const JOB_REFERENCE_PROBS = 148;
export const JOB_LUMA_PROBS = 152;
export const JOB_CHROMA_PROBS = 156;
export const JOB_VECTOR_PROBS = 160;
export const JOB_TOKEN_PROBS = 224;

/** By segment and plane of 13.3, four 16-bit factors: DC, AC, AC and AC. */
export const JOB_FACTORS = 1280;
/** By segment, reference and mode, the four bytes of `FilterLimits`, or 0 for none. */
export const JOB_FILTER_LIMITS = 1408;

// The rest of a job is the module's working memory.

/** 13 pairs of blocks, each 4 rows of 8 levels. They are 0 between macroblocks. */
export const JOB_LEVELS = 1920;
/** By plane, position and context, 16 bytes: see `tokens.ts`. */
export const JOB_TOKEN_TABLE = 2752;
/** 21 rows of 32 bytes, for a block that crosses the edge of its reference. */
export const JOB_EDGE_BLOCK = 6848;
/** A suspended boolean decoder for each partition. */
export const JOB_BOOL_STATES = 7552;
/** Two rows of records, each with one more on its left; then two lines of samples. */
export const JOB_RECORDS = 7808;
export const RECORD_SIZE = 80;
/** Before and after the lines of samples. */
export const LINE_MARGIN = 16;

export const FLAG_KEY = 1;
export const FLAG_SKIPS = 2;
/** With one of these three, macroblocks have segments. */
export const FLAG_READS_SEGMENTS = 4;
export const FLAG_KEEPS_SEGMENTS = 8;
export const FLAG_CLEARS_SEGMENTS = 16;
export const FLAG_NORMAL_FILTER = 32;
export const FLAG_SIMPLE_FILTER = 64;
export const FLAG_BILINEAR = 128;
export const FLAG_WHOLE_LUMA = 256;
export const FLAG_WHOLE_CHROMA = 512;
/** A macroblock that lacks its tokens is copied from the last frame, unmoved. */
export const FLAG_CONCEALS_STILL = 1024;
/** Any loss makes the frame a copy of the last. */
export const FLAG_CONCEALS_WHOLE = 2048;

// The modes of a macroblock. The first four are those of chroma too.
export const DC_PRED = 0;
export const V_PRED = 1;
export const H_PRED = 2;
export const TM_PRED = 3;
export const B_PRED = 4;
export const ZERO_MV = 5;
/** The nearest, the near or a new vector. */
export const WHOLE_MV = 6;
export const SPLIT_MV = 7;
