import { ElementError, inRange } from "../errors.ts";
import {
  type PredWeightTable,
  type SliceJob,
  SliceType,
  Structure,
  type Weights,
} from "./backend.ts";
import { BitReader } from "../h26x/bit_reader.ts";
import { type Nal, NalType } from "./nal.ts";
import type { Pps } from "./pps.ts";

/** A step of ref_pic_list_modification() (7.3.3.1). */
export interface ListModification {
  /** modification_of_pic_nums_idc, from 0 to 2. */
  readonly idc: number;
  /** abs_diff_pic_num_minus1 + 1, or long_term_pic_num. */
  readonly value: number;
}

/** The values of memory_management_control_operation (Table 7-9). */
export const Mmco = {
  ForgetShortTerm: 1,
  ForgetLongTerm: 2,
  ShortToLongTerm: 3,
  LimitLongTerm: 4,
  ForgetAll: 5,
  CurrentToLongTerm: 6,
} as const;

/** A step of dec_ref_pic_marking() (7.3.3.3). */
export interface MarkingOperation {
  readonly mmco: number;
  /** difference_of_pic_nums_minus1 + 1, or long_term_pic_num. */
  readonly picture: number;
  /** long_term_frame_idx, or max_long_term_frame_idx_plus1. */
  readonly index: number;
}

/** The fields that tell one picture from the next (7.4.1.2.4). */
export interface PictureIdentity {
  readonly frameNum: number;
  readonly structure: Structure;
  /** Whether nal_ref_idc is above 0. */
  readonly reference: boolean;
  /** Absent unless this is an IDR picture. */
  readonly idrPicId: number | undefined;
  readonly pocLsb: number;
  /** delta_pic_order_cnt[0]. */
  readonly deltaPoc: number;
  /** delta_pic_order_cnt_bottom or delta_pic_order_cnt[1]. */
  readonly deltaPocBottom: number;
}

/** slice_header() (7.4.3), with absent fields inferred. */
export interface SliceHeader extends PictureIdentity {
  readonly pps: Pps;
  readonly sliceType: SliceType;
  /** first_mb_in_slice * (1 + MbaffFrameFlag). */
  readonly firstMbAddr: number;
  readonly colourPlaneId: number;
  /** MbaffFrameFlag. */
  readonly mbaff: boolean;
  readonly redundantPicCnt: number;
  readonly directSpatial: boolean;
  readonly numRefIdxActive: readonly [number, number];
  /** By list. */
  readonly modifications: readonly (readonly ListModification[])[];
  readonly weights: SliceJob["weights"];
  /** An IDR picture's marking is given as the operations that it amounts to. */
  readonly marking: readonly MarkingOperation[];
  readonly cabacInitIdc: number;
  readonly sliceQp: number;
  readonly spForSwitch: boolean;
  /** QSY; 0 unless this is an SP or SI slice. */
  readonly sliceQs: number;
  readonly deblockIdc: number;
  readonly filterOffsetA: number;
  readonly filterOffsetB: number;
  readonly sliceGroupChangeCycle: number;
  /** slice_id, which follows the header in a partition A; otherwise 0. */
  readonly sliceId: number;
  /** Bits of the RBSP before slice_data(). */
  readonly bits: number;
}

/** Two for each of 32 fields, and one each of operations 4, 5 and 6. */
const MAX_MARKING_OPERATIONS = 67;

/** The names of the elements that each reference picture list has. */
const LIST_NAMES = ["l0", "l1"].map((list) => ({
  modificationFlag: `ref_pic_list_modification_flag_${list}`,
  lumaFlag: `luma_weight_${list}_flag`,
  lumaWeight: `luma_weight_${list}`,
  lumaOffset: `luma_offset_${list}`,
  chromaFlag: `chroma_weight_${list}_flag`,
  chromaWeight: `chroma_weight_${list}`,
  chromaOffset: `chroma_offset_${list}`,
}));

/** Whether slices of this type have no reference lists. */
export function isIntra(sliceType: SliceType): boolean {
  return sliceType === SliceType.I || sliceType === SliceType.SI;
}

/**
 * Parses a slice header (7.3.3).
 *
 * @throws {DecodeError} If a field is out of range, the data ends early, or
 * `activate` throws.
 */
