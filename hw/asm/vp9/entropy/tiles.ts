/**
 * Parses a frame, a row of superblocks at a time (6.4). A row crosses all columns
 * of tiles, so each keeps its decoder's state in between.
 */
import { LAST_FRAME } from "../../../../core/vp9/symbols.ts";
import {
  FAULT_HEADER,
  FAULT_LEFTOVER,
  FAULT_MARKER,
  FAULT_OVERRUN,
  JOB_ABOVE,
  JOB_CLEARS_SEGMENTS,
  JOB_CONCEALS_WHOLE,
  JOB_FAULT,
  JOB_FAULT_AT,
  JOB_PARTITIONS,
  JOB_RECORDS,
  JOB_SEGMENT_MAP,
  JOB_TILE_COLS_LOG2,
  JOB_TILE_ROWS_LOG2,
} from "../../../host/vp9/layout.ts";
import { rarely } from "../../hints.ts";
import { storeInWordOrder } from "../../vld/word_reader.ts";
import {
  bitsPastEnd,
  BOOL_STATE_SIZE,
  loadBools,
  openBools,
  saveBools,
} from "../../vpx/bool_decoder.ts";
import { TILE_STATES } from "../context.ts";
import { job, miCols, miRows, usableReferences } from "../frame.ts";
import { literal, readCompressedHeader } from "./compressed_header.ts";
import {
  concealSuperblock,
  readPartition,
  recordsEnd,
  setRecordsEnd,
} from "./partition.ts";
import { enterTile, fault, setFault } from "./position.ts";
import { loadProbabilities } from "./probabilities.ts";
import {
  aboveNonzero,
  leftNonzero,
  levelsEnd,
  setLevelsEnd,
  setNonzero,
} from "./residual.ts";
import { expandScans } from "./scans.ts";

/** Behind a tile's saved decoder: its `FAULT_`, after which it is concealed. */
const TILE_FAULT = BOOL_STATE_SIZE;
/** How far an encoder may end its data before or behind the last bool, in bits. */
const SLACK = 32;

let headerIsBad = false;

function report(code: i32, superblock: i32): void {
  if (load<i32>(job, JOB_FAULT)) return;
  store<i32>(job, code, JOB_FAULT);
  store<i32>(job, superblock, JOB_FAULT_AT);
}

/** init_bool (9.2.1), on one of the job's partitions. Gives a `FAULT_`, or 0. */
function openPartition(index: i32): i32 {
  const data = load<usize>(job + 8 * index, JOB_PARTITIONS);
  const size = load<i32>(job + 8 * index, JOB_PARTITIONS + 4);
  storeInWordOrder(data, size);
  openBools(data, size);
  if (size == 0) return FAULT_OVERRUN;
  return literal(1) ? FAULT_MARKER : 0;
}

/** Whether more than padding is left of a partition, which is a sign of damage (9.2.3). */
function hasLeftover(index: i32): bool {
  const data = load<usize>(job + 8 * index, JOB_PARTITIONS);
  const size = load<i32>(job + 8 * index, JOB_PARTITIONS + 4);
  for (
    let at = size + (bitsPastEnd() + SLACK >> 3) + 4 & ~3;
    at < size;
    at += 4
  ) {
    if (load<u32>(data + at)) return true;
  }
  return false;
}

/** Reads the compressed header. The frame before must have been parsed. */
export function beginParsing(): void {
  if (load<bool>(job, JOB_CLEARS_SEGMENTS)) {
    memory.fill(load<usize>(job, JOB_SEGMENT_MAP), 0, miCols * miRows);
  }
  memory.fill(load<usize>(job, JOB_ABOVE), 0, miCols + 7 & ~7);
  expandScans();
  loadProbabilities();
  headerIsBad = openPartition(0) != 0;
  readCompressedHeader();
  if (bitsPastEnd() >= SLACK) headerIsBad = true;
  if (headerIsBad || hasLeftover(0)) report(FAULT_HEADER, 0);
}

/** get_tile_offset (6.4.1), in superblocks. @inline */
function tileOffset(index: i32, units: i32, log2: i32): i32 {
  return index * (units + 7 >> 3) >> log2;
}

function parseSuperblock(row: i32, column: i32): void {
  const above = load<usize>(job, JOB_ABOVE) + column;
  const records = recordsEnd, levels = levelsEnd;
  if (!fault) {
    setNonzero(load<u64>(above), leftNonzero);
    readPartition(row, column, 3);
    store<u64>(above, aboveNonzero);
    if (rarely(bitsPastEnd() >= SLACK)) setFault(FAULT_OVERRUN);
  }
  if (rarely(fault != 0)) {
    report(fault, (row >> 3) * (miCols + 7 >> 3) + (column >> 3));
    setRecordsEnd(records);
    setLevelsEnd(levels);
    concealSuperblock(row, column);
  }
}

/** Appends a row of superblocks to the records and to the list of levels. */
export function parseRow(sbRow: i32): void {
  const colsLog2 = load<i32>(job, JOB_TILE_COLS_LOG2);
  const rowsLog2 = load<i32>(job, JOB_TILE_ROWS_LOG2);
  let tileRow = 0;
  while (tileOffset(tileRow + 1, miRows, rowsLog2) <= sbRow) tileRow++;
  const isFirst = sbRow == tileOffset(tileRow, miRows, rowsLog2);
  const isLast = sbRow + 1 == tileOffset(tileRow + 1, miRows, rowsLog2);
  for (let tile = 0; tile < 1 << colsLog2; tile++) {
    const state = TILE_STATES + 32 * tile;
    const partition = 1 + (tileRow << colsLog2) + tile;
    const start = tileOffset(tile, miCols, colsLog2);
    const end = tileOffset(tile + 1, miCols, colsLog2);
    if (isFirst) {
      setFault(headerIsBad ? FAULT_HEADER : openPartition(partition));
    } else {
      loadBools(state);
      setFault(load<i32>(state, TILE_FAULT));
    }
    enterTile(8 * start, min(8 * end, miCols));
    setNonzero(0, 0);
    for (let i = start; i < end; i++) parseSuperblock(8 * sbRow, 8 * i);
    saveBools(state);
    store<i32>(state, fault, TILE_FAULT);
    if (isLast && !fault && hasLeftover(partition)) {
      report(FAULT_LEFTOVER, sbRow * (miCols + 7 >> 3) + end - 1);
    }
  }
}

/** Replaces all records of a frame that has shown a fault, if the user asks. Says whether it did. */
export function concealWhole(): bool {
  if (!load<i32>(job, JOB_FAULT) || !load<bool>(job, JOB_CONCEALS_WHOLE)) {
    return false;
  }
  if (!(usableReferences >> LAST_FRAME & 1)) return false;
  setRecordsEnd(load<usize>(job, JOB_RECORDS));
  for (let row = 0; row < miRows; row += 8) {
    for (let column = 0; column < miCols; column += 8) {
      concealSuperblock(row, column);
    }
  }
  return true;
}
