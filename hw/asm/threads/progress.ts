/**
 * How a task reads what another thread's task is still writing. The writer
 * publishes a count that only rises, such as its finished rows, and the reader
 * waits for the count that it needs.
 *
 * The host sets a count to its start before it posts the writer's task. A task may
 * wait only for those that write its `sources`, and must publish its final counts
 * whatever went wrong. Call these functions only if `THREADED`.
 */
import { BOARD_MODE, MODE_RUN } from "../../host/threads/layout.ts";

/** Nanoseconds between looks at the mode, should the awaited thread have failed. */
const POLL_INTERVAL: i64 = 10_000_000;

/** The address of the board. */
export let board: usize = 0;

/** The first call of each instance. */
export function attach(address: usize): void {
  board = address;
}

/** Whether results are still wanted. @inline */
export function isRunning(): bool {
  return atomic.load<i32>(board, BOARD_MODE) == MODE_RUN;
}

/**
 * Sleeps while the word at `address` is `value`, for at most `timeout` nanoseconds,
 * or with -1 for any time.
 *
 * It must be the only `atomic.wait`, and never be inlined. The baseline compiler of
 * Node 20 stores 8 bytes in the address's slot of 4, which destroys the last local
 * of the function. Here none is needed afterwards. The build checks this.
 */
export function sleepWhile(address: usize, value: i32, timeout: i64): void {
  atomic.wait<i32>(address, value, timeout);
}

/** The same, but not for long. */
export function waitWhile(address: usize, value: i32): void {
  sleepWhile(address, value, POLL_INTERVAL);
}

/** Sets the count at `address`. All that was written before is then visible. */
export function publishProgress(address: usize, count: i32): void {
  atomic.store<i32>(address, count);
  atomic.notify(address);
}

/**
 * Waits until the count at `address` is `needed` or more, or nobody wants the
 * result. It gives the count: keep that, and come back only to get past it.
 */
export function awaitProgress(address: usize, needed: i32): i32 {
  while (true) {
    const count = atomic.load<i32>(address);
    if (count >= needed) return count;
    if (!isRunning()) return needed;
    waitWhile(address, count);
  }
}
