/** The exports of the HEVC module over shared memory. */
import { PICTURE_REMAINING } from "../../../host/hevc/layout.ts";
import {
  COMMAND_BLOCK,
  COMMAND_ERRORS,
  COMMAND_JOB,
  COMMAND_REMAINING,
  DO_BEGIN,
  DO_END,
  DO_SEGMENT,
} from "../../../host/hevc/threads/commands.ts";
import { concealPicture } from "../concealment.ts";
import { beginPicture } from "../picture.ts";
import { publishPicture } from "../progress.ts";
import { blockAddress, decodeSegment } from "../segment.ts";

export { configure } from "../picture.ts";

export function runCommand(kind: i32, surface: usize, command: usize): void {
  if (kind == DO_BEGIN) return beginPicture(surface);
  if (kind == DO_SEGMENT) {
    store<u32>(command, decodeSegment(command + COMMAND_JOB), COMMAND_ERRORS);
    store<i32>(command, blockAddress(), COMMAND_BLOCK);
  }
  const remaining = load<i32>(surface, PICTURE_REMAINING);
  store<i32>(command, remaining, COMMAND_REMAINING);
  if (kind != DO_END) return;
  if (remaining > 0) concealPicture();
  publishPicture();
}
