/** The sequence header (5.5). @module */
import { UNSPECIFIED } from "../color_space.ts";
import { DecodeError } from "../errors.ts";
import type { HeaderBits } from "./header_bits.ts";

/** A value of seq_force_screen_content_tools or seq_force_integer_mv that leaves it to each frame. */
export const SELECT = 2;
export const MC_IDENTITY = 0;

export interface OperatingPoint {
  readonly idc: number;
  readonly levelIdx: number;
  readonly tier: number;
  readonly hasDecoderModel: boolean;
}

export interface ColorConfig {
  readonly bitDepth: number;
  readonly isMonochrome: boolean;
  readonly primaries: number;
  readonly transfer: number;
  readonly matrix: number;
  readonly fullRange: boolean;
  readonly subsamplingX: number;
  readonly subsamplingY: number;
  readonly chromaSamplePosition: number;
  readonly separateUvDeltaQ: boolean;
}

/** The lengths of the fields that a decoder model adds, in bits. */
interface DecoderModel {
  readonly bufferDelayLength: number;
  readonly bufferRemovalTimeLength: number;
  /** 0 with equal_picture_interval. */
  readonly presentationTimeLength: number;
}

interface InterTools {
  readonly enableInterintraCompound: boolean;
  readonly enableMaskedCompound: boolean;
  readonly enableWarpedMotion: boolean;
  readonly enableDualFilter: boolean;
  readonly enableJntComp: boolean;
  readonly enableRefFrameMvs: boolean;
  readonly forceScreenContentTools: number;
  readonly forceIntegerMv: number;
  /** 0 without enable_order_hint. */
  readonly orderHintBits: number;
}

export interface SequenceHeader extends InterTools {
  readonly profile: number;
  readonly isReduced: boolean;
  readonly frameRate?: number;
  readonly decoderModel?: DecoderModel;
  readonly operatingPoints: readonly OperatingPoint[];
  readonly widthBits: number;
  readonly heightBits: number;
  readonly maxWidth: number;
  readonly maxHeight: number;
  /** Both are 0 without frame_id_numbers_present_flag. */
  readonly deltaFrameIdLength: number;
  readonly frameIdLength: number;
  readonly use128x128Superblock: boolean;
  readonly enableFilterIntra: boolean;
  readonly enableIntraEdgeFilter: boolean;
  readonly enableSuperres: boolean;
  readonly enableCdef: boolean;
  readonly enableRestoration: boolean;
  readonly color: ColorConfig;
  readonly hasFilmGrain: boolean;
}

function readTiming(
  bits: HeaderBits,
): Pick<SequenceHeader, "frameRate" | "decoderModel"> {
  if (!bits.flag("timing_info_present_flag")) return {};
  const tick = bits.f("num_units_in_display_tick", 32);
  const timeScale = bits.f("time_scale", 32);
  const ticks = bits.flag("equal_picture_interval")
    ? bits.uvlc("num_ticks_per_picture_minus_1") + 1
    : 0;
  const frameRate = tick && ticks && timeScale / (tick * ticks) || undefined;
  if (!bits.flag("decoder_model_info_present_flag")) return { frameRate };
  const bufferDelayLength = bits.f("buffer_delay_length_minus_1", 5) + 1;
  bits.f("num_units_in_decoding_tick", 32);
  const removal = bits.f("buffer_removal_time_length_minus_1", 5) + 1;
  const presentation = bits.f("frame_presentation_time_length_minus_1", 5) + 1;
  const decoderModel = {
    bufferDelayLength,
    bufferRemovalTimeLength: removal,
    presentationTimeLength: ticks ? 0 : presentation,
  };
  return { frameRate, decoderModel };
}

function readOperatingPoints(
  bits: HeaderBits,
  model: DecoderModel | undefined,
): OperatingPoint[] {
  const hasDelays = bits.flag("initial_display_delay_present_flag");
  const length = bits.f("operating_points_cnt_minus_1", 5) + 1;
  return Array.from({ length }, () => {
    const idc = bits.f("operating_point_idc", 12);
    const levelIdx = bits.f("seq_level_idx", 5);
    const tier = levelIdx > 7 ? bits.f("seq_tier", 1) : 0;
    const hasDecoderModel = model !== undefined &&
      bits.flag("decoder_model_present_for_this_op");
    if (hasDecoderModel) {
      bits.f("decoder_buffer_delay", model.bufferDelayLength);
      bits.f("encoder_buffer_delay", model.bufferDelayLength);
      bits.flag("low_delay_mode_flag");
    }
    if (hasDelays && bits.flag("initial_display_delay_present_for_this_op")) {
      bits.f("initial_display_delay_minus_1", 4);
    }
    return { idc, levelIdx, tier, hasDecoderModel };
  });
}

