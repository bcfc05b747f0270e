import type {
  HeaderReader,
  PictureHeader,
} from "../../../core/process/simple_codec.ts";
import { DecodeError, locate } from "../../../core/errors.ts";
import { type AllLimits, limitsOf } from "../../../core/limits.ts";
import type { Framing } from "../kits.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { DecoderOptions } from "../../decode/options.ts";
import { BYTE_WORK, UNIT_WORK } from "../../stage/pacer.ts";
import type { StreamInfo } from "../../decode/probe.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { describe } from "./admission.ts";
import { PacketInput } from "./input.ts";
import type { CodecKit } from "./kit.ts";

/** Describes the first picture whose headers can be read. */
export class PacketProbe implements Stage<Uint8Array, StreamInfo> {
  readonly #kit: CodecKit;
  readonly #limits: AllLimits;
  readonly #events = new EventLog({});
  readonly #input: PacketInput;
  readonly #reader: HeaderReader<PictureHeader>;
  readonly #report = (error: DecodeError): void =>
    this.#events.emit({ type: "damage", error });
  #packets = 0;

  constructor(kit: CodecKit, options: DecoderOptions, framing: Framing) {
    this.#kit = kit;
    this.#limits = limitsOf(options);
    this.#input = new PacketInput(kit, this.#limits, framing, this.#report);
    this.#reader = kit.createReader(options);
  }

  get work(): number {
    return this.#input.offset * BYTE_WORK + this.#packets * UNIT_WORK;
  }

  push(bytes: Uint8Array): void {
    this.#input.push(bytes);
  }

  flush(): void {
    this.#input.mark("end");
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const packet = this.#input.next();
    if (packet === "end") throw this.#events.explainSilence(this.#kit.title);
    if (packet === "needs-input") return packet;
    if (typeof packet === "string") return "pending";
    const { data, byteOffset } = packet;
    this.#packets++;
    try {
      const header = this.#reader.read(data);
      if (header) return describe(this.#kit, header, data.length, this.#limits);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.#report(locate(error, { byteOffset }));
    }
    return "pending";
  }
}
