/** Takes up a job. */
import { beginFilters } from "./filters/rows.ts";
import { frame } from "./jobs.ts";
import { setBitDepth } from "./lanes.ts";

export function openFrame(job: usize): void {
  frame.open(job);
  setBitDepth(frame.bitDepth);
  beginFilters();
}
