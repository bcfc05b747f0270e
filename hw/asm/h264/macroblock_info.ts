/**
 * What a surface remembers of each macroblock: for its neighbours, for
 * deblocking, and for direct prediction in later pictures.
 *
 * The array is in the frame's raster order. The macroblocks of a top field take
 * the even rows and those of a bottom field the odd rows, just as the field
 * macroblocks of an MBAFF frame do. Each takes three cache lines: these fields,
 * the vectors of list 0, and those of list 1, which P slices never touch.
 */

/** u8: the `IS_` and `HAS_` flags. */
export const INFO_FLAGS = 0;
/** u8: the slice's disable_deblocking_filter_idc. */
export const INFO_DEBLOCK_IDC = 1;
/** i8: the slice's FilterOffsetA and FilterOffsetB. */
export const INFO_OFFSET_A = 2;
export const INFO_OFFSET_B = 3;
/** u8[3]: the QP of Y, Cb and Cr for deblocking. */
export const INFO_QP = 4;
/**
 * u8: the inner edges at which motion may change. Bit e is vertical edge e, and
 * bit 4 + e horizontal edge e.
 */
export const INFO_MOTION_EDGES = 7;
/** u8[2][4]: the id of the picture that each quadrant refers to, or 255. */
export const INFO_REF_IDS = 8;
/** i8[2][4]: refIdx by list and quadrant, or -1. */
export const INFO_REF_IDX = 16;
/** u16: the luma blocks with coefficients, as bit 4 * y + x. */
export const INFO_CODED_ROWS = 24;
/** u16: the same, as bit 4 * x + y. */
export const INFO_CODED_COLUMNS = 26;
/** i8[4]: Intra4x4PredMode or Intra8x8PredMode of the right column of blocks. */
export const INFO_RIGHT_MODES = 32;
/** i8[4]: the same for the bottom row. */
export const INFO_BOTTOM_MODES = 36;
/** i16[2][16][2]: vectors by list and raster block; 0 where refIdx is -1. */
export const INFO_MV = 64;

/** Set for every real macroblock. */
export const IS_AVAILABLE = 1;
export const IS_INTRA = 2;
/** Intra_4x4 or Intra_8x8: the only types whose modes are stored. */
export const IS_INTRA_NXN = 4;
export const IS_FIELD = 8;
export const HAS_TRANSFORM_8X8 = 16;
/** In a B slice, so the vectors of list 1 are stored. */
export const HAS_LIST_1 = 32;

/** `INFO_MOTION_EDGES` of partitions that are 8 wide, 8 high, or smaller. */
export const EDGES_8_WIDE = 0x04;
export const EDGES_8_HIGH = 0x40;
export const EDGES_ALL = 0xee;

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

/** A vector with x in its low half and y in its high half. @inline */
export function mvOf(mb: usize, list: i32, block: i32): i32 {
  return load<i32>(mb + list * 64 + block * 4, INFO_MV);
}

/** @inline */
export function packMv(x: i32, y: i32): i32 {
  return (x & 0xffff) | (y << 16);
}

/** Gives all 16 blocks one vector. @inline */
export function fillMv(mb: usize, list: i32, mv: i32): void {
  const row = i32x4.splat(mv);
  const vectors = mb + list * 64;
  v128.store(vectors, row, INFO_MV);
  v128.store(vectors, row, INFO_MV + 16);
  v128.store(vectors, row, INFO_MV + 32);
  v128.store(vectors, row, INFO_MV + 48);
}

/** Marks a macroblock as one without motion. @inline */
export function clearMotion(mb: usize): void {
  store<i64>(mb, -1, INFO_REF_IDS);
  store<i64>(mb, -1, INFO_REF_IDX);
  fillMv(mb, 0, 0);
  if (flagsOf(mb) & HAS_LIST_1) fillMv(mb, 1, 0);
}
