/**
 * What reconstruction leaves for the loop filters. The maps belong to the thread
 * and cover the whole picture.
 */
import { CTB_INFO_SIZE } from "../../host/hevc/layout.ts";
import { ctx } from "./context.ts";

/**
 * A coding tree block. A border of blocks that are never decoded lies around the
 * picture, so all eight neighbours can be read.
 */
@unmanaged
export class CtbInfo {
  /** Equal for blocks of one slice and tile. 0 if it is not decoded, or concealed. */
  region: i32;
  /** Equal for blocks of one slice, and greater for later ones. */
  slice: i32;
  /** Equal for blocks of one tile. */
  tile: i32;
  /** slice_loop_filter_across_slices_enabled_flag, and that of the PPS for tiles. */
  filtersAcrossSlices: bool;
  filtersAcrossTiles: bool;
  /** Whether any of its units has `QP_UNFILTERED`. */
  hasUnfiltered: bool;
  /** Twice slice_beta_offset_div2 and slice_tc_offset_div2. */
  betaOffset: i8;
  tcOffset: i8;
  /** cQpPicOffset. */
  cbQpOffset: i8;
  crQpOffset: i8;
  /** For the parser: `ctx.aboveUnits` at its end. */
  lastUnits: u32;
}

/** The SAO parameters of a component, after merging. */
@unmanaged
export class Sao {
  /** SaoOffsetVal[1] to SaoOffsetVal[4], scaled, as i16x4. */
  offsets: u64;
  /** SaoTypeIdx: 0 also if the slice has it off, or the block is concealed. */
  type: u8;
  /** sao_band_position for type 1, and SaoEoClass for type 2. */
  kind: u8;
}

/** Bytes from a block's entry to that of the block below. @inline */
export function ctbInfoStride(): usize {
  return usize(ctx.widthInCtbs + 1) * CTB_INFO_SIZE;
}

/** `column` and `row` may be one outside the picture. @inline */
export function ctbInfoAt(column: i32, row: i32): CtbInfo {
  return changetype<CtbInfo>(
    ctx.ctbInfos + row * ctbInfoStride() + column * CTB_INFO_SIZE,
  );
}

/** @inline */
export function saoOf(ctb: CtbInfo, component: i32): Sao {
  return changetype<Sao>(changetype<usize>(ctb) + 28 + 12 * component);
}

// Edges. A u32 stands for 64 luma samples along a line of the 8x8 grid, whatever
// the size of coding tree blocks. Bit i is set where the i-th segment of 4 samples
// has a bS that is not 0, and bit 16 + i as well where bS is 2. Edges that must
// not be filtered, on account of a picture, slice, tile or loss, have no bits.
// The words of a block are final once that block is reconstructed.

/** The word of the vertical edge through (x, y). The next word is 8 to the right. @inline */
export function verticalEdgeAt(x: i32, y: i32): usize {
  return ctx.verticalEdges + (y >> 6) * ctx.verticalEdgeStride + (x >> 3 << 2);
}

/** The word of the horizontal edge through (x, y). The next word is 8 lower. @inline */
export function horizontalEdgeAt(x: i32, y: i32): usize {
  return ctx.horizontalEdges + (x >> 6) * ctx.horizontalEdgeStride +
    (y >> 3 << 2);
}

/** In the second byte of a QP entry: both filters leave the samples as they are. */
export const QP_UNFILTERED = 1;

/** The entry of the 8x8 block at (x, y): QpY as i8, and a byte of flags. @inline */
export function qpAt(x: i32, y: i32): usize {
  return ctx.qpMap + (y >> 3) * ctx.qpStride + (x >> 3 << 1);
}