export function parseSliceHeader(
  nal: Nal,
  activate: (ppsId: number) => Pps,
  bits: BitReader = new BitReader(nal.data),
): SliceHeader {
  const firstMb = bits.ue("first_mb_in_slice");
  const sliceType = bits.ue("slice_type", 0, 9) % 5 as SliceType;
  const pps = activate(bits.ue("pic_parameter_set_id", 0, 255));
  const { sps } = pps;
  const idr = nal.type === NalType.IdrSlice;
  if (idr && !isIntra(sliceType)) {
    throw new ElementError(
      "invalid",
      "An IDR picture has an inter slice",
      "slice_type",
      "I or SI in an IDR picture",
      "an inter type",
    );
  }
  const colourPlaneId = sps.separateColourPlanes
    ? bits.u("colour_plane_id", 2, 2)
    : 0;
  const identity = parsePictureIdentity(bits, nal, pps);
  const field = identity.structure !== Structure.Frame;
  const mbaff = sps.mbAdaptiveFrameField && !field;
  const units = sps.widthInMbs * sps.heightInMbs / (field || mbaff ? 2 : 1);
  inRange("first_mb_in_slice", firstMb, 0, units - 1);

  const redundantPicCnt = pps.redundantPicCntPresent
    ? bits.ue("redundant_pic_cnt", 0, 127)
    : 0;
  const directSpatial = sliceType === SliceType.B &&
    bits.flag("direct_spatial_mv_pred_flag");
  const numRefIdxActive = parseListSizes(bits, sliceType, pps, field);
  const maxPicNum = (field ? 2 : 1) << sps.log2MaxFrameNum;
  const modifications = numRefIdxActive.map((size, list) =>
    parseModifications(bits, list, size, maxPicNum)
  );
  const weights = parseWeighting(bits, sliceType, pps, numRefIdxActive);
  const marking = idr
    ? parseIdrMarking(bits, identity.reference)
    : parseMarking(bits, identity.reference);
  const cabacInitIdc = pps.cabac && !isIntra(sliceType)
    ? bits.ue("cabac_init_idc", 0, 2)
    : 0;
  const minQp = -6 * (sps.bitDepthLuma - 8);
  const sliceQp = pps.picInitQp +
    bits.se("slice_qp_delta", minQp - pps.picInitQp, 51 - pps.picInitQp);
  const spForSwitch = sliceType === SliceType.SP &&
    bits.flag("sp_for_switch_flag");
  const sliceQs = sliceType < SliceType.SP ? 0 : pps.picInitQs +
    bits.se("slice_qs_delta", -pps.picInitQs, 51 - pps.picInitQs);

  const controlled = pps.deblockingFilterControlPresent;
  const deblockIdc = controlled
    ? bits.ue("disable_deblocking_filter_idc", 0, 2)
    : 0;
  const offset = (name: string): number =>
    controlled && deblockIdc !== 1 ? 2 * bits.se(name, -6, 6) : 0;
  const filterOffsetA = offset("slice_alpha_c0_offset_div2");
  const filterOffsetB = offset("slice_beta_offset_div2");
  const sliceGroupChangeCycle = bits.u(
    "slice_group_change_cycle",
    pps.sliceGroups?.cycleBits ?? 0,
  );
  const sliceId = nal.type === NalType.PartitionA ? bits.ue("slice_id") : 0;

  return {
    pps,
    sliceType,
    firstMbAddr: mbaff ? 2 * firstMb : firstMb,
    colourPlaneId,
    mbaff,
    redundantPicCnt,
    directSpatial,
    numRefIdxActive,
    modifications,
    weights,
    marking,
    cabacInitIdc,
    sliceQp,
    spForSwitch,
    sliceQs,
    deblockIdc,
    filterOffsetA,
    filterOffsetB,
    sliceGroupChangeCycle,
    sliceId,
    bits: bits.position,
    ...identity,
  };
}

function parsePictureIdentity(
  bits: BitReader,
  nal: Nal,
  pps: Pps,
): PictureIdentity {
  const { log2MaxFrameNum, frameMbsOnly, poc } = pps.sps;
  const frameNum = bits.u("frame_num", log2MaxFrameNum);
  let structure: Structure = Structure.Frame;
  if (!frameMbsOnly && bits.flag("field_pic_flag")) {
    const bottom = bits.flag("bottom_field_flag");
    structure = bottom ? Structure.Bottom : Structure.Top;
  }
  const idrPicId = nal.type === NalType.IdrSlice
    ? bits.ue("idr_pic_id", 0, 65535)
    : undefined;
  const hasDelta = poc.type === 1 && !poc.deltaAlwaysZero;
  const hasBottom = (poc.type === 0 || hasDelta) &&
    pps.bottomFieldPicOrderInFramePresent && structure === Structure.Frame;
  return {
    frameNum,
    structure,
    reference: nal.refIdc > 0,
    idrPicId,
    pocLsb: poc.type === 0 ? bits.u("pic_order_cnt_lsb", poc.log2MaxLsb) : 0,
    deltaPoc: hasDelta ? bits.at(0).se("delta_pic_order_cnt") : 0,
    deltaPocBottom: !hasBottom
      ? 0
      : hasDelta
      ? bits.at(1).se("delta_pic_order_cnt")
      : bits.se("delta_pic_order_cnt_bottom"),
  };
}

