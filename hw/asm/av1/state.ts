/** The state of the tile and block that a thread is decoding. Static fields are globals. */
import { NO_INFO } from "./scratch.ts";
import { frame } from "./jobs.ts";

/** What later blocks need to know of a block. It has `INFO_SIZE` bytes. */
@unmanaged
export class Info {
  /** A vector has its row in the low half, and its column in the high half. */
  mv0: u32;
  mv1: u32;
  ref0: i8;
  ref1: i8;
  /** In 4x4 blocks. */
  width: u8;
  height: u8;
  yMode: u8;
  hasNewMv: u8;
  /** Whether a global warp may stand in for its vectors (7.10.2.8). */
  isGlobal: u8;
  isInter: u8;
  /** interp_filter[0], and above it interp_filter[1]. */
  filters: u8;
  skip: u8;
  skipMode: u8;
  isChromaSmooth: u8;
  /** What it adds to the contexts of comp_group_idx and compound_idx. */
  groupContext: u8;
  indexContext: u8;
  paletteSizeY: u8;
  paletteSizeUv: u8;
  segIdPredicted: u8;
}

export class Tile {
  static rowStart: i32 = 0;
  static rowEnd: i32 = 0;
  static colStart: i32 = 0;
  static colEnd: i32 = 0;
  /** The first `FAULT_` code. */
  static fault: i32 = 0;
  static currentQIndex: i32 = 0;
  /** The index that `QUANTISERS` are for. */
  static quantisedFor: i32 = 0;
  static readDeltas: bool = false;
  static nextInfo: usize = 0;
}

/** Positions and sizes are in 4x4 blocks of luma. Other names are the standard's. */
export class Block {
  static row: i32 = 0;
  static col: i32 = 0;
  static size: i32 = 0;
  static width: i32 = 0;
  static height: i32 = 0;
  static hasChroma: bool = false;
  static availU: bool = false;
  static availL: bool = false;
  static availUChroma: bool = false;
  static availLChroma: bool = false;
  static aboveInfo: usize = 0;
  static leftInfo: usize = 0;

  static segmentId: i32 = 0;
  static segIdPredicted: i32 = 0;
  /** A bit for each active feature of the segment. */
  static features: i32 = 0;
  static lossless: bool = false;
  static skip: i32 = 0;
  static skipMode: i32 = 0;
  static isInter: i32 = 0;

  static yMode: i32 = 0;
  static uvMode: i32 = 0;
  static angleDeltaY: i32 = 0;
  static angleDeltaUv: i32 = 0;
  /** -1 without use_filter_intra. */
  static filterIntraMode: i32 = 0;
  static cflAlphaU: i32 = 0;
  static cflAlphaV: i32 = 0;
  static paletteSizeY: i32 = 0;
  static paletteSizeUv: i32 = 0;

  static ref0: i32 = 0;
  static ref1: i32 = 0;
  static mv0: u32 = 0;
  static mv1: u32 = 0;
  static hasNewMv: bool = false;
  static isGlobal: bool = false;
  static filters: i32 = 0;
  static motionMode: i32 = 0;
  static compoundType: i32 = 0;
  static interintraMode: i32 = 0;
  static wedgeIndex: i32 = 0;
  /** wedge_sign or mask_type. */
  static invertsMask: i32 = 0;
  static groupContext: i32 = 0;
  static indexContext: i32 = 0;

  static txSize: i32 = 0;
  /** The end of `TX_LEAVES`, which lists the transforms if they differ in size. */
  static leavesEnd: usize = 0;
  static filterLevels: u32 = 0;
}

/** @inline */
export function above(): Info {
  return changetype<Info>(Block.aboveInfo);
}

/** @inline */
export function left(): Info {
  return changetype<Info>(Block.leftInfo);
}

/** The grid points to the `Info` of each 4x4 block, in a ring of 64 rows. @inline */
export function gridCell(row: i32, col: i32): usize {
  return frame.grid + ((row & 63) * gridStride() + 4 * col);
}

/** @inline */
export function gridStride(): i32 {
  return 4 * frame.mapCols + 64;
}

/** The block must have been decoded, in this tile. @inline */
export function infoAt(row: i32, col: i32): Info {
  return changetype<Info>(load<usize>(gridCell(row, col)));
}

/** The address of the `Info` above a position, or of `NO_INFO`. @inline */
export function infoAbove(row: i32, col: i32): usize {
  return row > Tile.rowStart ? load<usize>(gridCell(row - 1, col)) : NO_INFO;
}

/** @inline */
export function infoLeft(row: i32, col: i32): usize {
  return col > Tile.colStart ? load<usize>(gridCell(row, col - 1)) : NO_INFO;
}

/** @inline */
export function hasFeature(feature: i32): bool {
  return (Block.features >> feature & 1) != 0;
}

/** Notes damage. The tile ends with the superblock. */
export function fault(code: i32): void {
  if (!Tile.fault) Tile.fault = code;
}

/** @inline */
export function packMv(row: i32, col: i32): u32 {
  return row & 0xffff | col << 16;
}

/** @inline */
export function rowOf(mv: u32): i32 {
  return i32(i16(mv));
}

/** @inline */
export function colOf(mv: u32): i32 {
  return i32(mv) >> 16;
}
