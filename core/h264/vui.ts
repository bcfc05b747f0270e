import { type BitReader, ifParsable } from "../h26x/bit_reader.ts";
import {
  type DisplayVui,
  emptyVui,
  noteFrameRate,
  parseDisplay,
} from "../h26x/vui.ts";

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
export interface Vui extends DisplayVui {
  /** The highest BitRate of the HRD parameters. */
  bitRate?: number;
  /** Those for NAL, then those for VCL, as far as they are present. */
  hrds?: readonly Hrd[];
  picStructPresent?: boolean;
  maxNumReorderFrames?: number;
}

/**
 * Parses vui_parameters_present_flag and the VUI (E.1.1). Cameras cut it short
 * or garble it, so a fault only loses the parts from there on.
 */
export function parseVui(bits: BitReader): Vui {
  const vui: Vui = emptyVui();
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

function parseTiming(bits: BitReader, vui: Vui): void {
  if (bits.flag("timing_info_present_flag")) {
    const tick = bits.u("num_units_in_tick", 32);
    // A tick is a field's time, also in progressive video.
    const rate = bits.u("time_scale", 32) / (2 * tick);
    bits.flag("fixed_frame_rate_flag");
    noteFrameRate(vui, rate);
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
