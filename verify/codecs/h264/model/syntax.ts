/**
 * The syntax of a stream above the macroblock, as the writer takes it. Fields
 * have the standard's names, and hold whole values in place of `_minus1` ones.
 *
 * @module
 */
import {
  type SampleFormat,
  type SliceType,
  Structure,
} from "../../../../core/h264/backend.ts";
import type { Macroblock } from "./macroblock.ts";
import type { SliceGroups } from "./slice_groups.ts";

/** scaling_list(): absent, useDefaultScalingMatrixFlag, or in zig-zag order. */
export type ScalingList = undefined | "default" | readonly number[];

/** The fields of pic_order_cnt_type 1. */
export interface OrderCycle {
  readonly deltaAlwaysZero: boolean;
  readonly offsetForNonRefPic: number;
  readonly offsetForTopToBottomField: number;
  readonly offsetForRefFrame: readonly number[];
}

/** seq_parameter_set_data(). */
export interface Sps extends SampleFormat {
  readonly id: number;
  readonly profileIdc: number;
  readonly levelIdc: number;
  /** constraint_set3_flag, which makes a High profile an Intra one. */
  readonly intraProfile: boolean;
  /** Whether a Baseline sequence is not Constrained Baseline. */
  readonly unconstrained?: boolean;
  /**
   * Whether macroblocks keep the level's limits on their bits and their vectors,
   * and the slices of a picture have one PPS and one sp_for_switch_flag (7.4.3).
   */
  readonly conforms?: boolean;
  /** Whether the VUI says that the planes are G, B and R. */
  readonly rgb: boolean;
  readonly scalingLists?: readonly ScalingList[];
  readonly log2MaxFrameNum: number;
  readonly picOrderCntType: number;
  log2MaxPicOrderCntLsb: number;
  readonly cycle: OrderCycle;
  readonly maxNumRefFrames: number;
  readonly gapsAllowed: boolean;
  readonly widthInMbs: number;
  /** FrameHeightInMbs. */
  readonly heightInMbs: number;
  readonly frameMbsOnly: boolean;
  readonly mbAdaptiveFrameField: boolean;
  readonly direct8x8Inference: boolean;
  /** The left, right, top and bottom offsets, in crop units. */
  readonly crop?: readonly number[];
  /** The bitstream restriction of the VUI. */
  restriction?: { maxNumReorderFrames: number; maxDecFrameBuffering: number };
}

/** pic_parameter_set_rbsp(). */
export interface Pps {
  readonly id: number;
  readonly sps: Sps;
  readonly cabac: boolean;
  readonly bottomFieldPicOrderPresent: boolean;
  readonly sliceGroups?: SliceGroups;
  readonly redundantPicCntPresent?: boolean;
  /** By default 26. */
  readonly picInitQs?: number;
  readonly numRefIdxDefaultActive: readonly number[];
  readonly weightedPred: boolean;
  readonly weightedBipredIdc: number;
  readonly picInitQp: number;
  readonly chromaQpOffsets: readonly number[];
  readonly deblockingControlPresent: boolean;
  readonly constrainedIntraPred: boolean;
  readonly transform8x8Mode: boolean;
  readonly scalingLists?: readonly ScalingList[];
}

/** An operation code and its operands, all of them ue(v). */
export type Command = readonly [operation: number, ...operands: number[]];

/** A weight and its offset. */
export type Weight = readonly [weight: number, offset: number];

/** pred_weight_table(). */
export interface WeightTable {
  /** For luma and for chroma. */
  readonly log2Denom: readonly number[];
  /** By list and reference index; `chroma` is for Cb and Cr. */
  readonly lists: readonly (readonly {
    readonly luma?: Weight;
    readonly chroma?: readonly Weight[];
  }[])[];
}

/** What all slice headers of a picture share. */
export interface PictureHeader {
  readonly nalRefIdc: number;
  readonly idr?: {
    readonly id: number;
    readonly noOutputOfPriorPics: boolean;
    readonly longTermReference: boolean;
  };
  readonly frameNum: number;
  readonly structure: Structure;
  /** The count that pic_order_cnt_lsb stands for, or delta_pic_order_cnt[0]. */
  readonly order: number;
  /** delta_pic_order_cnt_bottom or delta_pic_order_cnt[1]. */
  readonly orderBottom: number;
  /** Memory management control operations. Absent for the sliding window. */
  operations?: readonly Command[];
}

/** slice_header(). */
export interface SliceHeader {
  readonly picture: PictureHeader;
  readonly pps: Pps;
  /** 0 unless the colour planes are separate. */
  readonly colourPlaneId: number;
  readonly firstMbAddr: number;
  /** P, B or I. */
  readonly type: SliceType;
  /** Makes a P slice SP, and an I slice SI: QSY and sp_for_switch_flag. */
  readonly switching?: { readonly qs: number; readonly forSwitch: boolean };
  /** By default 0. */
  readonly redundantPicCnt?: number;
  /** slice_group_change_cycle, where the PPS calls for it. */
  readonly changeCycle?: number;
  /** slice_id. Present if the slice is partitioned. */
  readonly sliceId?: number;
  /** Whether slice_type says that all slices of the picture have this type. */
  readonly uniform: boolean;
  readonly directSpatial: boolean;
  /** One entry for each list that the slice has, as in `modifications`. */
  readonly numRefIdxActive: readonly number[];
  readonly modifications: readonly (readonly Command[])[];
  readonly weights?: WeightTable;
  readonly cabacInitIdc: number;
  readonly qp: number;
  readonly deblockIdc: number;
  readonly alphaOffsetDiv2: number;
  readonly betaOffsetDiv2: number;
}

/** A slice, whose macroblocks are in decoding order. */
export interface Slice extends SliceHeader {
  readonly macroblocks: Macroblock[];
}

/** Told of each entry of a table that the writer uses. */
export type Tally = (table: string, entry: number) => void;

/** MbaffFrameFlag. */
export function isMbaff({ pps, picture }: SliceHeader): boolean {
  return pps.sps.mbAdaptiveFrameField && picture.structure === Structure.Frame;
}
