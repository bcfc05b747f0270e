/** Picks frames by their time. @module */
import { DecodeError } from "../../core/errors.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../decode/reduction.ts";
import type { Frame } from "../frame/frame.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import type { Target } from "../input/target.ts";
import { Pacer } from "../stage/pacer.ts";
import {
  type Clip,
  type FrameSource,
  openClip,
  type ReadOptions,
} from "./clip.ts";

/** In microseconds. Later times cannot be told apart, so the video is taken to end there. */
const MAX_OFFSET = 2 ** 52;
/** The work counted for each time asked for, so that timers run even if nothing is decoded. */
const SAMPLE_WORK = 256;

/** Reads a source once, front to back. Times are seconds after its first frame. */
export class Sampler {
  /** Whether a time was past the last frame. */
  ended = false;
  readonly #closing = new AbortController();
  readonly #open: () => Promise<Clip>;
  readonly #options: ReadOptions & ReducingOptions;
  readonly #borrows: boolean;
  readonly #abort = (): void => {
    this.close();
    this.#interrupt?.();
  };
  readonly #pacer = new Pacer();
  #work = 0;
  /** Ends the call that is under way. */
  #interrupt: (() => void) | undefined;
  #clip: Clip | undefined;
  /** The timestamp of the frame that was given last. */
  #given = -Infinity;
  /** No time before this one has a frame that is still to be given. */
  #covered = 0;

  /** `frames` is the kind that `at` gives. A borrowed one lasts until the next call, and saves two copies. */
  constructor(
    source: FrameSource | OpenedSource,
    options: ReadOptions,
    frames?: "owned" | "borrowed",
  ) {
    this.#borrows = frames === "borrowed";
    this.#options = {
      ...options,
      borrow: options.borrow && !frames,
      [PLANS_BY_USE]: this.#borrows,
    };
    this.#open = () => openClip(source, this.#options, this.#closing.signal);
    if (options.signal?.aborted) this.close();
    else options.signal?.addEventListener("abort", this.#abort);
  }

  /** In seconds. See `Clip.duration`. */
  duration(): Promise<number | undefined> {
    return this.#run(async (clip) => {
      const duration = await clip.duration();
      return duration && duration / 1e6;
    });
  }

  /** The time of a frame that has come after a call of `at`. */
  timeOf({ timestamp }: Frame): number {
    return (timestamp - this.#clip!.start!) / 1e6;
  }

  /** The next frame, whatever its time. */
  next(): Promise<Frame | undefined> {
    return this.#run((clip) => clip.next());
  }

  /**
   * The frame for `time` (see `MAX_WAIT`), unless it was given for an earlier time.
   * Past the end there is none, or once with `orLast` the last. A key frame that
   * is at most `slack` seconds earlier is taken in its place.
   */
  at(
    time: number,
    orLast: boolean,
    slack: number = 0,
  ): Promise<Frame | undefined> {
    return this.#run(async (clip) => {
      await this.#pacer.pause(this.#work += SAMPLE_WORK);
      if (this.ended) return undefined;
      const key = this.#options.keyFrame ?? false;
      const offset = Math.round(Math.min(time * 1e6, MAX_OFFSET));
      const { timestamp, pastEnd, listed, steady } = slack > 0 && !key
        ? await seekNear(clip, offset, slack * 1e6)
        : await clip.seek(offset, key);
      this.ended ||= pastEnd || offset === MAX_OFFSET;
      if (steady !== undefined) this.#covered = time + steady / 1e6;
      if (timestamp <= this.#given || pastEnd && !orLast) return undefined;
      // If the frame may not come, the one before stands in, and so cannot be borrowed.
      const borrow = this.#borrows && listed === true;
      let last: Frame | undefined;
      for (let frame; (frame = await clip.next(borrow));) {
        last?.close();
        last = frame;
        if (frame.timestamp >= timestamp) break;
      }
      if (!last || last.timestamp < timestamp) {
        this.ended = true;
        if (!orLast) return void last?.close();
        if (borrow) {
          throw new DecodeError(
            "invalid",
            `The video is damaged from ${time} s to its end`,
          );
        }
      }
      this.#given = last?.timestamp ?? this.#given;
      if (!key && steady === undefined) {
        this.#covered = time + (this.#given - timestamp) / 1e6;
      }
      return last;
    });
  }

  /** The next time `start + n * interval` after `time`, passing over those with no new frame. */
  after(time: number, interval: number, start: number = 0): number {
    const steps = Math.max(
      Math.round((time - start) / interval) + 1,
      Math.floor((this.#covered - start) / interval),
    );
    // Where times are huge, a small interval would be lost in rounding.
    return Math.max(start + steps * interval, time * (1 + 2 ** -50));
  }

  close(): void {
    this.#options.signal?.removeEventListener("abort", this.#abort);
    this.#closing.abort();
  }

  async #run<T>(step: (clip: Clip) => Promise<T>): Promise<T> {
    try {
      // A read that other jobs share goes on after an abort, and is not waited for.
      return await new Promise<T>((resolve, reject) => {
        this.#interrupt = reject;
        const run = async (): Promise<T> =>
          await step(this.#clip ??= await this.#open());
        run().then(resolve, reject);
      });
    } finally {
      // An abort closes the clip. Its reason replaces the end or the error that this causes.
      this.#options.signal?.throwIfAborted();
    }
  }
}

/** Seeks the key frame if that is at most `slack` before the exact frame. */
async function seekNear(
  clip: Clip,
  offset: number,
  slack: number,
): Promise<Target> {
  // The exact frame comes first, as a seek to a key frame may drop what that needs.
  const exact = await clip.seek(offset, false);
  const key = await clip.seek(offset, true);
  const isNear = key.timestamp < exact.timestamp &&
    key.timestamp >= clip.start! + offset - slack;
  return isNear ? key : await clip.seek(offset, false);
}

/** The error for a source that ends without a frame, and without saying why. */
export function noFrame(): DecodeError {
  return new DecodeError(
    "truncated",
    "The input ends before its first picture",
  );
}
