import { Queue } from "../../core/queue.ts";
import type { Format } from "../../core/signatures.ts";
import type { DecoderContext } from "../decode/context.ts";
import type { Frame } from "../frame/frame.ts";
import type { Stage } from "../stage/stage_stream.ts";
import { openContainer, trackContextOf } from "./open.ts";
import { playTrack } from "./player.ts";
import type { SourceOptions } from "./sources/source.ts";
import { StreamSource } from "./sources/stream_source.ts";
import type { Playback } from "./target.ts";

/** A large chunk is the writer's own, so it is copied, a piece at a time. */
const PIECE_BYTES = 256 * 1024;

/** Lets a demuxer, which pulls its input, work in a stream that pushes it. */
export class ContainerStage implements Stage<Uint8Array, Frame> {
  /** The player paces itself. */
  readonly work = 0;
  readonly #source: StreamSource;
  readonly #open: () => Promise<Playback>;
  readonly #input = new Queue<Uint8Array | "end">();
  #player: Playback | undefined;
  /** Set while the demuxer waits for input. */
  #resume: (() => void) | undefined;
  /** Ends the current `wait`. */
  #wake: (() => void) | undefined;
  #running = false;
  #result: { readonly frame?: Frame } | { readonly error: unknown } | undefined;
  #disposed = false;

  constructor(
    format: Format,
    context: DecoderContext,
    options: SourceOptions,
  ) {
    const stream = new ReadableStream<Uint8Array>({
      pull: (controller) => this.#pull(controller),
    }, { highWaterMark: 0 });
    this.#source = new StreamSource(stream, context.limits.maxBufferBytes);
    const reading = trackContextOf(options, context);
    this.#open = async () => {
      const container = await openContainer(this.#source, format, reading);
      return await playTrack(container, context, reading);
    };
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      this.#supply(bytes.subarray(at, at + PIECE_BYTES));
    }
  }

  flush(): void {
    this.#supply("end");
  }

  next(): Frame | "needs-input" | "pending" {
    const result = this.#result;
    if (result) {
      if ("error" in result) throw result.error;
      // The video has ended. The rest of the input is let through unread.
      if (!result.frame) {
        while (this.#input.shift());
        return "needs-input";
      }
      this.#result = undefined;
      return result.frame;
    }
    if (!this.#running) this.#run();
    return this.#resume ? "needs-input" : "pending";
  }

  wait(): Promise<void> | undefined {
    if (!this.#running) return undefined;
    return new Promise((resolve) => this.#wake = resolve);
  }

  dispose(): void {
    this.#disposed = true;
    this.#source.close();
    this.#player?.close();
    this.#wake?.();
  }

  #supply(input: Uint8Array | "end"): void {
    this.#input.push(input);
    this.#resume?.();
    this.#resume = undefined;
  }

  async #pull(
    controller: ReadableStreamDefaultController<Uint8Array>,
  ): Promise<void> {
    let input;
    while (!(input = this.#input.shift())) {
      await new Promise<void>((resolve) => {
        this.#resume = resolve;
        this.#wake?.();
      });
    }
    if (input === "end") controller.close();
    else controller.enqueue(input.slice());
  }

  /** Works until the next frame. It never rejects. */
  async #run(): Promise<void> {
    this.#running = true;
    try {
      this.#player ??= await this.#open();
      if (this.#disposed) this.#player.close();
      else this.#result = { frame: await this.#player.next() };
    } catch (error) {
      this.#result = { error };
    }
    this.#running = false;
    this.#wake?.();
  }
}
