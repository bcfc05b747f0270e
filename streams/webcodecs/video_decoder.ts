import { DecodeError } from "../../core/errors.ts";
import { Queue } from "../../core/queue.ts";
import { checkOptions } from "../decode/option_rules.ts";
import { DECODER_RULES } from "../decode/options.ts";
import { refuse, setClassString } from "./arguments.ts";
import {
  type AdapterOptions,
  ChunkDecoder,
  type Output,
} from "./chunk_decoder.ts";
import {
  cloneConfig,
  dependsOnOthers,
  objectionTo,
  type VideoDecoderConfig,
} from "./config.ts";
import { dataOf, EncodedVideoChunk } from "./encoded_video_chunk.ts";
import { frameOf, type VideoFrame } from "./video_frame.ts";

/** The callbacks of a {@linkcode VideoDecoder}. */
export interface VideoDecoderInit {
  /** Gets each frame, in display order. */
  output: (frame: VideoFrame) => void;
  /** Gets the error that has closed the decoder. */
  error: (error: DOMException) => void;
}

/** All that a reset drops. Work that finds its run replaced stops. */
class Run {
  /** The "control message queue". A message blocks it until it has settled. */
  readonly messages = new Queue<() => Promise<void>>();
  /** Rejects each pending flush. */
  readonly flushes = new Set<(error: DOMException) => void>();
  /** Messages that have not been begun, and the chunks among them. */
  waiting = 0;
  chunks = 0;
  working = false;
  active: { codec: ChunkDecoder; config: VideoDecoderConfig } | undefined;
}

/**
 * The `VideoDecoder` of WebCodecs. Its methods queue work, which is
 * done in later tasks.
 */
export class VideoDecoder extends EventTarget {
  readonly #output: VideoDecoderInit["output"];
  readonly #error: VideoDecoderInit["error"];
  readonly #options: AdapterOptions;
  #state: "unconfigured" | "configured" | "closed" = "unconfigured";
  #run = new Run();
  /** The last one given, which may still be in the queue. */
  #config: VideoDecoderConfig | undefined;
  #needsKey = true;
  #ondequeue: ((event: Event) => void) | null = null;

  static {
    setClassString(this, "VideoDecoder");
  }

