/** The binarisations of 9.3.3, over the arithmetic decoder. @module */
import { invalidCodeword } from "../../code_tree.ts";
import { CabacDecoder } from "../../h26x/cabac_engine.ts";
import type { RbspReader } from "../../h26x/rbsp_reader.ts";
import { CONTEXT_OFFSETS, type ContextSet } from "../tables/cabac.ts";

/** No valid element has an Exp-Golomb suffix of more bits. */
const MAX_SUFFIX_BITS = 24;

/** Follows the parsing of one slice segment. `streams/trace/` listens. */
export interface Trace {
  /** Is told of each syntax element right after it was read. */
  element(name: string, value: number, indices: readonly number[]): void;
  /** Is told of a variable that follows from the last element. */
  derived(name: string, value: number): void;
  /** Is told where the next elements belong: a block at a luma position. */
  block(kind: string, x: number, y: number, size: number): void;
  /** Makes the arithmetic decoder, so as to see its bins. */
  engine(bits: RbspReader): CabacDecoder;
}

/** Reads bins and bin strings. */
export class ElementReader {
  readonly bits: RbspReader;
  readonly engine: CabacDecoder;
  readonly trace: Trace | undefined;

  constructor(bits: RbspReader, trace?: Trace) {
    this.bits = bits;
    this.engine = trace?.engine(bits) ?? new CabacDecoder(bits);
    this.trace = trace;
  }

  /** Passes on the value of an element whose bins have been read. */
  named(name: string, value: number, ...indices: number[]): number {
    this.trace?.element(name, value, indices);
    return value;
  }

  /** A bin with a context. */
  bin(set: ContextSet, ctxInc: number = 0): number {
    return this.engine.decodeDecision(CONTEXT_OFFSETS[set] + ctxInc);
  }

  /** An element of one bin, whose contexts have its name. */
  flag(name: ContextSet, ctxInc: number = 0): boolean {
    return this.named(name, this.bin(name, ctxInc)) === 1;
  }

  /** FL (9.3.3.5), in bypass bins. */
  fixedLength(count: number): number {
    let value = 0;
    while (count-- > 0) value = 2 * value + this.engine.decodeBypass();
    return value;
  }

  /** TR with a cRiceParam of 0 (9.3.3.2). By default its bins are bypass bins. */
  truncatedUnary(
    cMax: number,
    bin: (binIdx: number) => number = () => this.engine.decodeBypass(),
  ): number {
    let value = 0;
    while (value < cMax && bin(value)) value++;
    return value;
  }

  /** EGk (9.3.3.3). */
  expGolomb(name: string, k: number): number {
    const ones = this.truncatedUnary(MAX_SUFFIX_BITS + 1 - k);
    if (ones + k > MAX_SUFFIX_BITS) throw invalidCodeword(name);
    return ((1 << ones) - 1 << k) + this.fixedLength(ones + k);
  }

  /** The limited EGk of extended precision, for levels of `range` bits. */
  limitedExpGolomb(k: number, range: number): number {
    const ones = this.truncatedUnary(28 - range);
    return (2 ** ones - 1) * 2 ** k +
      this.fixedLength(ones === 28 - range ? range : ones + k);
  }

  /** Reads zero bits up to the next byte. No decoder minds if they are not 0. */
  align(name: string): void {
    while (!this.bits.byteAligned()) this.named(name, this.bits.bit());
  }
}
