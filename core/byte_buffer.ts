/** Gathers bytes in linear time. Its storage is reused after `take`. */
export class ByteBuffer {
  #bytes = new Uint8Array(0);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  /** Appends a run of `zeros` zero bytes, and then a copy of `bytes`. */
  append(bytes: Uint8Array, zeros: number = 0): void {
    const start = this.#length + zeros;
    const end = start + bytes.length;
    if (end > this.#bytes.length) {
      const grown = new Uint8Array(2 ** Math.ceil(Math.log2(end)));
      grown.set(this.#bytes.subarray(0, this.#length));
      this.#bytes = grown;
    }
    this.#bytes.fill(0, this.#length, start);
    this.#bytes.set(bytes, start);
    this.#length = end;
  }

  /** Empties the buffer. The view is valid until the next `append`. */
  take(): Uint8Array {
    const bytes = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return bytes;
  }
}
