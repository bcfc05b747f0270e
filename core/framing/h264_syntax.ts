/** H.264's NAL units, as far as framing needs them. @module */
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
const PARTITION_A = 2;
const IDR = 5;
const SEI = 6;
const SPS = 7;
const PPS = 8;

const PLAIN_PROFILES = [66, 77, 88];
/** Those whose SPS states its chroma format (7.3.2.1.1). */
const HIGH_PROFILES = [44, 100, 110, 122, 144, 244];

/** See `UnitSyntax`. */
export const H264_SYNTAX: UnitSyntax = {
  headerBytes: 1,
  setKinds: 2,
  roleOf(nal): UnitRole {
    const type = nal[0] & 0x9f;
    if (type >= 0x80) return "damaged";
    if (type === 0 || type === 12 || type > 23) return "unused";
    if (type <= IDR) return "slice";
    if (type === 9) return "delimiter";
    if (type === 10 || type === 11) return "end";
    return type >= 19 ? "suffix" : "prefix";
  },
  // A first_mb_in_slice of 0 is a single one bit.
  isOrigin: (slice) => hasHeader(slice) && slice[1] >= 0x80,
  isIntra(slice): boolean {
    if ((slice[0] & 31) === IDR) return true;
    return hasHeader(slice) && ifParsable(() => {
          const bits = new BitReader(slice);
          bits.ue("first_mb_in_slice");
          return bits.ue("slice_type", 0, 9) % 5;
        }) === 2;
  },
  isRandomAccess: (slice) => (slice[0] & 31) === IDR,
  isRecoveryPoint: (nal) => (nal[0] & 31) === SEI && hasRecoveryPoint(nal, 1),
  opensSequence: (nal) =>
    (nal[0] & 0x9f) === SPS && (nal[2] & 3) === 0 &&
    nal[3] >= 9 && nal[3] <= 62 &&
    (PLAIN_PROFILES.includes(nal[1]) || HIGH_PROFILES.includes(nal[1])),
  setKeyOf(nal): number | undefined {
    const type = nal[0] & 0x9f;
    if (type !== SPS && type !== PPS) return undefined;
    return ifParsable(() => {
      const bits = new BitReader(nal);
      if (type === SPS) return spsIdOf(bits);
      return SET_IDS + bits.ue("pic_parameter_set_id", 0, 255);
    });
  },
  createSliceReader: () => new H264SliceHeads(),
};

function hasHeader(slice: Uint8Array): boolean {
  return (slice[0] & 31) <= PARTITION_A || (slice[0] & 31) === IDR;
}

function spsIdOf(bits: BitReader): number {
  bits.u("profile_idc to level_idc", 24);
  return bits.ue("seq_parameter_set_id", 0, 31);
}

/** What of an SPS shapes the start of a slice header. */
interface Layout {
  readonly separatePlanes: boolean;
  readonly frameNumBits: number;
  readonly orderType: number;
  readonly orderBits: number;
  readonly framesOnly: boolean;
}

class H264SliceHeads implements SliceHeadReader {
  readonly #layouts: Layout[] = [];
  /** By the id of a PPS. */
  readonly #spsIds: number[] = [];

  note(nal: Uint8Array): void {
    const type = nal[0] & 31;
    if (type !== SPS && type !== PPS) return;
    ifParsable(() => {
      const bits = new BitReader(nal);
      if (type === SPS) this.#layouts[spsIdOf(bits)] = readLayout(bits, nal[1]);
      else {
        const id = bits.ue("pic_parameter_set_id", 0, 255);
        this.#spsIds[id] = bits.ue("seq_parameter_set_id", 0, 31);
      }
    });
  }

  /** 7.3.3. The identity is that of 7.4.1.2.4, but slices may differ in their PPS. */
  read(slice: Uint8Array): SliceHead | undefined {
    if (!hasHeader(slice)) return undefined;
    return ifParsable(() => {
      const bits = new BitReader(slice);
      bits.ue("first_mb_in_slice");
      bits.ue("slice_type", 0, 9);
      const spsId = this.#spsIds[bits.ue("pic_parameter_set_id", 0, 255)];
      const layout = this.#layouts[spsId];
      if (!layout) return undefined;
      if (layout.separatePlanes) bits.u("colour_plane_id", 2);
      const frameNum = bits.u("frame_num", layout.frameNumBits);
      const field = !layout.framesOnly && bits.flag("field_pic_flag")
        ? 2 * frameNum + bits.u("bottom_field_flag", 1)
        : undefined;
      const restarts = (slice[0] & 31) === IDR;
      const idrId = restarts ? bits.ue("idr_pic_id") : -1;
      const count = bits.u("pic_order_cnt_lsb", layout.orderBits);
      const anchors = slice[0] >= 0x20;
      return {
        identity: `${frameNum} ${field} ${idrId} ${count} ${anchors}`,
        restarts,
        order: ([count, "unknown", "as-coded"] as const)[layout.orderType],
        orderRange: 1 << layout.orderBits,
        anchors,
        field,
      };
    });
  }
}

/** 7.3.2.1.1, from behind the id. */
function readLayout(bits: BitReader, profile: number): Layout {
  let separatePlanes = false;
  if (HIGH_PROFILES.includes(profile)) {
    const is444 = bits.ue("chroma_format_idc", 0, 3) === 3;
    separatePlanes = is444 && bits.flag("separate_colour_plane_flag");
    bits.ue("bit_depth_luma_minus8");
    bits.ue("bit_depth_chroma_minus8");
    bits.flag("qpprime_y_zero_transform_bypass_flag");
    const lists = bits.flag("seq_scaling_matrix_present_flag");
    for (let i = 0; lists && i < (is444 ? 12 : 8); i++) {
      let left = bits.flag("seq_scaling_list_present_flag") ? 16 : 0;
      if (i >= 6) left *= 4;
      for (let scale = 8; left > 0 && scale !== 0; left--) {
        scale = scale + bits.se("delta_scale") & 255;
      }
    }
  }
  const frameNumBits = 4 + bits.ue("log2_max_frame_num_minus4", 0, 12);
  const orderType = bits.ue("pic_order_cnt_type", 0, 2);
  const orderBits = orderType === 0
    ? 4 + bits.ue("log2_max_pic_order_cnt_lsb_minus4", 0, 12)
    : 0;
  if (orderType === 1) {
    bits.flag("delta_pic_order_always_zero_flag");
    bits.se("offset_for_non_ref_pic");
    bits.se("offset_for_top_to_bottom_field");
    const cycle = bits.ue("num_ref_frames_in_pic_order_cnt_cycle", 0, 255);
    for (let i = 0; i < cycle; i++) bits.se("offset_for_ref_frame");
  }
  bits.ue("max_num_ref_frames");
  bits.flag("gaps_in_frame_num_value_allowed_flag");
  bits.ue("pic_width_in_mbs_minus1");
  bits.ue("pic_height_in_map_units_minus1");
  const framesOnly = bits.flag("frame_mbs_only_flag");
  return { separatePlanes, frameNumBits, orderType, orderBits, framesOnly };
}
