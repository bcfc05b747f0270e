/** Reconstructs an intra block: gathers each transform block's edge (8.5.1). */
import {
  D207_PRED,
  D45_PRED,
  D63_PRED,
  H_PRED,
  V_PRED,
} from "../../../../core/vp9/symbols.ts";
import {
  JOB_LINES,
  JOB_TILE_COLS_LOG2,
  SEGMENT_STEPS,
} from "../../../host/vp9/layout.ts";
import { loadSample, splatSample } from "../../samples.ts";
import { byteAt } from "../../scalars.ts";
import {
  bitDepth,
  job,
  miCols,
  miRows,
  planeOf,
  referenceOf,
  segmentOf,
  subX,
  subY,
} from "../frame.ts";
import { ABOVE, LEFT, predictIntra } from "../kernels/intra.ts";
import { copyTo, fillTo, loadSplat } from "../kernels/samples.ts";
import {
  type Block,
  chromaTxSize,
  motionOf,
  PLACE_MASK,
  PLACE_SHIFT,
} from "../record.ts";
import { type Sample, SAMPLE_SIZE } from "../variant.ts";
import { addResidual } from "./residual.ts";

const S = SAMPLE_SIZE;

/** Masks of modes. */
const WITHOUT_LEFT = 1 << V_PRED | 1 << D45_PRED | 1 << D63_PRED;
const WITHOUT_ABOVE = 1 << H_PRED | 1 << D207_PRED;
const EXTENDED = 1 << D45_PRED | 1 << D63_PRED | 1 << D207_PRED;

/** The bottom row of a plane in the row of superblocks above, before the loop filter. @inline */
function lineOf(plane: i32): usize {
  return load<usize>(job, JOB_LINES) + plane * referenceOf(0).stride;
}

/** Keeps the bottom rows of a row of superblocks for the next. */
export function saveLines(sbRow: i32): void {
  const frame = referenceOf(0);
  for (let plane = 0; plane < 3; plane++) {
    const stride = plane ? frame.chromaStride : frame.stride;
    const row = (64 * sbRow + 64 >> (plane ? subY : 0)) - 1;
    memory.copy(lineOf(plane), planeOf(frame, plane) + row * stride, stride);
  }
}

/** Whether a column of 8x8 blocks is the first of a tile (6.4.1). @inline */
function beginsTile(column: i32): bool {
  const log2 = load<i32>(job, JOB_TILE_COLS_LOG2), count = miCols + 7 >> 3;
  if (column & 7) return false;
  const tile = ((column >> 3 << log2) + count - 1) / count;
  return tile * count >> log2 == column >> 3;
}

/**
 * `above` and `left` are the first samples of those sides, or 0 where there are
 * none. Of each, so many lie in the frame and may be used.
 * @inline
 */
function gatherEdge(
  mode: i32,
  size: i32,
  above: usize,
  columns: i32,
  left: usize,
  rows: i32,
  stride: i32,
): void {
  const grey = 1 << bitDepth() - 1;
  if (!(WITHOUT_LEFT >> mode & 1)) {
    const step = select(S, -S, mode == D207_PRED);
    let to = select(ABOVE, LEFT, mode == D207_PRED), sample = grey + 1;
    const real = left ? min(rows, size) : 0;
    for (let i = 0; i < real; i++, to += step) {
      sample = loadSample(left + i * stride);
      store<Sample>(to, sample);
    }
    for (let i = real; i < size; i++, to += step) store<Sample>(to, sample);
  }
  if (WITHOUT_ABOVE >> mode & 1) columns = size;
  else if (above) {
    copyTo(ABOVE, ABOVE + size * S, above);
    store<Sample>(ABOVE - S, left ? loadSample(above - S) : grey + 1);
  } else {
    fillTo(ABOVE - S, ABOVE + size * S, splatSample(grey - 1));
    columns = size;
  }
  if (columns < size || EXTENDED >> mode & 1) {
    const end = ABOVE + columns * S;
    fillTo(end, ABOVE + (2 * size + 1) * S, loadSplat(end - S));
  }
}

/** Takes the block's part of the list of levels, and gives what follows it. */
export function reconstructIntra(block: Block, list: usize): usize {
  const column = i32(block.column),
    row = i32(block.row),
    frame = referenceOf(0);
  const hasLeft = !beginsTile(column), isSkipped = block.skip != 0;
  let txSize = i32(block.txSize), shiftX = 0, shiftY = 0, stride = frame.stride;
  for (let plane = 0; plane < 3; plane++) {
    const x0 = 8 * column >> shiftX, y0 = 8 * row >> shiftY, size = 4 << txSize;
    const width = max(4 << i32(block.widthLog2), 8) >> shiftX;
    const height = max(4 << i32(block.heightLog2), 8) >> shiftY;
    const columns = (8 * miCols >> shiftX) - x0,
      rows = (8 * miRows >> shiftY) - y0;
    const steps = load<u32>(
      segmentOf(i32(block.segment)) + select(4, 0, plane),
      SEGMENT_STEPS,
    );
    let origin = planeOf(frame, plane) + y0 * stride + x0 * S;
    let above = row & 7 ? origin - stride : row ? lineOf(plane) + x0 * S : 0;
    for (let y = 0; y < min(height, rows); y += size) {
      for (let x = 0; x < min(width, columns); x += size) {
        const dst = origin + x * S, haveLeft = hasLeft || x > 0;
        const mode = plane
          ? i32(block.uvMode)
          : byteAt(motionOf(block, 3) + (y >> 1 & 2 | x >> 2 & 1));
        // Only a 4x4 block sees past its own columns, and only within its block.
        const seen = min(select(8, size, size == 4), min(width, columns) - x);
        gatherEdge(
          mode,
          size,
          select<usize>(above + x * S, 0, above),
          seen,
          select<usize>(dst - S, 0, haveLeft),
          rows - y,
          stride,
        );
        predictIntra(dst, stride, size, mode, haveLeft, above != 0);
        const place = plane << 8 | y << 2 | x >> 2;
        if (
          !isSkipped && (load<i32>(list) >> PLACE_SHIFT & PLACE_MASK) == place
        ) {
          list = addResidual(list, dst, stride, txSize, steps);
        }
      }
      origin += size * stride;
      above = origin - stride;
    }
    shiftX = subX;
    shiftY = subY;
    stride = frame.chromaStride;
    txSize = chromaTxSize(block, shiftX, shiftY);
  }
  return isSkipped ? list : list + 4;
}
