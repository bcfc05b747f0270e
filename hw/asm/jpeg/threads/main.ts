/** The JPEG module for threads. Its one command is a job: see `host/jpeg/threads/`. */
import {
  INPUT_LEAD,
  SLOT_AC,
  SLOT_BYTES,
  SLOT_DC,
  SLOT_PREDICTION,
  SLOT_STEPS,
} from "../../../host/jpeg/layout.ts";
import {
  INTERVAL_SIZE,
  JOB_DISPLACED,
  JOB_INPUT,
  JOB_INTERVALS,
  JOB_INTERVALS_END,
  JOB_STATE,
  STATE_SIZE,
} from "../../../host/jpeg/threads/job.ts";
import { OUTCOME_FAULT, SCAN_SLOTS_END, SHIFT, SLOTS } from "../context.ts";
import { decodeInterval } from "../interval.ts";
import { CONTEXT } from "../variant.ts";

export * from "../main.ts";

/** Turns a pointer into the driver's context into one into this thread's. */
function shift(pointer: usize): void {
  store<usize>(pointer, load<usize>(pointer) + SHIFT);
}

export function runCommand(_kind: i32, _surface: usize, job: usize): void {
  const input = load<usize>(job, JOB_INPUT);
  const end = load<usize>(job, JOB_INTERVALS_END);
  if (end == job + JOB_INTERVALS) return;
  // On the driver's thread the context has the Huffman tables of a later picture.
  memory.copy(job + JOB_DISPLACED, CONTEXT, STATE_SIZE);
  memory.copy(CONTEXT, job + JOB_STATE, STATE_SIZE);
  shift(SCAN_SLOTS_END);
  for (let at = SLOTS; at < load<usize>(SCAN_SLOTS_END); at += SLOT_BYTES) {
    shift(at + SLOT_DC);
    shift(at + SLOT_AC);
    shift(at + SLOT_STEPS);
    shift(at + SLOT_PREDICTION);
  }
  for (let at = job + JOB_INTERVALS; at < end; at += INTERVAL_SIZE) {
    const size = load<i32>(at, 4);
    memory.copy(input + INPUT_LEAD, load<usize>(at), size);
    const first = load<i32>(at, 8), count = load<i32>(at, 12);
    store<i32>(at, decodeInterval(input, size, first, count));
    memory.copy(at + 4, OUTCOME_FAULT, 12);
  }
  memory.copy(CONTEXT, job + JOB_DISPLACED, STATE_SIZE);
}

/** JavaScript fills a shared buffer a byte at a time. */
export function fillMemory(start: usize, value: u8, size: usize): void {
  memory.fill(start, value, size);
}
