/**
 * What a surface remembers of each macroblock: for its neighbours, for
 * deblocking, and for direct prediction in later pictures.
 *
 * The array is in the frame's raster order. The macroblocks of a top field take
 * the even rows and those of a bottom field the odd rows, just as the field
 * macroblocks of an MBAFF frame do. A partition's vectors are stored once, so a
 * macroblock that moves as a whole touches a single cache line.
 */

/** u8: the `IS_` and `HAS_` flags. */
const INFO_FLAGS = 0;
/** u8: the slice's disable_deblocking_filter_idc. */
export const INFO_DEBLOCK_IDC = 1;
/** i8: the slice's FilterOffsetA and FilterOffsetB. */
export const INFO_OFFSET_A = 2;
export const INFO_OFFSET_B = 3;
/** u8[3]: the QP of Y, Cb and Cr for deblocking, plus `QP_BIAS`. */
export const INFO_QP = 4;
/**
 * u8: the bits of a raster block number that its vectors depend on. Masking a
 * number with it gives the first block of the partition.
 */
export const INFO_MV_MASK = 7;
/** u16: the luma blocks with coefficients, as bit 4 * y + x. */
export const INFO_CODED_ROWS = 8;
/** u16: the same, as bit 4 * x + y. */
export const INFO_CODED_COLUMNS = 10;
/** u32, only with side data: its public type, its sub-partitions, and u16 bits. */
export const INFO_NOTE = 12;
/** i8[2][4]: refIdx by list and quadrant, or -1. */
export const INFO_REF_IDX = 16;
/** i8[4]: Intra4x4PredMode or Intra8x8PredMode of the right column of blocks. */
export const INFO_RIGHT_MODES = 24;
/** i8[4]: the same for the bottom row. */
export const INFO_BOTTOM_MODES = 28;
/** i8[2][4], in the place of those modes: the distances of side data. */
export const INFO_DISTANCES = 24;
/** u8[2][4]: the id of the picture that each quadrant refers to, or 255. */
export const INFO_REF_IDS = 32;
/** i16[16][2][2]: vectors by raster block and list; 0 where refIdx is -1. */
export const INFO_MV = 40;
/** i32: the next address in its slice group, if the picture has several. */
export const INFO_NEXT = 188;

/** Set for every real macroblock. */
export const IS_AVAILABLE = 1;
/** Deblocked as intra. So is every macroblock of an SP slice (8.7.2.1). */
export const IS_INTRA = 2;
/** Intra_4x4 or Intra_8x8: the only types whose modes are stored. */
export const IS_INTRA_NXN = 4;
export const IS_FIELD = 8;
export const HAS_TRANSFORM_8X8 = 16;
/** An I macroblock: all that constrained intra prediction may use. */
export const SERVES_INTRA = 32;
export const IS_SI = 64;

/** `INFO_MV_MASK` of partitions that are 8 wide, 8 high, or smaller. */
export const MV_BY_COLUMN = 2;
export const MV_BY_ROW = 8;
export const MV_BY_BLOCK = 15;

/** The refIdx of a neighbour that is not available. */
export const NO_NEIGHBOUR = -2;

/** @inline */
export function flagsOf(mb: usize): u32 {
  return load<u8>(mb, INFO_FLAGS);
}

/** @inline */
export function isField(mb: usize): bool {
  return (flagsOf(mb) & IS_FIELD) != 0;
}

/** The 8x8 quadrant of the 4x4 block in column x and row y. @inline */
export function quadrantAt(x: i32, y: i32): i32 {
  return (y & 2) + (x >> 1);
}

/** @inline */
export function refIdxOf(mb: usize, list: i32, quadrant: i32): i32 {
  return load<i8>(mb + list * 4 + quadrant, INFO_REF_IDX);
}

/** @inline */
export function mvMaskOf(mb: usize): i32 {
  return load<u8>(mb, INFO_MV_MASK);
}

/** Where both vectors of a block lie, less `INFO_MV`. @inline */
function vectorsAt(mb: usize, block: i32): usize {
  return mb + 8 * (block & mvMaskOf(mb));
}

/** A vector with x in its low half and y in its high half. @inline */
export function mvOf(mb: usize, list: i32, block: i32): i32 {
  return load<i32>(vectorsAt(mb, block) + 4 * list, INFO_MV);
}

/** Stores the vector of the partition that starts at a block. @inline */
export function storeMv(mb: usize, list: i32, block: i32, mv: i32): void {
  store<i32>(mb + 8 * block + 4 * list, mv, INFO_MV);
}

/** Stores both its vectors. @inline */
export function storeMvs(mb: usize, block: i32, mvL0: i32, mvL1: i32): void {
  store<u64>(mb + 8 * block, u64(u32(mvL0)) | u64(mvL1) << 32, INFO_MV);
}

/** @inline */
export function packMv(x: i32, y: i32): i32 {
  return (x & 0xffff) | (y << 16);
}

/** Marks a macroblock, whose mask is 0, as one without motion. @inline */
export function clearMotion(mb: usize): void {
  store<i64>(mb, -1, INFO_REF_IDS);
  store<i64>(mb, -1, INFO_REF_IDX);
  storeMvs(mb, 0, 0, 0);
}
