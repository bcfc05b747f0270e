/** Fills in the blocks that damage has cost, from the same place in another frame. */
import { ALL_ROWS, SURFACE_IS_DAMAGED } from "../../host/av1/layout.ts";
import { splatSample } from "../samples.ts";
import { round2 } from "../scalars.ts";
import { zeros } from "../simd.ts";
import {
  bitDepth,
  offsetOf,
  sampleAt,
  shiftX,
  shiftY,
  strideOf,
} from "./format.ts";
import { awaitFinal } from "./hooks.ts";
import { frame } from "./jobs.ts";
import { copyClampedRow } from "./kernels/clamp.ts";
import { fillVectors } from "./lanes.ts";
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
    const x = 4 * col >> subX, count = 4 * cols >> subX;
    const width = round2(frame.width, subX),
      last = round2(frame.height, subY) - 1;
    for (let y = 4 * row >> subY; y < 4 * end >> subY; y++) {
      const dst = sampleAt(plane, x, y);
      // The filters read past the picture's edges, where the substitute may hold anything.
      const src = frame.substitute + offsetOf(plane, 0, min(y, last));
      if (frame.substitute) copyClampedRow(dst, src, width, x, count);
      else fillVectors(dst, count * SAMPLE_SIZE, grey);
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
