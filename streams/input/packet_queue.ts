/** The packets that a player has read and not yet decoded, and what they tell of time. @module */
import { CODECS } from "../../core/codecs.ts";
import { DecodeError } from "../../core/errors.ts";
import type { EventSink } from "../../core/events.ts";
import {
  type Inspection,
  type Inspector,
  MAX_REORDERED_PACKETS,
} from "../../core/process/packet.ts";
import { workOfBytes } from "../stage/pacer.ts";
import type { Track, TrackPacket } from "./track.ts";

/** A tiny index can list billions of empty samples. */
const MAX_EMPTY_PACKETS = 4096;
/** Enough for what a decoder holds and its threads read ahead. */
const REMEMBERED = 4 * MAX_REORDERED_PACKETS;

export type Queued = TrackPacket & Inspection & {
  /** Whether its `loss` has been told of, ahead of its turn. */
  told?: boolean;
};

/** Reads one edit at a time. */
export class PacketQueue {
  packets: Queued[] = [];
  /** About what they take in memory. */
  bytes = 0;
  /** The work of all reading so far. */
  work = 0;
  /** Whether the track or the edit has no more. */
  ended = false;
  /** The latest time among the packets read, and among those to be shown. */
  latest = -Infinity;
  latestShown = -Infinity;
  /** The times of the last few packets to be shown, and of the last few key frames. */
  times: number[] = [];
  keys: number[] = [];
  /** Whether no packet has yet been timed before the one ahead of it. */
  rising = true;
  /** What ended the packets. It is thrown after the frames before it. */
  failure: { readonly error: unknown } | undefined;
  truncation: DecodeError | undefined;
  readonly #track: Track;
  readonly #inspect: Inspector;
  readonly #emit: EventSink;
  #end = Infinity;
  /** Packets in a row that lie after the end of the edit, or that have no picture. */
  #overrun = 0;
  #empty = 0;
  #hasBPictures = false;

  constructor(track: Track, inspect: Inspector, emit: EventSink) {
    this.#emit = emit;
    this.#track = track;
    this.#inspect = inspect;
  }

  /**
   * With times in decoding order, a key frame other than an IDR picture is no way
   * in: it may be shown after B frames that a seek drops, and would take their time.
   */
  readonly inspect: Inspector = (packet) =>
    this.#inspect(
      this.rising && this.#hasBPictures ? { ...packet, key: false } : packet,
    );

  /** Begins an edit whose times end before `end`. */
  begin(end: number): void {
    this.#end = end;
    this.latest = this.latestShown = -Infinity;
    [this.times, this.keys, this.#overrun, this.ended] = [[], [], 0, false];
  }

  /** Adds a packet, and gives it. */
  async read(): Promise<Queued | undefined> {
    const packet = await this.#next().catch((error) => {
      this.failure = { error };
      return undefined;
    });
    const shown = packet !== undefined && packet.timestamp < this.#end;
    this.#overrun = shown ? 0 : this.#overrun + 1;
    if (!packet || this.#overrun > MAX_REORDERED_PACKETS) {
      this.ended = true;
      return undefined;
    }
    const { timestamp, entry, bidirectional, hasPicture } = packet;
    this.rising &&= timestamp >= this.latest;
    this.#hasBPictures ||= bidirectional === true;
    this.latest = Math.max(this.latest, timestamp);
    if (shown && hasPicture) {
      this.latestShown = Math.max(this.latestShown, timestamp);
      remember(this.times, timestamp);
    }
    if (entry) remember(this.keys, timestamp);
    this.packets.push(packet);
    this.bytes += sizeOf(packet);
    this.work += workOfBytes(sizeOf(packet));
    return packet;
  }

  /** Takes `count` packets out, from `start` on. */
  take(count: number, start = 0): Queued[] {
    // Unlike `splice`, `shift` does not move the rest.
    const taken = count === 1 && start === 0 && this.packets.length > 0
      ? [this.packets.shift()!]
      : this.packets.splice(start, count);
    for (const packet of taken) this.bytes -= sizeOf(packet);
    return taken;
  }

  async #next(): Promise<Queued | undefined> {
    const packet = await this.#track.next();
    if (!packet) return void (this.truncation = await this.#track.truncation());
    if (packet.warning) {
      this.#emit({ type: "warning", message: packet.warning });
    }
    const [before, now] = [this.#track.config.codec, packet.config.codec];
    if (now !== before) {
      throw new DecodeError(
        "unsupported",
        `Cannot follow video that changes from ${CODECS[before].title} to ${
          CODECS[now].title
        }`,
      );
    }
    const inspection = this.inspect(packet);
    this.#empty = inspection.hasPicture ? 0 : this.#empty + 1;
    // A decoder passes over units that it does not know, and would say nothing.
    const loss = inspection.isMalformed && {
      loss: packet.loss ?? new DecodeError(
        "invalid",
        `The file's frame at ${
          (packet.timestamp / 1e6).toFixed(3)
        } s holds no picture`,
      ),
    };
    if (this.#empty <= MAX_EMPTY_PACKETS) {
      return { ...packet, ...inspection, ...loss };
    }
    throw new DecodeError(
      "invalid",
      "The file lists frames that hold no picture",
    );
  }
}

function remember(times: number[], time: number): void {
  if (times.push(time) > REMEMBERED) times.shift();
}

function sizeOf({ data, alpha }: TrackPacket): number {
  return 512 + data.length + (alpha?.length ?? 0);
}
