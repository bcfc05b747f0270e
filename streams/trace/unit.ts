/** A NAL unit while it is traced. @module */
import {
  DecodeError,
  type DecodeErrorCode,
  ElementError,
} from "../../core/errors.ts";
import { unescape } from "../../core/h26x/bit_reader.ts";
import type { NalUnit } from "../../core/h26x/nal.ts";
import type {
  TraceElement,
  TraceEntry,
  TraceNal,
  TracePlace,
  TraceProblem,
} from "./entries.ts";

/** An element that is still being written. */
export type Draft = {
  -readonly [Name in keyof TraceElement]: TraceElement[Name];
};

/**
 * Entries, made as they are asked for. An empty step gives the caller a turn
 * during work that has no output.
 */
export type Entries = Generator<TraceEntry | undefined, void>;

const BYTE_BITS = Array.from(
  { length: 256 },
  (_, byte) => byte.toString(2).padStart(8, "0"),
);

/** The clauses that have the codes other than Exp-Golomb's. */
const CODES: Record<string, string> = {
  coeff_token: "Table 9-5",
  level_prefix: "9.2.2.1",
  total_zeros: "Tables 9-7 to 9-9",
  run_before: "Table 9-10",
};

/** Passes on what is not the input's fault. */
export function asDecodeError(error: unknown): DecodeError {
  if (error instanceof DecodeError) return error;
  throw error;
}

/** The bits of a unit, and how far its elements have accounted for them. */
export class Unit<Nal extends NalUnit = NalUnit> {
  readonly nal: Nal;
  readonly headerBytes: number;
  readonly place: TracePlace;
  /** The position of the next element. */
  position = 0;
  /** The start of the unit without emulation prevention: a header needs little. */
  #head: Uint8Array = new Uint8Array(0);
  #escapedBytes = 0;

  constructor(nal: Nal, place: TracePlace, headerBytes: number = 1) {
    this.headerBytes = headerBytes;
    this.nal = nal;
    this.place = place;
  }

  /** All of the unit, without emulation prevention bytes. */
  get bytes(): Uint8Array {
    return this.#upTo(Infinity);
  }

  /** The bits from `start` up to `end`, or to the end of the unit. */
  bits(start: number, end: number): string {
    if (end <= start) return "";
    const bytes = this.#upTo(Math.ceil(end / 8));
    let text = "";
    for (let i = start >>> 3; 8 * i < end && i < bytes.length; i++) {
      text += BYTE_BITS[bytes[i]];
    }
    return text.slice(start & 7, (start & 7) + end - start);
  }

  /** The entry that tells of its start. */
  get start(): TraceNal {
    const { type, data, byteOffset } = this.nal;
    return {
      type: "nal",
      ...this.place,
      nalType: type,
      size: data.length,
      byteOffset,
    };
  }

  /** The element that ends at `end`. */
  element(
    name: string,
    value: number,
    end: number,
    macroblock?: number,
    block?: string,
  ): Draft {
    const { position, place: { nal, frame, picture } } = this;
    const bits = this.bits(position, this.position = end);
    return {
      type: "element",
      nal,
      frame,
      picture,
      macroblock,
      block,
      position,
      bits,
      name,
      value,
    };
  }

  /** Elements of `size` bits each, up to `end`. With `first`, they have indices. */
  *run(
    name: string,
    size: number,
    end: number,
    first?: number,
  ): Generator<Draft, void> {
    for (let i = first ?? 0; this.position < end; i++) {
      const label = first === undefined ? name : `${name}[${i}]`;
      const element = this.element(
        label,
        0,
        Math.min(this.position + size, end),
      );
      element.value = parseInt(element.bits, 2);
      yield element;
    }
  }

  /** Bits that no syntax accounts for, cut at the bytes' borders. */
  *unparsed(end: number = 8 * this.bytes.length): Entries {
    yield* this.run("unparsed", 8, Math.min(end, this.nextByte));
    yield* this.run("unparsed", 8, end);
  }

  /** The first position from here on that is byte aligned. */
  get nextByte(): number {
    return 8 * Math.ceil(this.position / 8);
  }

  /** Bits up to the next byte that should be 0. No decoder minds if they are not. */
  *zeroBits(name: string): Entries {
    for (const element of this.run(name, 1, this.nextByte)) {
      if (element.value !== 0) element.note = "should be 0";
      yield element;
    }
  }

  /** A problem of the unit as a whole. */
  problem(
    type: TraceProblem["type"],
    code: DecodeErrorCode,
    message: string,
  ): TraceProblem {
    return { type, ...this.place, code, message };
  }

  /**
   * The problem for a parser's error.
   *
   * @param at The element at fault, or as much as was read of it.
   * @param column Which column of a code table was in force.
   */
  blame(
    type: TraceProblem["type"],
    error: DecodeError,
    { position, bits, name, macroblock }: Pick<
      TraceElement,
      "position" | "bits" | "name" | "macroblock"
    >,
    column: string = "",
  ): TraceProblem {
    const { code } = error;
    const where = {
      type,
      ...this.place,
      code,
      macroblock,
      position,
      bits,
      name,
    };
    if (!(error instanceof ElementError)) {
      return { ...where, message: error.reason };
    }
    const { element } = error;
    let { expected, found } = error;
    if (found === undefined) {
      expected += ` of ${CODES[element] ?? "9.1"}${column}`;
      found = bits;
    } else if (name.replace(/\[.*/, "") !== element) {
      expected = `${element} in ${expected}`;
    }
    const message =
      `Cannot parse ${name} at bit ${position} of NAL unit ${this.place.nal}: expected ${expected}, found ${found}`;
    return { ...where, expected, found, message };
  }

  #upTo(length: number): Uint8Array {
    const { data } = this.nal;
    if (this.#head.length < length && this.#escapedBytes < data.length) {
      this.#escapedBytes = 4 * length + 32;
      this.#head = unescape(data.subarray(0, this.#escapedBytes));
    }
    return this.#head;
  }
}
