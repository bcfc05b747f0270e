import type { Frame } from "../frame/frame.ts";

/**
 * Reads frames as fast as they come and keeps the newest, for readers that are
 * slower than a camera. The frames must not be borrowed.
 *
 * @example Answer any number of requests from one session
 * ```ts ignore
 * const latest = new LatestFrame(camera.pipeThrough(new RtpDecodeStream()));
 * Deno.serve(async () => {
 *   const frame = await latest.get();
 *   return new Response(await toJpeg(frame).finally(() => frame.close()));
 * });
 * ```
 */
export class LatestFrame {
  readonly #reader: ReadableStreamDefaultReader<Frame>;
  #frame: Frame | undefined;
  #end: { readonly error: unknown } | undefined;
  #waiting: (() => void)[] = [];

  /** Starts to read `frames`. */
  constructor(frames: ReadableStream<Frame>) {
    this.#reader = frames.getReader();
    this.#run().then(() => this.#finish(), (error) => this.#finish(error));
  }

  /**
   * The newest frame, which the caller closes. It waits for the first frame, and
   * with `after` for one whose timestamp is another.
   *
   * @throws The stream's error, or an `InvalidStateError` once it has ended.
   */
  async get(after?: number): Promise<Frame> {
    while (!this.#frame || this.#frame.timestamp === after) {
      if (this.#end) throw this.#end.error;
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    return this.#frame.clone();
  }

  /** Cancels the stream. */
  async close(): Promise<void> {
    this.#finish();
    await this.#reader.cancel().catch(() => {});
  }

  async #run(): Promise<void> {
    for (let frame; (frame = (await this.#reader.read()).value);) {
      if (this.#end) return frame.close();
      this.#replace(frame);
    }
  }

  #finish(
    error: unknown = new DOMException(
      "Cannot give a frame as the video has ended",
      "InvalidStateError",
    ),
  ): void {
    this.#end ??= { error };
    this.#replace(undefined);
  }

  #replace(frame: Frame | undefined): void {
    this.#frame?.close();
    this.#frame = frame;
    for (const wake of this.#waiting.splice(0)) wake();
  }
}
