/**
 * Work is counted in macroblocks' worth, since the clocks of some platforms stand
 * still during computation. This much takes a few milliseconds.
 */
const QUANTUM = 16384;

/**
 * Deno looks at its sockets only after some sixty immediates in a row, which is
 * seconds of 4K. So a pause is a timeout if none has been for so many milliseconds.
 * They count from its end, so that all decodes wait together and Deno is idle.
 */
const POLL_MS = 200;
/** Decodes that take turns are a server's, whose sockets are worth a few percent of speed. */
const SHARED_POLL_MS = 20;
let lastPoll: number | undefined;
let lastPacer: Pacer | undefined;

/** The work of a NAL unit, however short, and of each of its bytes. */
export const UNIT_WORK = 8;
export const BYTE_WORK = 1 / 16;

/** The work of handling a unit of input, such as a NAL unit, of `bytes`. */
export function workOfBytes(bytes: number): number {
  return UNIT_WORK + bytes * BYTE_WORK;
}

/**
 * Lets timers and I/O in. Streams run on microtasks alone, so a decode whose
 * input is at hand would otherwise starve the event loop to its end.
 */
export class Pacer {
  #lastWork = 0;

  /** A pause to await if one is due, given all the work done so far. */
  pause(work: number): Promise<void> | undefined {
    if (work - this.#lastWork < QUANTUM) return undefined;
    // `setImmediate` is looked up only now, as Deno takes several milliseconds to load it.
    const immediate =
      (globalThis as { setImmediate?: (callback: () => void) => unknown })
        .setImmediate;
    // A timeout idles for up to 4 ms, so it has to be rarer.
    if (!immediate && work - this.#lastWork < 8 * QUANTUM) return undefined;
    this.#lastWork = work;
    const now = performance.now();
    const interval = lastPacer === this ? POLL_MS : SHARED_POLL_MS;
    lastPacer = this;
    if (immediate && now - (lastPoll ??= now) < interval) {
      return new Promise((resolve) => immediate(() => resolve()));
    }
    return new Promise((resolve) =>
      setTimeout(() => {
        lastPoll = performance.now();
        resolve();
      })
    );
  }
}
