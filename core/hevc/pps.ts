import type { BitReader } from "../h26x/bit_reader.ts";
import { parseExtensions } from "./extensions.ts";
import { parseScalingLists } from "./scaling_lists.ts";
import type { Pps, Sps } from "./syntax.ts";

/** Columns or rows of tiles. Levels allow 20 and 22 (Table A.8). */
const MAX_TILES = 256;

type Tiles = Pick<Pps, "columnBounds" | "rowBounds" | "loopFilterAcrossTiles">;
type DeblockingControl = Pick<
  Pps,
  "deblockingDisabled" | "betaOffset" | "tcOffset"
>;
type RangeExtension = Pick<
  Pps,
  | "log2MaxTransformSkipSize"
  | "crossComponentPrediction"
  | "log2MinCuChromaQpOffsetSize"
  | "chromaQpOffsetList"
  | "log2SaoOffsetScaleLuma"
  | "log2SaoOffsetScaleChroma"
>;

const DEFAULT_DEBLOCKING: DeblockingControl = {
  deblockingDisabled: false,
  betaOffset: 0,
  tcOffset: 0,
};

/** Parses the start of a PPS, which needs no SPS. */
export function parsePpsIds(bits: BitReader): { id: number; spsId: number } {
  return {
    id: bits.ue("pps_pic_parameter_set_id", 0, 63),
    spsId: bits.ue("pps_seq_parameter_set_id", 0, 15),
  };
}

/**
 * Parses pic_parameter_set_rbsp() (7.3.2.3), with the ranges that `sps` sets.
 *
 * @throws {DecodeError} If a field is out of range or the data ends early.
 */
export function parsePps(bits: BitReader, sps: Sps): Pps {
  const start = {
    id: parsePpsIds(bits).id,
    dependentSliceSegmentsEnabled: bits.flag(
      "dependent_slice_segments_enabled_flag",
    ),
    outputFlagPresent: bits.flag("output_flag_present_flag"),
    numExtraSliceHeaderBits: bits.u("num_extra_slice_header_bits", 3),
    signDataHiding: bits.flag("sign_data_hiding_enabled_flag"),
    cabacInitPresent: bits.flag("cabac_init_present_flag"),
    numRefIdxDefaultActive: [
      bits.ue("num_ref_idx_l0_default_active_minus1", 0, 14) + 1,
      bits.ue("num_ref_idx_l1_default_active_minus1", 0, 14) + 1,
    ] as const,
    initQp: 26 +
      bits.se("init_qp_minus26", -26 - 6 * (sps.bitDepthLuma - 8), 25),
    constrainedIntraPred: bits.flag("constrained_intra_pred_flag"),
    transformSkipEnabled: bits.flag("transform_skip_enabled_flag"),
    cuQpDeltaEnabled: bits.flag("cu_qp_delta_enabled_flag"),
  };
  const middle = {
    log2MinCuQpDeltaSize: start.cuQpDeltaEnabled
      ? parseGroupSize(bits, "diff_cu_qp_delta_depth", sps)
      : sps.log2CtbSize,
    cbQpOffset: bits.se("pps_cb_qp_offset", -12, 12),
    crQpOffset: bits.se("pps_cr_qp_offset", -12, 12),
    sliceChromaQpOffsetsPresent: bits.flag(
      "pps_slice_chroma_qp_offsets_present_flag",
    ),
    weightedPred: bits.flag("weighted_pred_flag"),
    weightedBipred: bits.flag("weighted_bipred_flag"),
    transquantBypassEnabled: bits.flag("transquant_bypass_enabled_flag"),
    tilesEnabled: bits.flag("tiles_enabled_flag"),
    wavefronts: bits.flag("entropy_coding_sync_enabled_flag"),
  };
  const tiles = middle.tilesEnabled ? parseTiles(bits, sps) : {
    columnBounds: [0, sps.widthInCtbs],
    rowBounds: [0, sps.heightInCtbs],
    loopFilterAcrossTiles: true,
  };
  const loopFilterAcrossSlices = bits.flag(
    "pps_loop_filter_across_slices_enabled_flag",
  );
  const controlled = bits.flag("deblocking_filter_control_present_flag");
  const deblockingOverrideEnabled = controlled &&
    bits.flag("deblocking_filter_override_enabled_flag");
  const deblocking = controlled
    ? parseDeblockingControl(bits, "pps")
    : DEFAULT_DEBLOCKING;
  const ownLists = bits.flag("pps_scaling_list_data_present_flag")
    ? parseScalingLists(bits)
    : undefined;
  const end = {
    listsModificationPresent: bits.flag("lists_modification_present_flag"),
    log2ParallelMergeLevel:
      bits.ue("log2_parallel_merge_level_minus2", 0, sps.log2CtbSize - 2) + 2,
    sliceHeaderExtensionPresent: bits.flag(
      "slice_segment_header_extension_present_flag",
    ),
  };
  const { range, unsupported } = parseExtensions(
    bits,
    "pps",
    sps.profile,
    () => parseRangeExtension(bits, sps, start.transformSkipEnabled),
  );
  return {
    sps,
    ...start,
    ...middle,
    ...tiles,
    loopFilterAcrossSlices,
    deblockingOverrideEnabled,
    ...deblocking,
    scalingLists: sps.scalingLists && (ownLists ?? sps.scalingLists),
    ...end,
    log2MaxTransformSkipSize: 2,
    crossComponentPrediction: false,
    log2MinCuChromaQpOffsetSize: sps.log2CtbSize,
    chromaQpOffsetList: [],
    log2SaoOffsetScaleLuma: 0,
    log2SaoOffsetScaleChroma: 0,
    ...range,
    unsupported: sps.unsupported ?? unsupported,
  };
}

