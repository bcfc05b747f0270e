/**
 * The structures through which threads share work. Only constants stand here,
 * because the AssemblyScript compiler reads this file too. Offsets are in bytes,
 * and fields are i32.
 *
 * The host posts numbered *tasks* on the *board*. A task is a list of commands
 * for one surface, usually a whole picture, and one thread runs it.
 *
 * @module
 */

// The fields of the board are atomic.

/** Changes whenever an idle worker may find something to do. */
export const BOARD_SIGNAL = 0;
/** One of the `MODE_` values. */
export const BOARD_MODE = 4;
/** The oldest task whose results the host has not read. */
export const BOARD_OLDEST = 8;
/** The number that the next task will get. Numbers wrap round. */
export const BOARD_POSTED = 12;
/** A bit for each worker that has started. */
export const BOARD_STARTED = 16;
/** The `TASK_STATE` that the host wants to be told of, or 0. */
export const BOARD_AWAITED = 20;
/**
 * The number of the thread that has run a part of a picture, and keeps its state
 * for the rest; or 0. The host's thread is -1, and workers count from 1.
 */
export const BOARD_HOLDER = 24;
/** How many workers may take tasks. Those after them sleep on this word. */
export const BOARD_ACTIVE = 28;
/** A ring of tasks, twice as long as a dependency can reach. */
export const BOARD_TASKS = 64;
export const TASK_SLOTS = 64;
export const TASK_SIZE = 32;
/** For each worker: the number of arguments that it is yet to `configure` with, then those. */
export const BOARD_SETUPS = BOARD_TASKS + TASK_SLOTS * TASK_SIZE;
export const SETUP_SIZE = 128;
/** More would only wait for each other's rows. */
export const MAX_WORKERS = 16;
export const BOARD_SIZE = BOARD_SETUPS + MAX_WORKERS * SETUP_SIZE;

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
/** Bytes in its commands: a guess at how long it takes. */
export const TASK_COST = 20;
/** Whether it goes on with the picture of the task before it, and whether the next does. */
export const TASK_CONTINUES = 24;
export const TASK_UNFINISHED = 28;

export const PHASES = 4;
export const PHASE_POSTED = 1;
export const PHASE_CLAIMED = 2;
export const PHASE_DONE = 3;

/** A number of the codec's own. */
export const COMMAND_KIND = 0;
/** The address of the next command, or 0. */
export const COMMAND_NEXT = 4;
/** From here on the bytes are the codec's. */
export const COMMAND_DATA = 64;
