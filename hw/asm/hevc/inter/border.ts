/** Blocks that reach outside their reference picture. Surfaces have no padding. */
import { clip3, splatWord } from "../../simd.ts";
import { ctx } from "../context.ts";
import { BYTE_INDICES } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { BETWEEN_PASSES } from "./output.ts";

/** A copy of a block that reaches outside its picture, with its margins. */
const CLAMPED = BETWEEN_PASSES + 0x2400;
const CLAMPED_STRIDE = 80 * SAMPLE_SIZE;

/**
 * Copies the current block at (x, y) of a plane, with 3 samples before it and 4
 * after, and clamps the coordinates (8-185, 8-186). Returns where the block is.
 */
export function clampBlock(
  plane: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): usize {
  const stride = ctx.stride, lanes = 16 / SAMPLE_SIZE;
  const bottom = y + ctx.blockHeight + 4;
  for (let i = 0; i < ctx.blockWidth + 7; i += lanes) {
    const wanted = x - 3 + i, first = clip3(0, width - 1, wanted);
    // Which of the samples from `first` on each lane takes.
    const shift = max(min(wanted, 0), -16), last = min(width - 1 - first, 15);
    const picks = DEEP ? wordPicks(shift, last) : bytePicks(shift, last);
    const column = plane + first * SAMPLE_SIZE;
    let target = CLAMPED + i * SAMPLE_SIZE;
    for (let row = y - 3; row < bottom; row++, target += CLAMPED_STRIDE) {
      const samples = v128.load(column + clip3(0, height - 1, row) * stride);
      v128.store(target, i8x16.swizzle(samples, picks));
    }
  }
  ctx.sourceStride = CLAMPED_STRIDE;
  return CLAMPED + 3 * CLAMPED_STRIDE + 3 * SAMPLE_SIZE;
}

/** @inline */
function bytePicks(shift: i32, last: i32): v128 {
  const indices = v128.load(BYTE_INDICES);
  const shifted = i8x16.sub_sat_u(indices, i8x16.splat(i8(-shift)));
  return i8x16.min_u(shifted, i8x16.splat(i8(last)));
}

/** @inline */
function wordPicks(shift: i32, last: i32): v128 {
  const indices = i16x8.extend_low_i8x16_u(bytePicks(shift, last));
  return i16x8.add(i16x8.mul(indices, splatWord(0x202)), splatWord(0x100));
}

/** Whether the current block at (x, y) lies inside a plane, with its taps. @inline */
export function isInside(
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  xReach: i32,
  yReach: i32,
): bool {
  const right = width - x - ctx.blockWidth - xReach;
  const below = height - y - ctx.blockHeight - yReach;
  return (x - xReach | y - yReach | right | below) >= 0;
}
