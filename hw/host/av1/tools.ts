/**
 * The coding tools whose uses a build for checks counts. The module's source
 * imports these too.
 *
 * @module
 */

/** For each of 22 sizes, 26 modes, 19 sizes of transform and 16 types of transform. */
export const USE_BLOCK_SIZE = 0;
export const USE_Y_MODE = 22;
export const USE_TX_SIZE = 48;
export const USE_TX_TYPE = 67;
/** For each motion_mode and compound_type. */
export const USE_MOTION_MODE = 83;
export const USE_COMPOUND_TYPE = 86;
export const USE_CHROMA_FROM_LUMA = 91;
export const USE_FILTER_INTRA = 92;
export const USE_PALETTE_Y = 93;
export const USE_PALETTE_UV = 94;
export const USE_BLOCK_COPY = 95;
export const USE_EDGE_UPSAMPLING = 96;
export const USE_SKIP_MODE = 97;
export const USE_DUAL_FILTER = 98;
export const USE_GLOBAL_WARP = 99;
export const USE_SCALED_REFERENCE = 100;
export const USE_WEDGE_INTERINTRA = 101;
export const USE_TEMPORAL_CANDIDATE = 102;
export const USE_SEGMENT = 103;
export const USE_PREDICTED_SEGMENT = 104;
export const USE_DELTA_Q = 105;
export const USE_DELTA_LF = 106;
export const USE_LOSSLESS = 107;
export const USE_QUANTISER_MATRIX = 108;
export const USE_GOLOMB = 109;
export const USE_CDEF = 110;
export const USE_WIENER = 111;
export const USE_SELF_GUIDED = 112;
export const USE_SUPERRES = 113;
export const USE_FILM_GRAIN = 114;
export const USE_KINDS = 115;
