import { CODECS } from "../../../core/codecs.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import type { FrameReader } from "../../../core/process/slot_codec.ts";
import { DecodeError, locate } from "../../../core/errors.ts";
import { type AllLimits, limitsOf } from "../../../core/limits.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK, UNIT_WORK } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { describe } from "./admission.ts";
import { MAX_FRAMES, PacketInput } from "./input.ts";
import type { SlotCodec } from "./parts.ts";

/** Describes the first picture whose headers can be read. */
export class SimpleProbe implements Stage<Uint8Array | Packet, StreamInfo> {
  readonly #codec: SlotCodec;
  readonly #limits: AllLimits;
  readonly #events = new EventLog({});
  readonly #input: PacketInput;
  #config: TrackConfig | undefined;
  #reader: FrameReader<PictureHeader>;
  readonly #report = (error: DecodeError): void =>
    this.#events.emit({ type: "damage", error });
  #packets = 0;

  constructor(codec: SlotCodec, options: DecoderOptions) {
    this.#codec = codec;
    this.#limits = limitsOf(options);
    this.#input = new PacketInput(codec, this.#limits, options, this.#report);
    this.#reader = codec.createReader(options);
  }

  get work(): number {
    return this.#input.offset * BYTE_WORK + this.#packets * UNIT_WORK;
  }

  push(input: Uint8Array | Packet): void {
    if (input instanceof Uint8Array) return this.#input.push(input);
    if (input.config !== this.#config) {
      const { description } = this.#config = input.config;
      this.#reader = this.#codec.createReader({ description });
    }
    this.#input.pushPacket(input);
  }

  flush(): void {
    this.#input.mark("end");
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const packet = this.#input.next();
    if (packet === "end") {
      throw this.#events.explainSilence(CODECS[this.#codec.id].title);
    }
    if (packet === "needs-input") return packet;
    if (typeof packet === "string") return "pending";
    const { data } = packet;
    this.#packets++;
    let header;
    let frames = 0;
    try {
      // The last frame is the largest of a packet with spatial layers.
      for (const frame of this.#reader.read(data)) {
        header = frame;
        if (++frames === MAX_FRAMES) break;
      }
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.#report(locate(error, { byteOffset: this.#input.locate(packet) }));
    }
    if (!header) return "pending";
    return describe(this.#codec, header, data.length, this.#limits);
  }
}
