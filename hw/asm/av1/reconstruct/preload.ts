/**
 * Brings into the cache what a row of superblocks is likely to read and write.
 *
 * WebAssembly has no prefetch, and the kernels go down narrow strips, which the
 * processor cannot foresee. But most vectors are short, and most rows use the
 * references that the row above used. Reading those in order is many times faster.
 */
import { offsetOf, shiftX, shiftY, strideOf } from "../format.ts";
import { awaitReference } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { CLAMPED, REFERENCE_AREAS } from "../scratch.ts";
import { Tile } from "../state.ts";
import { SAMPLE_SIZE } from "../variant.ts";

const CACHE_LINE = 64;
/** How far below its own rows a row of blocks is taken to read. */
const REACH = 8;
/** A reference is not worth it unless it predicts this part of the row. */
const LEAST_SHARE = 8;

/** @inline */
export function noteArea(ref: i32, samples: i32): void {
  const address = REFERENCE_AREAS + 4 * ref;
  store<i32>(address, load<i32>(address) + samples);
}

function touchRows(surface: usize, top: i32): void {
  const rows = min(4 << frame.superblockLog2, 4 * frame.miRows - top);
  let bits = 0;
  for (let plane = 0; plane < frame.numPlanes; plane++) {
    const subX = shiftX(plane), subY = shiftY(plane);
    const size = (4 * (Tile.colEnd - Tile.colStart) >> subX) * SAMPLE_SIZE;
    let at = surface + offsetOf(plane, 4 * Tile.colStart >> subX, top >> subY);
    for (let y = rows >> subY; y > 0; y--, at += strideOf(plane)) {
      for (let x = 0; x < size; x += CACHE_LINE) bits |= load<i32>(at + x);
    }
  }
  // Loads whose result is not used would be dropped.
  store<i32>(CLAMPED, bits);
}

/** Goes before the row of superblocks at `row` of the tile. */
export function preloadRow(row: i32): void {
  // A 4x4 block has 24 samples in 4:2:0.
  const area = 24 * (Tile.colEnd - Tile.colStart) << frame.superblockLog2;
  for (let ref = 1; ref < 8; ref++) {
    const isUsed = load<i32>(REFERENCE_AREAS + 4 * ref) > area / LEAST_SHARE;
    store<i32>(REFERENCE_AREAS + 4 * ref, 0);
    const surface = usize(frame.refSurface(ref));
    if (!isUsed || !surface) continue;
    awaitReference(ref, 4 * row + (4 << frame.superblockLog2) + REACH);
    touchRows(surface, 4 * row + REACH);
  }
  touchRows(frame.surface, 4 * row);
}
