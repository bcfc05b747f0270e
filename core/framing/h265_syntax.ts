/** H.265's NAL units, as far as framing needs them. @module */
import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import {
  hasRecoveryPoint,
  SET_IDS,
  type SliceHead,
  type SliceHeadReader,
  type UnitRole,
  type UnitSyntax,
} from "./unit_syntax.ts";

// Table 7-1.
const BLA_W_LP = 16;
const IDR_W_RADL = 19;
const CRA = 21;
const VPS = 32;
const SPS = 33;
const PPS = 34;
const DELIMITER = 35;
const END_OF_SEQUENCE = 36;
const END_OF_BITSTREAM = 37;
const FILLER = 38;
const PREFIX_SEI = 39;

/** See `UnitSyntax`. */
export const H265_SYNTAX: UnitSyntax = {
  headerBytes: 2,
  setKinds: 3,
  /** 7.4.2.4.4. */
  roleOf(nal): UnitRole {
    const type = nal[0] >> 1;
    if (type >= 0x40) return "damaged";
    // Dolby Vision has the last two types.
    if (type === FILLER || type >= 48 && type < 62) return "unused";
    if (type < VPS) return isBaseLayer(nal) ? "slice" : "suffix";
    if (type === DELIMITER) return "delimiter";
    if (type === END_OF_SEQUENCE || type === END_OF_BITSTREAM) return "end";
    return type === 40 || type >= 45 ? "suffix" : "prefix";
  },
  // first_slice_segment_in_pic_flag.
  isOrigin: (slice) => slice[2] >= 0x80,
  isIntra: isIrap,
  isRandomAccess: isIrap,
  isRecoveryPoint: (nal) =>
    nal[0] >> 1 === PREFIX_SEI && hasRecoveryPoint(nal, 2),
  // A VPS has 16 reserved bits that are set.
  opensSequence: (nal) =>
    nal[0] === VPS << 1 && nal[1] === 1 && (nal[4] & nal[5]) === 0xff,
  setKeyOf(nal): number | undefined {
    const type = nal[0] >> 1;
    if (type < VPS || type > PPS || !isBaseLayer(nal)) return undefined;
    const id = type === SPS ? readSps(nal)?.id : ifParsable(() => {
      if (type === VPS) return bitsOf(nal).u("vps_video_parameter_set_id", 4);
      return bitsOf(nal).ue("pps_pic_parameter_set_id", 0, 63);
    });
    return id === undefined ? id : (type - VPS) * SET_IDS + id;
  },
  createSliceReader: () => new H265SliceHeads(),
};

function isIrap(slice: Uint8Array): boolean {
  return slice[0] >> 1 >= BLA_W_LP && slice[0] >> 1 <= CRA;
}

function isBaseLayer(nal: Uint8Array): boolean {
  return (nal[0] & 1) === 0 && nal[1] < 8;
}

function bitsOf(nal: Uint8Array): BitReader {
  return new BitReader(nal, 2);
}

/** The first fields of an SPS. The size is the cropped one. */
export interface SpsHead {
  readonly id: number;
  readonly width: number;
  readonly height: number;
  readonly separatePlanes: boolean;
  readonly orderBits: number;
}

/** 7.3.2.2. Nothing, for another unit or a damaged one. */
export function readSps(nal: Uint8Array): SpsHead | undefined {
  if (nal[0] >> 1 !== SPS) return undefined;
  return ifParsable(() => {
    const bits = bitsOf(nal);
    bits.u("sps_video_parameter_set_id", 4);
    const subLayers = bits.u("sps_max_sub_layers_minus1", 3, 6);
    bits.skip("profile_tier_level", 1 + 96);
    let length = subLayers > 0 ? 2 * (8 - subLayers) : 0;
    for (let i = 0; i < subLayers; i++) {
      length += 88 * bits.u("sub_layer_profile_present_flag", 1);
      length += 8 * bits.u("sub_layer_level_present_flag", 1);
    }
    bits.skip("profile_tier_level", length);
    const id = bits.ue("sps_seq_parameter_set_id", 0, 15);
    const chroma = bits.ue("chroma_format_idc", 0, 3);
    const separatePlanes = chroma === 3 &&
      bits.flag("separate_colour_plane_flag");
    let width = bits.ue("pic_width_in_luma_samples");
    let height = bits.ue("pic_height_in_luma_samples");
    if (bits.flag("conformance_window_flag")) {
      const margins = (): number =>
        bits.ue("conf_win_offset") + bits.ue("conf_win_offset");
      width -= (chroma === 1 || chroma === 2 ? 2 : 1) * margins();
      height -= (chroma === 1 ? 2 : 1) * margins();
    }
    bits.ue("bit_depth_luma_minus8");
    bits.ue("bit_depth_chroma_minus8");
    const orderBits = 4 + bits.ue("log2_max_pic_order_cnt_lsb_minus4", 0, 12);
    return { id, width, height, separatePlanes, orderBits };
  });
}

class H265SliceHeads implements SliceHeadReader {
  readonly #sps: SpsHead[] = [];
  /** With the count of the bits that a PPS adds around slice_type. */
  readonly #pps: { spsId: number; before: number; after: number }[] = [];
  #sequenceEnded = false;

  note(nal: Uint8Array): void {
    if (!isBaseLayer(nal)) return;
    this.#sequenceEnded ||= nal[0] >> 1 === END_OF_SEQUENCE;
    const sps = readSps(nal);
    if (sps) this.#sps[sps.id] = sps;
    if (nal[0] >> 1 !== PPS) return;
    ifParsable(() => {
      const bits = bitsOf(nal);
      const id = bits.ue("pps_pic_parameter_set_id", 0, 63);
      const spsId = bits.ue("pps_seq_parameter_set_id", 0, 15);
      bits.flag("dependent_slice_segments_enabled_flag");
      const after = bits.u("output_flag_present_flag", 1);
      const before = bits.u("num_extra_slice_header_bits", 3);
      this.#pps[id] = { spsId, before, after };
    });
  }

  /** 7.3.6.1 and 8.3.1. */
  read(slice: Uint8Array): SliceHead | undefined {
    if (!H265_SYNTAX.isOrigin(slice)) return undefined;
    const type = slice[0] >> 1;
    const intra = isIrap(slice);
    const restarts = intra && (type < CRA || this.#sequenceEnded);
    this.#sequenceEnded = false;
    return ifParsable(() => {
      const bits = bitsOf(slice);
      bits.flag("first_slice_segment_in_pic_flag");
      if (intra) bits.flag("no_output_of_prior_pics_flag");
      const pps = this.#pps[bits.ue("slice_pic_parameter_set_id", 0, 63)];
      const sps = this.#sps[pps?.spsId];
      if (!sps) return undefined;
      bits.u("slice_reserved_flag", pps.before);
      bits.ue("slice_type", 0, 2);
      bits.u("pic_output_flag", pps.after);
      if (sps.separatePlanes) bits.u("colour_plane_id", 2);
      const idr = type >= IDR_W_RADL && type < CRA;
      const count = idr ? 0 : bits.u("slice_pic_order_cnt_lsb", sps.orderBits);
      return {
        identity: `${count}`,
        restarts,
        order: 2 * count,
        orderRange: 2 << sps.orderBits,
        // prevTid0Pic is no leading picture, and is kept for reference.
        anchors: slice[1] === 1 && (intra || type < 6 && type % 2 === 1),
      };
    });
  }
}
