/**
 * The entry of the VP9 modules for threads.
 *
 * A frame's probabilities come from the counts of the one before, so frames are
 * parsed one at a time. That is a task of its own, which needs no samples: it runs
 * ahead, while other threads reconstruct the frames before.
 */
import {
  ALL_ROWS,
  DO_PARSE,
  JOB_RECORDS_END,
  SURFACE_ROWS,
} from "../../../host/vp9/layout.ts";
import { isRunning, publishProgress } from "../../threads/progress.ts";
import { recordsEnd, setRecordsEnd } from "../entropy/partition.ts";
import { saveProbabilities } from "../entropy/probabilities.ts";
import { beginParsing, concealWhole, parseRow } from "../entropy/tiles.ts";
import { job, miRows, openFrame } from "../frame.ts";
import { beginRows, reconstructRow } from "../rows.ts";

/** Filtering the next row rewrites up to 8 rows of each plane above it. */
const UNSETTLED_ROWS = 16;

function parse(): void {
  beginParsing();
  for (let sbRow = 0; 8 * sbRow < miRows; sbRow++) parseRow(sbRow);
  saveProbabilities();
  concealWhole();
  store<usize>(job, recordsEnd, JOB_RECORDS_END);
}

function reconstruct(surface: usize): void {
  setRecordsEnd(load<usize>(job, JOB_RECORDS_END));
  for (let sbRow = 0; 8 * sbRow < miRows && isRunning(); sbRow++) {
    reconstructRow(sbRow);
    publishProgress(surface + SURFACE_ROWS, 64 * (sbRow + 1) - UNSETTLED_ROWS);
  }
  publishProgress(surface + SURFACE_ROWS, ALL_ROWS);
}

export function runCommand(kind: i32, surface: usize, data: usize): void {
  openFrame(kind == DO_PARSE ? data : load<usize>(data));
  beginRows();
  if (kind == DO_PARSE) parse();
  else reconstruct(surface);
}
