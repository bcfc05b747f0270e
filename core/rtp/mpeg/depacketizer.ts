/** MPEG transport and program streams over RTP (RFC 2250, 2; GB/T 28181). @module */
import type { AudioPacket } from "../../audio.ts";
import { CODECS } from "../../codecs.ts";
import { DecodeError } from "../../errors.ts";
import { MAX_GAP, TICKS_PER_SECOND } from "../../framing/picture_clock.ts";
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

/** Sound within so many ticks of the last picture is surely on its clock. */
const AUDIO_REACH = 1.5 * TICKS_PER_SECOND;
const MAX_HELD_AUDIO = 256;

/** Its units have the times of the PES packets: RTP's own tell only of sending. */
export class MpegDepacketizer implements Depacketizer {
  refusal: DecodeError | undefined;
  dropsAudio = false;
  readonly #emit: UnitSink;
  readonly #create: () => StreamDemuxer;
  #demuxer: StreamDemuxer;
  #gap = false;
  #onAudio: ((packet: AudioPacket) => void) | undefined;
  /** That of the last picture that was kept. */
  #time: number | undefined;
  /** The stated time of the last sound that was given, and what was added to it. */
  #heard: { readonly ticks: number; readonly shift: number } | undefined;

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
    this.#run(() => this.#demuxer.flush(), 0);
  }

  /** No bytes make a receiver throw, so a fault ends only the open picture. */
  #run(work: () => void, maxHeld: number = MAX_HELD_AUDIO): void {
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
    if (audio) this.#passAudio(audio.packets, video.clock.shift, maxHeld);
  }

  /** Sound whose clock has jumped waits until the video has shown that jump too. */
  #passAudio(packets: AudioPacket[], shift: number, maxHeld: number): void {
    const time = this.#time;
    if (time === undefined) {
      const excess = packets.splice(0, packets.length - MAX_HELD_AUDIO);
      if (excess[0]) packets[0] = { ...packets[0], loss: true };
      return;
    }
    for (; packets[0]; packets.shift()) {
      const [packet] = packets, heard = this.#heard;
      const ticks = packet.timestamp * TICKS_PER_SECOND / 1e6;
      const step = heard ? ticks - heard.ticks | 0 : NaN;
      const goesOn = step > -AUDIO_REACH && step < MAX_GAP;
      if (!goesOn && shift === heard?.shift && packets.length <= maxHeld) {
        return;
      }
      const distance = Math.abs(ticks + shift - time | 0);
      if (goesOn || distance < MAX_GAP) {
        // Sound that lags is still on the clock from before a jump.
        const by = goesOn && distance >= AUDIO_REACH ? heard!.shift : shift;
        this.#heard = { ticks, shift: by };
        this.#onAudio!({ ...packet, timestamp: Math.round(ticks + by) | 0 });
      } else this.dropsAudio = true;
    }
  }
}
