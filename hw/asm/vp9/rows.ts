/** Reconstructs a frame from its records, a row of superblocks at a time. */
import {
  JOB_IS_FILTERED,
  JOB_LEVELS,
  JOB_RECORDS,
  JOB_SHARPNESS,
} from "../../host/vp9/layout.ts";
import { recordsEnd, setRecordsEnd } from "./entropy/partition.ts";
import { setLevelsEnd } from "./entropy/residual.ts";
import { filterRow } from "./filter/superblock.ts";
import { job } from "./frame.ts";
import { setSharpness } from "./kernels/edge_filter.ts";
import { reconstructInter } from "./reconstruct/inter.ts";
import { reconstructIntra, saveLines } from "./reconstruct/intra.ts";
import { preloadRow } from "./reconstruct/preload.ts";
import { type Block, blockAfter } from "./record.ts";

/** The next record to reconstruct, and its part of the list of levels. */
let nextRecord: usize = 0;
let nextLevels: usize = 0;

/** Goes before the first row is parsed. */
export function beginRows(): void {
  setSharpness(load<i32>(job, JOB_SHARPNESS));
  rewindRecords();
  setRecordsEnd(nextRecord);
  rewindLevels();
}

/** Makes reconstruction start again at the first row. */
export function rewindRecords(): void {
  nextRecord = load<usize>(job, JOB_RECORDS);
}

/** Starts the list of levels anew, once all that it holds has been reconstructed. */
export function rewindLevels(): void {
  nextLevels = load<usize>(job, JOB_LEVELS);
  setLevelsEnd(nextLevels);
}

/** Reconstructs a row that has been parsed, and filters it while it is in the cache. */
export function reconstructRow(sbRow: i32): void {
  let block = changetype<Block>(nextRecord), list = nextLevels;
  preloadRow(block, recordsEnd);
  do {
    list = block.references
      ? reconstructInter(block, list)
      : reconstructIntra(block, list);
    block = blockAfter(block);
  } while (
    changetype<usize>(block) < recordsEnd && i32(block.row) >> 3 == sbRow
  );
  saveLines(sbRow);
  if (load<bool>(job, JOB_IS_FILTERED)) {
    filterRow(nextRecord, changetype<usize>(block));
  }
  nextRecord = changetype<usize>(block);
  nextLevels = list;
}
