/**
 * The input buffer, the barrel shifter and the first-one detector (sections
 * 3.3.3 and 3.4 of the thesis).
 *
 * @module
 */
import type { Clock, Register } from "./clock.ts";

/** The zeros before the first 1 of four bits: a priority encoder (Fig. 15). */
function priority(bits: number): number {
  return bits >= 8 ? 0 : bits >= 4 ? 1 : bits >= 2 ? 2 : 3;
}

/** The leading zeros of 16 bits, from two ranks of encoders (Fig. 14). */
export function firstOneDetector(bits: number): number {
  const groups = (bits & 0xf000 ? 8 : 0) | (bits & 0x0f00 ? 4 : 0) |
    (bits & 0x00f0 ? 2 : 0) | (bits & 0x000f ? 1 : 0);
  if (groups === 0) return 16;
  const group = priority(groups);
  return group << 2 | priority(bits >> (12 - 4 * group) & 15);
}

/** Two words of the stream, and the 32 bits of them that come next. */
export class Shifter {
  /** The word that it wants next. */
  readonly address: Register;
  readonly #r2: Register;
  readonly #r1: Register;
  readonly #shiftCount: Register;
  /** How many of the two words are there. */
  readonly #forward: Register;

  constructor(clock: Clock) {
    this.address = clock.register("shifter.address", 27);
    this.#r2 = clock.register("shifter.r2", 32);
    this.#r1 = clock.register("shifter.r1", 32);
    this.#shiftCount = clock.register("shifter.shift_count", 5);
    this.#forward = clock.register("shifter.forward", 2);
    clock.wire("shifter.window", 32, () => this.window);
    clock.wire("shifter.leading_zeros", 5, () => this.leadingZeros);
  }

  /** Whether `window` is valid. If not, a unit that needs bits stalls. */
  get ready(): boolean {
    return this.#forward.q === 2;
  }

  get window(): number {
    const shift = this.#shiftCount.q;
    return this.#r2.q << shift | this.#r1.q >>> 1 >>> (31 - shift);
  }

  /** From 0 to 16. */
  get leadingZeros(): number {
    return firstOneDetector(this.window >>> 16);
  }

  /** Bits of the RBSP before `window`. */
  get position(): number {
    return 32 * (this.address.q - this.#forward.q) + this.#shiftCount.q;
  }

  /** `count` bits of `window`, behind its first `skip`. At most 31 of them. */
  peek(skip: number, count: number): number {
    return this.window << skip >>> 1 >>> (31 - count);
  }

  /** Drops up to 32 bits. A carry out of the count frees the older word. */
  consume(count: number): void {
    const sum = this.#shiftCount.q + count;
    this.#shiftCount.set(sum);
    if (sum >= 32) this.#forward.set(1);
  }

  /** A cycle that is not `ready`: it takes the word at `address`. */
  refill(word: number): void {
    this.#r2.set(this.#r1.q);
    this.#r1.set(word);
    this.#forward.set(this.#forward.q + 1);
    this.address.set(this.address.q + 1);
  }

  /** Empties the buffer, to go on at a bit position. */
  seek(position: number): void {
    this.address.set(position >>> 5);
    this.#shiftCount.set(position);
    this.#forward.set(0);
  }
}
