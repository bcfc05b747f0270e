import { DecodeError, inRange } from "../errors.ts";
import { type BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { emptyVui } from "../h26x/vui.ts";
import { type Extensions, parseExtensions } from "./extensions.ts";
import { isFirstEdition, parseProfileTierLevel } from "./profiles.ts";
import { DEFAULT_SCALING_LISTS, parseScalingLists } from "./scaling_lists.ts";
import { MAX_REFERENCES, parseShortTermSet } from "./short_term_sets.ts";
import type { PcmParameters, RangeTools, ShortTermSet, Sps } from "./syntax.ts";
import { parseVui, parseWindow, type Vui } from "./vui.ts";

/** Far past every limit, and low enough for addresses of blocks to fit 32 bits. */
const MAX_SIZE = 2 ** 19;

const RANGE_FLAGS: Record<keyof RangeTools, string> = {
  transformSkipRotation: "transform_skip_rotation_enabled_flag",
  transformSkipContext: "transform_skip_context_enabled_flag",
  implicitRdpcm: "implicit_rdpcm_enabled_flag",
  explicitRdpcm: "explicit_rdpcm_enabled_flag",
  extendedPrecision: "extended_precision_processing_flag",
  intraSmoothingDisabled: "intra_smoothing_disabled_flag",
  highPrecisionOffsets: "high_precision_offsets_enabled_flag",
  persistentRiceAdaptation: "persistent_rice_adaptation_enabled_flag",
  cabacBypassAlignment: "cabac_bypass_alignment_enabled_flag",
};

type Ordering = Pick<
  Sps,
  "maxDecPicBuffering" | "maxNumReorderPics" | "maxLatencyPictures"
>;
type BlockSizes = Pick<
  Sps,
  | "log2MinCbSize"
  | "log2CtbSize"
  | "log2MinTbSize"
  | "log2MaxTbSize"
  | "maxTransformDepthInter"
  | "maxTransformDepthIntra"
>;

/** The shifts from luma to chroma positions: SubWidthC and SubHeightC (Table 6-1). */
export function chromaShiftsOf(
  chromaFormatIdc: number,
): readonly [number, number] {
  return [
    Number(chromaFormatIdc === 1 || chromaFormatIdc === 2),
    Number(chromaFormatIdc === 1),
  ];
}

/** The conformance window, as a rectangle. */
export function visibleOf(
  { width, height, crop }: Sps,
): Record<"x" | "y" | "width" | "height", number> {
  return {
    x: crop.left,
    y: crop.top,
    width: width - crop.left - crop.right,
    height: height - crop.top - crop.bottom,
  };
}

/**
 * Parses seq_parameter_set_rbsp() of the base layer (7.3.2.2).
 *
 * @throws {DecodeError} If a field is out of range or the data ends early.
 */
export function parseSps(bits: BitReader): Sps {
  const vpsId = bits.u("sps_video_parameter_set_id", 4);
  const maxSubLayers = bits.u("sps_max_sub_layers_minus1", 3, 6) + 1;
  bits.flag("sps_temporal_id_nesting_flag");
  const profile = parseProfileTierLevel(bits, maxSubLayers);
  const id = bits.ue("sps_seq_parameter_set_id", 0, 15);
  const chromaFormatIdc = bits.ue("chroma_format_idc", 0, 3);
  const separatePlanes = chromaFormatIdc === 3 &&
    bits.flag("separate_colour_plane_flag");
  const width = bits.ue("pic_width_in_luma_samples", 1, MAX_SIZE);
  const height = bits.ue("pic_height_in_luma_samples", 1, MAX_SIZE);
  const crop = parseCrop(bits, chromaFormatIdc, width, height);
  const bitDepthLuma = bits.ue("bit_depth_luma_minus8", 0, 8) + 8;
  const codedDepthChroma = bits.ue("bit_depth_chroma_minus8", 0, 8) + 8;
  const log2MaxPocLsb = bits.ue("log2_max_pic_order_cnt_lsb_minus4", 0, 12) + 4;
  const ordering = parseOrdering(bits, "sps", maxSubLayers);
  const sizes = parseBlockSizes(bits);
  if ((width | height) & (1 << sizes.log2MinCbSize) - 1) {
    const reason =
      `A picture of ${width}x${height} is no whole number of coding blocks of ${
        1 << sizes.log2MinCbSize
      }`;
    throw new DecodeError("invalid", reason);
  }
  const tools = {
    scalingLists: !bits.flag("scaling_list_enabled_flag")
      ? undefined
      : bits.flag("sps_scaling_list_data_present_flag")
      ? parseScalingLists(bits)
      : DEFAULT_SCALING_LISTS,
    ampEnabled: bits.flag("amp_enabled_flag"),
    saoEnabled: bits.flag("sample_adaptive_offset_enabled_flag"),
    pcm: bits.flag("pcm_enabled_flag")
      ? parsePcm(bits, bitDepthLuma, codedDepthChroma)
      : undefined,
    shortTermSets: parseShortTermSets(bits),
    longTermCandidates: bits.flag("long_term_ref_pics_present_flag")
      ? Array.from(
        { length: bits.ue("num_long_term_ref_pics_sps", 0, 32) },
        (_, i) => ({
          pocLsb: bits.at(i).u("lt_ref_pic_poc_lsb_sps", log2MaxPocLsb),
          used: bits.at(i).flag("used_by_curr_pic_lt_sps_flag"),
        }),
      )
      : undefined,
    temporalMvpEnabled: bits.flag("sps_temporal_mvp_enabled_flag"),
    strongIntraSmoothing: bits.flag("strong_intra_smoothing_enabled_flag"),
  };
  const vui: Vui = emptyVui();
  const parseEnd = (): Extensions<RangeTools> => {
    if (bits.flag("vui_parameters_present_flag")) {
      parseVui(bits, maxSubLayers, vui);
    }
    return parseExtensions(
      bits,
      "sps",
      profile,
      () => rangeToolsOf((name) => bits.flag(name)),
    );
  };
  // Cameras cut the VUI short or garble it, and their profiles need nothing behind it.
  const { range, unsupported } =
    (isFirstEdition(profile) ? ifParsable(parseEnd) : parseEnd()) ?? {};
  return {
    id,
    vpsId,
    maxSubLayers,
    profile,
    chromaFormatIdc,
    width,
    height,
    crop,
    bitDepthLuma,
    bitDepthChroma: chromaFormatIdc === 0 ? bitDepthLuma : codedDepthChroma,
    log2MaxPocLsb,
    ...ordering,
    ...sizes,
    widthInCtbs: Math.ceil(width / 2 ** sizes.log2CtbSize),
    heightInCtbs: Math.ceil(height / 2 ** sizes.log2CtbSize),
    ...tools,
    vui,
    ...range ?? rangeToolsOf(() => false),
    // No profile allows separate planes (A.3.5).
    unsupported: separatePlanes ? "separate colour planes" : unsupported,
  };
}

/** Parses the sizes of the decoded picture buffer, and gives the highest sub-layer's. */
export function parseOrdering(
  bits: BitReader,
  prefix: "vps" | "sps",
  maxSubLayers: number,
): Ordering {
  const first = bits.flag(`${prefix}_sub_layer_ordering_info_present_flag`)
    ? 0
    : maxSubLayers - 1;
  for (let i = first;; i++) {
    const held = bits.at(i).ue(
      `${prefix}_max_dec_pic_buffering_minus1`,
      0,
      MAX_REFERENCES,
    );
    const reorder = bits.at(i).ue(
      `${prefix}_max_num_reorder_pics`,
      0,
      MAX_REFERENCES,
    );
    const increase = bits.at(i).ue(`${prefix}_max_latency_increase_plus1`);
    if (i < maxSubLayers - 1) continue;
    return {
      // Some encoders declare a buffer that is too small for their reordering.
      maxDecPicBuffering: Math.max(held, reorder) + 1,
      maxNumReorderPics: reorder,
      maxLatencyPictures: increase === 0 ? Infinity : reorder + increase - 1,
    };
  }
}

function parseCrop(
  bits: BitReader,
  chromaFormatIdc: number,
  width: number,
  height: number,
): Sps["crop"] {
  const none = { left: 0, right: 0, top: 0, bottom: 0 };
  if (!bits.flag("conformance_window_flag")) return none;
  const shifts = chromaShiftsOf(chromaFormatIdc);
  const [left, right, top, bottom] = parseWindow(bits, "conf_win")
    .map((offset, i) => offset * 2 ** shifts[i >> 1]);
  // A window that leaves nothing is no reason to lose the pictures.
  return left + right < width && top + bottom < height
    ? { left, right, top, bottom }
    : none;
}

function parseBlockSizes(bits: BitReader): BlockSizes {
  const log2MinCbSize =
    bits.ue("log2_min_luma_coding_block_size_minus3", 0, 3) + 3;
  const log2CtbSize = log2MinCbSize +
    bits.ue("log2_diff_max_min_luma_coding_block_size");
  inRange("CtbLog2SizeY", log2CtbSize, 4, 6);
  const log2MinTbSize =
    bits.ue("log2_min_luma_transform_block_size_minus2", 0, log2MinCbSize - 3) +
    2;
  const log2MaxTbSize = log2MinTbSize +
    bits.ue(
      "log2_diff_max_min_luma_transform_block_size",
      0,
      Math.min(log2CtbSize, 5) - log2MinTbSize,
    );
  const maxDepth = log2CtbSize - log2MinTbSize;
  return {
    log2MinCbSize,
    log2CtbSize,
    log2MinTbSize,
    log2MaxTbSize,
    maxTransformDepthInter: bits.ue(
      "max_transform_hierarchy_depth_inter",
      0,
      maxDepth,
    ),
    maxTransformDepthIntra: bits.ue(
      "max_transform_hierarchy_depth_intra",
      0,
      maxDepth,
    ),
  };
}

function parsePcm(
  bits: BitReader,
  depthLuma: number,
  depthChroma: number,
): PcmParameters {
  const bitDepthLuma =
    bits.u("pcm_sample_bit_depth_luma_minus1", 4, depthLuma - 1) + 1;
  const bitDepthChroma =
    bits.u("pcm_sample_bit_depth_chroma_minus1", 4, depthChroma - 1) + 1;
  const log2MinSize =
    bits.ue("log2_min_pcm_luma_coding_block_size_minus3", 0, 2) + 3;
  return {
    bitDepthLuma,
    bitDepthChroma,
    log2MinSize,
    log2MaxSize: log2MinSize +
      bits.ue(
        "log2_diff_max_min_pcm_luma_coding_block_size",
        0,
        5 - log2MinSize,
      ),
    loopFilterDisabled: bits.flag("pcm_loop_filter_disabled_flag"),
  };
}

function parseShortTermSets(bits: BitReader): ShortTermSet[] {
  const sets: ShortTermSet[] = [];
  const count = bits.ue("num_short_term_ref_pic_sets", 0, 64);
  while (sets.length < count) sets.push(parseShortTermSet(bits, sets, false));
  return sets;
}

function rangeToolsOf(flag: (name: string) => boolean): RangeTools {
  return Object.fromEntries(
    Object.entries(RANGE_FLAGS).map(([tool, name]) => [tool, flag(name)]),
  ) as Record<keyof RangeTools, boolean>;
}
