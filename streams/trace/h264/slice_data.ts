/** Traces slice_data(), by listening to the software entropy path. @module */
import { type DecodeError, ElementError } from "../../../core/errors.ts";
import { lostPartitions } from "../../../core/h264/backend.ts";
import { endsBefore } from "../../../core/h26x/bit_reader.ts";
import type { CodedSlice } from "../../../core/h264/slice_reader.ts";
import type { BlockCat } from "../../../core/h264/software/block_category.ts";
import type { Neighbourhood } from "../../../core/h264/software/neighbours.ts";
import { Slice, syntaxOf } from "../../../core/h264/software/slice.ts";
import {
  openReader,
  SliceData,
} from "../../../core/h264/software/slice_data.ts";
import type { Trace } from "../../../core/h264/software/trace.ts";
import { DataTrace } from "../data_trace.ts";
import type { TraceProblem } from "../entries.ts";
import { blockName, noteOn } from "./names.ts";
import type { Settings } from "../options.ts";
import {
  cabacTrailingBits,
  strayBits,
  trailingBits,
} from "../trailing_bits.ts";
import { asDecodeError, type Entries, type Unit } from "../unit.ts";

/** The unit of a slice or its partition A, then those of B and C if they came. */
export type SliceUnits = [Unit, Unit?, Unit?];

/** The parsers count from the end of the NAL unit header. */
const HEADER_BITS = 8;

/** The trace of one slice's data. */
export class SliceTrace extends DataTrace implements Trace {
  readonly #slice: Slice;
  readonly #units: SliceUnits;
  #indices = "";
  #nC: number | undefined;
  /** Whether a macroblock that is not shown was passed. */
  #partial = false;

  constructor(
    coded: CodedSlice,
    sliceGroups: Uint8Array | undefined,
    units: SliceUnits,
    neighbours: Neighbourhood,
    settings: Settings,
  ) {
    super(settings, "codIOffset");
    const { header } = coded;
    const syntax = syntaxOf(coded, sliceGroups);
    this.#slice = new Slice(header.pps.sps, header, syntax, neighbours, this);
    this.address = header.firstMbAddr;
    this.#units = units;
  }

  /** Parses the slice data, a macroblock at each step. */
  *entries(): Entries {
    const slice = this.#slice;
    const { macroblocks } = this.settings;
    const data = new SliceData(slice, () => {}, (address) => {
      this.address = address;
      this.blockName = undefined;
    });
    try {
      const read = openReader(slice);
      for (let more = true; more;) {
        // Addresses only rise, so the rest is not selected. An address past the picture
        // is parsed all the same, to report that fault.
        const { currMbAddr, picSizeInMbs } = slice;
        if (currMbAddr > macroblocks.last && currMbAddr < picSizeInMbs) return;
        more = data.parseMacroblock(read);
        yield* this.#shown();
      }
    } catch (error) {
      const problem = this.#blame(asDecodeError(error));
      yield* this.#shown();
      return yield problem;
    }
    yield* this.#end();
  }

  at(...indices: number[]): Trace {
    for (const index of indices) this.#indices += `[${index}]`;
    return this;
  }

  element(name: string, value: number): void {
    const slice = this.#slice;
    // The parser reads zeros behind the end, and looks only after a macroblock.
    if (slice.overrun) throw endsBefore(name);
    if (name === "end_of_slice_flag") this.blockName = undefined;
    let note = noteOn(name, value, slice.header.sliceType);
    if (name === "coeff_token") note = `nC ${this.#nC}, ${note}`;
    this.add(name + this.#indices, value, note);
    this.#indices = "";
  }

  block(category: BlockCat, plane: number, blkIdx: number, nC?: number): void {
    this.blockName = blockName(category, plane, blkIdx);
    this.#nC = nC;
  }

  protected get position(): number {
    return HEADER_BITS + this.#slice.bits.position;
  }

  protected get unit(): Unit {
    const { partitions, bits } = this.#slice;
    return this.#units[1 + (partitions?.readers.indexOf(bits) ?? -1)]!;
  }

  *#shown(): Entries {
    const elements = this.elements.splice(0);
    if (this.settings.macroblocks.has(this.address)) yield* elements;
    else this.#partial = true;
    yield;
  }

  /** What follows the last macroblock, in each partition. */
  *#end(): Entries {
    const { header, partitions, currMbAddr, picSizeInMbs } = this.#slice;
    const [first] = this.#units;
    if (partitions?.lost) {
      const { code, reason } = lostPartitions(partitions.lost);
      yield first.problem("warning", code, reason);
    }
    if (this.#partial) return;
    if (header.cabac) {
      // Padding may follow a picture, but damage makes a slice end too soon.
      return yield* cabacTrailingBits(
        first,
        currMbAddr < picSizeInMbs ? "fault" : "warning",
      );
    }
    for (const [i, unit] of this.#units.entries()) {
      if (!unit) continue;
      const abandoned = i > 0 && !partitions!.readers[i - 1];
      yield* abandoned ? unit.unparsed() : trailingBits(unit);
    }
  }

  #blame(error: DecodeError): TraceProblem {
    const slice = this.#slice;
    const unit = this.unit;
    const { position } = unit;
    if (error.code === "missing-slice") {
      return unit.problem("warning", error.code, error.reason);
    }
    const macroblock = this.address;
    if (slice.currMbAddr >= slice.picSizeInMbs) return this.#blameExcess();
    const unfinished = error instanceof ElementError &&
      (slice.overrun || position < this.position);
    if (!unfinished) {
      const none = { name: "slice_data", position, bits: "", macroblock };
      const cause = error instanceof ElementError
        ? error
        : endsInside(this.last ?? none);
      return unit.blame("fault", cause, this.last ?? none);
    }
    // The codeNum of coded_block_pattern is checked before it has a value.
    const name = error.element.split(" ").at(-1)!;
    const { stopBit, length } = slice.bits;
    const end = HEADER_BITS + (slice.header.cabac ? length : stopBit);
    const bits = unit.bits(position, Math.min(this.position, end));
    return unit.blame(
      "fault",
      slice.overrun ? endsBefore(name) : error,
      { name: name + this.#indices, position, bits, macroblock },
      name === "coeff_token" ? ` for nC ${this.#nC}` : "",
    );
  }

  /** The fault of a slice that goes on when there is no macroblock left. */
  #blameExcess(): TraceProblem {
    const [unit] = this.#units;
    const macroblock = this.address;
    const place = `behind macroblock ${macroblock}, the last there is`;
    if (!this.#slice.header.cabac) {
      const expected = `the end of the slice ${place}`;
      return { ...strayBits(unit, "fault", expected), macroblock };
    }
    const flag = this.last!;
    const error = new ElementError("invalid", "", flag.name, `1 ${place}`, "0");
    return unit.blame("fault", error, flag);
  }
}

/** The error for data that ends between the two macroblocks of a pair. */
function endsInside({ name }: { name: string }): ElementError {
  const element = name.replace(/\[.*/, "");
  return new ElementError(
    "truncated",
    "",
    element,
    "more slice data behind it",
    "the end",
  );
}
