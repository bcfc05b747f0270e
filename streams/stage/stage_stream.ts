import { toBytes } from "../decode/options.ts";
import { Pacer, workOfBytes } from "./pacer.ts";

/** A step of decoding that does its work only when asked for output. */
export interface Stage<I, O extends object> {
  /** All the work done so far, in macroblocks' worth. */
  readonly work: number;
  /** Queues input. It may first have to load something. */
  push(input: I): void | Promise<void>;
  /** Marks the end of the input. */
  flush(): void | Promise<void>;
  /** Does a bounded amount of work. "pending" means: call again. */
  next(): O | "needs-input" | "pending";
  /**
   * If the last `next` gave nothing because another thread is still at work, a
   * promise of progress. Output may then come even without more input.
   */
  wait?(): Promise<void> | undefined;
  dispose?(): void;
}

/** Chunks up to this size are copied, so that their writer need not wait. */
const MAX_COPIED_BYTES = 2 ** 20;

/**
 * Runs a stage as a stream. A plain `TransformStream` would turn a whole chunk
 * into frames at once, and discard the queued ones on an error. Here an
 * identity stream hands the input to a `pull` that makes one output at a time.
 *
 * @internal
 */
export class StageStream<I, O extends object> extends TransformStream<I, O> {
  /** The output. Cancelling it frees the stage and cancels the input. */
  override readonly readable: ReadableStream<O>;
  /** The input. A chunk of bytes may be reused once its write has settled. */
  override readonly writable: WritableStream<I>;

  /** Wraps `stage`. Input of `"bytes"` is checked, and copied or held until the stage is done with it. */
  constructor(
    stage: Stage<I, O>,
    input: "bytes" | "objects",
    { signal, borrow = false }: { signal?: AbortSignal; borrow?: boolean } = {},
  ) {
    super();
    // Node and browsers would transfer the sides that `super` has made, which
    // pass the input through unchanged. Locked, they give a `DataCloneError`.
    super.readable.getReader();
    const driver = new StageDriver(stage, input === "bytes", borrow);
    this.writable = driver.writable;
    this.readable = new ReadableStream<O>({
      start: (controller) => driver.start(controller, signal),
      pull: (controller) => driver.pull(controller),
      cancel: (reason) => driver.stop(reason),
    }, { highWaterMark: 0 });
  }
}

/** Moves input into a stage, and one output at a time out of it. */
class StageDriver<I, O extends object> {
  readonly writable: WritableStream<I>;
  readonly #stage: Stage<I, O>;
  readonly #reader: ReadableStreamDefaultReader<I>;
  readonly #pacer = new Pacer();
  /** Whether an output lasts only until the next is made. */
  readonly #lends: boolean;
  #hasLent = false;
  /** The output that is being made, or that was made before it was asked for. */
  #next: Promise<O | undefined> | undefined;
  /** Whether the writer has aborted, which may be before a read shows it. */
  #inputBroke = false;
  #ownWork = 0;
  /** Settles the write of a chunk that the stage still has a view of. */
  #releaseChunk: (() => void) | undefined;
  /** A read of the input, which output may overtake. */
  #feeding: Promise<void> | undefined;
  #inputEnded = false;
  /** Why the input broke off. It is passed on after the last output. */
  #inputFailure: { readonly reason: unknown } | undefined;
  #stopped = false;
  #forgetSignal: (() => void) | undefined;

  constructor(stage: Stage<I, O>, bytes: boolean, lends: boolean) {
    this.#stage = stage;
    this.#lends = lends;
    const transform = this.#admitBytes.bind(this);
    const identity = new TransformStream<I, I>(bytes ? { transform } : {});
    this.writable = identity.writable;
    this.#reader = identity.readable.getReader();
  }

