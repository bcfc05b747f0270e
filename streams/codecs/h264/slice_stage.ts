import type { Nal } from "../../../core/h264/nal.ts";
import { type Slice, SliceReader } from "../../../core/h264/slice_reader.ts";
import { EventLog } from "../../decode/event_log.ts";
import type { SliceStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";

/** The work of `SliceStream`. It is given one unit at a time. */
export class SliceStage implements Stage<Nal, Slice> {
  work = 0;
  readonly #events: EventLog;
  readonly #reader: SliceReader;
  #gaveSlice = false;
  #flushed = false;

  constructor(options: SliceStreamOptions) {
    this.#events = new EventLog(options);
    this.#reader = new SliceReader(this.#events.emit);
  }

  push(nal: Nal): void {
    if (!(nal?.data instanceof Uint8Array)) {
      throw new TypeError("Cannot read a chunk as it must be from a NalStream");
    }
    this.work += workOfBytes(nal.data.length);
    this.#reader.read(nal);
  }

  flush(): void {
    this.#reader.endPicture();
    this.#flushed = true;
  }

  next(): Slice | "needs-input" {
    const slice = this.#reader.take();
    this.#gaveSlice ||= slice !== undefined;
    if (this.#flushed && !this.#gaveSlice) {
      throw this.#events.explainSilence("H.264");
    }
    return slice ?? "needs-input";
  }
}
