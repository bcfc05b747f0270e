import type { Plane } from "../../core/picture.ts";

/** A reader that closes its frames needs one; a few more absorb its jitter. */
const MAX_IDLE_BUFFERS = 4;

/** Planes, and the way to give their memory back. */
export interface PlaneLease {
  readonly planes: readonly Plane[];
  /** Whether they are views of the decoder's own memory. */
  readonly borrowed?: boolean;
  readonly release?: () => void;
}

/** A plane and the size of its visible part. */
export interface SizedPlane extends Plane {
  readonly width: number;
  readonly height: number;
}

/**
 * Recycles the buffers of one decoder's frames. A buffer that is never released
 * is simply garbage-collected.
 */
export class FramePool {
  #idle: Uint8Array[] = [];
  #capacity = MAX_IDLE_BUFFERS;

  /** Copies planes into one buffer, without padding. */
  copy(sources: readonly SizedPlane[]): PlaneLease {
    const buffer = this.#take(
      sources.reduce((size, { width, height }) => size + width * height, 0),
    );
    let offset = 0;
    const planes = sources.map(({ data, stride, width, height }): Plane => {
      const target = buffer.subarray(offset, offset += width * height);
      if (stride === width) target.set(data);
      else {
        // `subarray` would look up its species for every row.
        const { buffer, byteOffset } = data;
        for (let y = 0; y < height; y++) {
          const row = new Uint8Array(buffer, byteOffset + y * stride, width);
          target.set(row, y * width);
        }
      }
      return { data: target, stride: width };
    });
    return { planes, release: () => this.recycle(buffer) };
  }

  /** Copies bytes to the start of a buffer, which may be up to twice as long. */
  hold(bytes: Uint8Array): Uint8Array {
    const buffer = this.#take(bytes.length, 2 * bytes.length);
    buffer.set(bytes);
    return buffer;
  }

  recycle(buffer: Uint8Array): void {
    if (this.#idle.length < this.#capacity) this.#idle.push(buffer);
  }

  /** Drops the idle buffers, and those that are released later. */
  dispose(): void {
    this.#idle = [];
    this.#capacity = 0;
  }

  #take(size: number, most: number = size): Uint8Array {
    // Others are from before a size change, or were transferred to a worker.
    this.#idle = this.#idle.filter(({ length }) =>
      length >= size && length <= most
    );
    return this.#idle.pop() ?? new Uint8Array(size);
  }
}
