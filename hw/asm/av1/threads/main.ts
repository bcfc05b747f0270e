/**
 * The exports of the module over shared memory. A frame is one task, or two: one
 * decodes its tiles, and the other follows with the filters.
 */
import { ALL_ROWS, DO_FILTERS, DO_FRAME } from "../../../host/av1/layout.ts";
import { filterRows } from "../filters/rows.ts";
import { openFrame } from "../frame.ts";
import { decodeTiles } from "../tiles.ts";

export { present } from "../output.ts";

export function runCommand(kind: i32, _surface: usize, data: usize): void {
  openFrame(kind == DO_FILTERS ? load<usize>(data) : data);
  if (kind == DO_FILTERS) filterRows(ALL_ROWS);
  else decodeTiles(kind == DO_FRAME);
}
