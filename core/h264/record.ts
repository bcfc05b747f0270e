/**
 * The macroblock record: what either entropy path hands to reconstruction.
 *
 * A record holds the syntax of one macroblock (7.3.5) and nothing derived from
 * its neighbours' motion or prediction modes. Fields that the macroblock does
 * not have are 0, so two records compare byte for byte. Numbers are little
 * endian. In an MBAFF frame the top macroblock of a pair is emitted only once
 * the pair's mb_field_decoding_flag is known.
 *
 * A record is *narrow*, with levels of 16 bits, for 8-bit 4:2:0 and monochrome
 * without transform bypass. For every other format it is *wide*: the same, but
 * with levels of 32 bits. A colour plane that is coded separately has the
 * records of a monochrome picture; its slice says which plane it is.
 *
 * Only constants stand here, because the AssemblyScript compiler reads this
 * file too.
 *
 * @module
 */

/** i32: CurrMbAddr. */
export const RECORD_ADDRESS = 0;
/** u8: one of the `MB_` values below. */
export const RECORD_TYPE = 4;
/** u8: mb_field_decoding_flag, read or inferred; 0 outside MBAFF frames. */
export const RECORD_FIELD = 5;
/**
 * i8: QPY after mb_qp_delta, from -QpBdOffsetY to 51. Skipped and I_PCM
 * macroblocks inherit it.
 */
export const RECORD_QP = 6;
/** u8: transform_size_8x8_flag. */
export const RECORD_TRANSFORM_8X8 = 7;
/**
 * u8: CodedBlockPatternLuma + 16 * CodedBlockPatternChroma, also where an
 * Intra_16x16 type implies it. 0 for I_PCM. In 4:4:4 the luma bits hold for all
 * three planes. There, and without chroma, the chroma part means nothing.
 */
export const RECORD_CBP = 8;
/** u8: intra_chroma_pred_mode. */
export const RECORD_CHROMA_PRED_MODE = 9;
/** u16: 0 as a path emits it. For side data, the host puts its bits here. */
export const RECORD_BITS = 10;
/** u8[4]: sub_mb_type as coded, by mbPartIdx. */
export const RECORD_SUB_TYPES = 12;
/**
 * i8[2][4]: ref_idx_l0 and ref_idx_l1, read or inferred, by 8x8 quadrant: a
 * 16x16 partition fills all four. -1 where the partition does not use the
 * list, or is B_Direct_8x8. Intra, skipped and B_Direct_16x16 macroblocks do
 * not have this field.
 */
export const RECORD_REF_IDX = 16;
/**
 * u8[3]: non-zero levels in the DC block of Y, Cb and Cr. Y has one only with
 * Intra_16x16, and so have Cb and Cr in 4:4:4.
 */
export const RECORD_DC_COUNTS = 24;
/**
 * i8[16]: rem_intra4x4_pred_mode, or -1 where prev_intra4x4_pred_mode_flag is
 * set, by luma4x4BlkIdx. Intra_8x8 uses the first four, by luma8x8BlkIdx.
 */
export const RECORD_INTRA_MODES = 32;
/**
 * u8[3][16]: non-zero levels in each 4x4 block of Y, Cb and Cr, by block index,
 * without the DC blocks. With the 8x8 transform, CAVLC gives the TotalCoeff of
 * each of the four interleaved blocks, and CABAC gives the count of the whole
 * 8x8 block four times. 0 for I_PCM.
 *
 * The block index is luma4x4BlkIdx, also for Cb and Cr in 4:4:4. Otherwise they
 * have 4 or 8 blocks by chroma4x4BlkIdx: in raster order, two to a row.
 */
export const RECORD_COUNTS = 48;
/** The count of a block whose levels were in a lost data partition. They are 0. */
export const COUNT_LOST = 64;
/**
 * i16[2][16][2]: mvd_l0 and mvd_l1 as (x, y). A partition's difference stands
 * once, at its top left 4x4 block, with blocks in raster order.
 */
export const RECORD_MVD = 96;
/**
 * i16[] or i32[]: levels before scaling, at their inverse-scanned positions.
 * Within a block they go column by column (index `x * size + y`), which saves
 * the transform one transposition.
 *
 * Plane p starts at level `p * LEVELS_PER_PLANE`, and holds its 4x4 blocks (16
 * levels each) or 8x8 blocks (64 each) in order of block index. Where a DC block
 * exists, level 0 of each 4x4 block is 0. For I_PCM the plane holds its samples
 * instead, in coded order.
 */
export const RECORD_LEVELS = 224;
/** Levels reserved for each plane. */
export const LEVELS_PER_PLANE = 256;
/**
 * The DC block of plane p starts at level `DC_LEVELS + 16 * p`: Intra_16x16 DC
 * inverse-scanned like any 4x4 block, chroma DC by chroma4x4BlkIdx (8-304,
 * 8-305).
 */
export const DC_LEVELS = 768;
/** Bytes in a narrow record. */
export const RECORD_SIZE = 1856;
/** Bytes in a wide record. */
export const WIDE_RECORD_SIZE = 3488;
/**
 * The signed bits that a level of a wide record may have: all that 14-bit
 * samples allow (8.5.12.1). Both paths refuse a greater one.
 */
export const WIDE_LEVEL_BITS = 22;

// One numbering for the types of all slices: mb_type plus the base of its table.

/** I_NxN, and the base of Table 7-11. */
export const MB_I_NXN = 0;
/** The first of the 24 Intra_16x16 types. */
export const MB_I_16X16 = 1;
export const MB_I_PCM = 25;
/** Table 7-12. */
export const MB_SI = 26;
/** P_L0_16x16, and the base of Table 7-13. */
export const MB_P_16X16 = 27;
export const MB_P_8X8 = 30;
export const MB_P_8X8_REF0 = 31;
export const MB_P_SKIP = 32;
/** B_Direct_16x16, and the base of Table 7-14. */
export const MB_B_DIRECT = 33;
export const MB_B_8X8 = 55;
export const MB_B_SKIP = 56;
