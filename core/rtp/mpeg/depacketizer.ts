/** MPEG transport and program streams over RTP (RFC 2250, 2; GB/T 28181). @module */
import type { AudioPacket } from "../../audio.ts";
import { CODECS } from "../../codecs.ts";
import { DecodeError } from "../../errors.ts";
import { TICKS_PER_SECOND } from "../../framing/picture_clock.ts";
import type { StreamDemuxer } from "../../framing/stream_demuxer.ts";
import { AudioStream } from "../../mpeg/audio_stream.ts";
import { ProgramDemuxer } from "../../mpeg/program_stream.ts";
import {
  PACKET_BYTES,
  SYNC,
  TransportDemuxer,
} from "../../mpeg/transport_stream.ts";
import { Likeness, type Recognition } from "../likeness.ts";
import { int32, type RtpPacket } from "../packet.ts";
import { type Depacketizer, MAX_UNIT_BYTES, type UnitSink } from "../types.ts";

/** See `Recognition`. */
export const MP2T_RECOGNITION: Recognition = {
  judge(payload): number {
    if (payload[0] !== SYNC || payload.length % PACKET_BYTES !== 0) {
      return Likeness.None;
    }
    return payload[PACKET_BYTES] === SYNC ? Likeness.Proof : Likeness.Possible;
  },
  suffices: ({ packets, possible }) => possible === packets,
};

/** See `Recognition`. Only a packet that opens a pack has any mark. */
export const MP2P_RECOGNITION: Recognition = {
  judge: (payload) =>
    int32(payload, 0) === 0x1ba ? Likeness.Proof : Likeness.Possible,
};

/** Ticks between sound and the picture that it is sent beside, at most. */
const AUDIO_REACH = 1.5 * TICKS_PER_SECOND;
const MAX_HELD_AUDIO = 256;

/** Its units have the times of the PES packets: RTP's own tell only of sending. */
export class MpegDepacketizer implements Depacketizer {
  refusal: DecodeError | undefined;
  readonly #emit: UnitSink;
  readonly #create: () => StreamDemuxer;
  #demuxer: StreamDemuxer;
  #gap = false;
  #onAudio: ((packet: AudioPacket) => void) | undefined;
  /** That of the last picture that was kept. */
  #time: number | undefined;

  constructor(kind: "transport" | "program", emit: UnitSink) {
    const Demuxer = kind === "program" ? ProgramDemuxer : TransportDemuxer;
    this.#create = () => new Demuxer(MAX_UNIT_BYTES);
    this.#demuxer = this.#create();
    this.#emit = emit;
  }

  get audioCodec(): string | undefined {
    const sound = this.#demuxer.others.filter(({ type }) => type === "audio");
    return (sound.find(({ codec }) => AudioStream.takes(codec)) ?? sound[0])
      ?.codec;
  }

  listen(onAudio: (packet: AudioPacket) => void): void {
    this.#onAudio = onAudio;
  }

  opens(): boolean {
    return true;
  }

  push({ payload }: RtpPacket): void {
    // The stream's own counters miss a loss of 16 packets.
    const reason = "RTP packets are lost";
    const loss = this.#gap && new DecodeError("missing-slice", reason);
    this.#gap = false;
    this.#run(() => {
      this.#demuxer.pushPayload!(payload, loss || undefined);
    });
  }

  lose(): void {
    this.#gap = true;
  }

  flush(): void {
    this.#run(() => this.#demuxer.flush());
  }

  /** No bytes make a receiver throw, so a fault ends only the open picture. */
  #run(work: () => void): void {
    if (this.#onAudio) this.#demuxer.audio ??= new AudioStream();
    const { video, audio } = this.#demuxer;
    try {
      work();
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.refusal = error;
      this.#demuxer = this.#create();
      this.#gap = true;
    }
    for (let picture; (picture = video.next());) {
      const { data, key, time } = picture;
      const kept = this.#emit({
        codec: CODECS[picture.codec].codec,
        data,
        timestamp: Math.round(time) | 0,
        key,
        loss: picture.loss !== undefined,
      });
      if (kept) this.#time = time;
    }
    if (audio) this.#passAudio(audio.packets, video.clock.shift);
  }

  /** Sound that is far from the video waits, as the clock may have jumped. */
  #passAudio(packets: AudioPacket[], shift: number): void {
    const ticksOf = ({ timestamp }: AudioPacket): number =>
      Math.round(timestamp * TICKS_PER_SECOND / 1e6 + shift) | 0;
    const fits = (packet: AudioPacket): boolean =>
      this.#time !== undefined &&
      Math.abs(ticksOf(packet) - this.#time | 0) < AUDIO_REACH;
    const due = packets.splice(0, packets.findLastIndex(fits) + 1);
    for (const packet of due.filter(fits)) {
      this.#onAudio!({ ...packet, timestamp: ticksOf(packet) });
    }
    packets.splice(0, packets.length - MAX_HELD_AUDIO);
  }
}
