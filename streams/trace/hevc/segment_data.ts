/** Traces slice_segment_data(), by listening to the software entropy path. @module */
import { type DecodeError, ElementError } from "../../../core/errors.ts";
import { endsBefore, ifParsable } from "../../../core/h26x/bit_reader.ts";
import type { CabacDecoder } from "../../../core/h26x/cabac_engine.ts";
import type { RbspReader } from "../../../core/h26x/rbsp_reader.ts";
import type { CodedSegment } from "../../../core/hevc/segment_reader.ts";
import type { Trace } from "../../../core/hevc/software/elements.ts";
import {
  SegmentData,
  type SliceMemory,
} from "../../../core/hevc/software/segment_data.ts";
import type { TraceBin, TraceProblem } from "../entries.ts";
import type { Settings } from "../options.ts";
import { type BinListener, TracedEngine } from "../traced_engine.ts";
import { cabacTrailingBits } from "../trailing_bits.ts";
import { asDecodeError, type Draft, type Entries, type Unit } from "../unit.ts";

const SAO_TYPES = ["not applied", "band offset", "edge offset"];
/** What the values of some elements mean. */
const NOTES: Readonly<Record<string, readonly string[]>> = {
  pred_mode_flag: ["MODE_INTER", "MODE_INTRA"],
  inter_pred_idc: ["PRED_L0", "PRED_L1", "PRED_BI"],
  sao_type_idx_luma: SAO_TYPES,
  sao_type_idx_chroma: SAO_TYPES,
};

/** The trace of one segment's data. */
export class SegmentTrace implements Trace, BinListener {
  readonly #data: SegmentData;
  readonly #unit: Unit;
  readonly #settings: Settings;
  /** Where in the unit the data begins. */
  readonly #origin: number;
  readonly #blocks: number;
  /** The elements of the current coding tree unit. One is all that is ever held. */
  #elements: Draft[] = [];
  /** The last element, also if it is not shown, as it may be the one at fault. */
  #last: Draft | undefined;
  #address = 0;
  #block: string | undefined;
  #bins: TraceBin[] = [];
  /** Bits of the next element that its bins so far have taken. */
  #binBits = 0;

  /** `unit` is traced up to the end of the segment's header. */
  constructor(
    segment: CodedSegment,
    unit: Unit,
    memory: SliceMemory,
    settings: Settings,
  ) {
    const { widthInCtbs, heightInCtbs } = segment.header.pps.sps;
    this.#data = new SegmentData(segment, memory, this);
    this.#unit = unit;
    this.#settings = settings;
    this.#origin = unit.position;
    this.#blocks = widthInCtbs * heightInCtbs;
  }

  /** Parses the data, a coding tree unit at each step. */
  *entries(): Entries {
    const data = this.#data;
    let whole = true;
    while (!data.ended) {
      let problem: TraceProblem | undefined;
      if (data.address < this.#blocks) this.#address = data.address;
      this.#block = undefined;
      try {
        data.parseUnit();
      } catch (error) {
        problem = this.#blame(asDecodeError(error));
      }
      const elements = this.#elements.splice(0);
      if (this.#settings.macroblocks.has(this.#address)) yield* elements;
      else whole = false;
      yield problem;
      if (problem) return;
    }
    // Data that is left over is told of below, with its place.
    ifParsable(() => data.checkEnd());
    if (whole) {
      yield* cabacTrailingBits(
        this.#unit,
        data.address < this.#blocks ? "fault" : "warning",
      );
    }
  }

  element(name: string, value: number, indices: readonly number[] = []): void {
    const { bits } = this.#data;
    // The parser reads zeros behind the end, and looks only after a coding tree unit.
    if (bits.position > bits.length) throw endsBefore(name);
    const label = name + indices.map((index) => `[${index}]`).join("");
    const element = this.#unit.element(
      label,
      value,
      this.#position,
      this.#address,
      this.#block,
    );
    if (name in NOTES) element.note = NOTES[name][value];
    if (this.#bins.length > 0) element.bins = this.#bins.splice(0);
    this.#elements.push(this.#last = element);
    this.#binBits = 0;
  }

  derived(name: string, value: number): void {
    this.#last!.note = `${name} ${value}`;
  }

  block(kind: string, x: number, y: number, size: number): void {
    this.#block = `${kind} ${size}x${size} at ${x},${y}`;
  }

  engine(bits: RbspReader): CabacDecoder {
    return new TracedEngine(bits, this);
  }

  /** No syntax element has the engine's first bits, so its variable stands in. */
  engineStarted(): void {
    this.element(
      "ivlOffset",
      parseInt(this.#unit.bits(this.#position - 9, this.#position), 2),
    );
  }

  bin(ctxIdx: TraceBin["ctxIdx"], value: number): number {
    if (this.#settings.depth !== "bins") return value;
    const bits = this.#unit.bits(
      this.#unit.position + this.#binBits,
      this.#position,
    );
    this.#binBits += bits.length;
    this.#bins.push({ ctxIdx, value, bits });
    return value;
  }

  get #position(): number {
    return this.#origin + this.#data.bits.position;
  }

  #blame(error: DecodeError): TraceProblem {
    const unit = this.#unit, { position } = unit;
    if (error.code === "missing-slice") {
      return unit.problem("warning", error.code, error.reason);
    }
    const unfinished = error instanceof ElementError &&
      position < this.#position;
    const name = error instanceof ElementError
      ? error.element
      : "slice_segment_data";
    const begun = {
      name,
      position,
      bits: unit.bits(position, this.#position),
      macroblock: this.#address,
    };
    return unit.blame("fault", error, unfinished ? begun : this.#last ?? begun);
  }
}
