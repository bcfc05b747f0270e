/** Input is taken in by this much, so that a huge chunk is never copied whole. */
const STEP = 2 ** 16;

/** The part of an input that a framer still needs, in one piece. */
export class InputWindow {
  /** The bytes that are held. */
  bytes: Uint8Array = new Uint8Array(0);
  /** The offset in the input of the first of them. */
  base = 0;
  #storage: Uint8Array = this.bytes;
  #pending: Uint8Array = this.bytes;

  /** The offset in the input behind the last of them. */
  get end(): number {
    return this.base + this.bytes.length;
  }

  /** Keeps a view of `chunk` until `advance` has taken in all of it. */
  push(chunk: Uint8Array): void {
    this.#pending = chunk;
  }

  /** Between two offsets in the input. Valid until the next `advance`. */
  view(start: number, end: number): Uint8Array {
    return this.bytes.subarray(start - this.base, end - this.base);
  }

  /**
   * Takes in more of the chunk, and may drop what lies before `firstNeeded`.
   *
   * @returns Whether there was more.
   */
  advance(firstNeeded: number): boolean {
    if (this.#pending.length === 0) return false;
    const more = this.#pending.subarray(0, STEP);
    this.#pending = this.#pending.subarray(STEP);
    let length = this.bytes.length;
    if (length + more.length > this.#storage.length) {
      const kept = this.view(firstNeeded, this.end);
      length = kept.length;
      // With half as much to spare, no byte is moved more than a few times.
      const needed = length + more.length;
      if (1.5 * needed > this.#storage.length) {
        this.#storage = new Uint8Array(2 * needed);
      }
      this.#storage.set(kept);
      this.base = firstNeeded;
    }
    this.#storage.set(more, length);
    this.bytes = this.#storage.subarray(0, length + more.length);
    return true;
  }
}
