/**
 * The binary arithmetic decoder, in its regular, bypass and final modes
 * (section 4.3 of the thesis; 9.3.3.2 of the standard).
 *
 * @module
 */
import {
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
  TRANS_IDX_MPS,
} from "../../../core/h26x/cabac_tables.ts";
import type { Clock, Register } from "./clock.ts";

/**
 * Gives a bin in the cycle after it is enabled. A context is
 * `pStateIdx << 1 | valMPS`, and `next` is the stream's next 16 bits.
 */
export class ArithmeticDecoder {
  readonly bin: Register;
  /** The updated context, after a regular bin. */
  readonly context: Register;
  /** Whether `next` was taken. */
  readonly usedNext: Register;
  /** Bits of the stream below codIOffset in `#value`, from 1 to 16. */
  readonly bitsLeft: Register;
  readonly #value: Register;
  readonly #range: Register;

  constructor(clock: Clock) {
    this.#value = clock.register("ac.value", 25);
    this.#range = clock.register("ac.range", 9);
    this.bitsLeft = clock.register("ac.dbitsleft", 5);
    this.bin = clock.register("ac.bin", 1);
    this.context = clock.register("ac.context", 7);
    this.usedNext = clock.register("ac.use_next_16bits", 1);
  }

  /** 9.3.1.2, from the stream's next 25 bits. */
  load(bits: number): void {
    this.#value.set(bits);
    this.#range.set(510);
    this.bitsLeft.set(16);
  }

  regular(context: number, next: number): void {
    const state = context >> 1;
    const mps = context & 1;
    const rLps = RANGE_TAB_LPS[state][this.#range.q >> 6 & 3];
    const rMps = this.#range.q - rLps;
    const rest = this.#value.q - (rMps << this.bitsLeft.q);
    if (rest < 0) {
      this.bin.set(mps);
      this.context.set(TRANS_IDX_MPS[state] << 1 | mps);
      this.#renormalize(this.#value.q, rMps, next);
    } else {
      this.bin.set(1 - mps);
      this.context.set(TRANS_IDX_LPS[state] << 1 | mps ^ Number(state === 0));
      this.#renormalize(rest, rLps, next);
    }
  }

  bypass(next: number): void {
    const empty = this.bitsLeft.q === 1;
    const bitsLeft = empty ? 16 : this.bitsLeft.q - 1;
    const value = empty ? this.#value.q << 16 | next : this.#value.q;
    const rest = value - (this.#range.q << bitsLeft);
    this.bin.set(Number(rest >= 0));
    this.#value.set(rest >= 0 ? rest : value);
    this.bitsLeft.set(bitsLeft);
    this.usedNext.set(Number(empty));
  }

  final(next: number): void {
    const range = this.#range.q - 2;
    const ends = this.#value.q >= range << this.bitsLeft.q;
    this.bin.set(Number(ends));
    if (ends) this.usedNext.set(0);
    else this.#renormalize(this.#value.q, range, next);
  }

  /**
   * In place of shifting `#value` left, this lowers `bitsLeft`, which takes more of
   * its bits into codIOffset.
   */
  #renormalize(value: number, range: number, next: number): void {
    const shift = Math.clz32(range) - 23;
    const bitsLeft = this.bitsLeft.q - shift;
    const empty = bitsLeft <= 0;
    this.#range.set(range << shift);
    this.#value.set(empty ? value << 16 | next : value);
    this.bitsLeft.set(empty ? bitsLeft + 16 : bitsLeft);
    this.usedNext.set(Number(empty));
  }
}