function readInterTools(bits: HeaderBits, isReduced: boolean): InterTools {
  const flag = (name: string): boolean => !isReduced && bits.flag(name);
  const choice = (name: string): number =>
    isReduced || bits.flag(`seq_choose_${name}`)
      ? SELECT
      : bits.f(`seq_force_${name}`, 1);
  const tools = {
    enableInterintraCompound: flag("enable_interintra_compound"),
    enableMaskedCompound: flag("enable_masked_compound"),
    enableWarpedMotion: flag("enable_warped_motion"),
    enableDualFilter: flag("enable_dual_filter"),
  };
  const hasHints = flag("enable_order_hint");
  const enableJntComp = hasHints && flag("enable_jnt_comp");
  const enableRefFrameMvs = hasHints && flag("enable_ref_frame_mvs");
  const forceScreenContentTools = choice("screen_content_tools");
  return {
    ...tools,
    enableJntComp,
    enableRefFrameMvs,
    forceScreenContentTools,
    forceIntegerMv: forceScreenContentTools ? choice("integer_mv") : SELECT,
    orderHintBits: hasHints ? bits.f("order_hint_bits_minus_1", 3) + 1 : 0,
  };
}

/** color_config (5.5.2). */
function readColorConfig(bits: HeaderBits, profile: number): ColorConfig {
  let bitDepth = bits.flag("high_bitdepth") ? 10 : 8;
  if (profile === 2 && bitDepth === 10 && bits.flag("twelve_bit")) {
    bitDepth = 12;
  }
  const isMonochrome = profile !== 1 && bits.flag("mono_chrome");
  const isDescribed = bits.flag("color_description_present_flag");
  const [primaries, transfer, matrix] = [
    "color_primaries",
    "transfer_characteristics",
    "matrix_coefficients",
  ].map((name) => isDescribed ? bits.f(name, 8) : UNSPECIFIED);
  const isSrgb = !isMonochrome && primaries === 1 && transfer === 13 &&
    matrix === MC_IDENTITY;
  const fullRange = isSrgb || bits.flag("color_range");
  let [subsamplingX, subsamplingY] = [1, 1];
  if (isSrgb || profile === 1) subsamplingX = subsamplingY = 0;
  else if (profile === 2 && !isMonochrome) {
    if (bitDepth === 12) subsamplingX = bits.f("subsampling_x", 1);
    subsamplingY = bitDepth === 12 ? bits.f("subsampling_y", subsamplingX) : 0;
  }
  return {
    bitDepth,
    isMonochrome,
    primaries,
    transfer,
    matrix,
    fullRange,
    subsamplingX,
    subsamplingY,
    chromaSamplePosition: subsamplingY && !isMonochrome
      ? bits.f("chroma_sample_position", 2)
      : 0,
    separateUvDeltaQ: !isMonochrome && bits.flag("separate_uv_delta_q"),
  };
}

/** @throws {DecodeError} If it cannot be read, or has a profile that is reserved. */
export function readSequenceHeader(bits: HeaderBits): SequenceHeader {
  const profile = bits.f("seq_profile", 3);
  if (profile > 2) {
    const reason = `Cannot decode AV1 of the reserved profile ${profile}`;
    throw new DecodeError("unsupported", reason);
  }
  const isStill = bits.f("still_picture", 1);
  const isReduced =
    bits.field("reduced_still_picture_header", 1, 0, isStill) > 0;
  const timing = isReduced ? {} : readTiming(bits);
  const operatingPoints = isReduced
    ? [{
      idc: 0,
      levelIdx: bits.f("seq_level_idx", 5),
      tier: 0,
      hasDecoderModel: false,
    }]
    : readOperatingPoints(bits, timing.decoderModel);
  const widthBits = bits.f("frame_width_bits_minus_1", 4) + 1;
  const heightBits = bits.f("frame_height_bits_minus_1", 4) + 1;
  const maxWidth = bits.f("max_frame_width_minus_1", widthBits) + 1;
  const maxHeight = bits.f("max_frame_height_minus_1", heightBits) + 1;
  const hasIds = !isReduced && bits.flag("frame_id_numbers_present_flag");
  const deltaFrameIdLength = hasIds
    ? bits.f("delta_frame_id_length_minus_2", 4) + 2
    : 0;
  return {
    profile,
    isReduced,
    ...timing,
    operatingPoints,
    widthBits,
    heightBits,
    maxWidth,
    maxHeight,
    deltaFrameIdLength,
    frameIdLength: hasIds
      ? deltaFrameIdLength + bits.f("additional_frame_id_length_minus_1", 3) + 1
      : 0,
    use128x128Superblock: bits.flag("use_128x128_superblock"),
    enableFilterIntra: bits.flag("enable_filter_intra"),
    enableIntraEdgeFilter: bits.flag("enable_intra_edge_filter"),
    ...readInterTools(bits, isReduced),
    enableSuperres: bits.flag("enable_superres"),
    enableCdef: bits.flag("enable_cdef"),
    enableRestoration: bits.flag("enable_restoration"),
    color: readColorConfig(bits, profile),
    hasFilmGrain: bits.flag("film_grain_params_present"),
  };
}

/** Whether the frames of one could be references for those of the other. */
export function isSameLayout(a: SequenceHeader, b: SequenceHeader): boolean {
  return a.maxWidth === b.maxWidth && a.maxHeight === b.maxHeight &&
    a.color.bitDepth === b.color.bitDepth &&
    a.color.isMonochrome === b.color.isMonochrome &&
    a.color.subsamplingX === b.color.subsamplingX &&
    a.color.subsamplingY === b.color.subsamplingY;
}
