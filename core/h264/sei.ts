/** The SEI messages whose syntax is H.264's own (Annex D). @module */
import { parseSei, PICTURE_TIMING, RECOVERY_POINT } from "../h26x/sei.ts";
import type { FrameMetadata, SeiMessage } from "../metadata.ts";
import type { Vui } from "./vui.ts";

/** The recovery point among a picture's messages, if it has one (D.1.8). */
export function recoveryPointOf(
  messages: readonly SeiMessage[],
): FrameMetadata["recoveryPoint"] {
  return parseSei(messages, RECOVERY_POINT, (bits) => ({
    frameCount: bits.ue("recovery_frame_cnt", 0, 65535),
    exactMatch: bits.flag("exact_match_flag"),
    brokenLink: bits.flag("broken_link_flag"),
  }));
}

/** pic_struct (Table D-1), if a picture timing message gives it (D.1.3). */
export function picStructOf(
  messages: readonly SeiMessage[],
  vui: Vui,
): number | undefined {
  if (!vui.picStructPresent) return undefined;
  return parseSei(messages, PICTURE_TIMING, (bits) => {
    const hrd = vui.hrds?.at(-1);
    bits.u("cpb_removal_delay", hrd?.removalDelayLength ?? 0);
    bits.u("dpb_output_delay", hrd?.outputDelayLength ?? 0);
    return bits.u("pic_struct", 4, 8);
  });
}
