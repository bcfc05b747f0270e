import { MAX_WINDOW } from "../../core/rtp/reorder.ts";
import type { RtpOptions } from "../../core/rtp/types.ts";

/** Options for {@linkcode RtpReceiver}. */
export interface RtpReceiverOptions extends RtpOptions {
  /**
   * How many access units may wait for `next`. Past that, units are dropped up
   * to the next point of recovery. By default there is no limit.
   */
  readonly maxQueue?: number;
}

const RANGES = {
  ssrc: [0, 2 ** 32 - 1],
  reorderWindow: [0, MAX_WINDOW],
  maxDelay: [0, Infinity],
  maxQueue: [1, Infinity],
} as const;

/** Throws a `TypeError` now for options that would fail obscurely later. */
export function checkRtpOptions(options: RtpReceiverOptions): void {
  for (const [name, [min, max]] of Object.entries(RANGES)) {
    const value = options[name as keyof typeof RANGES];
    if (value === undefined) continue;
    if (typeof value === "number" && value >= min && value <= max) continue;
    throw new TypeError(
      `Cannot use ${name} as it must be a number in ${min}..${max}: received ${value}`,
    );
  }
  if (options.tracks !== undefined && !Array.isArray(options.tracks)) {
    throw new TypeError(
      `Cannot use tracks as it must be the array of parseSdp(text).tracks: received ${typeof options
        .tracks}`,
    );
  }
}
