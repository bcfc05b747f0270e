import { DecodeError } from "../../core/errors.ts";
import type { AccessUnit } from "../../core/rtp/types.ts";
import { unsupportedCodec } from "../../core/rtp/formats.ts";
import type { Frame } from "../frame.ts";
import type { ByteDecoder } from "../h264/byte_decoder.ts";
import type { FrameStreamOptions } from "../options.ts";
import type { Stage } from "../stage_stream.ts";

/** Ends the last NAL unit of a push. */
const START_CODE = Uint8Array.of(0, 0, 1);

/** By codec, as in `core/rtp/formats.ts`. */
const DECODERS = new Map([
  [
    "h264",
    async (options: FrameStreamOptions): Promise<ByteDecoder> =>
      (await import("../h264/byte_decoder.ts")).openByteDecoder(options),
  ],
]);

/** Decodes the access units of another stage, one at a time. */
export class UnitDecoder<I> implements Stage<I, Frame> {
  readonly #units: Stage<I, AccessUnit>;
  readonly #options: FrameStreamOptions;
  #decoder: ByteDecoder | undefined;
  #loading: Promise<void> | undefined;
  /** A unit that waits for the decoder to load, or to give its last frames. */
  #unit: AccessUnit | undefined;
  /** What is to be done once the decoder has given all its frames. */
  #afterFlush: (() => void) | undefined;
  /** Whether the decoder has had input since it was last flushed. */
  #fed = false;
  #ended = false;
  #gaveFrame = false;
  /** What `onEvent` threw, which must not be taken for damage. */
  #userError: unknown;

  constructor(units: Stage<I, AccessUnit>, options: FrameStreamOptions) {
    this.#units = units;
    const { onEvent } = options;
    this.#options = {
      ...options,
      onEvent: onEvent && ((event) => {
        try {
          onEvent(event);
        } catch (error) {
          throw this.#userError = error;
        }
      }),
    };
  }

  get work(): number {
    return this.#units.work + (this.#decoder?.work ?? 0);
  }

  push(input: I): void | Promise<void> {
    return this.#units.push(input);
  }

  async flush(): Promise<void> {
    await this.#units.flush();
    this.#ended = true;
  }

  next(): Frame | "needs-input" | "pending" {
    const result = this.#decode();
    if (result !== "needs-input") return result;
    if (this.#afterFlush) {
      // Workers may still owe frames.
      if (this.#decoder!.wait()) return "pending";
      const action = this.#afterFlush;
      this.#afterFlush = undefined;
      action();
      return "pending";
    }
    let unit: AccessUnit | "needs-input" | "pending";
    try {
      unit = this.#unit ?? this.#units.next();
    } catch (error) {
      return this.#fail(error);
    }
    if (typeof unit === "object") this.#take(unit);
    else if (unit === "needs-input" && this.#ended && this.#fed) {
      this.#flushThen(() => {});
    } else return unit;
    return "pending";
  }

  wait(): Promise<void> | undefined {
    return this.#decoder ? this.#decoder.wait() : this.#loading;
  }

  dispose(): void {
    this.#units.dispose?.();
    this.#decoder?.dispose();
  }

  /** Once a stream has played, a fault that stops the decoder is only damage. */
  #decode(): Frame | "needs-input" | "pending" {
    try {
      const result = this.#decoder?.next() ?? "needs-input";
      this.#gaveFrame ||= typeof result === "object";
      return result;
    } catch (error) {
      // A source that gave no frame is no failure if another follows it.
      const goesOn = this.#gaveFrame || this.#afterFlush && this.#unit;
      if (
        !(error instanceof DecodeError) || error === this.#userError ||
        this.#options.strict || !goesOn
      ) throw error;
      this.#decoder!.reset();
      this.#fed = false;
      this.#options.onEvent?.({ type: "damage", error });
      return "pending";
    }
  }

  #take(unit: AccessUnit): void {
    this.#unit = unit;
    const decoder = this.#decoder;
    if (!decoder) {
      const open = DECODERS.get(unit.codec);
      if (!open) throw unsupportedCodec(unit.codec);
      this.#loading ??= open(this.#options).then((loaded) => {
        this.#decoder = loaded;
      });
      return;
    }
    if (unit.discontinuity && this.#fed) {
      return this.#flushThen(() => decoder.reset());
    }
    this.#unit = undefined;
    if (unit.loss) {
      const seconds = (unit.timestamp / 1e6).toFixed(3);
      const reason = `RTP packets are lost at ${seconds} s`;
      const error = new DecodeError("missing-slice", reason);
      if (this.#options.strict) return void this.#fail(error);
      this.#options.onEvent?.({ type: "damage", error });
    }
    decoder.push(unit.data, unit.timestamp);
    decoder.push(START_CODE);
    this.#fed = true;
  }

  /** Throws `error` after the frames that the decoder holds. */
  #fail(error: unknown): "pending" {
    if (!this.#fed) throw error;
    this.#flushThen(() => {
      throw error;
    });
    return "pending";
  }

  #flushThen(action: () => void): void {
    this.#decoder!.flush();
    this.#fed = false;
    this.#afterFlush = action;
  }
}
