/**
 * The entry of every module for threads: the codec's exports, and the running of
 * tasks. The build makes `codec.ts` pass on the exports of the codec's own entry,
 * among them `runCommand(kind: i32, surface: usize, data: usize): void`.
 */
import {
  BOARD_ACTIVE,
  BOARD_HOLDER,
  BOARD_MODE,
  BOARD_SETUPS,
  BOARD_SIGNAL,
  BOARD_STARTED,
  COMMAND_DATA,
  COMMAND_KIND,
  COMMAND_NEXT,
  MAX_WORKERS,
  MODE_STOP,
  SETUP_SIZE,
  TASK_COMMANDS,
  TASK_SURFACE,
} from "../../host/threads/layout.ts";
import { claim, finish, signal } from "./board.ts";
import { runCommand } from "./codec.ts";
import { board, isRunning, sleepWhile } from "./progress.ts";

export * from "./codec.ts";
export { attach } from "./progress.ts";
export { signal };

/** Calls the codec's `configure`, with the `count` words at `values`. */
declare function onSetup(values: usize, count: i32): void;

function run(task: usize): void {
  const surface = load<usize>(task, TASK_SURFACE);
  let command = load<usize>(task, TASK_COMMANDS);
  for (; command && isRunning(); command = load<usize>(command, COMMAND_NEXT)) {
    runCommand(
      load<i32>(command, COMMAND_KIND),
      surface,
      command + COMMAND_DATA,
    );
  }
  finish(task);
}

/** Runs a task on the host's thread, if there is one for it. */
export function runTask(mayWait: bool): bool {
  const task = claim(-1, mayWait);
  if (task) run(task);
  return task != 0;
}

/** The life of the worker with this index. */
export function serve(index: i32): void {
  const setup = board + BOARD_SETUPS + index * SETUP_SIZE;
  atomic.or<i32>(board + BOARD_STARTED, 1 << index);
  while (true) {
    const seen = atomic.load<i32>(board, BOARD_SIGNAL);
    if (atomic.load<i32>(board, BOARD_MODE) == MODE_STOP) return;
    const active = atomic.load<i32>(board, BOARD_ACTIVE);
    if (index >= active && atomic.load<i32>(board, BOARD_HOLDER) != index + 1) {
      sleepWhile(board + BOARD_ACTIVE, active, -1);
      continue;
    }
    const task = claim(index + 1, true);
    if (task) {
      const count = atomic.xchg<i32>(setup, 0);
      if (count) onSetup(setup + 4, count);
      run(task);
    } else sleepWhile(board + BOARD_SIGNAL, seen, -1);
  }
}

/** Fills memory with zeros. */
export function clearMemory(start: usize, end: usize): void {
  memory.fill(start, 0, end - start);
}

/** Lets the first `count` workers take tasks, and no others. */
export function setActive(count: i32): void {
  atomic.store<i32>(board, count, BOARD_ACTIVE);
  atomic.notify(board + BOARD_ACTIVE);
}

/** Ends every worker, wherever it waits. */
export function stopWorkers(): void {
  atomic.store<i32>(board, MODE_STOP, BOARD_MODE);
  setActive(MAX_WORKERS);
  signal();
}
