/**
 * Brings into the cache what a row of superblocks will read and write.
 *
 * WebAssembly has no prefetch, and a block's rows lie too far apart for the
 * processor to foresee, so prediction would wait for memory half of the time. But
 * most vectors are short, and reading whole rows in order is many times faster.
 */
import { FILTERED } from "../context.ts";
import { planeOf, type Reference, referenceOf, subY } from "../frame.ts";
import { awaitRows } from "../progress.ts";
import { type Block, blockAfter } from "../record.ts";

const CACHE_LINE = 64;
/** How far below its own rows a row of blocks is taken to read. */
const REACH = 8;
/** A reference is not worth it unless it predicts a twelfth of the row. */
const LEAST_SHARE = 12;

/** The 64 luma rows from `top` on, and their chroma. */
function touchRows(ref: Reference, top: i32): void {
  const bottom = min(top + 64, ref.height);
  let bits = 0;
  for (let plane = 0; plane < 3; plane++) {
    const stride = plane ? ref.chromaStride : ref.stride,
      shift = plane ? subY : 0;
    const end = planeOf(ref, plane) + (bottom >> shift) * stride;
    let at = planeOf(ref, plane) + (top >> shift) * stride;
    for (; at + 2 * CACHE_LINE <= end; at += 2 * CACHE_LINE) {
      bits |= load<i32>(at) | load<i32>(at + CACHE_LINE);
    }
  }
  // Loads whose result is not used would be dropped.
  store<i32>(FILTERED, bits);
}

/** For the row whose records begin at `block`, and end at `end` at the latest. */
export function preloadRow(block: Block, end: usize): void {
  const row = i32(block.row), frame = referenceOf(0);
  // For each reference, 16 bits count the area that is predicted from it, in 16x16 blocks.
  let areas: u64 = 0;
  do {
    const area = u64(1) << u64(i32(block.widthLog2) + i32(block.heightLog2)) >>
      4;
    const references = u64(block.references);
    areas +=
      (area << 16 * (references & 3)) + (area << 16 * (references >> 2)) &
      ~u64(0xffff);
    block = blockAfter(block);
  } while (changetype<usize>(block) < end && (i32(block.row) ^ row) < 8);
  for (let i = 1; i < 4; i++) {
    const ref = referenceOf(i), area = i32(areas >> u64(16 * i)) & 0xffff;
    if (area * LEAST_SHARE <= frame.width >> 2 || ref.scaleX) continue;
    awaitRows(ref, 8 * row + 64 + REACH);
    touchRows(ref, 8 * row + REACH);
  }
  touchRows(frame, 8 * row);
}
