/**
 * The buffers in a thread's context. Sizes are those of the deep module. Their
 * addresses are constants, at which engines check no bounds.
 */
import { CDFS_SIZE, CONTEXT_TRANSIENT } from "../../host/av1/layout.ts";
import { CONTEXT, SAMPLE_SIZE } from "./variant.ts";

// What lasts from block to block.

export const TOOL_COUNTS: usize = CONTEXT;
export const CDFS = TOOL_COUNTS + 512;
/** A block's neighbour where it has none. */
export const NO_INFO = CDFS + CDFS_SIZE;
/** Rings, by column or row, which hold a tile's width or a superblock's height. */
export const ABOVE_TX_WIDTHS = NO_INFO + 32;
export const LEFT_TX_HEIGHTS = ABOVE_TX_WIDTHS + 1024;
export const ABOVE_LEVELS = LEFT_TX_HEIGHTS + 32;
export const LEFT_LEVELS = ABOVE_LEVELS + 3 * 1024;
export const ABOVE_PALETTES = LEFT_LEVELS + 3 * 16;
export const LEFT_PALETTES = ABOVE_PALETTES + 32 * 32;
/** For each plane: see `reconstruct/block_decoded.ts`. */
export const DECODED_ROWS = LEFT_PALETTES + 32 * 32;
/** The DC and AC step of each plane. */
export const QUANTISERS = DECODED_ROWS + 3 * 48;
export const MATRICES = QUANTISERS + 32;
export const MATRIX_SIZE = 3344;
/** The four loop filter levels for each segment, reference and kind of mode, or -1. */
export const FILTER_LEVELS = MATRICES + 3 * MATRIX_SIZE;
export const DELTA_LF = FILTER_LEVELS + 8 * 8 * 2 * 4;
/** For each plane, the last unit of either kind of restoration. */
export const LAST_RESTORATION = DELTA_LF + 16;
/** For each reference, the rows that are known to be final. */
export const READY_ROWS = LAST_RESTORATION + 3 * 16;
/** For each reference, the samples that this row of superblocks has taken from it. */
export const REFERENCE_AREAS = READY_ROWS + 32;
/** These two hold zeros between transform blocks. */
export const LEVELS = REFERENCE_AREAS + 32;
export const LEVELS_STRIDE = 256;
export const COEFFICIENTS = LEVELS + 36 * LEVELS_STRIDE;

// What lasts for one block.

export const INTERVALS = CONTEXT + CONTEXT_TRANSIENT;
export const NONZEROS = INTERVALS + 48;
export const MV_STACK = NONZEROS + 4096 + 16;
export const EXTRA_MVS = MV_STACK + 9 * 16;
export const WARP_SAMPLES = EXTRA_MVS + 32;
/** Warp models: the local one, then the global one of each reference. */
export const WARPS = WARP_SAMPLES + 9 * 16;
export const TX_LEAVES = WARPS + 8 * 48;
export const CHROMA_TX_TYPES = TX_LEAVES + 256 * 4;
export const PALETTES = CHROMA_TX_TYPES + 16;
export const PALETTE_CACHE = PALETTES + 3 * 16;
export const COLOR_MAPS = PALETTE_CACHE + 32;
export const TRANSFORMED = COLOR_MAPS + 2 * 4096 + 16;
export const TRANSPOSED = TRANSFORMED + 64 * 16;
/** Each has room for 32 words before its first sample. */
export const INTRA_EDGES = TRANSPOSED + 16 * 512;
export const INTRA_EDGE_SIZE = 448;
export const CHROMA_FROM_LUMA = INTRA_EDGES + 4 * INTRA_EDGE_SIZE;

/** Prediction, the filters and film grain take turns in the rest. */
const SHARED: usize = CHROMA_FROM_LUMA + 2048 + 63 & ~63;

/** Words. The stride keeps a column out of a single set of the cache. */
export const PREDICTION_STRIDE = 272;
export const PREDICTION0 = SHARED;
export const PREDICTION1 = PREDICTION0 + 128 * PREDICTION_STRIDE;
export const MASK_STRIDE = 128;
export const LUMA_MASK = PREDICTION1 + 128 * PREDICTION_STRIDE;
export const CHROMA_MASK = LUMA_MASK + 128 * MASK_STRIDE;
export const CLAMPED_STRIDE = 160 * SAMPLE_SIZE;
export const CLAMPED = CHROMA_MASK + 128 * MASK_STRIDE;
export const FIRST_PASS = CLAMPED + 136 * 320;
/** The prediction of a neighbour or from the edges, which is to be blended in. */
export const OVERLAY = PREDICTION1;

/** Columns of an edge, as vectors. */
export const EDGE_LINES = SHARED;
/** A copy of 64 columns of a stripe, with 16 bytes on either side and 3 rows above and below. */
export const CHUNK_STRIDE = 32 + 64 * SAMPLE_SIZE;
export const CHUNK_SIZE = 72 * CHUNK_STRIDE;
export const CHUNKS = EDGE_LINES + 256 + 3 * CHUNK_STRIDE + 16;
export const AVAILABLE = CHUNKS + 3 * CHUNK_SIZE;
export const BOX_STRIDE = 72;
export const BOX_WEIGHTS = AVAILABLE + 16 * CHUNK_STRIDE;
export const BOX_MEANS = BOX_WEIGHTS + 68 * 2 * BOX_STRIDE;
export const PROJECTION = BOX_MEANS + 68 * 4 * BOX_STRIDE;

export const GRAIN_STRIDE = 2 * 96;
export const GRAIN_SIZE = 73 * GRAIN_STRIDE;
export const GRAINS = SHARED;
export const GRAIN_TAPS = GRAINS + 3 * GRAIN_SIZE;
export const SCALING_POINTS = GRAIN_TAPS + 64;
export const SCALING = SCALING_POINTS + 272;

/** Prediction needs the most. */
export const CONTEXT_END = FIRST_PASS + 272 * 16;
