/**
 * The job of a thread: one sequential scan. As in `../layout.ts`, only constants
 * stand here.
 *
 * @module
 */
import { HEAP_START, STATE_START } from "../layout.ts";

/** The bytes at the module's fixed addresses, which with threads are a context. */
export const STATE_SIZE = HEAP_START - STATE_START;

/** The address of a buffer for any of its segments, with `INPUT_LEAD` and `SLACK`. */
export const JOB_INPUT = 0;
/** The address behind its last interval. */
export const JOB_INTERVALS_END = 4;
/** The state in which the scan begins, and room for that which it displaces. */
export const JOB_STATE = 64;
export const JOB_DISPLACED = JOB_STATE + STATE_SIZE;
export const JOB_INTERVALS = JOB_DISPLACED + STATE_SIZE;

/**
 * Four fields: the address and size of its segment, its first MCU, and their count.
 * They are replaced by the result of `decodeInterval` and the `OUTCOME_` fields.
 */
export const INTERVAL_SIZE = 16;
