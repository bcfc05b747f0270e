/**
 * The entry of the VP9 modules for threads. A task is a frame.
 *
 * A frame's probabilities come from the counts of the one before. So a thread
 * parses its whole frame first, lets the next begin, and only then reconstructs.
 */
import {
  ALL_ROWS,
  JOB_NUMBER,
  JOB_STREAM,
  STREAM_PARSED,
  SURFACE_ROWS,
} from "../../../host/vp9/layout.ts";
import {
  awaitProgress,
  isRunning,
  publishProgress,
} from "../../threads/progress.ts";
import { saveProbabilities } from "../entropy/probabilities.ts";
import { beginParsing, concealWhole, parseRow } from "../entropy/tiles.ts";
import { miRows, openFrame } from "../frame.ts";
import { beginRows, reconstructRow } from "../rows.ts";

/** Filtering the next row rewrites up to 8 rows of each plane above it. */
const UNSETTLED_ROWS = 16;

export function runCommand(_kind: i32, surface: usize, job: usize): void {
  const parsed = load<usize>(job, JOB_STREAM) + STREAM_PARSED;
  const number = load<i32>(job, JOB_NUMBER);
  awaitProgress(parsed, number);
  if (!isRunning()) return;
  openFrame(job);
  beginParsing();
  beginRows();
  for (let sbRow = 0; 8 * sbRow < miRows; sbRow++) parseRow(sbRow);
  saveProbabilities();
  concealWhole();
  publishProgress(parsed, number + 1);
  for (let sbRow = 0; 8 * sbRow < miRows && isRunning(); sbRow++) {
    reconstructRow(sbRow);
    publishProgress(surface + SURFACE_ROWS, 64 * (sbRow + 1) - UNSETTLED_ROWS);
  }
  publishProgress(surface + SURFACE_ROWS, ALL_ROWS);
}
