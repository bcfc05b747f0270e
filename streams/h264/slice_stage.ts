import type { Nal } from "../../core/h264/nal.ts";
import { type Slice, SliceReader } from "../../core/h264/slice_reader.ts";
import { EventLog } from "../event_log.ts";
import type { SliceStreamOptions } from "../options.ts";
import { workOfBytes } from "../pacer.ts";
import type { Stage } from "../stage_stream.ts";

/** The work of `SliceStream`. It is given one unit at a time. */
export class SliceStage implements Stage<Nal, Slice> {
  work = 0;
  readonly #events: EventLog;
  readonly #reader: SliceReader;
  #slice: Slice | undefined;
  #gaveSlice = false;

  constructor(options: SliceStreamOptions) {
    this.#events = new EventLog(options);
    this.#reader = new SliceReader(this.#events.emit);
  }

  push(nal: Nal): void {
    if (!(nal?.data instanceof Uint8Array)) {
      throw new TypeError("Cannot read a chunk as it must be from a NalStream");
    }
    this.work += workOfBytes(nal.data.length);
    this.#slice = this.#reader.read(nal);
    this.#gaveSlice ||= this.#slice !== undefined;
  }

  flush(): void {
    if (!this.#gaveSlice) throw this.#events.explainSilence();
  }

  next(): Slice | "needs-input" {
    const slice = this.#slice;
    this.#slice = undefined;
    return slice ?? "needs-input";
  }
}
