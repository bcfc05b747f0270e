import { DecodeError, ElementError, inRange } from "../errors.ts";

/** The largest value of ue(v) (9.1). */
const MAX_UE = 2 ** 32 - 2;
const MAX_SE = 2 ** 31 - 1;

/**
 * Reads the header syntax of a NAL unit (7.2). It steps over emulation
 * prevention bytes as it meets them, so a slice is never copied for the sake of
 * its header. Each read takes the field's name, for its `DecodeError`
 * and for the subclass that traces.
 */
export class BitReader {
  readonly #data: Uint8Array;
  readonly #escaped: boolean;
  #index: number;
  #zeros = 0;
  #byte = 0;
  #bitsLeft = 0;
  #position = 0;

  /**
   * Reads the RBSP behind a NAL unit's header, which has 1 byte in H.264 and 2
   * in HEVC. With 0, `data` is bare bytes, without emulation prevention.
   */
  constructor(data: Uint8Array, headerBytes: number = 1) {
    this.#data = data;
    this.#escaped = headerBytes > 0;
    this.#index = headerBytes;
  }

  /** Bits of the RBSP read so far. */
  get position(): number {
    return this.#position;
  }

  /** Gives the indices of the next element's name. Only a trace needs them. */
  at(_i: number, _j?: number): this {
    return this;
  }

  /** u(1). */
  flag(name: string): boolean {
    return this.#bit(name) === 1;
  }

  /** u(n), of up to 32 bits. */
  u(name: string, count: number, max: number = Infinity): number {
    return inRange(name, this.#bits(name, count), 0, max);
  }

  /** ue(v). */
  ue(name: string, min: number = 0, max: number = MAX_UE): number {
    return inRange(name, this.#codeNum(name), min, max);
  }

  /** se(v). */
  se(name: string, min: number = -MAX_SE, max: number = MAX_SE): number {
    const code = this.#codeNum(name);
    return inRange(name, code & 1 ? (code + 1) / 2 : 0 - code / 2, min, max);
  }

  /** Steps over an array of `length` elements of `size` bits, a byte at a time. */
  skip(name: string, length: number, size: number = 1): void {
    let count = length * size;
    this.#position += count;
    while (count > this.#bitsLeft) {
      count -= this.#bitsLeft;
      this.#load(name);
    }
    this.#bitsLeft -= count;
  }

  /** more_rbsp_data(): whether anything comes before the stop bit. */
  moreData(): boolean {
    let last = this.#data.length - 1;
    while (last > 0 && this.#data[last] === 0) last--;
    const byte = this.#data[last];
    const stopBit = last * 8 + Math.clz32(byte & -byte) - 24;
    return this.#index * 8 - this.#bitsLeft < stopBit;
  }

  #codeNum(name: string): number {
    let zeros = 0;
    while (this.#bit(name) === 0) {
      if (++zeros < 32) continue;
      throw new ElementError(
        "invalid",
        `Cannot parse ${name} as its code is longer than 32 bits`,
        name,
        "a codeword",
      );
    }
    return (1 << zeros >>> 0) - 1 + this.#bits(name, zeros);
  }

  #bits(name: string, count: number): number {
    let value = 0;
    while (count-- > 0) value = value * 2 + this.#bit(name);
    return value;
  }

  #bit(name: string): number {
    if (this.#bitsLeft === 0) this.#load(name);
    this.#position++;
    return this.#byte >> --this.#bitsLeft & 1;
  }

  #load(name: string): void {
    if (this.#zeros >= 2 && this.#data[this.#index] === 3 && this.#escaped) {
      this.#index++;
      this.#zeros = 0;
    }
    if (this.#index >= this.#data.length) throw endsBefore(name);
    this.#byte = this.#data[this.#index++];
    this.#zeros = this.#byte === 0 ? this.#zeros + 1 : 0;
    this.#bitsLeft = 8;
  }
}

/** Removes the emulation prevention bytes (7.4.1). It copies only if it must. */
export function unescape(bytes: Uint8Array): Uint8Array {
  if (!bytes.includes(3)) return bytes;
  const rbsp = new Uint8Array(bytes.length);
  let length = 0;
  let zeros = 0;
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (zeros < 2 || byte !== 3) rbsp[length++] = byte;
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  return rbsp.subarray(0, length);
}

/** The error for an element that lacks some or all of its bits. */
export function endsBefore(name: string): ElementError {
  const reason = `Cannot parse ${name} as the NAL unit ends before it`;
  return new ElementError("truncated", reason, name, "more bits", "the end");
}

/** Runs a parser of syntax that decoding can do without. */
export function ifParsable<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}
