import { Refusal } from "./input.ts";

/** Lets a few jobs run at once, so that a burst of requests fits in memory. */
export class Gate {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(size: number) {
    this.#free = size;
  }

  /** Runs `job` in its turn. The wait, and the job, may each take `timeout` ms. */
  async run<T>(
    timeout: number,
    job: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await this.#turn(timeout);
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), timeout);
    try {
      return await job(stop.signal);
    } catch (error) {
      if (!stop.signal.aborted) throw error;
      throw new Refusal(504, `The work is past the limit of ${timeout} ms`);
    } finally {
      clearTimeout(timer);
      const [next] = this.#waiting;
      if (this.#waiting.delete(next)) next();
      else this.#free++;
    }
  }

  async #turn(timeout: number): Promise<void> {
    let timer;
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(resolve);
      timer = setTimeout(() => {
        this.#waiting.delete(resolve);
        reject(new Refusal(503, "Too many requests are waiting"));
      }, timeout);
    });
    // Only its own request may clear a timer, on Cloudflare Workers.
    clearTimeout(timer);
  }
}