function parseListSizes(
  bits: BitReader,
  sliceType: SliceType,
  pps: Pps,
  field: boolean,
): [number, number] {
  if (isIntra(sliceType)) return [0, 0];
  const override = bits.flag("num_ref_idx_active_override_flag");
  const size = (list: number, name: string): number => {
    const last = override
      ? bits.ue(name)
      : pps.numRefIdxDefaultActive[list] - 1;
    return inRange(name, last, 0, field ? 31 : 15) + 1;
  };
  return [
    size(0, "num_ref_idx_l0_active_minus1"),
    sliceType === SliceType.B ? size(1, "num_ref_idx_l1_active_minus1") : 0,
  ];
}

function parseModifications(
  bits: BitReader,
  list: number,
  listSize: number,
  maxPicNum: number,
): ListModification[] {
  const steps: ListModification[] = [];
  if (listSize === 0 || !bits.flag(LIST_NAMES[list].modificationFlag)) {
    return steps;
  }
  for (;;) {
    // Once every entry is placed, only the end mark may come.
    const min = steps.length < listSize ? 0 : 3;
    const idc = bits.ue("modification_of_pic_nums_idc", min, 3);
    if (idc === 3) return steps;
    const value = idc === 2
      ? bits.ue("long_term_pic_num", 0, 31)
      : bits.ue("abs_diff_pic_num_minus1", 0, maxPicNum - 1) + 1;
    steps.push({ idc, value });
  }
}

/** The weighting mode (8.4.2.3), and pred_weight_table() (7.3.3.2) if any. */
function parseWeighting(
  bits: BitReader,
  sliceType: SliceType,
  pps: Pps,
  listSizes: readonly [number, number],
): PredWeightTable | "implicit" | "default" {
  if (isIntra(sliceType)) return "default";
  const idc = sliceType === SliceType.B
    ? pps.weightedBipredIdc
    : Number(pps.weightedPred);
  if (idc !== 1) return idc === 2 ? "implicit" : "default";

  const chroma = pps.sps.chromaFormatIdc > 0 && !pps.sps.separateColourPlanes;
  const lumaDenom = bits.ue("luma_log2_weight_denom", 0, 7);
  const chromaDenom = chroma ? bits.ue("chroma_log2_weight_denom", 0, 7) : 0;
  const parseEntry = (list: number, i: number): Weights => {
    const names = LIST_NAMES[list];
    const weight: [number, number, number] = [
      1 << lumaDenom,
      1 << chromaDenom,
      1 << chromaDenom,
    ];
    const offset: [number, number, number] = [0, 0, 0];
    if (bits.flag(names.lumaFlag)) {
      weight[0] = bits.at(i).se(names.lumaWeight, -128, 127);
      offset[0] = bits.at(i).se(names.lumaOffset, -128, 127);
    }
    if (chroma && bits.flag(names.chromaFlag)) {
      for (let plane = 1; plane < 3; plane++) {
        weight[plane] = bits.at(i, plane - 1).se(names.chromaWeight, -128, 127);
        offset[plane] = bits.at(i, plane - 1).se(names.chromaOffset, -128, 127);
      }
    }
    return { weight, offset };
  };
  return {
    lumaLog2WeightDenom: lumaDenom,
    chromaLog2WeightDenom: chromaDenom,
    lists: [
      Array.from({ length: listSizes[0] }, (_, i) => parseEntry(0, i)),
      Array.from({ length: listSizes[1] }, (_, i) => parseEntry(1, i)),
    ],
  };
}

function parseIdrMarking(
  bits: BitReader,
  reference: boolean,
): MarkingOperation[] {
  if (!reference) return [];
  // Ignored, as by FFmpeg: it lets a player with a real clock drop frames that
  // are not due yet, and which those are depends on the size of its buffer.
  bits.flag("no_output_of_prior_pics_flag");
  return bits.flag("long_term_reference_flag")
    ? [{ mmco: Mmco.CurrentToLongTerm, picture: 0, index: 0 }]
    : [];
}

function parseMarking(bits: BitReader, reference: boolean): MarkingOperation[] {
  const operations: MarkingOperation[] = [];
  if (!reference || !bits.flag("adaptive_ref_pic_marking_mode_flag")) {
    return operations;
  }
  for (;;) {
    const max = operations.length < MAX_MARKING_OPERATIONS ? 6 : 0;
    const mmco = bits.ue("memory_management_control_operation", 0, max);
    if (mmco === 0) return operations;
    let picture = 0;
    let index = 0;
    if (mmco === Mmco.ForgetShortTerm || mmco === Mmco.ShortToLongTerm) {
      picture = bits.ue("difference_of_pic_nums_minus1") + 1;
    } else if (mmco === Mmco.ForgetLongTerm) {
      picture = bits.ue("long_term_pic_num", 0, 31);
    }
    if (mmco === Mmco.ShortToLongTerm || mmco === Mmco.CurrentToLongTerm) {
      index = bits.ue("long_term_frame_idx", 0, 15);
    } else if (mmco === Mmco.LimitLongTerm) {
      index = bits.ue("max_long_term_frame_idx_plus1", 0, 16);
    }
    operations.push({ mmco, picture, index });
  }
}
