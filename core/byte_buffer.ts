/**
 * Gathers bytes in linear time, and keeps the first `limit` of them. Its
 * storage is reused after `take`.
 */
export class ByteBuffer {
  /** It may be changed while the buffer is empty. */
  limit = Infinity;
  #bytes = new Uint8Array(0);
  #length = 0;

  /** The bytes appended, kept or not. */
  get length(): number {
    return this.#length;
  }

  /** The bytes of storage. */
  get capacity(): number {
    return this.#bytes.length;
  }

  /** Appends a run of `zeros` zero bytes, and then a copy of `bytes`. */
  append(bytes: Uint8Array, zeros: number = 0): void {
    const kept = this.#length;
    const start = kept + zeros;
    this.#length = start + bytes.length;
    const end = Math.min(this.#length, this.limit);
    if (end > this.#bytes.length) {
      const size = Math.min(2 ** Math.ceil(Math.log2(end)), this.limit);
      const grown = new Uint8Array(size);
      grown.set(this.#bytes.subarray(0, kept));
      this.#bytes = grown;
    }
    this.#bytes.fill(0, kept, start);
    if (start < end) this.#bytes.set(bytes.subarray(0, end - start), start);
  }

  /** Empties the buffer. The view is valid until the next `append`. */
  take(): Uint8Array {
    const bytes = this.#bytes.subarray(0, Math.min(this.#length, this.limit));
    this.#length = 0;
    return bytes;
  }
}
