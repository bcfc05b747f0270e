import { CODECS } from "../../../core/codecs.ts";
import type { EventSink } from "../../../core/events.ts";
import { ifParsable } from "../../../core/h26x/bit_reader.ts";
import type { NalSyntax, NalUnit } from "../../../core/h26x/nal.ts";
import type { Packet, TrackConfig } from "../../../core/process/packet.ts";
import type { StreamInfo } from "../../../core/process/stream_info.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { NalStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { UnitInput } from "./unit_input.ts";

/** More than any header takes. */
const HEADER_BYTES = 65536;

/** A codec's part in probing. */
export interface HeaderProbe<Unit> {
  /** Takes in a unit. If it is a good slice, describes its sequence. */
  read(nal: Unit): StreamInfo | undefined;
  /** Describes the first SPS, if one has come. */
  fallback(): StreamInfo | undefined;
}

/** Describes the SPS of the first slice, or the first SPS if no slice comes. */
export class UnitProbe<Unit extends NalUnit>
  implements Stage<Uint8Array | Packet, StreamInfo> {
  work = 0;
  readonly #events = new EventLog({});
  readonly #title: string;
  readonly #nals: UnitInput<Unit>;
  readonly #headers: HeaderProbe<Unit>;
  #config: TrackConfig | undefined;

  constructor(
    syntax: NalSyntax<Unit>,
    options: NalStreamOptions,
    createHeaders: (emit: EventSink) => HeaderProbe<Unit>,
  ) {
    this.#title = CODECS[syntax.codec].title;
    this.#headers = createHeaders(this.#events.emit);
    this.#nals = new UnitInput(syntax, options);
    this.#nals.limit = HEADER_BYTES;
  }

  push(input: Uint8Array | Packet): void {
    if (input instanceof Uint8Array) return this.#nals.push(input);
    if (input.config !== this.#config) {
      // Without its record, a track may still have parameter sets in its packets.
      const sets = ifParsable(() => this.#nals.configure(input.config));
      for (const nal of sets ?? []) this.#headers.read(nal);
    }
    this.#config = input.config;
    this.#nals.pushPacket(input, "unit");
  }

  flush(): void {
    this.#nals.end();
  }

  next(): StreamInfo | "needs-input" | "pending" {
    const nal = this.#nals.next();
    if (nal === "needs-input") return nal;
    if (nal === "unit" || nal === "picture") return "pending";
    if (nal === "end") {
      const info = this.#headers.fallback();
      if (info) return info;
      throw this.#nals.takeRefusal() ??
        this.#events.explainSilence(this.#title);
    }
    this.work += workOfBytes(nal.data.length);
    return this.#headers.read(nal) ?? "pending";
  }
}
