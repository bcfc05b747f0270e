/**
 * The syntax of H.264's SEI messages (D.1). A decoder picks a few fields from a few
 * messages, so the whole of it stands here, where only a trace loads it.
 *
 * @module
 */
import type { Sps } from "../../../core/h264/sps.ts";
import type { HeaderBits } from "../header_bits.ts";
import {
  type Messages,
  panScanRect,
  type SeiContextOf,
  SHARED_MESSAGES,
} from "../sei_framing.ts";

export type SeiContext = SeiContextOf<Sps>;

/** NumClockTS, by pic_struct (Table D-1). */
const CLOCK_TIMESTAMPS = [1, 1, 1, 2, 2, 3, 3, 2, 3];

/** By payloadType. */
export const H264_MESSAGES: Messages<SeiContext> = {
  0: { name: "buffering_period", parse: bufferingPeriod },
  1: { name: "pic_timing", parse: picTiming },
  2: panScanRect((bits) =>
    bits.ue("pan_scan_rect_repetition_period", 0, 16384)
  ),
  ...SHARED_MESSAGES,
  6: {
    name: "recovery_point",
    parse(bits): void {
      bits.ue("recovery_frame_cnt", 0, 65535);
      bits.flag("exact_match_flag");
      bits.flag("broken_link_flag");
      bits.u("changing_slice_group_idc", 2);
    },
  },
  47: {
    name: "display_orientation",
    parse(bits): void {
      if (bits.flag("display_orientation_cancel_flag")) return;
      bits.flag("hor_flip");
      bits.flag("ver_flip");
      bits.u("anticlockwise_rotation", 16);
      bits.ue("display_orientation_repetition_period", 0, 16384);
      bits.flag("display_orientation_extension_flag");
    },
  },
};

/** D.1.2. */
function bufferingPeriod(bits: HeaderBits, context: SeiContext): false | void {
  const sps = context.spsOf(bits.ue("seq_parameter_set_id", 0, 31));
  if (!sps) return false;
  for (const { cpbCount, initialDelayLength } of sps.vui.hrds ?? []) {
    for (let i = 0; i < cpbCount; i++) {
      bits.at(i).u("initial_cpb_removal_delay", initialDelayLength);
      bits.at(i).u("initial_cpb_removal_delay_offset", initialDelayLength);
    }
  }
}

/** D.1.3. */
function picTiming(bits: HeaderBits, { active }: SeiContext): false | void {
  if (!active) return false;
  const hrd = active.vui.hrds?.at(-1);
  if (hrd) {
    bits.u("cpb_removal_delay", hrd.removalDelayLength);
    bits.u("dpb_output_delay", hrd.outputDelayLength);
  }
  if (!active.vui.picStructPresent) return;
  const count = CLOCK_TIMESTAMPS[bits.u("pic_struct", 4, 8)];
  for (let i = 0; i < count; i++) {
    if (!bits.at(i).flag("clock_timestamp_flag")) continue;
    bits.u("ct_type", 2);
    bits.flag("nuit_field_based_flag");
    bits.u("counting_type", 5);
    const full = bits.flag("full_timestamp_flag");
    bits.flag("discontinuity_flag");
    bits.flag("cnt_dropped_flag");
    bits.u("n_frames", 8);
    for (const part of ["seconds", "minutes", "hours"]) {
      if (!full && !bits.flag(`${part}_flag`)) break;
      bits.u(`${part}_value`, part === "hours" ? 5 : 6);
    }
    // E.2.2 infers 24 where there are no HRD parameters.
    const offsetLength = hrd?.timeOffsetLength ?? 24;
    if (offsetLength > 0) bits.i("time_offset", offsetLength);
  }
}
