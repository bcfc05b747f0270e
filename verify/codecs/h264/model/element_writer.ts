import type { Area, Macroblock } from "./macroblock.ts";

/** The end of a slice, as a decoder must find it. */
export interface SliceEnd {
  /**
   * Bits of the RBSP that the decoder has read. With CAVLC the next bit is
   * rbsp_stop_one_bit; the CABAC engine has read that bit too.
   */
  readonly bitPosition: number;
  /** With CABAC, pStateIdx * 2 + valMPS of contexts 0 to 459, or in 4:4:4 all. */
  readonly contexts?: Uint8Array;
}

/** A slice as it is written. */
export interface WrittenSlice extends SliceEnd {
  /** All of it, or its partition A. */
  readonly rbsp: Uint8Array;
  /** The RBSPs of partitions B and C, for those that have any syntax. */
  readonly partitions?: readonly (Uint8Array | undefined)[];
}

/** A residual block: its ctxBlockCat (Table 9-42) and its place. */
export interface Block {
  readonly category: number;
  readonly plane: number;
  /** luma4x4BlkIdx or chroma4x4BlkIdx of its first 4x4 block. */
  readonly index: number;
  readonly levels: Int32Array;
}

/** Codes the syntax elements of slice data in one entropy mode. */
export interface ElementWriter {
  /** mb_skip_flag, or a step of mb_skip_run. */
  skip(mb: Macroblock): void;
  fieldDecodingFlag(mb: Macroblock): void;
  /** mb_type, and with I_PCM the samples too. */
  mbType(mb: Macroblock): void;
  subMbType(subType: number): void;
  transformSize8x8Flag(mb: Macroblock): void;
  /** A prev_intra_pred_mode_flag of 1 for -1, or 0 and rem_intra_pred_mode. */
  intraPredMode(remainder: number): void;
  intraChromaPredMode(mb: Macroblock): void;
  refIdx(mb: Macroblock, list: number, area: Area, max: number): void;
  mvd(mb: Macroblock, list: number, area: Area): void;
  codedBlockPattern(mb: Macroblock): void;
  qpDelta(mb: Macroblock): void;
  residualBlock(mb: Macroblock, block: Block): void;
  /** An end_of_slice_flag of 0. */
  moreData(): void;
  /** Ends the slice. */
  finish(): WrittenSlice;
}
