/**
 * Decides how many threads pay, for `threads: "auto"`.
 *
 * Nobody knows how much of a stream will be read. So threads are added only after
 * decoding has been the bottleneck for several times as long as they take to start.
 *
 * @module
 */
import type { Activity } from "../../../core/process/process.ts";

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
  readonly #period: number;
  #activity: Activity = "other";
  #since: number | undefined;
  #spent = { decoding: 0, input: 0, other: 0 };
  #tasks = 0;

  /** Both are in milliseconds. A clock that stands still asks for no threads. */
  constructor(clock: () => number, period: number) {
    this.#clock = clock;
    this.#period = period;
  }

  countTask(): void {
    this.#tasks++;
  }

  /** Notes what the caller's thread does from now on. */
  enter(activity: Activity): void {
    if (activity === this.#activity) return;
    const now = this.#clock();
    this.#spent[this.#activity] += now - (this.#since ?? now);
    this.#activity = activity;
    this.#since = now;
    const { decoding, input, other } = this.#spent;
    const total = decoding + input + other;
    if (total < this.#period || this.#tasks < LEAST_TASKS) return;
    if (decoding >= LEAST_DECODING * total && input <= MOST_WAITING * total) {
      this.threads *= 2;
    }
    this.#spent = { decoding: 0, input: 0, other: 0 };
    this.#tasks = 0;
  }
}
