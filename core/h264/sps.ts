import {
  bitDepthOf,
  EIGHT_BIT_420,
  type SampleFormat,
  type SurfaceFormat,
} from "./backend.ts";
import { BitReader } from "../h26x/bit_reader.ts";
import { parseScalingLists, type ScalingLists } from "./scaling_lists.ts";
import { parseVui, type Vui } from "./vui.ts";

/** The fields of an SPS that go with its pic_order_cnt_type. */
export type PocParameters =
  | { readonly type: 0; readonly log2MaxLsb: number }
  | {
    readonly type: 1;
    readonly deltaAlwaysZero: boolean;
    readonly offsetForNonRefPic: number;
    readonly offsetForTopToBottomField: number;
    readonly offsetForRefFrame: readonly number[];
  }
  | { readonly type: 2 };

/** A rectangle of luma samples. */
export interface Rectangle {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The fields that only the High profiles code. */
interface HighFields extends SampleFormat {
  /** Absent without seq_scaling_matrix_present_flag. */
  readonly scalingLists: ScalingLists | undefined;
}

/** A sequence parameter set (7.4.2.1.1). */
export interface Sps extends HighFields, SurfaceFormat {
  readonly id: number;
  readonly profileIdc: number;
  /** The byte that has constraint_set0_flag as its top bit. */
  readonly constraints: number;
  readonly levelIdc: number;
  readonly log2MaxFrameNum: number;
  readonly poc: PocParameters;
  readonly maxNumRefFrames: number;
  /** gaps_in_frame_num_value_allowed_flag. */
  readonly gapsAllowed: boolean;
  readonly frameMbsOnly: boolean;
  readonly mbAdaptiveFrameField: boolean;
  readonly direct8x8Inference: boolean;
  /** What is left of the frame after cropping. */
  readonly visible: Rectangle;
  readonly vui: Vui;
}

/** The values of profile_idc whose SPS codes `HighFields`. */
// deno-fmt-ignore
const HIGH_PROFILES = [
  44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 144, 244,
];

const CONSTRAINT_FLAGS = [0, 1, 2, 3, 4, 5].map((set) =>
  `constraint_set${set}_flag`
);

const INFERRED_FORMAT: HighFields = {
  ...EIGHT_BIT_420,
  scalingLists: undefined,
};

/** Whether the stream declares one of the High profiles, or one above them. */
export function isHighProfile(profileIdc: number): boolean {
  return HIGH_PROFILES.includes(profileIdc);
}

/** constraint_set0_flag to constraint_set5_flag. */
export function hasConstraint(sps: Sps, set: number): boolean {
  return (sps.constraints << set & 0x80) !== 0;
}

/** Bits in the deepest samples that the stream codes. */
export function sampleDepth(sps: Sps): number {
  const { luma, chroma } = bitDepthOf(sps);
  return Math.max(luma, chroma);
}

/**
 * Parses an SPS NAL unit (7.3.2.1.1). What follows the VUI is ignored, since
 * cameras leave stray bytes there.
 *
 * @throws {DecodeError} If a field is out of range or the data ends early.
 */
export function parseSps(
  nal: Uint8Array,
  bits: BitReader = new BitReader(nal),
): Sps {
  const profileIdc = bits.u("profile_idc", 8);
  const constraints = parseConstraints(bits);
  const levelIdc = bits.u("level_idc", 8);
  const id = bits.ue("seq_parameter_set_id", 0, 31);
  const format = isHighProfile(profileIdc)
    ? parseSampleFormat(bits)
    : INFERRED_FORMAT;
  const log2MaxFrameNum = bits.ue("log2_max_frame_num_minus4", 0, 12) + 4;
  const poc = parsePocParameters(bits);
  const maxNumRefFrames = bits.ue("max_num_ref_frames", 0, 16);
  const gapsAllowed = bits.flag("gaps_in_frame_num_value_allowed_flag");
  const widthInMbs = bits.ue("pic_width_in_mbs_minus1") + 1;
  const heightInMapUnits = bits.ue("pic_height_in_map_units_minus1") + 1;
  const frameMbsOnly = bits.flag("frame_mbs_only_flag");
  const fields = frameMbsOnly ? 1 : 2;
  const heightInMbs = heightInMapUnits * fields;
  return {
    id,
    profileIdc,
    constraints,
    levelIdc,
    ...format,
    log2MaxFrameNum,
    poc,
    maxNumRefFrames,
    gapsAllowed,
    widthInMbs,
    heightInMbs,
    frameMbsOnly,
    mbAdaptiveFrameField: !frameMbsOnly &&
      bits.flag("mb_adaptive_frame_field_flag"),
    direct8x8Inference: bits.flag("direct_8x8_inference_flag"),
    visible: parseCropping(
      bits,
      { x: 0, y: 0, width: 16 * widthInMbs, height: 16 * heightInMbs },
      format.chromaFormatIdc,
      fields,
    ),
    vui: parseVui(bits),
  };
}

function parseConstraints(bits: BitReader): number {
  let flags = 0;
  for (const name of CONSTRAINT_FLAGS) flags = flags << 1 | bits.u(name, 1);
  return flags << 2 | bits.u("reserved_zero_2bits", 2);
}

function parseSampleFormat(bits: BitReader): HighFields {
  const chromaFormatIdc = bits.ue("chroma_format_idc", 0, 3);
  return {
    chromaFormatIdc,
    separateColourPlanes: chromaFormatIdc === 3 &&
      bits.flag("separate_colour_plane_flag"),
    bitDepthLuma: bits.ue("bit_depth_luma_minus8", 0, 6) + 8,
    bitDepthChroma: bits.ue("bit_depth_chroma_minus8", 0, 6) + 8,
    transformBypass: bits.flag("qpprime_y_zero_transform_bypass_flag"),
    scalingLists: bits.flag("seq_scaling_matrix_present_flag")
      ? parseScalingLists(
        bits,
        "seq_scaling_list_present_flag",
        chromaFormatIdc === 3 ? 12 : 8,
      )
      : undefined,
  };
}

function parsePocParameters(bits: BitReader): PocParameters {
  const type = bits.ue("pic_order_cnt_type", 0, 2);
  if (type === 0) {
    const log2MaxLsb = bits.ue("log2_max_pic_order_cnt_lsb_minus4", 0, 12) + 4;
    return { type, log2MaxLsb };
  }
  if (type === 2) return { type };
  return {
    type: 1,
    deltaAlwaysZero: bits.flag("delta_pic_order_always_zero_flag"),
    offsetForNonRefPic: bits.se("offset_for_non_ref_pic"),
    offsetForTopToBottomField: bits.se("offset_for_top_to_bottom_field"),
    offsetForRefFrame: Array.from(
      { length: bits.ue("num_ref_frames_in_pic_order_cnt_cycle", 0, 255) },
      (_, i) => bits.at(i).se("offset_for_ref_frame"),
    ),
  };
}

function parseCropping(
  bits: BitReader,
  whole: Rectangle,
  chromaFormatIdc: number,
  fields: number,
): Rectangle {
  if (!bits.flag("frame_cropping_flag")) return whole;
  const unitX = chromaFormatIdc === 1 || chromaFormatIdc === 2 ? 2 : 1;
  const unitY = (chromaFormatIdc === 1 ? 2 : 1) * fields;
  const x = unitX * bits.ue("frame_crop_left_offset");
  const width = whole.width - x - unitX * bits.ue("frame_crop_right_offset");
  const y = unitY * bits.ue("frame_crop_top_offset");
  const height = whole.height - y - unitY * bits.ue("frame_crop_bottom_offset");
  // The pictures are sound even if their cropping leaves nothing of them.
  return width > 0 && height > 0 ? { x, y, width, height } : whole;
}
