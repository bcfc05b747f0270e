/**
 * The structures in linear memory that both the host and the module touch.
 * Offsets are in bytes, and fields are i32 unless they say otherwise.
 *
 * Only constants stand here, because the AssemblyScript compiler reads this
 * file too.
 *
 * @module
 */

/** The tables lie below this address, and the thread's context starts at it. */
export const CONTEXT_START = 49152;
export const CONTEXT_SIZE = 49152;
/** Where the macroblock record lies within a context. */
export const CONTEXT_RECORD = 512;
/** Where the CABAC context variables lie within a context, 8 bytes each. */
export const CONTEXT_CABAC = 4096;
/** The CABAC contexts in use: with ChromaArrayType below 3, and with 3. */
export const CABAC_CONTEXTS = 460;
export const CABAC_CONTEXTS_444 = 1024;

/** Bytes that a surface keeps for each macroblock, besides its samples. */
export const INFO_SIZE = 192;
/** Bytes of entropy context for each column of macroblocks. */
export const COLUMN_SIZE = 64;
/** Rows of scratch for inter prediction: a block and its filter taps. */
export const SCRATCH_ROWS = 21;

// The head of a surface describes the picture that was last begun in it.

export const PICTURE_STRUCTURE = 0;
export const PICTURE_MBAFF = 4;
export const PICTURE_TOP_POC = 8;
export const PICTURE_BOTTOM_POC = 12;
/** Slices begun so far. The count names each slice in the slice map. */
export const PICTURE_SLICES = 16;
/** Macroblocks that no slice has covered. */
export const PICTURE_REMAINING = 20;
/** Rows of macroblocks, or of MBAFF pairs, that are deblocked. */
export const PICTURE_FILTERED_ROWS = 24;
/** colour_plane_id, if the surface holds a separate colour plane. It stays. */
export const PICTURE_COLOUR_PLANE = 56;
/** u16[2], only with threads: luma rows of each field that are not final yet. */
export const PICTURE_PENDING_ROWS = 60;
/** One of the `CONCEAL_` values. */
export const PICTURE_CONCEALMENT = 64;
/** Two list entries to conceal from: past and future. Surface 0 is none. */
export const PICTURE_SOURCES = 68;
/** i8[2][]: by parity and reference id, how far back in order that picture is. */
export const PICTURE_DISTANCES = 176;
export const DISTANCES_SIZE = 136;
/** i32[]: decoded macroblocks or pairs in each row that is deblocked as one. */
export const PICTURE_ROW_COUNTS = 448;

export const CONCEAL_MOTION = 0;
export const CONCEAL_SLICE_COPY = 1;
export const CONCEAL_FRAME_COPY = 2;

// A slice job. It names nothing but surfaces, so any thread can run it.

