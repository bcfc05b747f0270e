/**
 * The standard's names for values (3 and 6). The module's source imports them too.
 *
 * @module
 */

// frame_type
export const KEY_FRAME = 0;
export const INTER_FRAME = 1;
export const INTRA_ONLY_FRAME = 2;
export const SWITCH_FRAME = 3;

// References
export const NONE = -1;
export const INTRA_FRAME = 0;
export const LAST_FRAME = 1;
export const LAST2_FRAME = 2;
export const LAST3_FRAME = 3;
export const GOLDEN_FRAME = 4;
export const BWDREF_FRAME = 5;
export const ALTREF2_FRAME = 6;
export const ALTREF_FRAME = 7;
export const REFS_PER_FRAME = 7;
export const NUM_REF_FRAMES = 8;
export const MAX_FRAME_DISTANCE = 31;

// Features of a segment
export const SEG_LVL_ALT_Q = 0;
export const SEG_LVL_ALT_LF_Y_V = 1;
export const SEG_LVL_REF_FRAME = 5;
export const SEG_LVL_SKIP = 6;
export const SEG_LVL_GLOBALMV = 7;
export const SEG_LVL_MAX = 8;
export const MAX_SEGMENTS = 8;
export const MAX_LOOP_FILTER = 63;

// GmType
export const IDENTITY = 0;
export const TRANSLATION = 1;
export const ROTZOOM = 2;
export const AFFINE = 3;
export const WARPEDMODEL_PREC_BITS = 16;
export const REF_SCALE_SHIFT = 14;
export const SUPERRES_NUM = 8;

// interpolation_filter
export const EIGHTTAP = 0;
export const EIGHTTAP_SMOOTH = 1;
export const EIGHTTAP_SHARP = 2;
export const BILINEAR = 3;
export const SWITCHABLE = 4;

// FrameRestorationType, in the order of the values of restoration_type
export const RESTORE_NONE = 0;
export const RESTORE_WIENER = 1;
export const RESTORE_SGRPROJ = 2;
export const RESTORE_SWITCHABLE = 3;

// MiSize
export const BLOCK_4X4 = 0;
export const BLOCK_8X8 = 3;
export const BLOCK_32X32 = 9;
export const BLOCK_SIZES = 22;

// partition
export const PARTITION_NONE = 0;
export const PARTITION_HORZ = 1;
export const PARTITION_VERT = 2;
export const PARTITION_SPLIT = 3;
export const PARTITION_HORZ_A = 4;
export const PARTITION_HORZ_B = 5;
export const PARTITION_VERT_A = 6;
export const PARTITION_VERT_B = 7;
export const PARTITION_HORZ_4 = 8;
export const PARTITION_VERT_4 = 9;

// YMode and UVMode
export const DC_PRED = 0;
export const V_PRED = 1;
export const D67_PRED = 8;
export const SMOOTH_PRED = 9;
export const SMOOTH_V_PRED = 10;
export const SMOOTH_H_PRED = 11;
export const PAETH_PRED = 12;
export const UV_CFL_PRED = 13;
export const NEARESTMV = 14;
export const NEARMV = 15;
export const GLOBALMV = 16;
export const NEWMV = 17;
export const NEAREST_NEARESTMV = 18;
export const GLOBAL_GLOBALMV = 24;
export const NEW_NEWMV = 25;

// interintra_mode
export const II_DC_PRED = 0;
export const II_V_PRED = 1;
export const II_H_PRED = 2;
export const II_SMOOTH_PRED = 3;

// motion_mode
export const SIMPLE = 0;
export const OBMC = 1;
export const LOCALWARP = 2;

// compound_type
export const COMPOUND_WEDGE = 0;
export const COMPOUND_DIFFWTD = 1;
export const COMPOUND_AVERAGE = 2;
export const COMPOUND_INTRA = 3;
export const COMPOUND_DISTANCE = 4;

// TxSize, TxType and their classes
export const TX_4X4 = 0;
export const TX_SIZES_ALL = 19;
export const DCT_DCT = 0;
export const IDTX = 9;
export const TX_CLASS_2D = 0;
export const TX_CLASS_HORIZ = 1;
export const TX_CLASS_VERT = 2;
