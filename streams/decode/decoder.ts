import type { Controls } from "../../core/controls.ts";
import { quoted } from "../../core/errors.ts";
import type { StreamInfo } from "../../core/process/stream_info.ts";
import type { Frame } from "../frame/frame.ts";
import type { DecoderContext, DecoderStats } from "./context.ts";
import type { Engine } from "./engine.ts";
import { toBytes } from "./options.ts";

/** Options for {@linkcode Decoder.push}. */
export interface PushOptions {
  /**
   * A time in microseconds for the first picture that begins in these bytes or
   * after them. It stays with that picture through reordering.
   */
  readonly timestamp?: number;
  /**
   * Says that these bytes end a picture, as an MP4 sample or an RTP marker bit
   * does. It is finished without waiting for the next, even if slices are lost.
   */
  readonly endsPicture?: boolean;
}

/**
 * What the decoder of each codec does. It is synchronous: `push` queues bytes,
 * and `next` does the work. {@linkcode createDecoder} makes one.
 */
export abstract class Decoder {
  #engine: Engine | undefined;
  readonly #context: DecoderContext;

  /** @internal */
  protected constructor(engine: Engine, context: DecoderContext) {
    this.#engine = engine;
    this.#context = context;
  }

  /** What the latest headers that `next` has read say, if there were any. */
  get info(): StreamInfo | undefined {
    return this.#open.info;
  }

  /** Counters of what has been done so far. */
  get stats(): DecoderStats {
    return this.#context.stats;
  }

  /** Changes controls, from the next picture that is begun. */
  update(controls: Controls): void {
    this.#context.update(controls);
  }

  /**
   * Queues bytes, cut anywhere. They are not copied: leave them as they are
   * until `next` returns `"needs-input"`, or until `reset` or `dispose`.
   */
  push(bytes: Uint8Array, { timestamp, endsPicture }: PushOptions = {}): void {
    if (timestamp !== undefined && !Number.isFinite(timestamp)) {
      throw new TypeError(
        `Cannot use timestamp as it must be a finite number: received ${
          quoted(timestamp)
        }`,
      );
    }
    const ends = endsPicture ? "picture" : undefined;
    this.#open.push(toBytes(bytes), timestamp, ends);
  }

  /**
   * Decodes at most one picture.
   *
   * @returns The next frame; `"pending"` if there is none yet
   * but more work to do, so await `wait` and call again; or `"needs-input"` if all
   * is used up.
   * With `threads`, frames may then still be on their way: see `wait`.
   * @throws {DecodeError} If decoding cannot go on, after the good frames
   * before the fault, and then on every call until `reset`. Also, once, on
   * reaching a `flush` when the decoder has never given a frame, or when the
   * last pictures before it were refused.
   */
  next(): Frame | "needs-input" | "pending" {
    return this.#open.next();
  }

  /**
   * After `next` gave no frame, waits for a module that the stream turns out to
   * need, or with `threads` for the workers. Without it, a loop over `next` keeps
   * this thread busy, and the module may be unable to load.
   *
   * @returns Whether there was anything to wait for, so that `next` may now give
   * more.
   */
  async wait(): Promise<boolean> {
    const progress = this.#open.wait();
    await progress;
    return progress !== undefined;
  }

  /**
   * Says that the bytes so far end with a whole picture, so that `next` gives
   * every frame that is held back. More input may follow, without a key frame.
   */
  flush(): void {
    this.#open.flush();
  }

  /**
   * Drops the queued input, the frames that are held back and any error, as for
   * a seek. Parameter sets are kept. Decoding goes on at a key frame.
   */
  reset(): void {
    this.#open.reset();
  }

  /** Gives the decoder's memory back. Frames stay valid, unless borrowed. */
  dispose(): void {
    this.#engine?.dispose();
    this.#engine = undefined;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  get #open(): Engine {
    if (this.#engine) return this.#engine;
    throw new DOMException(
      "Cannot use the decoder as it is disposed",
      "InvalidStateError",
    );
  }
}
