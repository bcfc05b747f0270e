/** Lossless residuals: levels that are added as they are (8.5.15). Only if `DEEP`. */
import { zeros, zip32High, zip32Low, zip64High, zip64Low } from "../../simd.ts";
import { ctx, TEMP } from "../context.ts";
import { LEVEL_SIZE, SAMPLE_SIZE } from "../variant.ts";
import { FOUR, loadPeak } from "./samples.ts";
import { addDeepRows, take } from "./transform.ts";

// The direction in which levels are summed. The values are those of the vertical
// and horizontal luma intra modes, and any other value means no summing.
export const DOWN = 0;
export const ACROSS = 1;
export const NEITHER = 2;

/** The sums so far, at the end of each column or row of 4x4 blocks. */
const CARRIES = TEMP;

/** @register */
let r0: v128;
/** @register */
let r1: v128;
/** @register */
let r2: v128;
/** @register */
let r3: v128;

/** Makes four rows or columns running sums, from and to the carry of `line`. @inline */
function accumulate(line: i32, starts: bool): void {
  const carry = CARRIES + 16 * line;
  r0 = i32x4.add(r0, starts ? zeros() : v128.load(carry));
  r1 = i32x4.add(r1, r0);
  r2 = i32x4.add(r2, r1);
  r3 = i32x4.add(r3, r2);
  v128.store(carry, r3);
}

/**
 * Adds the 4x4 levels in column x and row y of the predicted block at `block`,
 * after those above and to the left of them. The levels lie in columns of `size`.
 */
export function addBypassed(
  block: usize,
  stride: usize,
  x: i32,
  y: i32,
  levels: usize,
  size: i32,
  way: i32,
): void {
  if (ctx.plainBypass) way = NEITHER;
  const step = size * LEVEL_SIZE;
  r0 = take(levels);
  r1 = take(levels + step);
  r2 = take(levels + 2 * step);
  r3 = take(levels + 3 * step);
  if (way == ACROSS) accumulate(y, x == 0);
  const a0 = zip32Low(r0, r1), a1 = zip32High(r0, r1);
  const a2 = zip32Low(r2, r3), a3 = zip32High(r2, r3);
  r0 = zip64Low(a0, a2), r1 = zip64High(a0, a2);
  r2 = zip64Low(a1, a3), r3 = zip64High(a1, a3);
  if (way == DOWN) accumulate(x, y == 0);
  loadPeak();
  const dst = block + 4 * y * stride + x * FOUR;
  addDeepRows(dst, stride, r0, r1);
  addDeepRows(dst + 2 * stride, stride, r2, r3);
}

/** Predicts an 8x8 block `DOWN` or `ACROSS` without 8.3.2.2.1, as old x264 did. */
export function predictUnfiltered(dst: usize, stride: usize, way: i32): void {
  const above = v128.load(dst - stride);
  for (let y = 0; y < 8; y++, dst += stride) {
    v128.store(dst, way == DOWN ? above : v128.load16_splat(dst - SAMPLE_SIZE));
  }
}

/** Adds a whole transform block of `size` 4 or 8. */
export function addBypassedBlock(
  dst: usize,
  stride: usize,
  levels: usize,
  size: i32,
  way: i32,
): void {
  for (let y = 0; 4 * y < size; y++) {
    for (let x = 0; 4 * x < size; x++) {
      const first = levels + 4 * (x * size + y) * LEVEL_SIZE;
      addBypassed(dst, stride, x, y, first, size, way);
    }
  }
}
