/** Video usability information (Annex E), and the parts that the VPS shares. @module */
import type { BitReader } from "../h26x/bit_reader.ts";
import { type DisplayVui, noteFrameRate, parseDisplay } from "../h26x/vui.ts";

/** The part of hrd_parameters() that all sub-layers share. Lengths are in bits. */
export interface Hrd {
  /** How many of the two kinds, NAL and VCL, are present. */
  readonly kinds: readonly ("nal" | "vcl")[];
  /** Present with sub_pic_hrd_params_present_flag. */
  readonly subPicture?: {
    readonly incrementLength: number;
    readonly inPictureTiming: boolean;
    readonly outputDelayLength: number;
  };
  /** Bits per second in a step of bit_rate_value_minus1. */
  readonly rateUnit: number;
  readonly initialDelayLength: number;
  readonly removalDelayLength: number;
  readonly outputDelayLength: number;
}

/** What vui_parameters() says (E.2.1). A member is absent where it is silent. */
export interface Vui extends DisplayVui {
  /** field_seq_flag: each picture is a field. */
  fieldSequence?: boolean;
  /** frame_field_info_present_flag. */
  picStructPresent?: boolean;
  hrd?: Hrd;
  /** cpb_cnt_minus1 + 1 of the highest sub-layer. */
  cpbCount?: number;
  /** The highest BitRate of the HRD parameters. */
  bitRate?: number;
}

const EDGES = ["left", "right", "top", "bottom"] as const;

/** The four offsets of a window, whose names begin with `prefix`. */
export function parseWindow(bits: BitReader, prefix: string): number[] {
  return EDGES.map((edge) => bits.ue(`${prefix}_${edge}_offset`));
}

/** Parses vui_parameters() into `vui`, so that the fields before a fault are kept. */
export function parseVui(
  bits: BitReader,
  maxSubLayers: number,
  vui: Vui,
): void {
  parseDisplay(bits, vui);
  bits.flag("neutral_chroma_indication_flag");
  vui.fieldSequence = bits.flag("field_seq_flag");
  vui.picStructPresent = bits.flag("frame_field_info_present_flag");
  // This window is a hint, which players ignore unless they are asked.
  if (bits.flag("default_display_window_flag")) {
    parseWindow(bits, "def_disp_win");
  }
  if (bits.flag("vui_timing_info_present_flag")) {
    noteFrameRate(vui, parseTiming(bits, "vui"));
    if (bits.flag("vui_hrd_parameters_present_flag")) {
      const hrd = vui.hrd = parseHrd(bits);
      Object.assign(vui, parseSubLayerHrds(bits, hrd, maxSubLayers));
    }
  }
  if (!bits.flag("bitstream_restriction_flag")) return;
  bits.flag("tiles_fixed_structure_flag");
  bits.flag("motion_vectors_over_pic_boundaries_flag");
  bits.flag("restricted_ref_pic_lists_flag");
  bits.ue("min_spatial_segmentation_idc");
  bits.ue("max_bytes_per_pic_denom");
  bits.ue("max_bits_per_min_cu_denom");
  bits.ue("log2_max_mv_length_horizontal");
  bits.ue("log2_max_mv_length_vertical");
}

/** Parses timing information, and gives the pictures in a second. */
export function parseTiming(bits: BitReader, prefix: "vps" | "vui"): number {
  const tick = bits.u(`${prefix}_num_units_in_tick`, 32);
  const rate = bits.u(`${prefix}_time_scale`, 32) / tick;
  if (bits.flag(`${prefix}_poc_proportional_to_timing_flag`)) {
    bits.ue(`${prefix}_num_ticks_poc_diff_one_minus1`);
  }
  return rate;
}

/** The first part of hrd_parameters() (E.2.2). Without either kind it is empty. */
export function parseHrd(bits: BitReader): Hrd | undefined {
  const kinds = (["nal", "vcl"] as const)
    .filter((kind) => bits.flag(`${kind}_hrd_parameters_present_flag`));
  if (kinds.length === 0) return undefined;
  const length = (name: string): number =>
    bits.u(`${name}_length_minus1`, 5) + 1;
  let subPicture: Hrd["subPicture"];
  if (bits.flag("sub_pic_hrd_params_present_flag")) {
    bits.u("tick_divisor_minus2", 8);
    subPicture = {
      incrementLength: length("du_cpb_removal_delay_increment"),
      inPictureTiming: bits.flag("sub_pic_cpb_params_in_pic_timing_sei_flag"),
      outputDelayLength: length("dpb_output_delay_du"),
    };
  }
  const rateUnit = 64 << bits.u("bit_rate_scale", 4);
  bits.u("cpb_size_scale", 4);
  if (subPicture) bits.u("cpb_size_du_scale", 4);
  return {
    kinds,
    subPicture,
    rateUnit,
    initialDelayLength: length("initial_cpb_removal_delay"),
    removalDelayLength: length("au_cpb_removal_delay"),
    outputDelayLength: length("dpb_output_delay"),
  };
}

/** The rest of hrd_parameters(), with sub_layer_hrd_parameters() (E.2.3). */
export function parseSubLayerHrds(
  bits: BitReader,
  hrd: Hrd | undefined,
  maxSubLayers: number,
): Pick<Vui, "cpbCount" | "bitRate"> {
  let cpbCount = 1, bitRate: number | undefined;
  for (let layer = 0; layer < maxSubLayers; layer++) {
    const fixed = bits.at(layer).flag("fixed_pic_rate_general_flag") ||
      bits.at(layer).flag("fixed_pic_rate_within_cvs_flag");
    if (fixed) bits.at(layer).ue("elemental_duration_in_tc_minus1");
    const lowDelay = !fixed && bits.at(layer).flag("low_delay_hrd_flag");
    cpbCount = lowDelay ? 1 : bits.at(layer).ue("cpb_cnt_minus1", 0, 31) + 1;
    for (const _ of hrd?.kinds ?? []) {
      for (let i = 0; i < cpbCount; i++) {
        const steps = bits.at(i).ue("bit_rate_value_minus1") + 1;
        bitRate = Math.max(bitRate ?? 0, steps * hrd!.rateUnit);
        bits.at(i).ue("cpb_size_value_minus1");
        if (hrd!.subPicture) {
          bits.at(i).ue("cpb_size_du_value_minus1");
          bits.at(i).ue("bit_rate_du_value_minus1");
        }
        bits.at(i).flag("cbr_flag");
      }
    }
  }
  return { cpbCount, bitRate };
}
