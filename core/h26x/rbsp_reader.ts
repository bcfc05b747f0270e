import { invalidCodeword } from "../code_tree.ts";
import { unescape } from "./bit_reader.ts";

/**
 * The RBSP of a NAL unit's payload: without emulation prevention bytes (7.3.1),
 * and without the zero bytes of any cabac_zero_word at its end (7.3.2.10).
 */
export function extractRbsp(payload: Uint8Array): Uint8Array {
  const rbsp = unescape(payload);
  let { length } = rbsp;
  while (length > 0 && rbsp[length - 1] === 0) length--;
  return rbsp.subarray(0, length);
}

/**
 * Reads an RBSP in stream order (7.2). Past the end it gives zero bits, so a
 * caller checks `position` once for a whole syntax structure.
 */
export class RbspReader {
  /** Bits read so far. */
  position: number;
  /** Bits in the RBSP. */
  readonly length: number;
  /** Position of rbsp_stop_one_bit, the last 1 bit; -1 if there is none. */
  readonly stopBit: number;
  readonly #bytes: Uint8Array;

  /** Starts to read `rbsp` at a bit position. */
  constructor(rbsp: Uint8Array, position = 0) {
    this.#bytes = rbsp;
    this.position = position;
    this.length = 8 * rbsp.length;
    let last = this.length - 1;
    while (last >= 0 && this.#bitAt(last) === 0) last--;
    this.stopBit = last;
  }

  #bitAt(position: number): number {
    if (position >= this.length) return 0;
    return (this.#bytes[position >>> 3] >> (7 - (position & 7))) & 1;
  }

  /** read_bits(1). */
  bit(): number {
    return this.#bitAt(this.position++);
  }

  /** u(n), for n up to 31. */
  u(n: number): number {
    let value = 0;
    for (let i = 0; i < n; i++) value = (value << 1) | this.bit();
    return value;
  }

  /**
   * Reads up to and including the next 1 bit, and counts the zeros (9-1, 9-4).
   *
   * @throws {DecodeError} At the first zero beyond `max`.
   */
  leadingZeroBits(name: string, max: number): number {
    let count = 0;
    while (this.bit() === 0) {
      if (++count > max) throw invalidCodeword(name);
    }
    return count;
  }

  /** ue(v) (9.1). */
  ue(name: string): number {
    const leadingZeroBits = this.leadingZeroBits(name, 31);
    return ((1 << leadingZeroBits) >>> 0) - 1 + this.u(leadingZeroBits);
  }

  /** se(v) (9.1.1). */
  se(name: string): number {
    return signedValue(this.ue(name));
  }

  /** te(v), for an element in `0..max` (9.1). */
  te(name: string, max: number): number {
    return max > 1 ? this.ue(name) : 1 - this.bit();
  }

  /** byte_aligned(). */
  byteAligned(): boolean {
    return this.position % 8 === 0;
  }

  /** more_rbsp_data(). */
  moreRbspData(): boolean {
    return this.position < this.stopBit;
  }
}

/** Table 9-3: maps 0, 1, 2, 3, 4, ... to 0, 1, -1, 2, -2, ... */
export function signedValue(codeNum: number): number {
  return codeNum & 1 ? (codeNum >>> 1) + 1 : 0 - (codeNum >>> 1);
}
