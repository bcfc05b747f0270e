/**
 * The record of a coding tree unit: what either entropy path hands to
 * reconstruction.
 *
 * A record holds the syntax of 7.3.8.2, and of what is derived only that which
 * parsing needs itself: the intra prediction modes. It has no vectors, QPs or
 * merged SAO parameters. Fields that are absent are 0, so two records compare
 * byte for byte. Numbers are little endian.
 *
 * After the head come the coding units, in decoding order. Each is followed by
 * its prediction units if it is not intra, then by its transform blocks, each of
 * those by its levels. A PCM unit is followed by its samples instead, as u16 in
 * coded order, before they are shifted up.
 *
 * Only constants stand here, because the AssemblyScript compiler reads this
 * file too.
 *
 * @module
 */

/** i32: CtbAddrInRs. */
export const RECORD_ADDRESS = 0;
/** i32: the bytes in the record, with its head. */
export const RECORD_LENGTH = 4;
/** u8: 1 with sao_merge_left_flag, and 2 with sao_merge_up_flag. */
export const RECORD_SAO_MERGE = 8;
/** `SAO_SIZE` bytes for each of Y, Cb and Cr. All 0 if they are merged. */
export const RECORD_SAO = 12;
/** The first coding unit. */
export const RECORD_UNITS = 36;
/** No record is longer: 64x64 in 4:4:4, with wide levels in 4x4 blocks. */
export const MAX_RECORD_LENGTH = 107_520;

/** u8: SaoTypeIdx. Cr repeats that of Cb. */
export const SAO_TYPE = 0;
/** u8: sao_band_position for type 1, and SaoEoClass for type 2. */
export const SAO_CLASS = 1;
/** i8[4]: sao_offset_abs with its sign, read or inferred, and not yet scaled. */
export const SAO_OFFSETS = 4;
export const SAO_SIZE = 8;

/** u8: the position of a coding unit in its coding tree block, in luma samples. */
export const CU_X = 0;
export const CU_Y = 1;
/** u8: log2CbSize. */
export const CU_LOG2_SIZE = 2;
/** u8: a sum of the four flags below. */
export const CU_FLAGS = 3;
/** u8: PartMode, one of the `PART_` values. */
export const CU_PART_MODE = 4;
/** i8: CuQpDeltaVal as it stands at the end of the unit. */
export const CU_QP_DELTA = 5;
/** i8: CuQpOffsetCb and CuQpOffsetCr, likewise. */
export const CU_QP_OFFSET_CB = 6;
export const CU_QP_OFFSET_CR = 7;
/** i32: the number of its transform blocks. 0 without a transform tree. */
export const CU_BLOCKS = 8;
/**
 * i32: the bits of slice segment data, without emulation prevention bytes, that
 * 9.3 has read by the end of the unit. After PCM samples that includes the 9
 * with which the engine starts again.
 */
export const CU_END_BIT = 12;
export const CU_SIZE = 16;

export const CU_INTRA = 1;
export const CU_SKIPPED = 2;
export const CU_PCM = 4;
/** cu_transquant_bypass_flag. */
export const CU_BYPASS = 8;

// PartMode (Table 7-10).
export const PART_2NX2N = 0;
export const PART_2NXN = 1;
export const PART_NX2N = 2;
export const PART_NXN = 3;
export const PART_2NXNU = 4;
export const PART_2NXND = 5;
export const PART_NLX2N = 6;
export const PART_NRX2N = 7;

/** u8: 0 for a prediction unit that merges, else inter_pred_idc + 1: a bit a list. */
export const PU_LISTS = 0;
/** u8: merge_idx, or else mvp_l0_flag + 2 * mvp_l1_flag. */
export const PU_CANDIDATE = 1;
/** u8[2]: ref_idx_l0 and ref_idx_l1. */
export const PU_REF_IDX = 2;
/** i16[2][2]: MvdL0 and MvdL1 as (x, y). Both paths refuse a greater one. */
export const PU_MVD = 4;
export const PU_SIZE = 12;

// Transform blocks stand in the order of 7.3.8.10, and the two squares of 4:2:2
// are two blocks. Every luma block of a transform tree is there. A chroma block
// is there if its unit is intra, or it has levels, or its ResScaleVal is not 0.

/** u8: the position in the coding tree block, in samples of its own component. */
export const TB_X = 0;
export const TB_Y = 1;
/** u8: the log2 of its own width. */
export const TB_LOG2_SIZE = 2;
/** u8: cIdx. */
export const TB_COMPONENT = 3;
/** u8: predModeIntra, for chroma in 4:2:2 after the mapping. */
export const TB_INTRA_MODE = 4;
/** u8: a sum of the flags below, and 16 times log2_res_scale_abs_plus1. */
export const TB_FLAGS = 5;
/** u16: the number of its levels, which is 0 if its cbf is. */
export const TB_LEVELS = 6;
export const TB_SIZE = 8;

export const TB_TRANSFORM_SKIP = 1;
/** explicit_rdpcm_flag, and explicit_rdpcm_dir_flag. */
export const TB_RDPCM = 2;
export const TB_RDPCM_VERTICAL = 4;
/** res_scale_sign_flag. */
export const TB_RES_SCALE_NEGATIVE = 8;

// Only levels that are not 0 are there, in the order of parsing: the last of the
// scan comes first. Both paths refuse one outside CoeffMin to CoeffMax.

/** u16: `xC * size + yC`. Columns come first, as they do in the transform. */
export const LEVEL_POSITION = 0;
/** i16: TransCoeffLevel. */
export const LEVEL_VALUE = 2;
export const LEVEL_SIZE = 4;
/** With extended_precision_processing_flag, it is an i32 here instead. */
export const WIDE_LEVEL_VALUE = 4;
export const WIDE_LEVEL_SIZE = 8;
