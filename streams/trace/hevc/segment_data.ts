/** Traces slice_segment_data(), by listening to the software entropy path. @module */
import { type DecodeError, ElementError } from "../../../core/errors.ts";
import { endsBefore, ifParsable } from "../../../core/h26x/bit_reader.ts";
import type { CodedSegment } from "../../../core/hevc/segment_reader.ts";
import type { Trace } from "../../../core/hevc/software/elements.ts";
import {
  SegmentData,
  type SliceMemory,
} from "../../../core/hevc/software/segment_data.ts";
import { DataTrace } from "../data_trace.ts";
import type { TraceProblem } from "../entries.ts";
import type { Settings } from "../options.ts";
import { cabacTrailingBits } from "../trailing_bits.ts";
import { asDecodeError, type Entries, type Unit } from "../unit.ts";

const SAO_TYPES = ["not applied", "band offset", "edge offset"];
/** What the values of some elements mean. */
const NOTES: Readonly<Record<string, readonly string[]>> = {
  pred_mode_flag: ["MODE_INTER", "MODE_INTRA"],
  inter_pred_idc: ["PRED_L0", "PRED_L1", "PRED_BI"],
  sao_type_idx_luma: SAO_TYPES,
  sao_type_idx_chroma: SAO_TYPES,
};

/** The trace of one segment's data. */
export class SegmentTrace extends DataTrace implements Trace {
  readonly #data: SegmentData;
  protected readonly unit: Unit;
  /** Where in the unit the data begins. */
  readonly #origin: number;
  readonly #blocks: number;

  /** `unit` is traced up to the end of the segment's header. */
  constructor(
    segment: CodedSegment,
    unit: Unit,
    memory: SliceMemory,
    settings: Settings,
  ) {
    super(settings, "ivlOffset");
    const { widthInCtbs, heightInCtbs } = segment.header.pps.sps;
    this.#data = new SegmentData(segment, memory, this);
    this.unit = unit;
    this.#origin = unit.position;
    this.#blocks = widthInCtbs * heightInCtbs;
  }

  /** Parses the data, a coding tree unit at each step. */
  *entries(): Entries {
    const data = this.#data;
    let whole = true;
    while (!data.ended) {
      let problem: TraceProblem | undefined;
      if (data.address < this.#blocks) this.address = data.address;
      this.blockName = undefined;
      try {
        data.parseUnit();
      } catch (error) {
        problem = this.#blame(asDecodeError(error));
      }
      const elements = this.elements.splice(0);
      if (this.settings.macroblocks.has(this.address)) yield* elements;
      else whole = false;
      yield problem;
      if (problem) return;
    }
    // Data that is left over is told of below, with its place.
    ifParsable(() => data.checkEnd());
    if (whole) {
      yield* cabacTrailingBits(
        this.unit,
        data.address < this.#blocks ? "fault" : "warning",
      );
    }
  }

  element(name: string, value: number, indices: readonly number[] = []): void {
    const { bits } = this.#data;
    // The parser reads zeros behind the end, and looks only after a coding tree unit.
    if (bits.position > bits.length) throw endsBefore(name);
    const label = name + indices.map((index) => `[${index}]`).join("");
    this.add(label, value, NOTES[name]?.[value]);
  }

  block(kind: string, x: number, y: number, size: number): void {
    this.blockName = `${kind} ${size}x${size} at ${x},${y}`;
  }

  protected get position(): number {
    return this.#origin + this.#data.bits.position;
  }

  #blame(error: DecodeError): TraceProblem {
    const unit = this.unit, { position } = unit;
    if (error.code === "missing-slice") {
      return unit.problem("warning", error.code, error.reason);
    }
    const unfinished = error instanceof ElementError &&
      position < this.position;
    const name = error instanceof ElementError
      ? error.element
      : "slice_segment_data";
    const begun = {
      name,
      position,
      bits: unit.bits(position, this.position),
      macroblock: this.address,
    };
    return unit.blame("fault", error, unfinished ? begun : this.last ?? begun);
  }
}
