/** The bytes of a stream that have come and are not used up, in one piece. */
export class ByteWindow {
  /** The place in the stream of the first of `bytes`. */
  offset: number;
  #storage = new Uint8Array(0);
  #start = 0;
  #end = 0;

  constructor(offset: number = 0) {
    this.offset = offset;
  }

  get length(): number {
    return this.#end - this.#start;
  }

  /** Valid until the next `append`. */
  get bytes(): Uint8Array {
    return this.#storage.subarray(this.#start, this.#end);
  }

  /** Copies `bytes`. Half of the storage is kept free, so that time is linear. */
  append(bytes: Uint8Array): void {
    if (this.#end + bytes.length > this.#storage.length) {
      const kept = this.bytes;
      const size = 2 * kept.length + bytes.length;
      if (size > this.#storage.length) {
        this.#storage = new Uint8Array(Math.max(size, 4096));
      }
      this.#storage.set(kept);
      this.#start = 0;
      this.#end = kept.length;
    }
    this.#storage.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  consume(count: number): void {
    this.#start += count;
    this.offset += count;
  }
}
