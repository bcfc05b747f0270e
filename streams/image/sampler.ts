/** Picks frames by their time. @module */
import type { Frame } from "../frame.ts";
import {
  type Clip,
  type FrameSource,
  openClip,
  type ReadOptions,
} from "./clip.ts";

/**
 * Returns `value` if it is a number from `min` up to `max`.
 *
 * @throws {RangeError} If not.
 */
export function checkRange(
  name: string,
  value: number,
  min: number,
  max = Infinity,
  kind: "number" | "whole number" = "number",
): number {
  const isKind = kind === "number"
    ? typeof value === "number"
    : Number.isInteger(value);
  if (isKind && value >= min && value <= max) return value;
  const range = max === Infinity ? `from ${min} up` : `in ${min}..${max}`;
  throw new RangeError(
    `Cannot use ${name} as it must be a ${kind} ${range}: received ${value}`,
  );
}

/** Reads a source once, front to back. Times are seconds after its first frame. */
export class Sampler {
  /** Whether a time was past the last frame. */
  ended = false;
  readonly #closing = new AbortController();
  readonly #open: () => Promise<Clip>;
  readonly #options: ReadOptions;
  readonly #abort = (): void => this.close();
  #clip: Clip | undefined;
  /** The timestamp of the frame that was given last. */
  #given = -Infinity;

  constructor(source: FrameSource, options: ReadOptions) {
    this.#options = options;
    this.#open = () => openClip(source, options, this.#closing.signal);
    if (options.signal?.aborted) this.close();
    else options.signal?.addEventListener("abort", this.#abort);
  }

  /** In seconds, if it is known before the end. */
  duration(): Promise<number | undefined> {
    return this.#run(async (clip) => {
      const duration = await clip.duration();
      return duration && duration / 1e6;
    });
  }

  /** The next frame, whatever its time. */
  next(): Promise<Frame | undefined> {
    return this.#run((clip) => clip.next());
  }

  /**
   * The first frame at `time` or later, unless it was given for an earlier time.
   * Past the end there is none, or with `orLast` the last.
   */
  at(time: number, orLast: boolean): Promise<Frame | undefined> {
    return this.#run(async (clip) => {
      const key = this.#options.keyFrame ?? false;
      const offset = Math.round(
        Math.min(time * 1e6, Number.MAX_SAFE_INTEGER / 2),
      );
      const { timestamp, pastEnd } = await clip.seek(offset, key);
      this.ended ||= pastEnd;
      if (timestamp <= this.#given || pastEnd && !orLast) return undefined;
      let last: Frame | undefined;
      for (let frame; (frame = await clip.next());) {
        last?.close();
        last = frame;
        if (frame.timestamp >= timestamp) break;
      }
      if (!last || last.timestamp < timestamp) {
        this.ended = true;
        if (!orLast) return void last?.close();
      }
      this.#given = last?.timestamp ?? this.#given;
      return last;
    });
  }

  close(): void {
    this.#options.signal?.removeEventListener("abort", this.#abort);
    this.#closing.abort();
  }

  async #run<T>(step: (clip: Clip) => Promise<T>): Promise<T> {
    try {
      return await step(this.#clip ??= await this.#open());
    } finally {
      // An abort closes the clip, whose end or failure then means nothing.
      this.#options.signal?.throwIfAborted();
    }
  }
}
