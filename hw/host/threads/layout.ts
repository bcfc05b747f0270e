/**
 * The structures through which threads share work. As in `../layout.ts`, only
 * constants stand here, offsets are in bytes, and fields are i32.
 *
 * The host posts numbered *tasks* on the *board*. A task is a list of commands
 * for one surface, usually a whole picture, and one thread runs it.
 *
 * @module
 */
import { CONTEXT_SIZE, CONTEXT_START } from "../h264/layout.ts";

/** The board follows the host's context. Its fields are addresses, and atomic. */
export const BOARD = CONTEXT_START + CONTEXT_SIZE;
/** Changes whenever an idle worker may find something to do. */
export const BOARD_SIGNAL = BOARD;
/** One of the `MODE_` values. */
export const BOARD_MODE = BOARD + 4;
/** The oldest task whose results the host has not read. */
export const BOARD_OLDEST = BOARD + 8;
/** The number that the next task will get. Numbers wrap round. */
export const BOARD_POSTED = BOARD + 12;
/** A bit for each worker that has started. */
export const BOARD_STARTED = BOARD + 16;
/** The `TASK_STATE` that the host wants to be told of, or 0. */
export const BOARD_AWAITED = BOARD + 20;
/** A ring of tasks, twice as long as a dependency can reach. */
export const BOARD_TASKS = BOARD + 64;
export const TASK_SLOTS = 64;
export const TASK_SIZE = 32;
/** For each worker: whether it is yet to `configure`, then the arguments for that. */
export const BOARD_SETUPS = BOARD_TASKS + TASK_SLOTS * TASK_SIZE;
export const SETUP_SIZE = 64;
/** More would only wait for each other's rows. */
export const MAX_WORKERS = 16;
export const BOARD_END = BOARD_SETUPS + MAX_WORKERS * SETUP_SIZE;

export const MODE_RUN = 0;
/** Nobody wants the results: tasks are passed over, and nothing waits. */
export const MODE_CANCEL = 1;
/** The same, and the workers end. */
export const MODE_STOP = 2;

/** `PHASES` times the task's number, plus one of the `PHASE_` values. */
export const TASK_STATE = 0;
/** The address of its first command. */
export const TASK_COMMANDS = 4;
export const TASK_SURFACE = 8;
/** The tasks whose rows it reads. Bit i is the task i + 1 before it. */
export const TASK_READS = 12;
/** Those among them that must be done before it starts. */
export const TASK_FOLLOWS = 16;
/** Bytes of slice data: a guess at how long it takes. */
export const TASK_COST = 20;

export const PHASES = 4;
export const PHASE_POSTED = 1;
export const PHASE_CLAIMED = 2;
export const PHASE_DONE = 3;

/** One of the `DO_` values. */
export const COMMAND_KIND = 0;
/** The address of the next command, or 0. */
export const COMMAND_NEXT = 4;
/** Result: `PICTURE_REMAINING` after a slice, or before concealment. */
export const COMMAND_REMAINING = 8;
/** Result: the `ERROR_` bits of a slice, and the macroblock at which it stopped. */
export const COMMAND_ERRORS = 12;
export const COMMAND_MACROBLOCK = 16;
/** Where its layer starts within the surface of the task. */
export const COMMAND_LAYER = 20;
export const COMMAND_BODY = 64;

/** The body is the head of a surface. */
export const DO_BEGIN = 0;
/** The body is a slice job. */
export const DO_SLICE = 1;
export const DO_END = 2;
/** The body is the parity of an unpaired field. */
export const DO_COMPLETE = 3;
