/** The VP8 module for threads. Its one command is a job. */
import { decodeFrame } from "../frame.ts";

export function runCommand(_kind: i32, _surface: usize, job: usize): void {
  decodeFrame(job);
}
