/** The video track of a container, as packets. @module */
import type { AudioPacket } from "../../core/audio.ts";
import type { DecodeError } from "../../core/errors.ts";
import type {
  Inspector,
  Packet,
  TrackConfig,
} from "../../core/process/packet.ts";
import type { Presentation } from "../frame/presentation.ts";
import type { Edit } from "./container.ts";

/** The one edit of a track that is shown whole. */
export const WHOLE_TRACK: Edit = { from: -Infinity, to: Infinity, shift: 0 };

/** A packet, with how to show its frame if that may differ from the track's. */
export interface TrackPacket extends Packet {
  readonly presentation?: Presentation;
  /** The message of a warning that is due at this packet. */
  readonly warning?: string;
}

/** What the file of a packet's `config` says about showing it, for a recorder. */
export const SHOWING: WeakMap<
  TrackConfig,
  Pick<Track, "presentation" | "edits"> & { readonly isPhoto: boolean }
> = new WeakMap();

/** Gives packets in decoding order. Times are in microseconds. */
export interface Track {
  /** That of the first packet. */
  readonly config: TrackConfig;
  /** The stretches that are shown, in order. There is at least one. */
  readonly edits: readonly Edit[];
  /** When the first frame is shown. */
  readonly start: number;
  /** When it ends, by the container's headers. */
  readonly statedEnd?: number;
  readonly presentation: Presentation;
  next(): Promise<TrackPacket | undefined>;
  /** The sound that has been passed since the last call, if the context asks for it. */
  takeAudio?(): AudioPacket[];
  /** Why the packets ended before they should, once they have ended. */
  truncation(): Promise<DecodeError | undefined>;
  /** The nearest time that the container can state. */
  snap(time: number): number;
  /** Goes back to the first packet. Only a track with several edits must. */
  rewind(): void;
  /**
   * Skips ahead to where decoding must start for the frame at `time`, if the
   * source allows that and the place is still to come.
   *
   * @returns Nothing if it did not skip, or else those of the packets on the way
   * that bring parameter sets.
   */
  skipTowards(time: number, inspect: Inspector): Promise<Packet[] | undefined>;
  /** For how long frames are shown, unless only reading all of them can tell. */
  duration(): Promise<number | undefined>;
  /** Packets per second, over the first few. In a file it may use them up; a stream is not waited for. */
  packetRate(): Promise<number | undefined>;
}
