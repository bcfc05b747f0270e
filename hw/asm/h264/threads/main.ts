/** The exports of the module over shared memory: those that prepare memory, and the commands. */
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
  COMMAND_BODY,
  COMMAND_ERRORS,
  COMMAND_LAYER,
  COMMAND_MACROBLOCK,
  COMMAND_REMAINING,
  DO_BEGIN,
  DO_END,
  DO_SLICE,
} from "../../../host/h264/threads/commands.ts";
import { awaitSources } from "../../threads/board.ts";
import { isRunning } from "../../threads/progress.ts";
import { ctx } from "../context.ts";
import {
  beginPicture,
  completeFrame,
  concealPicture,
  decodeSlice,
  distrustSlice,
} from "../main.ts";
import { FRAME } from "../picture.ts";
import { setPendingRows } from "./progress.ts";

export {
  clearChroma,
  clearSurface,
  configure,
  narrowSamples,
} from "../main.ts";

/** Copies a picture's head into its surface. The host cannot, as a first field may still be using the old one. */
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
    // Frame copy rewrites every row, so none may be published before the picture ends.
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

function endPicture(surface: usize, command: usize): void {
  const lost = load<i32>(surface, PICTURE_REMAINING);
  store<i32>(command, lost, COMMAND_REMAINING);
  if (lost > 0) {
    awaitSources();
    ctx.withholdsRows = true;
    if (isRunning()) concealPicture(surface);
  }
  setPendingRows(surface, load<i32>(surface, PICTURE_STRUCTURE), 0);
}

export function runCommand(kind: i32, base: usize, command: usize): void {
  const surface = base + load<usize>(command, COMMAND_LAYER);
  if (kind == DO_BEGIN) {
    describePicture(surface, command + COMMAND_BODY);
    beginPicture(surface);
  } else if (kind == DO_SLICE) runSlice(surface, command);
  else if (kind == DO_END) endPicture(surface, command);
  else {
    completeFrame(surface, load<i32>(command, COMMAND_BODY));
    setPendingRows(surface, FRAME, 0);
  }
}
