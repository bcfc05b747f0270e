/**
 * Chooses which task a thread runs next.
 *
 * A task may be claimed only after all that it reads are. So the oldest claimed
 * task waits for nobody, and threads cannot wait for each other in a circle.
 */
import {
  BOARD_AWAITED,
  BOARD_HOLDER,
  BOARD_OLDEST,
  BOARD_POSTED,
  BOARD_SIGNAL,
  BOARD_TASKS,
  PHASE_CLAIMED,
  PHASE_DONE,
  PHASE_POSTED,
  PHASES,
  TASK_CONTINUES,
  TASK_COST,
  TASK_FOLLOWS,
  TASK_READS,
  TASK_SIZE,
  TASK_SLOTS,
  TASK_STATE,
  TASK_UNFINISHED,
} from "../../host/threads/layout.ts";
import { board, isRunning, waitWhile } from "./progress.ts";

/** Wakes the host's thread, which may not wait as workers do. */
declare function onAwaited(): void;

/** The task that this thread has claimed. */
let claimed: usize = 0;

/** @inline */
function taskOf(number: i32): usize {
  return board + BOARD_TASKS + (number & (TASK_SLOTS - 1)) * TASK_SIZE;
}

/** @inline */
function stateOf(task: usize): i32 {
  return atomic.load<i32>(task, TASK_STATE);
}

/** Whether the tasks in `mask`, which counts back from `number`, are that far. */
function haveReached(phase: i32, number: i32, mask: i32): bool {
  for (; mask; mask &= mask - 1) {
    const other = number - 1 - ctz(mask);
    if (stateOf(taskOf(other)) - (PHASES * other + phase) < 0) return false;
  }
  return true;
}

/** Tells the idle workers to look at the board again. */
export function signal(): void {
  atomic.add<i32>(board + BOARD_SIGNAL, 1);
  atomic.notify(board + BOARD_SIGNAL);
}

/**
 * Claims the oldest task that will not have to wait. Failing that, and if this
 * thread `mayWait`, it claims the longest one that can follow a running task
 * row by row: a short one would only catch up, and leave the thread idle. The
 * rest of a picture is for the thread that began it, which takes nothing else.
 *
 * @returns The task, or 0.
 */
export function claim(thread: i32, mayWait: bool): usize {
  while (true) {
    const end = atomic.load<i32>(board + BOARD_POSTED);
    // Read second, so that what it held for a cancelled stream is not taken for these tasks.
    const holds = atomic.load<i32>(board, BOARD_HOLDER) == thread;
    let best = 0, bestCost = -1;
    for (let n = atomic.load<i32>(board + BOARD_OLDEST); end - n > 0; n++) {
      const task = taskOf(n);
      if (stateOf(task) != PHASES * n + PHASE_POSTED) continue;
      if (load<bool>(task, TASK_CONTINUES) != holds && isRunning()) continue;
      const reads = load<i32>(task, TASK_READS);
      if (haveReached(PHASE_DONE, n, reads)) {
        best = n;
        bestCost = 0;
        break;
      }
      const cost = load<i32>(task, TASK_COST);
      if (
        mayWait && cost > bestCost && haveReached(PHASE_CLAIMED, n, reads) &&
        haveReached(PHASE_DONE, n, load<i32>(task, TASK_FOLLOWS))
      ) {
        best = n;
        bestCost = cost;
      }
    }
    if (bestCost < 0) return 0;
    const task = taskOf(best), posted = PHASES * best + PHASE_POSTED;
    if (atomic.cmpxchg<i32>(task + TASK_STATE, posted, posted + 1) == posted) {
      if (load<bool>(task, TASK_UNFINISHED)) {
        atomic.store<i32>(board, thread, BOARD_HOLDER);
      } else if (holds) atomic.store<i32>(board, 0, BOARD_HOLDER);
      signal();
      return claimed = task;
    }
  }
}

/** Waits until all that the running task reads is done. */
export function awaitSources(): void {
  const task = claimed;
  const number = stateOf(task) >> ctz(PHASES);
  while (isRunning()) {
    const seen = atomic.load<i32>(board + BOARD_SIGNAL);
    if (haveReached(PHASE_DONE, number, load<i32>(task, TASK_READS))) return;
    waitWhile(board + BOARD_SIGNAL, seen);
  }
}

/** Marks a claimed task as done. */
export function finish(task: usize): void {
  const done = atomic.add<i32>(task + TASK_STATE, 1) + 1;
  signal();
  if (atomic.cmpxchg<i32>(board + BOARD_AWAITED, done, 0) == done) onAwaited();
}
