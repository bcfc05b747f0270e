import type { Controls } from "../../core/controls.ts";
import { quoted } from "../../core/errors.ts";
import type { Sps } from "../../core/h264/sps.ts";
import { type Limits, limitsOf } from "../../core/limits.ts";
import { type DecoderStats, Panel } from "../controls.ts";
import type { Frame } from "../frame.ts";
import { type DecoderOptions, toBytes } from "../options.ts";
import type { StreamInfo } from "../probe.ts";
import type { ByteDecoder } from "./byte_decoder.ts";

/** Options for {@linkcode H264Decoder.push}. */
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
 * Decodes H.264 synchronously: `push` queues bytes, and `next` does the work.
 *
 * @example Decode a file
 * ```ts
 * import assert from "node:assert/strict";
 * import { H264Decoder } from "@framepipe/decoder";
 *
 * const decoder = await H264Decoder.create();
 * decoder.push(await Deno.readFile("fixtures/demo.264"));
 * decoder.flush();
 * for (let result; (result = decoder.next()) !== "needs-input";) {
 *   if (result === "pending") continue;
 *   assert.equal(result.format, "I420");
 *   result.close();
 * }
 * decoder.dispose();
 * ```
 */
export class H264Decoder {
  #decoder: ByteDecoder | undefined;
  readonly #panel: Panel;
  readonly #describe: (sps: Sps, limits: Limits) => StreamInfo;

  private constructor(
    decoder: ByteDecoder,
    panel: Panel,
    describe: (sps: Sps, limits: Limits) => StreamInfo,
  ) {
    this.#panel = panel;
    this.#describe = describe;
    this.#decoder = decoder;
  }

  /**
   * Loads the codec, and makes a decoder.
   *
   * @throws {DecodeError} If `options.description` is not an avcC record.
   */
  static async create(options: DecoderOptions = {}): Promise<H264Decoder> {
    const panel = new Panel(options);
    const [{ openByteDecoder }, { describe }] = await Promise.all([
      import("./byte_decoder.ts"),
      import("./probe_stage.ts"),
    ]);
    const decoder = await openByteDecoder(panel.options, panel.counters);
    return new H264Decoder(decoder, panel, describe);
  }

  /**
   * The most bytes that a decoder with these limits ever holds, whatever its
   * input. For the plan of one stream, see {@linkcode probe}.
   */
  static async planMemory(limits: Limits = {}): Promise<number> {
    return (await import("./budget.ts")).memoryWithin(limitsOf(limits));
  }

  /** What the latest headers that `next` has read say, if there were any. */
  get info(): StreamInfo | undefined {
    const { sps } = this.#open;
    return sps && this.#describe(sps, this.#panel.options);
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
   * but more work to do, so call again; or `"needs-input"` if all is used up.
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
   * With `threads`, waits for the workers after `next` gave no frame. Without
   * it, a loop over `next` keeps this thread busy while they work.
   *
   * @returns Whether they were at work, so that `next` may now give more. Always
   * false with one thread.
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

  get #open(): ByteDecoder {
    if (this.#decoder) return this.#decoder;
    throw new DOMException(
      "Cannot use the decoder as it is disposed",
      "InvalidStateError",
    );
  }
}
