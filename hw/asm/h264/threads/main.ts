/** The exports of the module over shared memory: those of the plain one, and tasks. */
import {
  CONCEAL_FRAME_COPY,
  ERROR_LOST_B,
  ERROR_LOST_C,
  ERROR_TRUNCATED,
  PICTURE_CONCEALMENT,
  PICTURE_DISTANCES,
  PICTURE_REMAINING,
  PICTURE_SLICES,
  PICTURE_STRUCTURE,
} from "../../../host/h264/layout.ts";
import {
  BOARD_MODE,
  BOARD_SETUPS,
  BOARD_SIGNAL,
  BOARD_STARTED,
  COMMAND_BODY,
  COMMAND_ERRORS,
  COMMAND_KIND,
  COMMAND_LAYER,
  COMMAND_MACROBLOCK,
  COMMAND_NEXT,
  COMMAND_REMAINING,
  DO_BEGIN,
  DO_END,
  DO_SLICE,
  MODE_STOP,
  SETUP_SIZE,
  TASK_COMMANDS,
  TASK_SURFACE,
} from "../../../host/threads/layout.ts";
import { ctx } from "../context.ts";
import {
  beginPicture,
  completeFrame,
  concealPicture,
  configure,
  decodeSlice,
  distrustSlice,
} from "../main.ts";
import { FRAME } from "../picture.ts";
import { awaitSources, claim, finish, signal } from "../../threads/board.ts";
import { isRunning, setPendingRows } from "./progress.ts";

export { clearChroma, clearSurface, narrowSamples } from "../main.ts";
export { configure, signal };

/** Copies what the host says of a picture. A first field needed the old until now. */
function describePicture(surface: usize, head: usize): void {
  memory.copy(surface, head, PICTURE_SLICES);
  memory.copy(
    surface + PICTURE_CONCEALMENT,
    head + PICTURE_CONCEALMENT,
    PICTURE_DISTANCES - PICTURE_CONCEALMENT,
  );
}

function runSlice(surface: usize, command: usize): void {
  let errors: u32 = 0;
  // The host could not know that the picture was whole already.
  if (load<i32>(surface, PICTURE_REMAINING) > 0) {
    // This concealment would go back over rows that others had read.
    ctx.withholdsRows =
      load<i32>(surface, PICTURE_CONCEALMENT) == CONCEAL_FRAME_COPY;
    errors = decodeSlice(command + COMMAND_BODY, false);
    if (errors & ~(ERROR_TRUNCATED | ERROR_LOST_B | ERROR_LOST_C)) {
      distrustSlice();
    }
  }
  store<u32>(command, errors, COMMAND_ERRORS);
  store<i32>(command, ctx.mbAddr, COMMAND_MACROBLOCK);
  store<i32>(command, load<i32>(surface, PICTURE_REMAINING), COMMAND_REMAINING);
}

function endPicture(task: usize, surface: usize, command: usize): void {
  const lost = load<i32>(surface, PICTURE_REMAINING);
  store<i32>(command, lost, COMMAND_REMAINING);
  if (lost > 0) {
    awaitSources(task);
    ctx.withholdsRows = true;
    if (isRunning()) concealPicture(surface);
  }
  setPendingRows(surface, load<i32>(surface, PICTURE_STRUCTURE), 0);
}

function run(task: usize): void {
  let command = load<usize>(task, TASK_COMMANDS);
  for (; command && isRunning(); command = load<usize>(command, COMMAND_NEXT)) {
    const surface = load<usize>(task, TASK_SURFACE) +
      load<usize>(command, COMMAND_LAYER);
    const kind = load<i32>(command, COMMAND_KIND);
    if (kind == DO_BEGIN) {
      describePicture(surface, command + COMMAND_BODY);
      beginPicture(surface);
    } else if (kind == DO_SLICE) runSlice(surface, command);
    else if (kind == DO_END) endPicture(task, surface, command);
    else {
      completeFrame(surface, load<i32>(command, COMMAND_BODY));
      setPendingRows(surface, FRAME, 0);
    }
  }
  finish(task);
}

/** Runs a task that will not have to wait, if there is one: for the host's thread. */
export function runReadyTask(): bool {
  const task = claim(false);
  if (task) run(task);
  return task != 0;
}

/** Takes up the format that the host has left for a worker, if it is new. */
function catchUp(setup: usize): void {
  if (!load<i32>(setup)) return;
  store<i32>(setup, 0);
  configure(
    load<i32>(setup, 4),
    load<i32>(setup, 8),
    load<i32>(setup, 12),
    load<i32>(setup, 16),
    load<i32>(setup, 20),
    load<bool>(setup, 24),
    load<usize>(setup, 28),
    load<usize>(setup, 32),
    load<usize>(setup, 36),
    load<usize>(setup, 40),
    load<usize>(setup, 44),
    load<usize>(setup, 48),
    load<usize>(setup, 52),
    load<usize>(setup, 56),
  );
}

/** The life of the worker with this index. */
export function serve(index: i32): void {
  atomic.or<i32>(BOARD_STARTED, 1 << index);
  while (true) {
    const seen = atomic.load<i32>(BOARD_SIGNAL);
    if (atomic.load<i32>(BOARD_MODE) == MODE_STOP) return;
    const task = claim(true);
    if (task) {
      catchUp(BOARD_SETUPS + index * SETUP_SIZE);
      run(task);
    } else atomic.wait<i32>(BOARD_SIGNAL, seen, -1);
  }
}

/** Fills memory with zeros. */
export function clear(start: usize, end: usize): void {
  memory.fill(start, 0, end - start);
}

/** Ends every worker, wherever it waits. */
export function stop(): void {
  atomic.store<i32>(BOARD_MODE, MODE_STOP);
  signal();
}
