/** Interpolation and weighting in 32-bit lanes, for depths without faster kernels. */
import { slide, splatWord, zip16Low } from "../../simd.ts";
import { ctx } from "../context.ts";
import { CHROMA_PAIRS, LUMA_TAPS } from "../tables.ts";
import { BETWEEN_PASSES, TO_SECOND } from "./output.ts";

/** shift3 of 8.5.3.3.3, and shift1 of 8.5.3.3.4. @inline */
export function precisionOf(depth: i32): i32 {
  return max(2, 14 - depth);
}

/** Two taps on four samples from `at` on, which are made signed by `signs`. @inline */
function tapPair(at: usize, taps: v128, signs: v128): v128 {
  const samples = v128.xor(v128.load(at), signs);
  return i32x4.dot_i16x8_s(zip16Low(samples, slide(samples, samples, 1)), taps);
}

/** Filters `rows` rows of a strip across. `taps` are those of the fraction. */
function across(
  target: usize,
  source: usize,
  rows: i32,
  taps: usize,
  isLuma: bool,
  shift: i32,
): void {
  const a = v128.load32_splat(taps), b = v128.load32_splat(taps, 4);
  const c = v128.load32_splat(taps, 8), d = v128.load32_splat(taps, 12);
  const signs = splatWord(0x8000), lifted = i32x4.splat(64 * 0x8000);
  source -= select(6, 2, isLuma);
  for (; rows > 0; rows--, source += ctx.sourceStride, target += 16) {
    let sum = i32x4.add(
      tapPair(source, a, signs),
      tapPair(source + 4, b, signs),
    );
    if (isLuma) {
      sum = i32x4.add(sum, tapPair(source + 8, c, signs));
      sum = i32x4.add(sum, tapPair(source + 12, d, signs));
    }
    v128.store(target, i32x4.shr_s(i32x4.add(sum, lifted), shift));
  }
}

/** Adds what four taps give down a strip to `target`, or else starts it. @inline */
function down(
  target: usize,
  source: usize,
  taps: usize,
  adds: bool,
  shift: i32,
): void {
  const a = i32x4.splat(load<i16>(taps)), b = i32x4.splat(load<i16>(taps, 2));
  const c = i32x4.splat(load<i16>(taps, 4)),
    d = i32x4.splat(load<i16>(taps, 6));
  for (let y = ctx.blockHeight; y > 0; y--, source += 16, target += 16) {
    let sum = i32x4.add(
      i32x4.add(
        i32x4.mul(v128.load(source), a),
        i32x4.mul(v128.load(source, 16), b),
      ),
      i32x4.add(
        i32x4.mul(v128.load(source, 32), c),
        i32x4.mul(v128.load(source, 48), d),
      ),
    );
    if (adds) sum = i32x4.add(sum, v128.load(target));
    v128.store(target, i32x4.shr_s(sum, shift));
  }
}

/**
 * Interpolates the current block into `buffer`, in strips 4 samples wide. Where
 * `xFrac` is 0 its only tap is 64, which gives what the standard's other cases do.
 */
export function interpolateAnyDepth(
  source: usize,
  xFrac: i32,
  yFrac: i32,
  isLuma: bool,
  depth: i32,
  buffer: usize,
): void {
  const count = select(8, 4, isLuma),
    taps = select(LUMA_TAPS, CHROMA_PAIRS, isLuma);
  const xTaps = taps + 2 * count * xFrac, yTaps = taps + 2 * count * yFrac;
  const height = ctx.blockHeight, shift = 6 - precisionOf(depth);
  for (
    let x = 0;
    x < ctx.blockWidth;
    x += 4, source += 8, buffer += 16 * height
  ) {
    if (!yFrac) {
      across(buffer, source, height, xTaps, isLuma, shift);
      continue;
    }
    const first = source - ((count >> 1) - 1) * ctx.sourceStride;
    across(BETWEEN_PASSES, first, height + count - 1, xTaps, isLuma, shift);
    down(buffer, BETWEEN_PASSES, yTaps, false, select(0, 6, isLuma));
    if (isLuma) down(buffer, BETWEEN_PASSES + 64, yTaps + 8, true, 6);
  }
}

/** Stores `(first * w0 + second * w1 + offset) >> shift` of the two predictions. */
export function weighAnyDepth(
  at: usize,
  w0: i32,
  w1: i32,
  offset: i32,
  shift: i32,
  depth: i32,
): void {
  const most = i32x4.splat((1 << depth) - 1);

  for (let x = 0; x < ctx.blockWidth; x += 4) {
    let row = ctx.target + 2 * x;
    for (let y = ctx.blockHeight; y > 0; y--, row += ctx.stride, at += 16) {
      const sum = i32x4.add(
        i32x4.mul(v128.load(at), i32x4.splat(w0)),
        i32x4.mul(v128.load(at, TO_SECOND), i32x4.splat(w1)),
      );
      const value = i32x4.shr_s(i32x4.add(sum, i32x4.splat(offset)), shift);
      const clipped = i32x4.min_s(value, most);
      v128.store64_lane(row, i16x8.narrow_i32x4_u(clipped, clipped), 0);
    }
  }
}
