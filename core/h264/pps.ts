import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import {
  FLAT_LISTS,
  parseScalingLists,
  type ScalingLists,
} from "./scaling_lists.ts";
import { parseSliceGroups, type SliceGroups } from "./slice_groups.ts";
import { isHighProfile, type Sps } from "./sps.ts";

/** The fields that the High profiles added at the end of a PPS. */
interface PpsExtension {
  readonly transform8x8Mode: boolean;
  /** The lists in force, after every fall-back rule. */
  readonly scalingLists: ScalingLists;
  /** chroma_qp_index_offset and second_chroma_qp_index_offset. */
  readonly chromaQpOffsets: readonly [number, number];
}

/** A picture parameter set (7.4.2.2), as read with its SPS. */
export interface Pps extends PpsExtension {
  readonly id: number;
  readonly sps: Sps;
  /** entropy_coding_mode_flag. */
  readonly cabac: boolean;
  readonly bottomFieldPicOrderInFramePresent: boolean;
  /** Absent if there is only one. */
  readonly sliceGroups: SliceGroups | undefined;
  readonly numRefIdxDefaultActive: readonly [number, number];
  readonly weightedPred: boolean;
  readonly weightedBipredIdc: number;
  readonly picInitQp: number;
  readonly picInitQs: number;
  readonly deblockingFilterControlPresent: boolean;
  readonly constrainedIntraPred: boolean;
  readonly redundantPicCntPresent: boolean;
}

/** The start of a PPS, which is all that can be read without its SPS. */
export function parsePpsIds(bits: BitReader): { id: number; spsId: number } {
  return {
    id: bits.ue("pic_parameter_set_id", 0, 255),
    spsId: bits.ue("seq_parameter_set_id", 0, 31),
  };
}

/**
 * Parses a PPS NAL unit (7.3.2.2).
 *
 * @throws {DecodeError} If a field is out of range or the data ends early.
 */
export function parsePps(
  nal: Uint8Array,
  sps: Sps,
  bits: BitReader = new BitReader(nal),
): Pps {
  const { id } = parsePpsIds(bits);
  const cabac = bits.flag("entropy_coding_mode_flag");
  const bottomFieldPicOrderInFramePresent = bits.flag(
    "bottom_field_pic_order_in_frame_present_flag",
  );
  const sliceGroups = parseSliceGroups(bits, nal, sps);
  const numRefIdxDefaultActive = [
    bits.ue("num_ref_idx_l0_default_active_minus1", 0, 31) + 1,
    bits.ue("num_ref_idx_l1_default_active_minus1", 0, 31) + 1,
  ] as const;
  const weightedPred = bits.flag("weighted_pred_flag");
  const weightedBipredIdc = bits.u("weighted_bipred_idc", 2, 2);
  const minQp = -6 * (sps.bitDepthLuma - 8);
  const picInitQp = 26 + bits.se("pic_init_qp_minus26", minQp - 26, 25);
  const picInitQs = 26 + bits.se("pic_init_qs_minus26");
  const chromaQpOffset = bits.se("chroma_qp_index_offset", -12, 12);
  return {
    id,
    sps,
    cabac,
    bottomFieldPicOrderInFramePresent,
    sliceGroups,
    numRefIdxDefaultActive,
    weightedPred,
    weightedBipredIdc,
    picInitQp,
    picInitQs,
    deblockingFilterControlPresent: bits.flag(
      "deblocking_filter_control_present_flag",
    ),
    constrainedIntraPred: bits.flag("constrained_intra_pred_flag"),
    redundantPicCntPresent: bits.flag("redundant_pic_cnt_present_flag"),
    ...parseExtension(bits, sps, chromaQpOffset),
  };
}

function parseExtension(
  bits: BitReader,
  sps: Sps,
  chromaQpOffset: number,
): PpsExtension {
  const inferred: PpsExtension = {
    transform8x8Mode: false,
    scalingLists: sps.scalingLists ?? FLAT_LISTS,
    chromaQpOffsets: [chromaQpOffset, chromaQpOffset],
  };
  const parse = (): PpsExtension => {
    const transform8x8Mode = bits.flag("transform_8x8_mode_flag");
    const lists8x8 = !transform8x8Mode ? 0 : sps.chromaFormatIdc === 3 ? 6 : 2;
    return {
      transform8x8Mode,
      scalingLists: bits.flag("pic_scaling_matrix_present_flag")
        ? parseScalingLists(
          bits,
          "pic_scaling_list_present_flag",
          6 + lists8x8,
          sps.scalingLists,
        )
        : inferred.scalingLists,
      chromaQpOffsets: [
        chromaQpOffset,
        bits.se("second_chroma_qp_index_offset", -12, 12),
      ],
    };
  };
  if (!bits.moreData()) return inferred;
  if (isHighProfile(sps.profileIdc)) return parse();

  // Below High, some encoders leave stray bits here, and others use High's
  // tools under the wrong profile_idc. The bits count if no constraint flag
  // forbids them and they parse right up to the stop bit.
  if (sps.constraints & 0xe0) return inferred;
  const extension = ifParsable(parse);
  return extension && !bits.moreData() ? extension : inferred;
}
