import type { DecoderContext } from "../decode/context.ts";
import type { Frame } from "../frame/frame.ts";
import { MAX_WAIT, type Target } from "../input/target.ts";
import type { Clip } from "./clip.ts";

/** A clip without an index, in which a seek means reading on. */
export class FrameClip implements Clip {
  readonly #reader: ReadableStreamDefaultReader<Frame>;
  start: number | undefined;
  /** The frame that was read last, if `next` has not given it. */
  #ahead: Frame | undefined;
  /** The frame before that one which a seek has found, until `next` gives it. */
  #found: Frame | undefined;
  /** The timestamp of the frame that was found or given last. */
  #foundTime: number | undefined;
  /** The timestamp of the last frame read, and how long after the one before it. */
  #latest: number | undefined;
  #step = 0;
  #ended = false;
  readonly #controls: DecoderContext["controls"] | undefined;

  /** With its decoder's `controls`, a seek to the start decodes no second frame. */
  constructor(
    frames: ReadableStream<Frame>,
    controls?: DecoderContext["controls"],
  ) {
    this.#controls = controls;
    this.#reader = frames.getReader();
  }

  duration(): Promise<number | undefined> {
    const length = this.#latest! + this.#step - this.start!;
    return Promise.resolve(this.#ended && length > 0 ? length : undefined);
  }

  async seek(offset: number, key: boolean): Promise<Target> {
    if (this.start === undefined) {
      const controls = this.#controls ?? {}, { order } = controls;
      if (offset === 0) controls.order = "decode";
      this.start = (await this.#peek())?.timestamp ?? 0;
      controls.order = order;
    }
    const timestamp = this.start + offset;
    const isBefore = (frame: Frame): boolean =>
      frame.timestamp < timestamp || key && frame.timestamp === timestamp;
    let frame;
    while ((frame = await this.#peek()) && isBefore(frame)) {
      this.#ahead = undefined;
      if (!key || frame.type === "I" || this.#foundTime === undefined) {
        this.#found?.close();
        this.#found = frame;
        this.#foundTime = frame.timestamp;
      } else frame.close();
      if (frame.timestamp === timestamp) break;
    }
    const wait = frame ? frame.timestamp - timestamp : 0;
    if (!key && wait <= MAX_WAIT) return { timestamp, pastEnd: !frame };
    return {
      timestamp: this.#foundTime ?? timestamp,
      pastEnd: !frame,
      steady: key ? wait : wait - MAX_WAIT,
    };
  }

  async next(): Promise<Frame | undefined> {
    const frame = this.#found ?? await this.#peek();
    if (this.#found) this.#found = undefined;
    else [this.#ahead, this.#foundTime] = [undefined, frame?.timestamp];
    return frame;
  }

  close(): void {
    this.#found?.close();
    this.#ahead?.close();
    this.#reader.cancel().catch(() => {});
  }

  async #peek(): Promise<Frame | undefined> {
    if (this.#ahead) return this.#ahead;
    const { done, value: frame } = await this.#reader.read();
    this.#ended = done;
    if (done) return undefined;
    this.#step = frame.timestamp - (this.#latest ?? frame.timestamp);
    this.#latest = frame.timestamp;
    return this.#ahead = frame;
  }
}
