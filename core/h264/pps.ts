import { BitReader, ifParsable } from "./bit_reader.ts";
import {
  FLAT_LISTS,
  parseScalingLists,
  type ScalingLists,
} from "./scaling_lists.ts";
import { isHighProfile, type Sps } from "./sps.ts";

/** The fields that the High profiles added at the end of a PPS. */
interface PpsExtension {
  readonly transform8x8Mode: boolean;
  /** The lists in force, after every fall-back rule. */
  readonly scalingLists: ScalingLists;
  /** chroma_qp_index_offset and second_chroma_qp_index_offset. */
  readonly chromaQpOffsets: readonly [number, number];
}

/** A picture parameter set (7.4.2.2), as read in the light of its SPS. */
export interface Pps extends PpsExtension {
  readonly id: number;
  readonly sps: Sps;
  /** entropy_coding_mode_flag. */
  readonly cabac: boolean;
  readonly bottomFieldPicOrderInFramePresent: boolean;
  readonly numSliceGroups: number;
  /** Bits of slice_group_change_cycle in a slice header; 0 if it is absent. */
  readonly sliceGroupChangeCycleBits: number;
  readonly numRefIdxDefaultActive: readonly [number, number];
  readonly weightedPred: boolean;
  readonly weightedBipredIdc: number;
  readonly picInitQp: number;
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
export function parsePps(nal: Uint8Array, sps: Sps): Pps {
  const bits = new BitReader(nal);
  const { id } = parsePpsIds(bits);
  const cabac = bits.flag("entropy_coding_mode_flag");
  const bottomFieldPicOrderInFramePresent = bits.flag(
    "bottom_field_pic_order_in_frame_present_flag",
  );
  const numSliceGroups = bits.ue("num_slice_groups_minus1", 0, 7) + 1;
  const sliceGroupChangeCycleBits = numSliceGroups > 1
    ? skipSliceGroupMap(bits, numSliceGroups, sps)
    : 0;
  const numRefIdxDefaultActive = [
    bits.ue("num_ref_idx_l0_default_active_minus1", 0, 31) + 1,
    bits.ue("num_ref_idx_l1_default_active_minus1", 0, 31) + 1,
  ] as const;
  const weightedPred = bits.flag("weighted_pred_flag");
  const weightedBipredIdc = bits.u("weighted_bipred_idc", 2, 2);
  const minQp = -6 * (sps.bitDepthLuma - 8);
  const picInitQp = 26 + bits.se("pic_init_qp_minus26", minQp - 26, 25);
  bits.se("pic_init_qs_minus26");
  const chromaQpOffset = bits.se("chroma_qp_index_offset", -12, 12);
  return {
    id,
    sps,
    cabac,
    bottomFieldPicOrderInFramePresent,
    numSliceGroups,
    sliceGroupChangeCycleBits,
    numRefIdxDefaultActive,
    weightedPred,
    weightedBipredIdc,
    picInitQp,
    deblockingFilterControlPresent: bits.flag(
      "deblocking_filter_control_present_flag",
    ),
    constrainedIntraPred: bits.flag("constrained_intra_pred_flag"),
    redundantPicCntPresent: bits.flag("redundant_pic_cnt_present_flag"),
    ...parseExtension(bits, sps, chromaQpOffset),
  };
}

/** Steps over the slice group map. Gives `sliceGroupChangeCycleBits`. */
function skipSliceGroupMap(bits: BitReader, groups: number, sps: Sps): number {
  const units = sps.widthInMbs * sps.heightInMbs / (sps.frameMbsOnly ? 1 : 2);
  const type = bits.ue("slice_group_map_type", 0, 6);
  if (type === 0) {
    for (let i = 0; i < groups; i++) bits.ue("run_length_minus1", 0, units - 1);
  } else if (type === 2) {
    for (let i = 1; i < groups; i++) {
      bits.ue("top_left", 0, units - 1);
      bits.ue("bottom_right", 0, units - 1);
    }
  } else if (type === 6) {
    bits.ue("pic_size_in_map_units_minus1", units - 1, units - 1);
    const size = Math.ceil(Math.log2(groups));
    // In bulk, as every short SPS can have a long map read again.
    bits.skip("slice_group_id", size * units);
  } else if (type !== 1) {
    bits.flag("slice_group_change_direction_flag");
    const rate = bits.ue("slice_group_change_rate_minus1", 0, units - 1) + 1;
    return Math.ceil(Math.log2(units / rate + 1));
  }
  return 0;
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
        ? parseScalingLists(bits, 6 + lists8x8, sps.scalingLists)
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
