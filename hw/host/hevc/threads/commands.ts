/** The commands of HEVC's tasks. As in `../layout.ts`, only constants stand here. @module */

export const DO_BEGIN = 0;
/** A job follows the results. */
export const DO_SEGMENT = 1;
export const DO_END = 2;

/** Result: `PICTURE_REMAINING` after a segment, or before concealment. */
export const COMMAND_REMAINING = 0;
/** Result: the `ERROR_` bits of a segment, and the block at which it stopped. */
export const COMMAND_ERRORS = 4;
export const COMMAND_BLOCK = 8;
export const COMMAND_JOB = 64;
