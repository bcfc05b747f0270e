/** The syntax of HEVC's SEI messages (D.2). @module */
import type { Sps } from "../../../core/hevc/syntax.ts";
import type { HeaderBits } from "../header_bits.ts";
import {
  type Messages,
  panScanRect,
  type SeiContextOf,
  SHARED_MESSAGES,
} from "../sei_framing.ts";

export type SeiContext = SeiContextOf<Sps>;

export const HEVC_MESSAGES: Messages<SeiContext> = {
  ...SHARED_MESSAGES,
  0: { name: "buffering_period", parse: bufferingPeriod },
  1: { name: "pic_timing", parse: picTiming },
  2: panScanRect((bits) => bits.flag("pan_scan_rect_persistence_flag")),
  6: {
    name: "recovery_point",
    parse(bits): void {
      bits.se("recovery_poc_cnt");
      bits.flag("exact_match_flag");
      bits.flag("broken_link_flag");
    },
  },
  47: {
    name: "display_orientation",
    parse(bits): void {
      if (bits.flag("display_orientation_cancel_flag")) return;
      bits.flag("hor_flip");
      bits.flag("ver_flip");
      bits.u("anticlockwise_rotation", 16);
      bits.flag("display_orientation_persistence_flag");
    },
  },
  129: {
    name: "active_parameter_sets",
    parse(bits): void {
      bits.u("active_video_parameter_set_id", 4);
      bits.flag("self_contained_cvs_flag");
      bits.flag("no_parameter_set_update_flag");
      const count = bits.ue("num_sps_ids_minus1", 0, 15) + 1;
      for (let i = 0; i < count; i++) {
        bits.at(i).ue("active_seq_parameter_set_id");
      }
    },
  },
  132: { name: "decoded_picture_hash", parse: pictureHash },
  136: { name: "time_code", parse: timeCode },
};

function bufferingPeriod(bits: HeaderBits, context: SeiContext): false | void {
  const sps = context.spsOf(bits.ue("bp_seq_parameter_set_id", 0, 15));
  const hrd = sps?.vui.hrd;
  if (!hrd) return false;
  const irap = !hrd.subPicture && bits.flag("irap_cpb_params_present_flag");
  if (irap) {
    bits.u("cpb_delay_offset", hrd.removalDelayLength);
    bits.u("dpb_delay_offset", hrd.outputDelayLength);
  }
  bits.flag("concatenation_flag");
  bits.u("au_cpb_removal_delay_delta_minus1", hrd.removalDelayLength);
  for (const kind of hrd.kinds) {
    for (let i = 0; i < sps.vui.cpbCount!; i++) {
      for (
        const name of hrd.subPicture || irap
          ? ["initial", "initial_alt"]
          : ["initial"]
      ) {
        bits.at(i).u(
          `${kind}_${name}_cpb_removal_delay`,
          hrd.initialDelayLength,
        );
        bits.at(i).u(
          `${kind}_${name}_cpb_removal_offset`,
          hrd.initialDelayLength,
        );
      }
    }
  }
}

function picTiming(bits: HeaderBits, { active }: SeiContext): false | void {
  if (!active) return false;
  const { picStructPresent, hrd } = active.vui;
  if (picStructPresent) {
    bits.u("pic_struct", 4, 12);
    bits.u("source_scan_type", 2);
    bits.flag("duplicate_flag");
  }
  if (!hrd) return;
  bits.u("au_cpb_removal_delay_minus1", hrd.removalDelayLength);
  bits.u("pic_dpb_output_delay", hrd.outputDelayLength);
  if (!hrd.subPicture) return;
  const { outputDelayLength, inPictureTiming, incrementLength } =
    hrd.subPicture;
  bits.u("pic_dpb_output_du_delay", outputDelayLength);
  if (!inPictureTiming) return;
  const last = bits.ue(
    "num_decoding_units_minus1",
    0,
    active.widthInCtbs * active.heightInCtbs - 1,
  );
  const common = bits.flag("du_common_cpb_removal_delay_flag");
  if (common) {
    bits.u("du_common_cpb_removal_delay_increment_minus1", incrementLength);
  }
  for (let i = 0; i <= last; i++) {
    bits.at(i).ue("num_nalus_in_du_minus1");
    if (!common && i < last) {
      bits.at(i).u("du_cpb_removal_delay_increment_minus1", incrementLength);
    }
  }
}

function pictureHash(bits: HeaderBits, { active }: SeiContext): false | void {
  const type = bits.u("hash_type", 8, 2);
  if (!active) return false;
  for (let cIdx = 0; cIdx < (active.chromaFormatIdc === 0 ? 1 : 3); cIdx++) {
    if (type > 0) {
      bits.at(cIdx).u(
        type === 1 ? "picture_crc" : "picture_checksum",
        16 * type,
      );
    } else for (let i = 0; i < 16; i++) bits.at(cIdx, i).u("picture_md5", 8);
  }
}

function timeCode(bits: HeaderBits): void {
  const count = bits.u("num_clock_ts", 2);
  for (let i = 0; i < count; i++) {
    if (!bits.at(i).flag("clock_timestamp_flag")) continue;
    bits.at(i).flag("units_field_based_flag");
    bits.at(i).u("counting_type", 5);
    const full = bits.at(i).flag("full_timestamp_flag");
    bits.at(i).flag("discontinuity_flag");
    bits.at(i).flag("cnt_dropped_flag");
    bits.at(i).u("n_frames", 9);
    for (const part of ["seconds", "minutes", "hours"]) {
      if (!full && !bits.at(i).flag(`${part}_flag`)) break;
      bits.at(i).u(`${part}_value`, part === "hours" ? 5 : 6);
    }
    const length = bits.at(i).u("time_offset_length", 5);
    if (length > 0) bits.at(i).i("time_offset_value", length);
  }
}
