import type { DecodeEvent } from "../../core/events.ts";
import { MAX_WINDOW } from "../../core/rtp/reorder.ts";
import type { RtpOptions } from "../../core/rtp/types.ts";
import { inRange, ofType, rule, type Rules } from "../decode/option_rules.ts";

/** Options for {@linkcode RtpReceiver}. */
export interface RtpReceiverOptions extends RtpOptions {
  /**
   * How many access units may wait for `next`. Past that, units are dropped up
   * to the next point of recovery, or 150 of them if none comes. By default
   * there is no limit.
   */
  readonly maxQueue?: number;
  /** Whether `nextAudio` also gives the sound within an MPEG stream. */
  readonly audio?: boolean;
  /** With `audio`, `next` gives it a warning if that sound is left out. */
  readonly onEvent?: (event: DecodeEvent) => void;
}

export const RTP_RULES: Rules<RtpReceiverOptions> = {
  ssrc: inRange(0, 2 ** 32 - 1, "number", TypeError),
  reorderWindow: inRange(0, MAX_WINDOW, "number", TypeError),
  maxDelay: inRange(0, Infinity, "number", TypeError),
  maxQueue: inRange(1, Infinity, "number", TypeError),
  audio: ofType("boolean"),
  onEvent: ofType("function"),
  tracks: rule("the array of parseSdp(text).tracks", Array.isArray),
};
