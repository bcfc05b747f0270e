/**
 * Picks frames that lie far apart, on several threads.
 *
 * Each such frame starts at a key frame of its own, and one picture keeps only one
 * thread busy. So several samplers take the times in turn, each on one worker.
 *
 * @module
 */
import { ON_ONE_WORKER } from "../../hw/host/runtime/module_set.ts";
import { findWorkers } from "../../hw/host/threads/spawn.ts";
import type { Frame } from "../frame/frame.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import { openClip, type ReadOptions } from "./clip.ts";
import { Sampler } from "./sampler.ts";

/** Each has a decoder of its own. The pool of idle memories has room for so many. */
const MAX_SAMPLERS = 6;
/** `"auto"` times so many frames, and starts workers if the rest would take long enough. */
const TIMED_FRAMES = 4;
const MIN_REMAINING_MS = 1000;

/** A frame is taken at each of the first `count` multiples of `every` seconds. */
export interface Times {
  readonly every: number;
  readonly count: number;
  /** See `Sampler.at`. */
  readonly slack: number;
}

/**
 * Whether three times in the middle each follow another key frame. If times share
 * one, every sampler would decode the same pictures.
 */
export async function haveOwnKeyFrames(
  source: OpenedSource,
  options: ReadOptions,
  { every, count }: Times,
): Promise<boolean> {
  const closing = new AbortController(), keys = new Set<number>();
  const signal = AbortSignal.any([closing.signal, options.signal ?? []].flat());
  try {
    const quiet = { ...options, threads: 1, onEvent: undefined };
    const clip = await openClip(source, quiet, signal);
    for (let i = 0; i < 3; i++) {
      const time = (Math.max((count >> 1) - 1, 0) + i) * every;
      keys.add((await clip.seek(Math.round(time * 1e6), true)).timestamp);
    }
  } catch {
    // The one sampler will meet the fault, and tell of it.
  } finally {
    closing.abort();
  }
  return keys.size === 3;
}

/** Gives the frames and events that one `Sampler` would. */
export class ParallelSampler {
  readonly #source: OpenedSource;
  readonly #options: ReadOptions;
  readonly #times: Times;
  /** It takes the first frame, and all from the first event or error on. */
  readonly #main: Sampler;
  #others: Sampler[] = [];
  /** The frames that `#others` are decoding, in order. */
  readonly #coming: Promise<Frame | undefined>[] = [];
  #isSerial = false;
  #index = 0;
  #secondBegan = 0;

  constructor(source: OpenedSource, options: ReadOptions, times: Times) {
    this.#source = source;
    this.#options = options;
    this.#times = times;
    this.#main = new Sampler(source, { ...options, threads: 1 }, "borrowed");
  }

  /** The frame for the next time, if it is a new one. It lasts until the next call. */
  async next(): Promise<Frame | undefined> {
    const index = this.#index++;
    if (index > 0 && !this.#isSerial) {
      if (this.#others.length === 0) this.#startIfWorthIt(index);
      const others = this.#others, coming = this.#coming;
      const end = Math.min(index + others.length, this.#times.count);
      for (let i = index + coming.length; i < end; i++) {
        const frame = this.#sample(others[i % others.length], i);
        coming.push(frame.catch(() => void (this.#isSerial = true)));
      }
      const frame = await coming.shift();
      if (others.length > 0 && !this.#isSerial) return frame;
      frame?.close();
    }
    this.#closeOthers();
    return await this.#sample(this.#main, index);
  }

  close(): void {
    this.#closeOthers();
    this.#main.close();
  }

  #sample(sampler: Sampler, index: number): Promise<Frame | undefined> {
    return sampler.at(index * this.#times.every, true, this.#times.slack);
  }

  #startIfWorthIt(index: number): void {
    const workers = findWorkers(this.#options.threads!);
    if (!workers) return;
    const { clock, count, callerDecodes = false } = workers;
    if (clock) {
      // The first frame has also loaded the codec and read the index.
      if (index === 1) this.#secondBegan = clock();
      if (index <= TIMED_FRAMES) return;
      const each = (clock() - this.#secondBegan) / (index - 1);
      if (each * (this.#times.count - index) < MIN_REMAINING_MS) return;
    }
    const options = {
      ...this.#options,
      [ON_ONE_WORKER]: true,
      onEvent: () => this.#isSerial = true,
    };
    this.#others = Array.from(
      { length: Math.min(count + Number(callerDecodes), MAX_SAMPLERS) },
      () => new Sampler(this.#source, options, "borrowed"),
    );
  }

  #closeOthers(): void {
    for (const sampler of this.#others.splice(0)) sampler.close();
  }
}
