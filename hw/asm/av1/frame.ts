/** Sets up the thread's state for a frame. */
import { beginFilters } from "./filters/rows.ts";
import { frame } from "./jobs.ts";
import { setBitDepth } from "./lanes.ts";

export function openFrame(job: usize): void {
  frame.open(job);
  setBitDepth(frame.bitDepth);
  beginFilters();
}