/** The switch and the offsets of deblocking, as a PPS or a slice header has them. */
export function parseDeblockingControl(
  bits: BitReader,
  prefix: "pps" | "slice",
): DeblockingControl {
  if (bits.flag(`${prefix}_deblocking_filter_disabled_flag`)) {
    return { ...DEFAULT_DEBLOCKING, deblockingDisabled: true };
  }
  return {
    deblockingDisabled: false,
    betaOffset: 2 * bits.se(`${prefix}_beta_offset_div2`, -6, 6),
    tcOffset: 2 * bits.se(`${prefix}_tc_offset_div2`, -6, 6),
  };
}

/** The log2 of the size of a quantisation group, from its depth. */
function parseGroupSize(bits: BitReader, name: string, sps: Sps): number {
  return sps.log2CtbSize -
    bits.ue(name, 0, sps.log2CtbSize - sps.log2MinCbSize);
}

function parseTiles(
  bits: BitReader,
  { widthInCtbs, heightInCtbs }: Sps,
): Tiles {
  const count = (name: string, size: number): number =>
    bits.ue(name, 0, Math.min(size, MAX_TILES) - 1) + 1;
  const columns = count("num_tile_columns_minus1", widthInCtbs);
  const rows = count("num_tile_rows_minus1", heightInCtbs);
  const uniform = bits.flag("uniform_spacing_flag");
  // 6.5.1. Each tile leaves at least one block for each of those after it.
  const boundsOf = (name: string, tiles: number, size: number): number[] => {
    const bounds = [0];
    for (let i = 1; i < tiles; i++) {
      const start = bounds[i - 1];
      bounds.push(
        uniform ? Math.floor(i * size / tiles) : start + 1 +
          bits.at(i - 1).ue(name, 0, size - start - 1 - (tiles - i)),
      );
    }
    return [...bounds, size];
  };
  return {
    columnBounds: boundsOf("column_width_minus1", columns, widthInCtbs),
    rowBounds: boundsOf("row_height_minus1", rows, heightInCtbs),
    loopFilterAcrossTiles: bits.flag("loop_filter_across_tiles_enabled_flag"),
  };
}

/** pps_range_extension(). */
function parseRangeExtension(
  bits: BitReader,
  sps: Sps,
  transformSkip: boolean,
): RangeExtension {
  const log2MaxTransformSkipSize = 2 +
    (transformSkip
      ? bits.ue("log2_max_transform_skip_block_size_minus2", 0, 3)
      : 0);
  const crossComponentPrediction =
    bits.flag("cross_component_prediction_enabled_flag") &&
    sps.chromaFormatIdc === 3;
  const listed = bits.flag("chroma_qp_offset_list_enabled_flag");
  const saoScale = (name: string, depth: number): number =>
    bits.ue(name, 0, Math.max(0, depth - 10));
  return {
    log2MaxTransformSkipSize,
    crossComponentPrediction,
    log2MinCuChromaQpOffsetSize: listed
      ? parseGroupSize(bits, "diff_cu_chroma_qp_offset_depth", sps)
      : sps.log2CtbSize,
    chromaQpOffsetList: Array.from(
      {
        length: listed
          ? bits.ue("chroma_qp_offset_list_len_minus1", 0, 5) + 1
          : 0,
      },
      (
        _,
        i,
      ) => [
        bits.at(i).se("cb_qp_offset_list", -12, 12),
        bits.at(i).se("cr_qp_offset_list", -12, 12),
      ],
    ),
    log2SaoOffsetScaleLuma: saoScale(
      "log2_sao_offset_scale_luma",
      sps.bitDepthLuma,
    ),
    // Monochrome does not use it, and its `Sps` lacks the coded depth that bounds it.
    log2SaoOffsetScaleChroma: saoScale(
      "log2_sao_offset_scale_chroma",
      sps.chromaFormatIdc ? sps.bitDepthChroma : 16,
    ),
  };
}