/** The address of the surface to decode into. */
export const JOB_SURFACE = 0;
export const JOB_PAYLOAD_SIZE = 4;
export const JOB_HEADER_BITS = 8;
export const JOB_SLICE_TYPE = 12;
export const JOB_FIRST_MB_ADDR = 16;
export const JOB_CABAC = 20;
export const JOB_CABAC_INIT_IDC = 24;
export const JOB_SLICE_QP = 28;
/** i32[2] */
export const JOB_NUM_REF_IDX_ACTIVE = 32;
export const JOB_TRANSFORM_8X8_MODE = 40;
export const JOB_DIRECT_8X8_INFERENCE = 44;
export const JOB_DIRECT_SPATIAL = 48;
export const JOB_CONSTRAINED_INTRA_PRED = 52;
/** i32[2] */
export const JOB_CHROMA_QP_OFFSETS = 56;
export const JOB_DEBLOCK_IDC = 64;
export const JOB_FILTER_OFFSET_A = 68;
export const JOB_FILTER_OFFSET_B = 72;
/** One of the `WEIGHTS_` values. */
export const JOB_WEIGHTS = 76;
export const JOB_LUMA_LOG2_DENOM = 80;
export const JOB_CHROMA_LOG2_DENOM = 84;
/** Not 0, and the same for jobs with the same scaling matrices. */
export const JOB_SCALING_ID = 88;
/** QSY, and whether levels are added after quantising (8.6.2). */
export const JOB_SLICE_QS = 92;
export const JOB_SWITCHING_PICTURE = 96;
export const JOB_HAS_SLICE_GROUPS = 100;
/** The address of MbToSliceGroupMap, if the picture does not have it yet; or 0. */
export const JOB_SLICE_GROUP_MAP = 104;
/** The address of the surface for a redundant slice; or 0. */
export const JOB_SPARE = 108;
/** Whether the slice is the first of its redundant picture. */
export const JOB_BEGINS_SPARE = 112;
export const JOB_PARTITIONED = 116;
/** Bytes in the job, with all that follows its payload. */
export const JOB_SIZE = 120;
/** Whether motion is cut to whole samples, which is fast and not exact. */
export const JOB_WHOLE_SAMPLES = 124;
/** u8[6][16], then u8[6][64]: weightScale, column by column. */
export const JOB_SCALING = 128;
/** See `oldX264` and `plainBypass` of `SliceJob`. */
export const JOB_OLD_X264 = 608;
export const JOB_PLAIN_BYPASS = 612;
/** Two lists of `MAX_REFERENCES` entries. */
export const JOB_LISTS = 640;
/** An entry each for partitions B and C. */
export const JOB_PARTITIONS = 3712;
/** The slice data in word order, once the module has unescaped it. */
export const JOB_WORDS = 3776;
/** The payload as it came. */
export const JOB_PAYLOAD = 3808;
/** Bytes behind the payload that the module may use. */
export const JOB_TAIL = 64;

/** The address of its payload, which has room around it as A's has; 0 if lost. */
export const PARTITION_PAYLOAD = 0;
export const PARTITION_SIZE = 4;
export const PARTITION_HEADER_BITS = 8;
/** The module keeps the partition's reader in the entry. */
export const PARTITION_ENTRY_SIZE = 32;

export const WEIGHTS_DEFAULT = 0;
export const WEIGHTS_EXPLICIT = 1;
export const WEIGHTS_IMPLICIT = 2;

// An entry of a job's reference picture list.

export const MAX_REFERENCES = 32;
/** The address of the surface. */
export const ENTRY_SURFACE = 0;
/** The id of the frame. */
export const ENTRY_NUMBER = 4;
export const ENTRY_STRUCTURE = 8;
export const ENTRY_LONG_TERM = 12;
export const ENTRY_TOP_POC = 16;
export const ENTRY_BOTTOM_POC = 20;
/** i32[3][2]: weight and offset of Y, Cb and Cr. */
export const ENTRY_WEIGHTS = 24;
export const ENTRY_SIZE = 48;

// What broke a slice off. Hot loops do not stop to report: they note the first
// of these in the context, keep their indices in range, and go on to the end of
// the macroblock.

export const ERROR_TRUNCATED = 1;
export const ERROR_CODEWORD = 2;
export const ERROR_MB_TYPE = 4;
export const ERROR_REF_IDX = 8;
export const ERROR_MVD = 16;
export const ERROR_CHROMA_PRED_MODE = 32;
export const ERROR_CBP = 64;
export const ERROR_QP_DELTA = 128;
export const ERROR_LEVEL = 256;
export const ERROR_BLOCK_OVERRUN = 512;
export const ERROR_PAST_PICTURE = 1024;
export const ERROR_OVERLAP = 2048;
export const ERROR_INTRA_MODE = 4096;
export const ERROR_CABAC_OFFSET = 8192;
// These two break off only an intra slice, and cast no doubt on a macroblock.
export const ERROR_LOST_B = 16384;
export const ERROR_LOST_C = 32768;
