/**
 * The exports of the module over shared memory. A frame is two tasks: one decodes
 * its tiles, and the other follows with the filters.
 */
import { ALL_ROWS, DO_TILES } from "../../../host/av1/layout.ts";
import { filterRows } from "../filters/rows.ts";
import { openFrame } from "../frame.ts";
import { decodeTiles } from "../tiles.ts";

export { present } from "../output.ts";

export function runCommand(kind: i32, _surface: usize, job: usize): void {
  openFrame(job);
  if (kind == DO_TILES) decodeTiles();
  else filterRows(ALL_ROWS);
}
