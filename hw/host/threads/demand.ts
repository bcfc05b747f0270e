/**
 * Decides how many threads pay, for `threads: "auto"`.
 *
 * More threads cost their start and the memory of pictures ahead, which only enough
 * further work pays back. Where the rest of the input is known, its time is
 * estimated. Elsewhere a stream is taken to go on for as long as it has lasted.
 *
 * @module
 */
import type { Activity } from "../../../core/process/process.ts";

/** The milliseconds of further decoding for which more threads are worth their cost. */
const PAYBACK = 100;
/** Where the rest is not known, they wait so long: their cost is lost if it ends just then. */
const BLIND_PERIOD = 150;
const BLIND_PERIOD_IF_SPAWN_BLOCKS = 300;
/** The shortest period that is judged, in milliseconds. */
const LEAST_PERIOD = 60;
/** Fewer tasks than this are a picture or two, however long they take. */
const LEAST_TASKS = 8;
/** Below this share of the time, the reader's own work sets the pace. */
const LEAST_DECODING = 0.5;
/** A decoder that waits for input for more of the time keeps up with it. */
const MOST_WAITING = 0.2;

/** Watches how the caller's thread spends its time, one period after another. */
export class Demand {
  /** It starts at 1, and doubles after each period in which decoding set the pace. */
  threads = 1;
  readonly #clock: () => number;
  readonly #blindPeriod: number;
  #activity: Activity = "other";
  #since: number | undefined;
  #spent = { decoding: 0, input: 0, other: 0 };
  #tasks = 0;
  /** How much input remains, now and when the period began. */
  #remaining: number | undefined;
  #remainingBefore: number | undefined;

  /** A `clock` that stands still, as on some platforms, asks for no threads. */
  constructor(clock: () => number, spawnBlocks: boolean) {
    this.#clock = clock;
    this.#blindPeriod = spawnBlocks
      ? BLIND_PERIOD_IF_SPAWN_BLOCKS
      : BLIND_PERIOD;
  }

  countTask(): void {
    this.#tasks++;
  }

  /** See `Threads.note`. */
  enter(activity: Activity, remaining?: number): void {
    if (activity === "other") this.#remaining = remaining;
    this.#remainingBefore ??= remaining;
    if (activity === this.#activity) return;
    const now = this.#clock();
    this.#spent[this.#activity] += now - (this.#since ?? now);
    this.#activity = activity;
    this.#since = now;
    this.#judge();
  }

  #judge(): void {
    const { decoding, input, other } = this.#spent;
    const total = decoding + input + other, estimate = this.#estimate(total);
    const period = estimate === undefined ? this.#blindPeriod : LEAST_PERIOD;
    if (total < period || this.#tasks < LEAST_TASKS) return;
    const setsPace = decoding >= LEAST_DECODING * total &&
      input <= MOST_WAITING * total;
    if (setsPace && (estimate ?? total) >= PAYBACK) this.threads *= 2;
    this.#spent = { decoding: 0, input: 0, other: 0 };
    this.#tasks = 0;
    this.#remainingBefore = this.#remaining;
  }

  /** The time for the rest. It is halved, as code gets faster once it is optimised. */
  #estimate(elapsed: number): number | undefined {
    const remaining = this.#remaining, before = this.#remainingBefore;
    if (remaining === undefined || !(before! > remaining)) return undefined;
    return elapsed * remaining / (before! - remaining) / 2;
  }
}
