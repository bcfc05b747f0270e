import type { Frame } from "../frame.ts";
import { checkOptions, type DecoderOptions, toBytes } from "../options.ts";
import type { ByteDecoder } from "./byte_decoder.ts";

/** Options for {@linkcode H264Decoder.push}. */
export interface PushOptions {
  /**
   * A time in microseconds for the first picture that begins in these bytes or
   * after them. It stays with that picture through reordering.
   */
  readonly timestamp?: number;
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

  private constructor(decoder: ByteDecoder) {
    this.#decoder = decoder;
  }

  /**
   * Loads the codec, and makes a decoder.
   *
   * @throws {DecodeError} If `options.description` is not an avcC record.
   */
  static async create(options: DecoderOptions = {}): Promise<H264Decoder> {
    checkOptions(options);
    const { openByteDecoder } = await import("./byte_decoder.ts");
    return new H264Decoder(await openByteDecoder(options));
  }

  /**
   * Queues bytes, cut anywhere. They are not copied: leave them as they are
   * until `next` returns `"needs-input"`, or until `reset` or `dispose`.
   */
  push(bytes: Uint8Array, { timestamp }: PushOptions = {}): void {
    if (timestamp !== undefined && !Number.isFinite(timestamp)) {
      throw new TypeError(
        `Cannot use timestamp as it must be a finite number: received ${timestamp}`,
      );
    }
    this.#open.push(toBytes(bytes), timestamp);
  }

  /**
   * Decodes at most one picture.
   *
   * @returns The next frame in display order; `"pending"` if there is none yet
   * but more work to do, so call again; or `"needs-input"` if all is used up.
   * @throws {DecodeError} If decoding cannot go on, after the good frames
   * before the fault, and then on every call until `reset`. Also, once, on
   * reaching a `flush` when the decoder has never given a frame.
   */
  next(): Frame | "needs-input" | "pending" {
    return this.#open.next();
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
