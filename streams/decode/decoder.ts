import type { Controls } from "../../core/controls.ts";
import { quoted } from "../../core/errors.ts";
import type { CodecDecoder } from "../codecs/kits.ts";
import type { DecoderStats, Panel } from "./controls.ts";
import type { Frame } from "../frame/frame.ts";
import { toBytes } from "./options.ts";
import type { StreamInfo } from "./probe.ts";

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
 * and `next` does the work. `H264Decoder.create` and its like make one.
 */
export abstract class Decoder {
  #decoder: CodecDecoder | undefined;
  readonly #panel: Panel;
  readonly #describe: () => StreamInfo | undefined;

  /** @internal */
  protected constructor(
    decoder: CodecDecoder,
    panel: Panel,
    describe: () => StreamInfo | undefined,
  ) {
    this.#panel = panel;
    this.#describe = describe;
    this.#decoder = decoder;
  }

  /** What the latest headers that `next` has read say, if there were any. */
  get info(): StreamInfo | undefined {
    return this.#open && this.#describe();
  }

  /** Counters of what has been done so far. */
  get stats(): DecoderStats {
    return this.#panel.stats;
  }

  /** Changes controls, from the next picture that is begun. */
  update(controls: Controls): void {
    this.#panel.update(controls);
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
    this.#decoder?.dispose();
    this.#decoder = undefined;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  get #open(): CodecDecoder {
    if (this.#decoder) return this.#decoder;
    throw new DOMException(
      "Cannot use the decoder as it is disposed",
      "InvalidStateError",
    );
  }
}
