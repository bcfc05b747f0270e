/** A file's frames by number, forwards and backwards. @module */
import type { Frame } from "../../mod.ts";
import { readFrames } from "../../streams/image/mod.ts";

/** Frames are kept for stepping back, within both of these. */
const MAX_KEPT_BYTES = 256 * 2 ** 20;
const MAX_KEPT_FRAMES = 600;

/** A frame, its number from 0, and the milliseconds that reading it took. */
export interface Shot {
  readonly frame: Frame;
  readonly index: number;
  readonly cost: number;
}

/** One call of `at` must settle before the next. */
export class Reel {
  /** The latest frames, in order. */
  readonly kept: Shot[] = [];
  readonly file: Blob;
  #reader: ReadableStreamDefaultReader<Frame>;
  #read = 0;
  #keptBytes = 0;

  constructor(file: Blob) {
    this.file = file;
    this.#reader = readFrames(file).getReader();
  }

  /** A frame, valid until the next call; or `undefined` past the end. */
  async at(index: number): Promise<Shot | undefined> {
    if (index < this.#read - this.kept.length) {
      this.close();
      this.#reader = readFrames(this.file).getReader();
    }
    while (this.#read <= index) {
      const start = performance.now();
      const { value: frame } = await this.#reader.read();
      if (!frame) return undefined;
      const cost = performance.now() - start;
      this.kept.push({ frame, index: this.#read++, cost });
      this.#keptBytes += frame.allocationSize();
      while (
        this.#keptBytes > MAX_KEPT_BYTES || this.kept.length > MAX_KEPT_FRAMES
      ) this.#dropOldest();
    }
    return this.kept.at(index - this.#read);
  }

  /** Frees the decoder and the frames. */
  close(): void {
    // A stream that has failed gives its error again, which is known by now.
    this.#reader.cancel().catch(() => {});
    while (this.kept.length > 0) this.#dropOldest();
    this.#read = 0;
  }

  #dropOldest(): void {
    const { frame } = this.kept.shift()!;
    this.#keptBytes -= frame.allocationSize();
    frame.close();
  }
}

/** Decodes from the start for up to `milliseconds`, and draws nothing. */
export async function measure(
  file: Blob,
  milliseconds: number,
): Promise<{ frames: number; elapsed: number }> {
  const start = performance.now();
  let frames = 0;
  for await (const frame of readFrames(file, { borrow: true })) {
    frame.close();
    frames++;
    if (performance.now() - start > milliseconds) break;
  }
  return { frames, elapsed: performance.now() - start };
}