  /**
   * Makes a decoder. `options` are framepipe's own, and a browser ignores them.
   * As WebCodecs closes a decoder at any damage, `strict` is on by default.
   */
  constructor(init: VideoDecoderInit, options: AdapterOptions = {}) {
    super();
    for (const name of ["output", "error"] as const) {
      const type = typeof init?.[name];
      if (type !== "function") refuse(name, "a function", type);
    }
    checkOptions(options, DECODER_RULES);
    this.#output = init.output;
    this.#error = init.error;
    this.#options = { ...options, strict: options.strict ?? true };
    this.addEventListener("dequeue", (event) => this.#ondequeue?.(event));
  }

  /** Whether `config` can be decoded, and the members of it that are known. */
  static isConfigSupported(
    config: VideoDecoderConfig,
  ): Promise<{ supported: boolean; config: VideoDecoderConfig }> {
    return new Promise((resolve) => {
      const clone = cloneConfig(config);
      resolve({ supported: !objectionTo(clone), config: clone });
    });
  }

  /** Whether it takes chunks. `"closed"` is final. */
  get state(): "unconfigured" | "configured" | "closed" {
    return this.#state;
  }

  /** The chunks that wait. A `dequeue` event tells when they become fewer. */
  get decodeQueueSize(): number {
    return this.#run.chunks;
  }

  /** A handler of the `dequeue` event. */
  get ondequeue(): ((event: Event) => void) | null {
    return this.#ondequeue;
  }

  set ondequeue(handler: ((event: Event) => void) | null) {
    this.#ondequeue = typeof handler === "function" ? handler : null;
  }

  /**
   * Describes the chunks that follow, of which the first must be a key chunk.
   * If that is not supported, `error` gets a `NotSupportedError`.
   */
  configure(config: VideoDecoderConfig): void {
    const clone = cloneConfig(config);
    this.#check("configure", this.#state !== "closed");
    this.#state = "configured";
    this.#config = clone;
    this.#needsKey = true;
    const run = this.#run;
    this.#enqueue(async () => {
      if (run.active) await this.#emit(run, run.active.codec.flush());
      run.active?.codec.dispose();
      const objection = objectionTo(clone, this.#options);
      if (objection) throw new DecodeError("unsupported", objection);
      const codec = await ChunkDecoder.open(clone, this.#options);
      if (run === this.#run) run.active = { codec, config: clone };
      else codec.dispose();
    });
  }

  /**
   * Queues a chunk. If it cannot be decoded, `error` gets an `EncodingError`.
   *
   * @throws {DOMException} `DataError`, if a key chunk is due and this is none.
   */
  decode(chunk: EncodedVideoChunk): void {
    if (!(chunk instanceof EncodedVideoChunk)) {
      refuse("the chunk", "an EncodedVideoChunk of this module", typeof chunk);
    }
    this.#check("decode", this.#state === "configured");
    const data = dataOf(chunk);
    if (
      this.#needsKey &&
      (chunk.type !== "key" || dependsOnOthers(data, this.#config!))
    ) {
      throw new DOMException(
        "Cannot decode the chunk as a key frame must come first, after configure or flush",
        "DataError",
      );
    }
    this.#needsKey = false;
    const run = this.#run;
    const timing = { timestamp: chunk.timestamp, duration: chunk.duration };
    run.chunks++;
    this.#enqueue(async () => {
      run.chunks--;
      this.dispatchEvent(new Event("dequeue"));
      if (data.length === 0 && this.#options.strict) {
        throw new DecodeError("truncated", "Cannot decode an empty chunk");
      }
      const hasMore = (): boolean => run.waiting > 0;
      await this.#emit(run, run.active!.codec.decode(data, timing, hasMore));
    });
  }

  /** Resolves when all frames are out. A key chunk must come next. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#check("flush", this.#state === "configured");
      this.#needsKey = true;
      const run = this.#run;
      run.flushes.add(reject);
      this.#enqueue(async () => {
        await this.#emit(run, run.active!.codec.flush());
        run.flushes.delete(reject);
        resolve();
      });
    });
  }

  /** Drops the configuration and all work. A flush gets an `AbortError`. */
  reset(): void {
    this.#check("reset", this.#state !== "closed");
    const reason = new DOMException("The decoder was reset", "AbortError");
    this.#stop("unconfigured", reason);
  }

  /** Resets for good. Frames stay valid. */
  close(): void {
    this.#check("close", this.#state !== "closed");
    const reason = new DOMException("The decoder was closed", "AbortError");
    this.#stop("closed", reason);
  }

  #check(action: string, allowed: boolean): void {
    if (allowed) return;
    throw new DOMException(
      `Cannot ${action} as the decoder is ${this.#state}`,
      "InvalidStateError",
    );
  }

  /** "Reset VideoDecoder". */
  #stop(state: "unconfigured" | "closed", reason: DOMException): void {
    const run = this.#run;
    this.#run = new Run();
    this.#state = state;
    run.active?.codec.dispose();
    if (run.chunks > 0) {
      nextTask().then(() => this.dispatchEvent(new Event("dequeue")));
    }
    for (const reject of run.flushes) reject(reason);
  }

  #enqueue(message: () => Promise<void>): void {
    const run = this.#run;
    run.messages.push(message);
    run.waiting++;
    if (!run.working) this.#work(run);
  }

  /** "Process the control message queue", with a task for each message. */
  async #work(run: Run): Promise<void> {
    run.working = true;
    try {
      while (run.waiting > 0) {
        await nextTask();
        if (run !== this.#run) return;
        run.waiting--;
        await run.messages.shift()!();
      }
      run.working = false;
    } catch (cause) {
      if (run !== this.#run) return;
      const error = exceptionFor(cause);
      this.#stop("closed", error);
      invoke(this.#error, error);
    }
  }

  /** "Output VideoFrames". */
  async #emit(run: Run, outputs: AsyncIterable<Output>): Promise<void> {
    const module = this.#options.modules?.pixels;
    for await (const output of outputs) {
      if (run !== this.#run) return;
      invoke(this.#output, frameOf(output, run.active!.config, module));
    }
  }
}

function exceptionFor(cause: unknown): DOMException {
  const refused = cause instanceof DecodeError && cause.code === "unsupported";
  const error = new DOMException(
    cause instanceof Error ? cause.message : String(cause),
    refused ? "NotSupportedError" : "EncodingError",
  );
  return Object.assign(error, { cause });
}

/** What a callback throws is the runtime's to report, and stops no decoding. */
function invoke<T>(callback: (value: T) => void, value: T): void {
  try {
    callback(value);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

function nextTask(): Promise<void> {
  const { setImmediate = setTimeout } = globalThis as {
    setImmediate?: (callback: () => void) => unknown;
  };
  return new Promise((resolve) => setImmediate(() => resolve()));
}
