/** Motion compensation (6.1), also from outside the picture (D.1). */
import { rarely } from "../hints.ts";
import { vectorOf, xOf, yOf } from "../motion_vector.ts";
import { clip3, zeros } from "../simd.ts";
import { chromaAt, ctx, EXTENDED, lumaAt } from "./context.ts";
import {
  HALF_X,
  HALF_Y,
  interpolatePair,
  interpolateWide,
} from "./interpolate.ts";
import { chromaVector, halve } from "./vectors.ts";

const EXTENDED_STRIDE = 32;

/** Copies 16 columns of a plane, with the nearest sample for each that is outside. */
function extend(
  to: usize,
  plane: usize,
  shift: i32,
  x: i32,
  y: i32,
  rows: i32,
): void {
  const stride = ctx.stride;
  const right = (stride >> shift) - 1,
    bottom = (ctx.mbHeight << 4 >> shift) - 1;
  const base = clip3(0, right, x);
  const columns = i8x16.add(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(i8(clip3(-16, 0, x))),
  );
  const last = i8x16.splat(i8(min(right - base, 15)));
  const nearest = i8x16.min_s(i8x16.max_s(columns, zeros()), last);
  for (let row = 0; row < rows; row++) {
    const samples = v128.load(
      plane + clip3(0, bottom, y + row) * stride + base,
    );
    v128.store(to + row * EXTENDED_STRIDE, i8x16.swizzle(samples, nearest));
  }
}

/** @inline */
function halvesOf(vector: i32): i32 {
  return vector & HALF_X | vector >> 15 & HALF_Y;
}

/** Whether a square of `size`, and what interpolation adds, leaves its plane. @inline */
function isOutside(x: i32, y: i32, size: i32, halves: i32, shift: i32): bool {
  const right = (ctx.stride >> shift) - size - (halves & HALF_X);
  const bottom = (ctx.mbHeight << 4 >> shift) - size - (halves >> 1);
  return (x | y | right - x | bottom - y) < 0;
}

/** Predicts a macroblock from one vector. */
export function predictMacroblock(mbX: i32, mbY: i32, vector: i32): void {
  const stride = ctx.stride, halves = halvesOf(vector);
  const x = 16 * mbX + (xOf(vector) >> 1), y = 16 * mbY + (yOf(vector) >> 1);
  const to = ctx.target + lumaAt(mbX, mbY);
  if (rarely(isOutside(x, y, 16, halves, 0))) {
    extend(EXTENDED, ctx.reference, 0, x, y, 17);
    extend(EXTENDED + 16, ctx.reference, 0, x + 16, y, 17);
    interpolateWide(to, stride, EXTENDED, EXTENDED_STRIDE, halves);
  } else {
    interpolateWide(to, stride, ctx.reference + y * stride + x, stride, halves);
  }
  predictChroma(mbX, mbY, vectorOf(halve(xOf(vector)), halve(yOf(vector))));
}

/**
 * Stops a vector that would start its block beyond the part of the picture that
 * is shown. At sizes in whole macroblocks this changes nothing. At others it is
 * not what the standard says, but what FFmpeg's encoder and decoder do with the
 * 8x8 blocks of Annexes F and J, and most such streams come from there.
 *
 * @inline
 */
function stopAtEdge(vector: i32, left: i32, top: i32, shift: i32): i32 {
  return vectorOf(
    min(xOf(vector), 2 * ((ctx.width >> shift) - left)),
    min(yOf(vector), 2 * ((ctx.height >> shift) - top)),
  );
}

/** Predicts the luma block at `left` and `top`, into any memory. */
export function predictBlock(
  to: usize,
  toStride: i32,
  left: i32,
  top: i32,
  vector: i32,
): void {
  vector = stopAtEdge(vector, left, top, 0);
  const x = left + (xOf(vector) >> 1), y = top + (yOf(vector) >> 1);
  const halves = halvesOf(vector);
  let stride = ctx.stride, from = ctx.reference + y * stride + x;
  if (rarely(isOutside(x, y, 8, halves, 0))) {
    extend(from = EXTENDED, ctx.reference, 0, x, y, 9);
    stride = EXTENDED_STRIDE;
  }
  interpolatePair(
    to,
    toStride,
    4 * toStride,
    from,
    stride,
    4 * stride,
    4,
    halves,
  );
}

/** Predicts Cb and Cr from the vectors of the four luma blocks. */
export function predictChromaOfBlocks(
  mbX: i32,
  mbY: i32,
  vectors: usize,
): void {
  predictChroma(
    mbX,
    mbY,
    stopAtEdge(chromaVector(vectors), 8 * mbX, 8 * mbY, 1),
  );
}

function predictChroma(mbX: i32, mbY: i32, vector: i32): void {
  const stride = ctx.stride, gap = stride >> 1, halves = halvesOf(vector);
  const x = 8 * mbX + (xOf(vector) >> 1), y = 8 * mbY + (yOf(vector) >> 1);
  const to = ctx.target + chromaAt(mbX, mbY);
  const cb = ctx.reference + ctx.chromaOffset;
  if (rarely(isOutside(x, y, 8, halves, 1))) {
    extend(EXTENDED, cb, 1, x, y, 9);
    extend(EXTENDED + 16, cb + gap, 1, x, y, 9);
    interpolatePair(to, stride, gap, EXTENDED, EXTENDED_STRIDE, 16, 8, halves);
  } else {
    interpolatePair(
      to,
      stride,
      gap,
      cb + y * stride + x,
      stride,
      gap,
      8,
      halves,
    );
  }
}

/** Predicts a macroblock that has not moved, unless the target has it already. @inline */
export function copyMacroblock(address: i32, mbX: i32, mbY: i32): void {
  const unchanged = ctx.unchanged + address;
  if (load<u8>(unchanged) != 0) return;
  store<u8>(unchanged, 1);
  predictMacroblock(mbX, mbY, 0);
}

/** Notes that the target gets other samples than the reference has. @inline */
export function markChanged(address: i32): void {
  store<u8>(ctx.unchanged + address, 0);
}
