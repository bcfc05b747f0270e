/** The video track of a container, as packets. @module */
import type { DecodeError } from "../../core/errors.ts";
import type { AllLimits } from "../../core/limits.ts";
import type {
  Inspector,
  Packet,
  TrackConfig,
} from "../../core/process/packet.ts";
import type { ContainerFormat } from "../../core/signatures.ts";
import type { Presentation } from "../frame/frame.ts";
import type { Edit } from "./containers/mp4_index.ts";
import type { SourceOptions } from "./sources/source.ts";

/** The one edit of a track that is shown whole. */
export const WHOLE_TRACK: Edit = { from: -Infinity, to: Infinity, shift: 0 };
/** So many packets tell the frame rate. */
export const PACKETS_FOR_FRAME_RATE = 60;

/** Gives packets in decoding order. Times are in microseconds. */
export interface Track {
  readonly format: ContainerFormat;
  /** That of the first packet. */
  readonly config: TrackConfig;
  /** Whether its times are in decoding order, so that they are not those of the frames. */
  readonly decodingTimes?: boolean;
  /** The stretches that are shown, in order. There is at least one. */
  readonly edits: readonly Edit[];
  /** When the first frame is shown. */
  readonly start: number;
  readonly presentation: Presentation;
  next(): Promise<Packet | undefined>;
  /** Why the packets ended before they should, once they have ended. */
  truncation(): Promise<DecodeError | undefined>;
  /** The nearest time that the container can state. */
  snap(time: number): number;
  /** Goes back to the first packet. Only a track with several edits must. */
  rewind?(): void;
  /**
   * Skips ahead to where decoding must start for the frame at `time`, if the
   * source allows that and the place is still to come.
   *
   * @returns Whether it skipped.
   */
  skipTowards?(time: number, inspect: Inspector): Promise<boolean>;
  /** For how long frames are shown, unless only reading all of them can tell. */
  duration(): Promise<number | undefined>;
  /** Packets per second, over the first few. It may use them up. */
  packetRate(): Promise<number | undefined>;
  close(): void;
}

/** What a container's reader is held to. */
export interface TrackContext extends SourceOptions {
  readonly limits: AllLimits;
  /**
   * Counts work that is about to be done.
   *
   * @throws {DecodeError} If that is past `maxWork`.
   */
  spend(work: number): void;
}

/** Packets per second, from their times in seconds, without any gaps among them. */
export function rateOf(times: readonly number[]): number | undefined {
  const sorted = [...times].sort((a, b) => a - b);
  const steps = sorted.slice(1).map((time, i) => time - sorted[i])
    .sort((a, b) => a - b);
  const median = steps[steps.length >> 1];
  const usual = steps.filter((step) => Math.abs(step - median) < median / 4);
  const span = usual.reduce((sum, step) => sum + step, 0);
  return span > 0 ? usual.length / span : undefined;
}
