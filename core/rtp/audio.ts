/** Sound over RTP: AAC (RFC 3640), G.711 (RFC 3551) and Opus (RFC 7587). @module */
import { type AudioConfig, audioConfigOf, type AudioSink } from "../audio.ts";
import type { TrackInfo } from "../process/stream_info.ts";
import { AudioTiming } from "./audio_timing.ts";
import type { MediaClock } from "./clock.ts";
import { distance, type RtpPacket, uint16 } from "./packet.ts";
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
const NAMES = new Map([
  ["pcmu", "pcm_mulaw"],
  ["pcma", "pcm_alaw"],
  ["mpeg4-generic", "aac"],
]);
/** A packet that is further behind shows that the numbers have restarted. */
const MAX_LATE = 64;
const MAX_FRAME_BYTES = 2 ** 16;

/** The name of its codec in a `TrackInfo`. It is the sender's text, and safe to print. */
function audioNameOf({ codec }: RtpTrack): string {
  return NAMES.get(codec) ?? codec.replace(/[^ -~]/g, "?");
}

/** Describes a track. Of sound that is not copied, RTP's clock need not be the sample rate. */
export function infoOfTrack(track: AudioTrack): TrackInfo {
  const config = configOfTrack(track);
  const format = config &&
    { sampleRate: config.sampleRate, channels: config.channels };
  return { type: "audio", codec: audioNameOf(track), ...format };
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

/** The first track that can be copied, or else the first. */
export function preferredAudio<Track extends AudioTrack>(
  tracks: readonly Track[],
): Track | undefined {
  return tracks.find(configOfTrack) ?? tracks[0];
}

/** Turns the packets of one track into frames. */
export class AudioReceiver {
  readonly track: AudioTrack;
  readonly timing: AudioTiming;
  readonly #audio: AudioConfig;
  #last: Pick<RtpPacket, "sequence" | "timestamp" | "ssrc"> | undefined;
  #loss = false;
  /** The start of an AAC frame that takes several packets. */
  #part: number[] = [];

  constructor(track: AudioTrack, clock: MediaClock, emit: AudioSink) {
    this.track = track;
    this.#audio = configOfTrack(track)!;
    this.timing = new AudioTiming(
      this.#audio,
      track.clockRate || 8000,
      clock,
      emit,
    );
  }

  push({ payloadType, sequence, timestamp, ssrc, payload }: RtpPacket): void {
    const last = this.#last?.ssrc === ssrc ? this.#last : undefined;
    const step = last ? distance(sequence, last.sequence) : 1;
    if (step <= 0 && step > -MAX_LATE) return;
    // Other payload types, such as comfort noise, take numbers too.
    const isSound = payloadType === this.track.payloadType;
    if (!isSound && !last) return;
    this.#last = { sequence, timestamp, ssrc };
    this.#loss ||= step > 1;
    if (step !== 1 || timestamp !== last?.timestamp) this.#part = [];
    if (!isSound) return;
    const frames =
      (this.#audio.codec === "aac"
        ? [...this.#framesOf(payload)]
        : [new Uint8Array(payload)]).filter(({ length }) => length > 0);
    if (frames.length === 0) return;
    this.timing.push({ frames, timestamp, ssrc, loss: this.#loss });
    this.#loss = false;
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
