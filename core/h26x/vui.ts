/** The start of the VUI, which is the same in H.264 (E.1.1) and HEVC (E.2.1). @module */
import { type ColorSpace, colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import type { BitReader } from "./bit_reader.ts";

/** How to show the pictures. A member is absent where the VUI is silent. */
export interface DisplayVui {
  pixelAspectRatio?: readonly [number, number];
  overscan?: boolean;
  videoFormat?: number;
  colorSpace: ColorSpace;
  colorCodes?: { primaries: number; transfer: number; matrix: number };
  chromaLocation?: number;
  /** Frames per second. */
  frameRate?: number;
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

/** What holds without a VUI. */
export function emptyVui(): DisplayVui {
  return {
    colorSpace: colorSpaceOf(UNSPECIFIED, UNSPECIFIED, UNSPECIFIED, null),
  };
}

/** Notes the frame rate of the timing information, if it is plausible. */
export function noteFrameRate(vui: DisplayVui, rate: number): void {
  if (rate > 0 && rate <= MAX_FRAME_RATE) vui.frameRate = rate;
}

/** Parses from aspect_ratio_info_present_flag to the location of chroma. */
export function parseDisplay(bits: BitReader, vui: DisplayVui): void {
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
