/** Fills in the blocks that damage has cost, from the same place in another frame. */
import { ALL_ROWS, SURFACE_IS_DAMAGED } from "../../host/av1/layout.ts";
import { zeros } from "../simd.ts";
import { bitDepth, offsetOf, shiftX, shiftY, strideOf } from "./format.ts";
import { awaitFinal } from "./hooks.ts";
import { frame } from "./jobs.ts";
import { copyVectors, fillVectors, splatSample } from "./lanes.ts";
import { savedAt } from "./motion/field.ts";
import { Tile } from "./state.ts";
import { SAMPLE_SIZE } from "./variant.ts";

/** Conceals the row of superblocks at `row`, from `col` to the end of the tile. */
export function conceal(row: i32, col: i32): void {
  const end = min(row + (1 << frame.superblockLog2), frame.miRows);
  const cols = Tile.colEnd - col, grey = splatSample(1 << bitDepth() - 1);
  if (frame.substitute) awaitFinal(frame.substitute, 4 * end);
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    const subX = shiftX(plane), subY = shiftY(plane);
    const size = (4 * cols >> subX) * SAMPLE_SIZE;
    let at = offsetOf(plane, 4 * col >> subX, 4 * row >> subY);
    for (let y = 4 * (end - row) >> subY; y > 0; y--, at += strideOf(plane)) {
      if (!frame.substitute) fillVectors(frame.surface + at, size, grey);
      else copyVectors(frame.surface + at, frame.substitute + at, size);
    }
  }
  for (let y = row; y < end; y++) {
    fillVectors(savedAt(frame.surface, y >> 1, col >> 1), 2 * cols, zeros());
    if (!frame.segmentationUpdateMap) continue;
    const segments = frame.surface + frame.segmentsOffset + y * frame.mapCols;
    fillVectors(segments + col, cols, zeros());
  }
}

/** Goes after the filters. If any tile had a fault, it copies the whole of the replacement. */
export function replaceIfDamaged(): void {
  if (!load<i32>(frame.surface, SURFACE_IS_DAMAGED)) return;
  awaitFinal(frame.replacement, ALL_ROWS);
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    const at = offsetOf(plane, 0, 0), rows = 4 * frame.miRows >> shiftY(plane);
    memory.copy(
      frame.surface + at,
      frame.replacement + at,
      rows * strideOf(plane),
    );
  }
}
