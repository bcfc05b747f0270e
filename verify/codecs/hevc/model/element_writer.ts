/** Writes syntax elements of slice segment data as bins (9.3.3, 9.3.5). @module */
import {
  CONTEXT_COUNT,
  CONTEXT_OFFSETS,
  type ContextSet,
  initialState,
  initValuesOf,
} from "../../../../core/hevc/tables/cabac.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { EncodingEngine } from "../../h264/cabac/engine.ts";

/** The storage of 9.3.2.3. */
export interface StoredContexts {
  readonly states: Uint8Array;
  readonly statCoeff: readonly number[];
}

/** What a stream's slice data is made of. */
export class Tally {
  /** Each syntax element with its value, in order. Alignment bits are left out. */
  readonly names: string[] = [];
  readonly values: number[] = [];
  /** By initType and context: bit 0 if it has coded a 0, and bit 1 for a 1. */
  readonly contexts: Uint8Array = new Uint8Array(3 * CONTEXT_COUNT);
}

/** Writes the substreams of one slice segment. */
export class ElementWriter {
  readonly substreams: Uint8Array[] = [];
  bits: BitWriter = new BitWriter();
  /** StatCoeff. */
  statCoeff: number[] = [];
  readonly #engine = new EncodingEngine(
    new Uint8Array(CONTEXT_COUNT),
    (bit) => this.bits.flag(bit === 1),
  );
  readonly #tally: Tally;
  readonly #initType: number;
  readonly #sliceQp: number;

  constructor(initType: number, sliceQp: number, tally: Tally) {
    this.#initType = initType;
    this.#sliceQp = sliceQp;
    this.#tally = tally;
  }

  /** Takes stored contexts, or else fresh ones. */
  load(stored: StoredContexts | undefined): void {
    this.#engine.contexts.set(
      stored?.states ??
        initValuesOf(this.#initType).map((value) =>
          initialState(value, this.#sliceQp)
        ),
    );
    this.statCoeff = [...stored?.statCoeff ?? [0, 0, 0, 0]];
  }

  store(): StoredContexts {
    return {
      states: this.#engine.contexts.slice(),
      statCoeff: [...this.statCoeff],
    };
  }

  /** Notes an element whose bins the caller writes. */
  note(name: string, value: number): void {
    this.#tally.names.push(name);
    this.#tally.values.push(value);
  }

  /** A bin with the context `ctxInc` of a set; without one, a bypass bin. */
  bin(set: ContextSet, ctxInc: number | undefined, bin: number): void {
    if (ctxInc === undefined) return this.#engine.bypass(bin);
    const ctxIdx = CONTEXT_OFFSETS[set] + ctxInc;
    this.#tally.contexts[this.#initType * CONTEXT_COUNT + ctxIdx] |= 1 << bin;
    this.#engine.decision(ctxIdx, bin);
  }

  /** An element of one bin. Gives it back, as most guard what follows them. */
  flag(
    set: ContextSet,
    value: boolean,
    ctxInc: number = 0,
    name: string = set,
  ): boolean {
    this.note(name, Number(value));
    this.bin(set, ctxInc, Number(value));
    return value;
  }

  /** An element as the standard prints its bins. Those past `ctxIncs` are bypass bins. */
  code(
    set: ContextSet,
    value: number,
    bins: string,
    ctxIncs: readonly number[],
    name: string = set,
  ): void {
    this.note(name, value);
    for (let i = 0; i < bins.length; i++) {
      this.bin(set, ctxIncs[i], Number(bins[i]));
    }
  }

  /** An element that has only bypass bins. */
  bypass(name: string, value: number, bins: string): void {
    this.code("sao_type_idx", value, bins, [], name);
  }

  /** An element that ends the arithmetic code if it is 1. */
  terminate(name: string, value: boolean): boolean {
    this.note(name, Number(value));
    this.#engine.terminate(Number(value));
    if (value) this.bits.align();
    return value;
  }

  alignBypass(): void {
    this.#engine.alignBypass();
  }

  endSubstream(): void {
    this.substreams.push(this.bits.bytes());
    this.bits = new BitWriter();
  }
}

/** FL (9.3.3.5). */
export function fixedLength(value: number, length: number): string {
  return length === 0 ? "" : value.toString(2).padStart(length, "0");
}

/** TR with a cRiceParam of 0 (9.3.3.2). */
export function truncatedUnary(value: number, cMax: number): string {
  return "1".repeat(value) + (value < cMax ? "0" : "");
}

/** EGk (9.3.3.3). After `maxOnes` ones it has no 0, and `escapeLength` bits. */
export function expGolomb(
  value: number,
  k: number,
  maxOnes: number = Infinity,
  escapeLength: number = 0,
): string {
  let ones = 0;
  while (ones < maxOnes && value >= 2 ** (k + ones)) value -= 2 ** (k + ones++);
  return truncatedUnary(ones, maxOnes) +
    fixedLength(value, ones === maxOnes ? escapeLength : k + ones);
}
