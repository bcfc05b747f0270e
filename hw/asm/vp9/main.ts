/** The entry of the VP9 modules for one thread. */
import { saveProbabilities } from "./entropy/probabilities.ts";
import { beginParsing, concealWhole, parseRow } from "./entropy/tiles.ts";
import { miRows, openFrame } from "./frame.ts";
import {
  beginRows,
  reconstructRow,
  rewindLevels,
  rewindRecords,
} from "./rows.ts";

/** Decodes a frame, and leaves its results in `job`. Levels are kept for one row only. */
export function decodeFrame(job: usize): void {
  openFrame(job);
  beginParsing();
  beginRows();
  for (let sbRow = 0; 8 * sbRow < miRows; sbRow++) {
    parseRow(sbRow);
    reconstructRow(sbRow);
    rewindLevels();
  }
  saveProbabilities();
  if (!concealWhole()) return;
  rewindRecords();
  for (let sbRow = 0; 8 * sbRow < miRows; sbRow++) reconstructRow(sbRow);
}
