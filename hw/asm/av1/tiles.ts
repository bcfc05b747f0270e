/** Decodes the tiles of a frame (5.11.1 and 5.11.2), one after the other. */
import { INTRA_FRAME, NONE } from "../../../core/av1/constants.ts";
import {
  ALL_ROWS,
  FAULT_MISSING_TILE,
  FAULT_OVERRUN,
  FAULT_TRAILING_BITS,
  INFO_SIZE,
  RESTORATION_UNIT_SIZE,
  SURFACE_IS_DAMAGED,
  TILE_BOUNDS,
  TILE_BYTES,
  TILE_DATA,
  TILE_FAULT,
  TILE_FAULT_COL,
  TILE_FAULT_ROW,
  TILE_SIZE,
} from "../../host/av1/layout.ts";
import { zeros } from "../simd.ts";
import { decodePartition } from "./block.ts";
import { conceal } from "./conceal.ts";
import { loadCdfs, saveCdfs } from "./entropy/frame_cdfs.ts";
import { clearAboveLevels, clearLeftLevels } from "./entropy/level_contexts.ts";
import {
  readRestoration,
  resetRestoration,
} from "./entropy/restoration_units.ts";
import { setSegment } from "./entropy/segments.ts";
import {
  hasTrailingBits,
  initSymbols,
  isOverrun,
} from "./entropy/symbol_decoder.ts";
import {
  clearAboveTxWidths,
  clearLeftTxHeights,
} from "./entropy/transform_syntax.ts";
import { clearCdefUnits } from "./filters/cdef_units.ts";
import { clearEdgeContexts, forgetFilterLevels } from "./filters/edges.ts";
import { filterRows } from "./filters/rows.ts";
import { awaitDecoded, publishDecoded } from "./hooks.ts";
import { frame } from "./jobs.ts";
import { fillVectors } from "./lanes.ts";
import { projectMotion } from "./motion/field.ts";
import { setupGlobalWarps } from "./motion/warp_model.ts";
import { clearBlockDecoded } from "./reconstruct/block_decoded.ts";
import { preloadRow } from "./reconstruct/preload.ts";
import { loadMatrices } from "./reconstruct/quantisers.ts";
import { DELTA_LF, NO_INFO, READY_ROWS } from "./scratch.ts";
import { Block, fault, type Info, Tile } from "./state.ts";

function beginFrame(): void {
  const none = changetype<Info>(NO_INFO);
  none.ref0 = i8(INTRA_FRAME);
  none.ref1 = i8(NONE);
  none.width = none.height = 255;
  store<i32>(frame.surface, 0, SURFACE_IS_DAMAGED);
  // A block copy waits for nothing.
  fillVectors(READY_ROWS, 32, zeros());
  store<i32>(READY_ROWS, ALL_ROWS);

  const blocks = frame.mapCols * frame.mapRows;
  if (frame.deblockedPlanes) clearEdgeContexts();
  if (frame.readsCdef) clearCdefUnits();
  if (frame.usesLr) {
    const size = 3 * RESTORATION_UNIT_SIZE * (blocks >> 6);
    memory.fill(frame.restorationUnits, 0, size);
  }
  if (frame.previousSegments) awaitDecoded(frame.previousSegments, ALL_ROWS);
  if (frame.segmentationEnabled && !frame.segmentationUpdateMap) {
    const map = frame.surface + frame.segmentsOffset;
    const previous = frame.previousSegments + frame.segmentsOffset;
    if (!frame.previousSegments) memory.fill(map, 0, blocks);
    else memory.copy(map, previous, blocks);
  }
  loadMatrices();
  setupGlobalWarps();
  if (frame.contextUpdateTileId < 0) {
    loadCdfs();
    saveCdfs();
  }
}

function beginTile(tile: usize): void {
  Tile.rowStart = load<i32>(tile, TILE_BOUNDS);
  Tile.rowEnd = load<i32>(tile, TILE_BOUNDS + 4);
  Tile.colStart = load<i32>(tile, TILE_BOUNDS + 8);
  Tile.colEnd = load<i32>(tile, TILE_BOUNDS + 12);
  Tile.fault = 0;
  Tile.currentQIndex = frame.baseQIdx;
  Tile.quantisedFor = -1;
  Block.segIdPredicted = 0;
  setSegment(0);
  loadCdfs();
  const data = load<usize>(tile, TILE_DATA);
  if (data) initSymbols(data, load<i32>(tile, TILE_BYTES));
  else fault(FAULT_MISSING_TILE);
  clearAboveLevels();
  clearAboveTxWidths();
  v128.store(DELTA_LF, zeros());
  forgetFilterLevels();
  resetRestoration();
}

/** Decodes a row of superblocks, and gives the column at which it has to stop. */
function decodeRow(row: i32): i32 {
  const log2 = frame.superblockLog2;
  // Blocks look at the row of superblocks before theirs, and no further.
  Tile.nextInfo = frame.infos + (row & 1 << log2) * frame.mapCols * INFO_SIZE;
  clearLeftLevels();
  clearLeftTxHeights();
  if (frame.useRefFrameMvs) projectMotion(row);
  preloadRow(row);
  let col = Tile.colStart;
  for (; col < Tile.colEnd; col += 1 << log2) {
    Tile.readDeltas = frame.deltaQPresent != 0;
    clearBlockDecoded(col);
    if (frame.usesLr) readRestoration(row, col);
    decodePartition(row, col, log2);
    if (isOverrun()) fault(FAULT_OVERRUN);
    if (Tile.fault) break;
  }
  return col;
}

function decodeTile(tile: usize, filters: bool): void {
  beginTile(tile);
  const side = 1 << frame.superblockLog2;
  let faultRow = Tile.rowStart, faultCol = Tile.colStart;
  for (let row = Tile.rowStart; row < Tile.rowEnd; row += side) {
    let col = Tile.colStart;
    if (!Tile.fault) {
      faultCol = col = decodeRow(row);
      faultRow = row;
    }
    if (Tile.fault) conceal(row, col);
    if (Tile.colEnd < frame.miCols || row + side >= frame.miRows) continue;
    publishDecoded(4 * (row + side));
    if (filters) filterRows(4 * (row + side));
  }
  if (!Tile.fault && !hasTrailingBits()) fault(FAULT_TRAILING_BITS);
  if (Tile.fault) store<i32>(frame.surface, 1, SURFACE_IS_DAMAGED);
  store<i32>(tile, Tile.fault, TILE_FAULT);
  store<u16>(tile, faultRow, TILE_FAULT_ROW);
  store<u16>(tile, min(faultCol, Tile.colEnd - 1), TILE_FAULT_COL);
}

/** If it `filters`, they follow each row of superblocks while it is in the cache. */
export function decodeTiles(filters: bool): void {
  beginFrame();
  for (let i = 0; i < frame.tileCount; i++) {
    decodeTile(frame.tiles + TILE_SIZE * i, filters);
    if (i == frame.contextUpdateTileId) saveCdfs();
  }
  publishDecoded(ALL_ROWS);
  if (filters) filterRows(ALL_ROWS);
}
