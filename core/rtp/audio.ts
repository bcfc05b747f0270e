/** Sound over RTP: AAC (RFC 3640), G.711 (RFC 3551) and Opus (RFC 7587). @module */
import {
  type AudioConfig,
  audioConfigOf,
  type AudioPacket,
  durationOf,
} from "../audio.ts";
import type { MediaClock } from "./clock.ts";
import { copyOf, distance, type RtpPacket, uint16 } from "./packet.ts";
import type { RtpTrack } from "./types.ts";

/** A format of an `m=audio` section. */
export interface AudioTrack extends RtpTrack {
  readonly channels?: number;
}

/** The sound among the static payload types (RFC 3551, Table 4). */
export const STATIC_AUDIO: Readonly<Record<number, string>> = {
  0: "pcmu",
  8: "pcma",
  9: "g722",
  14: "mpa",
};
const NAMES = new Map([["pcmu", "pcm_mulaw"], ["pcma", "pcm_alaw"], [
  "mpeg4-generic",
  "aac",
]]);
/** Microseconds. A time that is further from the packet's arrival is not believed. */
const MAX_SKEW = 3e6;
/** Sound is moved only by more than this, since each move is a click. */
const TOLERANCE = 25_000;
/** A packet that is further behind shows that the numbers have restarted. */
const MAX_LATE = 64;
/** The first pictures may wait for late packets. So much sound waits with them. */
const MAX_HELD = 1024;
const MAX_HELD_BYTES = 2048;
const MAX_FRAME_BYTES = 2 ** 16;

/** What a track is called in a `TrackInfo`. */
export function audioNameOf({ codec }: RtpTrack): string {
  return NAMES.get(codec) ?? codec;
}

/** Absent if the track cannot be copied. */
export function configOfTrack(track: AudioTrack): AudioConfig | undefined {
  const { clockRate: sampleRate, channels, parameters: { config = "" } = {} } =
    track;
  const bytes = Uint8Array.from(
    config.match(/[\da-f]{2}/gi) ?? [],
    (hex) => parseInt(hex, 16),
  );
  return audioConfigOf(
    { codec: audioNameOf(track), sampleRate, channels },
    bytes,
  );
}

/**
 * Turns the packets of one track into frames on the video's clock. Sender reports
 * tell the place best; until they come, `start` does, or else the order of arrival.
 */
export class AudioReceiver {
  readonly track: AudioTrack;
  /** RTP timestamps of the video and of the sound for one instant, from RTP-Info. */
  start: { readonly video: number; readonly audio: number } | undefined;
  readonly #audio: AudioConfig;
  readonly #clock: MediaClock;
  readonly #emit: (packet: AudioPacket) => void;
  #last:
    | { sequence: number; timestamp: number; ssrc: number; time: number }
    | undefined;
  readonly #held: { readonly packet: RtpPacket; readonly at: number }[] = [];
  /** The start of an AAC frame that takes several packets. */
  #part: number[] = [];

  constructor(
    track: AudioTrack,
    clock: MediaClock,
    emit: (packet: AudioPacket) => void,
  ) {
    this.track = track;
    this.#audio = configOfTrack(track)!;
    this.#clock = clock;
    this.#emit = emit;
  }

  push(packet: RtpPacket): void {
    if (packet.payloadType !== this.track.payloadType) return;
    const { present, now } = this.#clock;
    if (present !== undefined) return this.#receive(packet, present);
    if (packet.payload.length > MAX_HELD_BYTES) return;
    if (this.#held.push({ packet: copyOf(packet), at: now() }) > MAX_HELD) {
      this.#held.shift();
    }
  }

  /** Gives the sound that came before the video had a clock, once it has. */
  release(): void {
    if (this.#held.length === 0) return;
    const { present, now } = this.#clock;
    if (present === undefined) return;
    for (const { packet, at } of this.#held.splice(0)) {
      this.#receive(packet, present - 1000 * (now() - at));
    }
  }

  #receive(packet: RtpPacket, arrival: number): void {
    const { sequence, timestamp, ssrc, payload } = packet;
    if (this.#last?.ssrc !== ssrc) this.#last = undefined;
    const step = this.#last ? distance(sequence, this.#last.sequence) : 1;
    if (step <= 0 && step > -MAX_LATE) return;
    if (step !== 1 || timestamp !== this.#last?.timestamp) this.#part = [];
    const audio = this.#audio;
    const frames = audio.codec === "aac"
      ? [...this.#framesOf(payload)]
      : [new Uint8Array(payload)];
    // A packet is sent after its last sample, and may hold a third of a second.
    const length = frames.reduce(
      (sum, data) => sum + durationOf({ audio, data }),
      0,
    );
    let time = this.#timeOf(packet, arrival - length);
    this.#last = { sequence, timestamp, ssrc, time };
    for (const data of frames) {
      // Sound from before the first picture is dropped, but a clock may be set back too.
      if (data.length > 0 && (time >= 0 || this.#clock.present! < 0)) {
        this.#emit({ audio, data, timestamp: Math.round(time) });
      }
      time += durationOf({ audio, data });
    }
  }

  #timeOf({ timestamp, ssrc }: RtpPacket, arrival: number): number {
    const [clock, last, { start }] = [this.#clock, this.#last, this];
    const since = (earlier: number): number =>
      (timestamp - earlier | 0) * 1e6 / (this.track.clockRate || 8000);
    const isNear = (time: number): boolean =>
      Math.abs(time - arrival) < MAX_SKEW;
    const running = last ? last.time + since(last.timestamp) : NaN;
    const report = clock.reportOf(ssrc);
    const reported = report
      ? 1000 * (report.wallClock - (clock.wallClock(0) ?? NaN)) +
        since(report.timestamp)
      : NaN;
    if (isNear(reported)) {
      return Math.abs(reported - running) < TOLERANCE ? running : reported;
    }
    // A burst, as from a recording, runs ahead of the arrivals but stays in step.
    if (Math.abs(running - arrival) < 4 * MAX_SKEW) return running;
    const told = start ? clock.timeOf(start.video) + since(start.audio) : NaN;
    return isNear(told) ? told : arrival;
  }

  /** The access units behind the AU headers (RFC 3640, 3.2). */
  *#framesOf(payload: Uint8Array): Generator<Uint8Array> {
    const { sizelength = 13, indexlength = 3, indexdeltalength = indexlength } =
      this.track.parameters ?? {};
    const sizeBits = Math.min(Number(sizelength) || 13, 16);
    const end = 16 + uint16(payload, 0);
    let at = end + 7 >> 3;
    for (let bit = 16; bit + sizeBits <= end && at < payload.length;) {
      const skipped = Number(bit === 16 ? indexlength : indexdeltalength) & 31;
      const word = uint16(payload, bit >> 3) << 16 |
        uint16(payload, (bit >> 3) + 2);
      const size = word << (bit & 7) >>> 32 - sizeBits;
      bit += sizeBits + skipped;
      let data = new Uint8Array(payload.subarray(at, at += size));
      if (data.length < size) {
        if (this.#part.length < MAX_FRAME_BYTES) {
          this.#part = [...this.#part, ...data];
        }
        if (this.#part.length !== size) return;
        data = Uint8Array.from(this.#part.splice(0));
      }
      // Some cameras leave the ADTS header on.
      const isAdts = data[0] === 0xff && (data[1] & 0xf6) === 0xf0;
      yield isAdts ? data.subarray(data[1] & 1 ? 7 : 9) : data;
    }
  }
}