  start(
    controller: ReadableStreamDefaultController<O>,
    signal: AbortSignal | undefined,
  ): void {
    if (signal) this.#heed(signal, controller);
    this.#reader.closed.catch(() => {
      this.#inputBroke = true;
      this.#lookAhead(controller);
    });
  }

  async pull(controller: ReadableStreamDefaultController<O>): Promise<void> {
    const output = await (this.#next ??= this.#make());
    this.#next = undefined;
    // After a cancel or an abort these two throw, which a stream ignores.
    if (!output) return controller.close();
    controller.enqueue(output);
    this.#hasLent = this.#lends;
    this.#lookAhead(controller);
  }

  /**
   * Once the input has broken off, makes the next output unasked. If there is
   * none, the error thus reaches a reader that only waits for `closed`.
   */
  #lookAhead(controller: ReadableStreamDefaultController<O>): void {
    // Making the next output would spoil one that is lent, and an error would
    // discard one that is still queued.
    if (!this.#inputBroke || this.#hasLent || controller.desiredSize! < 0) {
      return;
    }
    (this.#next ??= this.#make()).catch((reason) => controller.error(reason));
  }

  /** The next output, or nothing at the end. */
  async #make(): Promise<O | undefined> {
    try {
      while (!this.#stopped) {
        const pause = this.#pacer.pause(this.#ownWork + this.#stage.work);
        if (pause) {
          await pause;
          continue;
        }
        const output = this.#stage.next();
        if (typeof output === "object") return output;
        const progress = this.#stage.wait?.();
        if (output === "pending") {
          if (progress) await progress;
        } else if (!this.#inputEnded) {
          const fed = this.#feeding ??= this.#feed();
          await (progress ? Promise.race([fed, progress]) : fed);
        } else if (this.#inputFailure) throw this.#inputFailure.reason;
        else this.stop();
      }
    } catch (error) {
      // The input's own failure is the cause, if there is one, so it is the one reported.
      const reason = this.#inputFailure ? this.#inputFailure.reason : error;
      this.stop(reason);
      throw reason;
    }
  }

  /** Ends both sides with the signal's reason, even while they wait. */
  #heed(
    signal: AbortSignal,
    controller: ReadableStreamDefaultController<O>,
  ): void {
    const abort = (): void => {
      controller.error(signal.reason);
      // The signal may fire in one of the stage's own callbacks.
      queueMicrotask(() => this.stop(signal.reason));
    };
    if (signal.aborted) return abort();
    signal.addEventListener("abort", abort);
    this.#forgetSignal = () => signal.removeEventListener("abort", abort);
  }

  stop(reason?: unknown): void {
    this.#stopped = true;
    this.#forgetSignal?.();
    this.#stage.dispose?.();
    // This rejects only if the input has failed, which `pull` has dealt with.
    this.#reader.cancel(reason).catch(() => {});
    this.#releaseChunk?.();
  }

  async #feed(): Promise<void> {
    this.#releaseChunk?.();
    this.#releaseChunk = undefined;
    let result: ReadableStreamReadResult<I> | undefined;
    try {
      result = await this.#reader.read();
    } catch (reason) {
      this.#inputFailure = { reason };
    }
    if (this.#stopped) return;
    const chunk = result?.done === false ? result : undefined;
    await (chunk ? this.#stage.push(chunk.value) : this.#stage.flush());
    // If the stage throws, the rejected promise stays in `#feeding`, and `#make`
    // meets the error when it next needs input.
    this.#feeding = undefined;
    this.#inputEnded = !chunk;
  }

  #admitBytes(
    chunk: I,
    controller: TransformStreamDefaultController<I>,
  ): void | Promise<void> {
    const bytes = toBytes(chunk);
    const small = bytes.length <= MAX_COPIED_BYTES;
    // Counted here too, for input in which the stage finds nothing.
    this.#ownWork += workOfBytes(bytes.length >>> 3);
    controller.enqueue((small ? bytes.slice() : bytes) as I);
    if (!small) return new Promise((resolve) => this.#releaseChunk = resolve);
  }
}
