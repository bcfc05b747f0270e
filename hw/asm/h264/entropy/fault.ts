/** How the packed path notes that slice data is bad. */
import { ERROR_TRUNCATED } from "../../../host/h264/layout.ts";
import { ctx } from "../context.ts";
import { Reader, suspendedPosition } from "../../vld/word_reader.ts";

/**
 * Notes a fault in a syntax element that ends `unread` bits behind `Reader.bits`.
 * Only the first fault counts, as the parser reads nonsense from there to the
 * end of the macroblock. If the element lies past the end, that is the cause.
 */
export function fault(error: u32, unread: i32 = 0): void {
  if (ctx.error) return;
  ctx.error = i32(suspendedPosition()) + unread > Reader.limit
    ? ERROR_TRUNCATED
    : error;
}
