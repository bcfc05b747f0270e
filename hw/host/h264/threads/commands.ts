/** The commands of H.264's tasks. As in `../layout.ts`, only constants stand here. @module */

/** The body is the head of a surface. */
export const DO_BEGIN = 0;
/** The body is a slice job. */
export const DO_SLICE = 1;
export const DO_END = 2;
/** The body is the parity of an unpaired field. */
export const DO_COMPLETE = 3;

/** Where its layer starts within the surface of the task. */
export const COMMAND_LAYER = 0;
/** Result: `PICTURE_REMAINING` after a slice, or before concealment. */
export const COMMAND_REMAINING = 4;
/** Result: the `ERROR_` bits of a slice, and the macroblock at which it stopped. */
export const COMMAND_ERRORS = 8;
export const COMMAND_MACROBLOCK = 12;
export const COMMAND_BODY = 64;
