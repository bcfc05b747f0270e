import { type ColorSpace, colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { type BitReader, ifParsable } from "../h26x/bit_reader.ts";

/** What of hrd_parameters() the syntax of SEI messages depends on, in bits. */
export interface Hrd {
  /** cpb_cnt_minus1 + 1. */
  readonly cpbCount: number;
  readonly initialDelayLength: number;
  readonly removalDelayLength: number;
  readonly outputDelayLength: number;
  readonly timeOffsetLength: number;
}

/** What vui_parameters() says (E.2.1). A member is absent where it is silent. */
export interface Vui {
  pixelAspectRatio?: readonly [number, number];
  overscan?: boolean;
  videoFormat?: number;
  colorSpace: ColorSpace;
  colorCodes?: { primaries: number; transfer: number; matrix: number };
  chromaLocation?: number;
  /** The highest BitRate of the HRD parameters. */
  bitRate?: number;
  /** Frames per second. */
  frameRate?: number;
  /** Those for NAL, then those for VCL, as far as they are present. */
  hrds?: readonly Hrd[];
  picStructPresent?: boolean;
  maxNumReorderFrames?: number;
}

const EXTENDED_SAR = 255;
/** Table E-1, by aspect_ratio_idc. */
// deno-fmt-ignore
const SAR_WIDTHS = [0, 1, 12, 10, 16, 40, 24, 20, 32, 80, 18, 15, 64, 160, 4, 3, 2];
// deno-fmt-ignore
const SAR_HEIGHTS = [0, 1, 11, 11, 11, 33, 11, 11, 11, 33, 11, 11, 33, 99, 3, 2, 1];
const UNSPECIFIED_FORMAT = 5;
/** Some muxers put their clock where the frame rate belongs. */
const MAX_FRAME_RATE = 1000;

/**
 * Parses vui_parameters_present_flag and the VUI (E.1.1). Cameras cut it short
 * or garble it, so a fault only loses the parts from there on.
 */
export function parseVui(bits: BitReader): Vui {
  const vui: Vui = {
    colorSpace: colorSpaceOf(UNSPECIFIED, UNSPECIFIED, UNSPECIFIED, null),
  };
  ifParsable(() => {
    if (!bits.flag("vui_parameters_present_flag")) return;
    parseDisplay(bits, vui);
    parseTiming(bits, vui);
    if (bits.flag("bitstream_restriction_flag")) {
      vui.maxNumReorderFrames = parseRestriction(bits);
    }
  });
  return vui;
}

function parseDisplay(bits: BitReader, vui: Vui): void {
  if (bits.flag("aspect_ratio_info_present_flag")) {
    const idc = bits.u("aspect_ratio_idc", 8);
    const [width, height] = idc === EXTENDED_SAR
      ? [bits.u("sar_width", 16), bits.u("sar_height", 16)]
      : [SAR_WIDTHS[idc], SAR_HEIGHTS[idc]];
    if (width && height) vui.pixelAspectRatio = [width, height];
  }
  if (bits.flag("overscan_info_present_flag")) {
    vui.overscan = bits.flag("overscan_appropriate_flag");
  }
  if (bits.flag("video_signal_type_present_flag")) {
    const format = bits.u("video_format", 3);
    if (format < UNSPECIFIED_FORMAT) vui.videoFormat = format;
    const fullRange = bits.flag("video_full_range_flag");
    const described = bits.flag("colour_description_present_flag");
    const code = (name: string): number =>
      described ? bits.u(name, 8) : UNSPECIFIED;
    const primaries = code("colour_primaries");
    const transfer = code("transfer_characteristics");
    const matrix = code("matrix_coefficients");
    vui.colorSpace = colorSpaceOf(primaries, transfer, matrix, fullRange);
    if (described) vui.colorCodes = { primaries, transfer, matrix };
  }
  if (bits.flag("chroma_loc_info_present_flag")) {
    vui.chromaLocation = bits.ue("chroma_sample_loc_type_top_field");
    bits.ue("chroma_sample_loc_type_bottom_field");
  }
}

function parseTiming(bits: BitReader, vui: Vui): void {
  if (bits.flag("timing_info_present_flag")) {
    const tick = bits.u("num_units_in_tick", 32);
    // A tick is a field's time, also in progressive video.
    const rate = bits.u("time_scale", 32) / (2 * tick);
    bits.flag("fixed_frame_rate_flag");
    if (rate > 0 && rate <= MAX_FRAME_RATE) vui.frameRate = rate;
  }
  for (const kind of ["nal", "vcl"]) {
    if (bits.flag(`${kind}_hrd_parameters_present_flag`)) {
      vui.hrds = [...vui.hrds ?? [], parseHrd(bits, vui)];
    }
  }
  if (vui.hrds) bits.flag("low_delay_hrd_flag");
  vui.picStructPresent = bits.flag("pic_struct_present_flag");
}

/** hrd_parameters() (E.1.2). */
function parseHrd(bits: BitReader, vui: Vui): Hrd {
  const count = bits.ue("cpb_cnt_minus1", 0, 31) + 1;
  const unit = 64 << bits.u("bit_rate_scale", 4);
  bits.u("cpb_size_scale", 4);
  for (let i = 0; i < count; i++) {
    const rate = unit * (bits.at(i).ue("bit_rate_value_minus1") + 1);
    vui.bitRate = Math.max(vui.bitRate ?? 0, rate);
    bits.at(i).ue("cpb_size_value_minus1");
    bits.at(i).flag("cbr_flag");
  }
  return {
    cpbCount: count,
    initialDelayLength: bits.u("initial_cpb_removal_delay_length_minus1", 5) +
      1,
    removalDelayLength: bits.u("cpb_removal_delay_length_minus1", 5) + 1,
    outputDelayLength: bits.u("dpb_output_delay_length_minus1", 5) + 1,
    timeOffsetLength: bits.u("time_offset_length", 5),
  };
}

/** Gives max_num_reorder_frames. */
function parseRestriction(bits: BitReader): number {
  bits.flag("motion_vectors_over_pic_boundaries_flag");
  bits.ue("max_bytes_per_pic_denom");
  bits.ue("max_bits_per_mb_denom");
  bits.ue("log2_max_mv_length_horizontal");
  bits.ue("log2_max_mv_length_vertical");
  const reorder = bits.ue("max_num_reorder_frames", 0, 16);
  bits.ue("max_dec_frame_buffering");
  return reorder;
}
