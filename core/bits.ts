import { DecodeError } from "./errors.ts";

/** Reads the bits of a picture, most significant first. Zeros follow its end. */
export class Bits {
  readonly #data: Uint8Array;
  /** The number of bits. */
  readonly size: number;
  position: number;

  constructor(data: Uint8Array, position: number = 0) {
    this.#data = data;
    this.size = 8 * data.length;
    this.position = position;
  }

  /** The next 1 to 25 bits, which stay unread. */
  peek(count: number): number {
    const data = this.#data, at = this.position >>> 3;
    let word = 0;
    for (let i = at; i < at + 4; i++) {
      word = word << 8 | (i < data.length ? data[i] : 0);
    }
    return word << (this.position & 7) >>> 32 - count;
  }

  /** 1 to 25 bits, unsigned. */
  u(count: number): number {
    const value = this.peek(count);
    this.position += count;
    return value;
  }

  /** The same in two's complement. */
  s(count: number): number {
    return this.u(count) << 32 - count >> 32 - count;
  }

  bit(): number {
    return this.u(1);
  }

  /** A field of a header, which must be there and lie in a range. */
  field(
    name: string,
    count: number,
    min: number = 0,
    max: number = Infinity,
  ): number {
    const value = this.u(count);
    if (this.position > this.size) {
      throw new DecodeError(
        "truncated",
        `Cannot parse ${name} as the picture ends before it`,
      );
    }
    if (value >= min && value <= max) return value;
    const range = min === max
      ? min
      : `in ${min}..${Math.min(max, 2 ** count - 1)}`;
    throw new DecodeError(
      "invalid",
      `Cannot parse ${name} as it must be ${range}: received ${value}`,
    );
  }

  flag(name: string): boolean {
    return this.field(name, 1) === 1;
  }

  /** A bit that is always 1, so that no start code is emulated. */
  marker(name: string): void {
    this.field(name, 1, 1, 1);
  }

  /**
   * Moves behind the next start code, which is sixteen zeros or more and a one,
   * and need not be aligned (5.2.2). Says whether there was one.
   */
  seekStartCode(): boolean {
    const data = this.#data, from = this.position;
    // Sixteen zeros hold a whole byte of them.
    for (let at = from + 7 >>> 3; (at = data.indexOf(0, at)) >= 0;) {
      const before = at > 0 ? data[at - 1] | 256 : 1;
      const start = Math.max(from, 8 * at - 31 + Math.clz32(before & -before));
      while (data[at] === 0) at++;
      if (at === data.length) break;
      const one = 8 * at + Math.clz32(data[at]) - 24;
      if (one - start < 16) continue;
      this.position = one + 1;
      return true;
    }
    return false;
  }
}
