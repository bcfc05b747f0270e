/** Sound as it is copied. Nothing here decodes it. @module */

/** What a player must know of a track of sound. */
export interface AudioConfig {
  /** The codec. The last two are G.711. */
  readonly codec: "aac" | "opus" | "pcm_alaw" | "pcm_mulaw";
  /** Samples per second. For HE-AAC, those of its core. */
  readonly sampleRate: number;
  /** The number of channels. */
  readonly channels: number;
  /** AAC's AudioSpecificConfig, or the identification header of Opus. */
  readonly description?: Uint8Array;
}

/** One coded frame of sound. */
export interface AudioPacket {
  /** Its track. A packet of video has no such member. */
  readonly audio: AudioConfig;
  /** The frame. AAC has no ADTS header. */
  readonly data: Uint8Array;
  /** When it is heard, in microseconds on the clock of its video. */
  readonly timestamp: number;
  /** Set if sound from just before it was lost on its way. */
  readonly loss?: boolean;
}

/** Takes the sound that a reader of video comes across. */
export type AudioSink = (packet: AudioPacket) => void;

/** By samplingFrequencyIndex (ISO/IEC 14496-3, Table 1.18). */
// deno-fmt-ignore
const AAC_RATES = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];
const AAC_FRAME_SAMPLES = 1024;
const OPUS_RATE = 48_000;
const MAX_DESCRIPTION_BYTES = 1024;

/** The track that a container or an SDP describes, if its sound can be copied. */
export function audioConfigOf(
  { codec, sampleRate = 8000, channels = 1 }: {
    codec: string;
    sampleRate?: number;
    channels?: number;
  },
  headers?: Uint8Array,
): AudioConfig | undefined {
  if (!(channels >= 1 && channels <= 8)) return undefined;
  const description = headers &&
    new Uint8Array(headers.subarray(0, MAX_DESCRIPTION_BYTES));
  if (codec === "pcm_alaw" || codec === "pcm_mulaw") {
    const isSane = sampleRate >= 1000 && sampleRate < 2 ** 16;
    return isSane
      ? { codec, sampleRate: Math.round(sampleRate), channels }
      : undefined;
  }
  if (codec === "opus") {
    const isWhole = description && description.length >= 19;
    if (!isWhole && channels > 2) return undefined;
    return {
      codec,
      sampleRate: OPUS_RATE,
      channels,
      ...isWhole && { description },
    };
  }
  if (codec !== "aac" || !description || description.length < 2) {
    return undefined;
  }
  // The object types past 30, such as ELD, have frames of other lengths.
  const rate = description[0] >> 3 < 31 &&
    AAC_RATES[(description[0] & 7) << 1 | description[1] >> 7];
  const layout = description[1] >> 3 & 15;
  if (!rate) return undefined;
  return {
    codec,
    sampleRate: rate,
    channels: layout === 7 ? 8 : layout || channels,
    description,
  };
}

/** How many samples a frame has in each channel. */
export function samplesIn(
  { audio, data }: Omit<AudioPacket, "timestamp">,
): number {
  if (audio.codec === "aac") return AAC_FRAME_SAMPLES;
  if (audio.codec !== "opus") return Math.ceil(data.length / audio.channels);
  // The TOC byte (RFC 6716, 3.1).
  const mode = data[0] >> 3;
  const frame = mode < 12
    ? [480, 960, 1920, 2880][mode & 3]
    : mode < 16
    ? 480 << (mode & 1)
    : 120 << (mode & 3);
  return frame * [1, 2, 2, data[1] & 63][data[0] & 3];
}

/** The same in microseconds. */
export function durationOf(packet: Omit<AudioPacket, "timestamp">): number {
  return samplesIn(packet) * 1e6 / packet.audio.sampleRate;
}

/** Puts sound on the clock of a video whose times are shifted at each jump. */
export class AudioShifter {
  #held: AudioPacket[] = [];
  #shifts: number[] = [];

  readonly push: AudioSink = (packet) => void this.#held.push(packet);

  /**
   * Gives what is held. Sound is stored a little before or after its picture, so
   * of this `shift` and the one before, it takes that which brings it nearer to `near`.
   */
  release(shift: number, near: number): AudioPacket[] {
    if (shift !== this.#shifts[0]) {
      this.#shifts = [shift, this.#shifts[0] ?? shift];
    }
    return this.#held.splice(0).map((packet) => {
      const [now, before] = this.#shifts.map((by) => packet.timestamp + by);
      const isOld = Math.abs(before - near) < Math.abs(now - near);
      return { ...packet, timestamp: Math.round(isOld ? before : now) };
    });
  }
}
