/**
 * Decodes a frame, row by row. Each stage takes a whole row of macroblocks, which
 * keeps its code in the cache and its branches predicted, and lets the loads of
 * references overlap.
 */
import {
  FLAG_CONCEALS_WHOLE,
  FLAG_KEY,
  FLAG_NORMAL_FILTER,
  FLAG_SIMPLE_FILTER,
  JOB_BOOL_STATES,
  JOB_LEVELS,
  JOB_MODES_LOST,
  JOB_MODES_START,
  JOB_PARTITION_COUNT,
  JOB_PARTITIONS,
  JOB_RECORDS,
  JOB_TOKEN_TABLE,
  JOB_TOKENS_LOST,
  LINE_MARGIN,
  RECORD_SIZE,
} from "../../host/vp8/layout.ts";
import { storeInWordOrder } from "../vld/word_reader.ts";
import {
  BOOL_STATE_SIZE,
  enterBools,
  loadBools,
  openBools,
  saveBools,
} from "../vpx/bool_decoder.ts";
import { concealRecords } from "./conceal.ts";
import { copyMacroblocks, predictRow } from "./inter.ts";
import { filterRow } from "./loop_filter.ts";
import { readModeRow } from "./modes.ts";
import { prefetchRow } from "./prefetch.ts";
import {
  awaitReferences,
  awaitSegmentMap,
  awaitWhole,
  publishRows,
} from "./progress.ts";
import { LEFT_BORDER, reconstructRow } from "./reconstruct.ts";
import {
  chromaOfRow,
  columns,
  flags,
  job,
  LAST_FRAME,
  lumaOfRow,
  openJob,
  rows,
  stride,
  surfaceOf,
} from "./state.ts";
import { expandTokenProbs } from "./tokens.ts";

/** The samples above the frame, and the corner of its first row (12.2). */
const TOP_BORDER: u8 = 127;

/** @inline */
function boolState(partition: i32): usize {
  return job + JOB_BOOL_STATES + BOOL_STATE_SIZE * partition;
}

/** The first record of row `y`. Only the last two rows are kept. @inline */
function recordsOf(y: i32): usize {
  return job + JOB_RECORDS + RECORD_SIZE * ((y & 1) * (columns + 1) + 1);
}

/** The unfiltered samples above the row that is being decoded. @inline */
function lineAbove(): usize {
  return job + JOB_RECORDS + 2 * RECORD_SIZE * (columns + 1) + LINE_MARGIN;
}

function openPartitions(): void {
  for (let i = 0; i <= load<i32>(job, JOB_PARTITION_COUNT); i++) {
    const start = load<usize>(job + 8 * i, JOB_PARTITIONS);
    const size = load<i32>(job + 8 * i, JOB_PARTITIONS + 4);
    storeInWordOrder(start, size);
    openBools(start, size);
    if (i == 0) {
      const at = job + JOB_MODES_START;
      enterBools(load<i32>(at), load<u32>(at, 4), load<u32>(at, 8));
    }
    saveBools(boolState(i));
  }
}

function clearLevels(): void {
  memory.fill(job + JOB_LEVELS, 0, JOB_TOKEN_TABLE - JOB_LEVELS);
}

/** Keeps the last samples of row `y`, before the loop filter changes them. */
function keepLine(y: i32): void {
  const line = lineAbove(), width = 16 * columns;
  memory.copy(line, lumaOfRow(y + 1) - stride, stride);
  memory.copy(line + stride, chromaOfRow(y + 1) - stride, stride);
  store<u32>(line + width, 0x01010101 * u32(load<u8>(line + width - 1)));
  store<u8>(line - 1, LEFT_BORDER);
  store<u8>(line + stride - 1, LEFT_BORDER);
  store<u8>(line + stride + (stride >> 1) - 1, LEFT_BORDER);
}

/** Notes the first loss of its kind. */
function noteLoss(field: usize, x: i32, y: i32): void {
  if (load<i32>(job + field) < 0) store<i32>(job + field, y * columns + x);
}

function readModes(y: i32): void {
  let good = 0;
  awaitSegmentMap(y);
  if (load<i32>(job, JOB_MODES_LOST) < 0) {
    loadBools(boolState(0));
    good = readModeRow(recordsOf(y), recordsOf(y - 1), y);
    saveBools(boolState(0));
  }
  if (good == columns) return;
  noteLoss(JOB_MODES_LOST, good, y);
  concealRecords(recordsOf(y), good, false);
}

function decodeRow(y: i32): void {
  const records = recordsOf(y), above = recordsOf(y - 1);
  readModes(y);
  awaitReferences(records, y);
  if (!(flags & FLAG_KEY)) prefetchRow(y);
  predictRow(records, y, 0);

  const state = boolState(1 + (y & load<i32>(job, JOB_PARTITION_COUNT) - 1));
  loadBools(state);
  const good = reconstructRow(records, above, lineAbove(), y, 0);
  saveBools(state);
  if (good < columns) {
    noteLoss(JOB_TOKENS_LOST, good, y);
    clearLevels();
    concealRecords(records, good, true);
    awaitReferences(records, y);
    predictRow(records, y, good);
    reconstructRow(records, above, lineAbove(), y, good);
  }
  keepLine(y);
  if (flags & (FLAG_NORMAL_FILTER | FLAG_SIMPLE_FILTER)) filterRow(records, y);
}

/** Decodes the frame of the job at `address`, and leaves its results there. */
export function decodeFrame(address: usize): void {
  openJob(address);
  store<i32>(job, -1, JOB_MODES_LOST);
  store<i32>(job, -1, JOB_TOKENS_LOST);
  openPartitions();
  expandTokenProbs();
  clearLevels();
  memory.fill(job + JOB_RECORDS, 0, 2 * RECORD_SIZE * (columns + 1));
  memory.fill(lineAbove() - LINE_MARGIN, TOP_BORDER, 2 * stride + LINE_MARGIN);
  const mayBeReplaced = flags & FLAG_CONCEALS_WHOLE && surfaceOf(LAST_FRAME);
  for (let y = 0; y < rows; y++) {
    decodeRow(y);
    if (!mayBeReplaced) publishRows(y + 1);
  }
  if (!mayBeReplaced) return;
  if (
    max(load<i32>(job, JOB_MODES_LOST), load<i32>(job, JOB_TOKENS_LOST)) >= 0
  ) {
    awaitWhole(LAST_FRAME);
    for (let y = 0; y < rows; y++) copyMacroblocks(LAST_FRAME, 0, y, columns);
  }
  publishRows(rows);
}
