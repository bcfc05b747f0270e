/** Buffers of one kind, which are taken from an arena only as they are needed. @module */
import type { Arena } from "./arena.ts";

export interface Buffer {
  readonly start: number;
}

export class BufferPool {
  readonly #allocate: (size: number) => number;
  #buffers: Buffer[] = [];
  #size = 0;

  constructor(arena: Arena, kind?: "surface") {
    this.#allocate = (size) =>
      kind ? arena.allocateSurface(size) : arena.allocate(size);
  }

  /**
   * A buffer of at least `size` bytes that is not in use. An arena takes nothing
   * back, so sizes at least double: smaller buffers are left to their last users.
   *
   * @throws {DecodeError} If there is no memory for it.
   */
  take(
    size: number,
    isInUse: (buffer: Buffer) => boolean = () => false,
  ): Buffer {
    const fits = size <= this.#size;
    const free = fits && this.#buffers.find((buffer) => !isInUse(buffer));
    if (free) return free;
    size = fits ? this.#size : Math.max(size, 2 * this.#size);
    const buffer = { start: this.#allocate(size) };
    this.#buffers = fits ? [...this.#buffers, buffer] : [buffer];
    this.#size = size;
    return buffer;
  }
}
