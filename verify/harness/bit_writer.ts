/** Writes the descriptors of 7.2, most significant bit first. */
export class BitWriter {
  readonly #bytes: number[] = [];
  /** Bits written so far. */
  position = 0;

  /** u(1). Gives the flag back, because most flags guard what follows them. */
  flag(value: boolean): boolean {
    if (this.position % 8 === 0) this.#bytes.push(0);
    if (value) this.#bytes[this.position >> 3] |= 0x80 >> this.position % 8;
    this.position++;
    return value;
  }

  /** u(n). */
  u(bits: number, value: number): void {
    if (!(value >= 0 && value < 2 ** bits)) {
      throw new RangeError(`Cannot write ${value} in ${bits} bits`);
    }
    while (bits-- > 0) this.flag((value >>> bits & 1) === 1);
  }

  /** ue(v) (9.1). */
  ue(value: number): void {
    const length = 32 - Math.clz32(value + 1);
    this.u(length - 1, 0);
    this.u(length, value + 1);
  }

  /** se(v) (9.1.1). */
  se(value: number): void {
    this.ue(signedCodeNum(value));
  }

  /** A codeword as the standard prints it. */
  code(word: string): void {
    for (const bit of word) this.flag(bit === "1");
  }

  /** Zero bits up to the next byte. */
  align(): void {
    while (this.position % 8 !== 0) this.flag(false);
  }

  /** What was written, with zero bits up to a byte. */
  bytes(): Uint8Array {
    return Uint8Array.from(this.#bytes);
  }

  /** Writes rbsp_trailing_bits(), and gives the RBSP. */
  finish(): Uint8Array {
    this.flag(true);
    return this.bytes();
  }
}

/** An RBSP with its emulation prevention bytes (7.4.1). */
export function escaped(rbsp: Iterable<number>): number[] {
  const bytes: number[] = [];
  let zeros = 0;
  for (const byte of rbsp) {
    if (zeros === 2 && byte <= 3) {
      bytes.push(3);
      zeros = 0;
    }
    bytes.push(byte);
    zeros = byte === 0 ? zeros + 1 : 0;
  }
  // Only a cabac_zero_word ends an RBSP in a zero.
  if (zeros > 0) bytes.push(3);
  return bytes;
}

/** Table 9-3. */
export function signedCodeNum(value: number): number {
  return value > 0 ? 2 * value - 1 : -2 * value;
}
