import type { Arena } from "./arena.ts";
import { align } from "./wasm.ts";

/**
 * Room in an arena for one packet at a time. While it is the last allocation,
 * it grows where it lies.
 */
export class GrowingBuffer {
  readonly #arena: Arena;
  #address = 0;
  #capacity = 0;

  constructor(arena: Arena) {
    this.#arena = arena;
  }

  /**
   * The address of room for `size` bytes. What it held may be lost.
   *
   * @throws {DecodeError} If the memory cannot grow that far.
   */
  reserve(size: number): number {
    if (size <= this.#capacity) return this.#address;
    size = align(size);
    const more = this.#arena.allocate(size - this.#capacity);
    if (this.#capacity === 0) this.#address = more;
    else if (more !== this.#address + this.#capacity) {
      this.#address = this.#arena.allocate(size);
    }
    this.#capacity = size;
    return this.#address;
  }
}
