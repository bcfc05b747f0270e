/** The standard's names for sizes, modes and references (3 and 7.4). @module */

export const BLOCK_4X4 = 0;
export const BLOCK_8X8 = 3;
export const BLOCK_64X64 = 12;

export const PARTITION_NONE = 0;
export const PARTITION_HORZ = 1;
export const PARTITION_VERT = 2;
export const PARTITION_SPLIT = 3;

export const TX_4X4 = 0;
export const TX_8X8 = 1;
export const TX_16X16 = 2;
export const TX_32X32 = 3;
export const TX_MODE_SELECT = 4;

/** The first name is that of the column transform. So bit 0 is ADST in columns. */
export const DCT_DCT = 0;
export const ADST_DCT = 1;
export const DCT_ADST = 2;
export const ADST_ADST = 3;

export const DC_PRED = 0;
export const V_PRED = 1;
export const H_PRED = 2;
export const D45_PRED = 3;
export const D135_PRED = 4;
export const D117_PRED = 5;
export const D153_PRED = 6;
export const D207_PRED = 7;
export const D63_PRED = 8;
export const TM_PRED = 9;
export const NEARESTMV = 10;
export const NEARMV = 11;
export const ZEROMV = 12;
export const NEWMV = 13;

export const INTRA_FRAME = 0;
export const LAST_FRAME = 1;
export const GOLDEN_FRAME = 2;
export const ALTREF_FRAME = 3;

export const SINGLE_REFERENCE = 0;
export const COMPOUND_REFERENCE = 1;
export const REFERENCE_MODE_SELECT = 2;

export const SWITCHABLE = 4;

export const SEG_LVL_ALT_Q = 0;
export const SEG_LVL_ALT_L = 1;
export const SEG_LVL_REF_FRAME = 2;
export const SEG_LVL_SKIP = 3;
