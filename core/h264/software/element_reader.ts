import type { BlockCat } from "./block_category.ts";
import type { Levels } from "./levels.ts";
import type { Partition } from "./macroblock.ts";

/** The names of the elements that each reference picture list has. */
export const REF_IDX_NAMES: readonly string[] = ["ref_idx_l0", "ref_idx_l1"];
export const MVD_NAMES: readonly string[] = ["mvd_l0", "mvd_l1"];

/**
 * The syntax elements that have two descriptors in 7.3.4 and 7.3.5, such as
 * `ue(v) | ae(v)`: one reader for each value of entropy_coding_mode_flag.
 *
 * Each method reads one element of the current macroblock. The caller traces it
 * and checks its range.
 */
export interface ElementReader {
  mbFieldDecodingFlag(): number;
  mbType(): number;
  transformSize8x8Flag(): number;
  /** prev_intra4x4_pred_mode_flag or prev_intra8x8_pred_mode_flag. */
  prevIntraPredModeFlag(): number;
  /** rem_intra4x4_pred_mode or rem_intra8x8_pred_mode. */
  remIntraPredMode(): number;
  intraChromaPredMode(): number;
  subMbType(): number;
  /** ref_idx_l0 or ref_idx_l1, whose range is `0..max`. */
  refIdx(list: number, partition: Partition, max: number): number;
  /** One component of mvd_l0 or mvd_l1. */
  mvd(list: number, partition: Partition, compIdx: number): number;
  codedBlockPattern(): number;
  mbQpDelta(): number;
  /**
   * residual_block(), which traces and checks its own elements.
   *
   * @param coeffLevel Takes the levels in scan order.
   * @param blkIdx The 4x4 block at its top left; 0 for a DC block.
   * @returns The number of non-zero levels.
   */
  residualBlock(
    coeffLevel: Levels,
    category: BlockCat,
    plane: number,
    blkIdx: number,
  ): number;
  /** Goes on behind the samples of an I_PCM macroblock. */
  resumeAfterPcm(): void;
}

/** With the element of slice_data() that only CAVLC has. */
export interface CavlcElementReader extends ElementReader {
  mbSkipRun(): number;
}

/** With the elements of slice_data() that only CABAC has. */
export interface CabacElementReader extends ElementReader {
  mbSkipFlag(): number;
  endOfSliceFlag(): number;
}

/** Reads all the elements of slice_data(). */
export type SliceDataReader = CavlcElementReader | CabacElementReader;
