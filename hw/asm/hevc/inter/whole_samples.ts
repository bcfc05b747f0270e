/** Prediction with vectors that have no fraction. */
import { loadWords } from "../../samples.ts";
import { ctx } from "../context.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { biases, openOutput, openStrip, output, PRECISION } from "./output.ts";

/** @inline */
function fetch(first: usize, second: usize, at: usize, averages: bool): v128 {
  const a = v128.load(first + at);
  if (!averages) return a;
  const b = v128.load(second + at);
  return SAMPLE_SIZE == 1 ? i8x16.avgr_u(a, b) : i16x8.avgr_u(a, b);
}

/** @inline */
function transfer(
  first: usize,
  second: usize,
  sourceStride: usize,
  averages: bool,
): void {
  const bytes = ctx.blockWidth * SAMPLE_SIZE, stride = ctx.stride;
  let target = ctx.target, from: usize = 0;
  const end = target + ctx.blockHeight * stride;
  if (bytes <= 8) {
    do {
      v128.store64_lane(target, fetch(first, second, from, averages), 0);
      from += sourceStride;
    } while ((target += stride) < end);
  } else if (bytes <= 16) {
    do {
      v128.store(target, fetch(first, second, from, averages));
      from += sourceStride;
    } while ((target += stride) < end);
  } else {
    do {
      let x = 0;
      do {
        v128.store(target + x, fetch(first, second, from + x, averages));
        v128.store(
          target + x,
          fetch(first, second, from + x + 16, averages),
          16,
        );
      } while ((x += 32) < bytes);
      from += sourceStride;
    } while ((target += stride) < end);
  }
}

export function copyBlock(source: usize): void {
  transfer(source, 0, ctx.sourceStride, false);
}

/** Default weighting of two blocks that both lie inside their pictures. */
export function averageBlocks(first: usize, second: usize): void {
  transfer(first, second, ctx.stride, true);
}

/** The kernel for no fraction, where the samples meet another prediction. */
export function widenBlock(source: usize, mode: i32, buffer: usize): void {
  const stride = ctx.sourceStride, bias = biases();
  openOutput(buffer);
  let x = 0;
  do {
    openStrip(x);
    let row = source + x * SAMPLE_SIZE, rows = ctx.blockHeight;
    do {
      const a = i16x8.shl(loadWords(row), PRECISION);
      const b = i16x8.shl(loadWords(row + stride), PRECISION);
      output(mode, i16x8.add(a, bias), i16x8.add(b, bias));
      row += 2 * stride;
    } while ((rows -= 2) > 0);
  } while ((x += 8) < ctx.blockWidth);
}
