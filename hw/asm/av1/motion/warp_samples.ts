/** The neighbours that overlapped and warped motion draw on (7.10.3 and 7.10.4). */
import { INTRA_FRAME, NONE } from "../../../../core/av1/constants.ts";
import { clip3 } from "../../simd.ts";
import { frame } from "../jobs.ts";
import { hasAboveRight } from "../reconstruct/block_decoded.ts";
import { WARP_SAMPLES } from "../scratch.ts";
import { above, Block, colOf, infoAt, left, rowOf } from "../state.ts";

const LEAST_SQUARES_SAMPLES_MAX = 8;

/** A neighbour's centre, and its motion, both relative to the block's, in eighths of a sample. */
@unmanaged
export class WarpSample {
  y: i32;
  x: i32;
  moveY: i32;
  moveX: i32;
}

export class Samples {
  static count: i32 = 0;
  static scanned: i32 = 0;
}

/** @inline */
export function warpSample(index: i32): WarpSample {
  return changetype<WarpSample>(WARP_SAMPLES + 16 * index);
}

export function hasOverlappableCandidates(): bool {
  const row = Block.row, col = Block.col;
  if (Block.availU) {
    for (let x = min(col + Block.width, frame.miCols) - 1; x > col; x -= 2) {
      if (infoAt(row - 1, x).ref0 > INTRA_FRAME) return true;
    }
  }
  if (Block.availL) {
    for (let y = min(row + Block.height, frame.miRows) - 1; y > row; y -= 2) {
      if (infoAt(y, col - 1).ref0 > INTRA_FRAME) return true;
    }
  }
  return false;
}

/** Add sample (7.10.4.2), for a block that has been decoded. */
function addSample(row: i32, col: i32): void {
  const info = infoAt(row, col);
  if (i32(info.ref0) != Block.ref0 || info.ref1 != NONE) return;
  if (Samples.scanned >= LEAST_SQUARES_SAMPLES_MAX) return;
  const moveY = rowOf(info.mv0) - rowOf(Block.mv0);
  const moveX = colOf(info.mv0) - colOf(Block.mv0);
  const threshold = clip3(16, 112, 4 * max(Block.width, Block.height));
  const isValid = abs(moveY) + abs(moveX) <= threshold;
  if (++Samples.scanned > 1 && !isValid) return;
  const width = i32(info.width), height = i32(info.height);
  const sample = warpSample(Samples.count);
  sample.y = 32 * ((row & -height) - Block.row) + 16 * (height - Block.height);
  sample.x = 32 * ((col & -width) - Block.col) + 16 * (width - Block.width);
  sample.moveY = moveY;
  sample.moveX = moveX;
  Samples.count += i32(isValid);
}

/** find_warp_samples. It gives whether there are any. */
export function findWarpSamples(): bool {
  const row = Block.row, col = Block.col;
  let doTopLeft = Block.availU && Block.availL, doTopRight = true;
  Samples.count = 0;
  Samples.scanned = 0;
  if (Block.availU) {
    const width = i32(above().width);
    if (Block.width <= width) {
      const offset = col & width - 1;
      if (offset > 0) doTopLeft = false;
      if (width - offset > Block.width) doTopRight = false;
    }
    const end = min(col + Block.width, frame.miCols);
    for (let x = col; x < end; x += i32(infoAt(row - 1, x).width)) {
      addSample(row - 1, x);
    }
  }
  if (Block.availL) {
    const height = i32(left().height);
    if (Block.height <= height && (row & height - 1) > 0) doTopLeft = false;
    const end = min(row + Block.height, frame.miRows);
    for (let y = row; y < end; y += i32(infoAt(y, col - 1).height)) {
      addSample(y, col - 1);
    }
  }
  if (doTopLeft) addSample(row - 1, col - 1);
  if (doTopRight && hasAboveRight()) addSample(row - 1, col + Block.width);
  if (Samples.scanned > 0) Samples.count = max(Samples.count, 1);
  return Samples.count > 0;
}
