/**
 * Holds the cycle model against the software path, slice by slice.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import type { SliceDataParser } from "../../../core/h264/backend.ts";
import { H264_NALS } from "../../../core/h264/nal_syntax.ts";
import {
  type CodedSlice,
  SliceReader,
} from "../../../core/h264/slice_reader.ts";
import { createSliceDataParser } from "../../../core/h264/software/slice_data.ts";
import { Bus } from "../../../hw/cycles/bus.ts";
import { createIpParser } from "../../../hw/cycles/host.ts";
import { missingTools, parseSlice } from "../../../hw/cycles/support.ts";
import { NalReader } from "../../../core/h26x/nal_reader.ts";
import {
  addressOf,
  recordDifference,
} from "../../codecs/h264/paths/record_difference.ts";

/** More than the longest command takes: 64 levels, each with the longest code. */
const MAX_COMMAND_CYCLES = 10000;

type Parse = (parser: SliceDataParser, emit: (r: Uint8Array) => void) => void;

/** Decodes slices both ways, and counts what the two have agreed on. */
export class Comparison {
  slices = 0;
  records = 0;
  /** Slices in which both stopped at the same macroblock. */
  faults = 0;
  /** Slices that the model refuses. */
  refused = 0;
  readonly bus: Bus = new Bus();
  readonly #model = createIpParser(this.bus);
  readonly #software = createSliceDataParser(
    ({ bitPosition }) => this.#end = bitPosition,
  );
  #end = 0;

  constructor() {
    // A count of cycles finds a hang, where a timer could not interrupt it.
    let cycles = 0;
    this.bus.probes.push({
      command: () => cycles = 0,
      cycle(): void {
        if (++cycles > MAX_COMMAND_CYCLES) throw new Error("The IP hangs");
      },
    });
  }

  /** Compares every slice of an Annex B stream that the model takes. */
  stream(bytes: Uint8Array): this {
    const nals = new NalReader(H264_NALS);
    const reader = new SliceReader(() => {});
    nals.push(bytes);
    nals.end();
    for (let more = true; more;) {
      const nal = nals.next();
      if (typeof nal === "object") reader.read(nal);
      else reader.endPicture();
      more = typeof nal === "object";
      for (let slice; (slice = reader.take());) this.#codedSlice(slice);
    }
    return this;
  }

  #codedSlice(slice: CodedSlice): void {
    if (missingTools(slice)) this.refused++;
    else this.slice((parser, emit) => parseSlice(parser, slice, emit));
  }

  /** @throws {Error} If records, last bit or faulty macroblock differ. */
  slice(parse: Parse): void {
    const fail = (what: string, model: unknown, software: unknown): never => {
      throw new Error(
        `Slice ${this.slices}, ${what}: the model has ${model}, ` +
          `the software path ${software}`,
      );
    };
    const software = outcomeOf(parse, this.#software);
    const model = outcomeOf(parse, this.#model);
    software.records.slice(0, model.records.length).forEach((record, i) => {
      const difference = recordDifference(model.records[i], record);
      if (!difference) return;
      const { field, values } = difference;
      fail(`macroblock ${addressOf(record)}, ${field}`, ...values);
    });
    // The errors' codes may differ. The IP refuses a bad codeword before it has read
    // its bits, so at the very end of a slice it may say "invalid" for "truncated".
    const [ours, theirs] = [model.error, software.error];
    if (ours?.location.macroblock !== theirs?.location.macroblock) {
      fail("fault", ours?.message ?? "none", theirs?.message ?? "none");
    }
    if (model.records.length !== software.records.length) {
      fail("records", model.records.length, software.records.length);
    }
    const { position } = this.bus.ip;
    if (!ours && position !== this.#end) fail("last bit", position, this.#end);
    this.slices++;
    this.records += model.records.length;
    if (ours) this.faults++;
  }
}

function outcomeOf(
  parse: Parse,
  parser: SliceDataParser,
): { records: Uint8Array[]; error?: DecodeError } {
  const records: Uint8Array[] = [];
  try {
    parse(parser, (record) => records.push(record.slice()));
    return { records };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { records, error };
  }
}
