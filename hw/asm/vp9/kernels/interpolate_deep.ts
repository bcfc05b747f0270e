/** The filters of `interpolate.ts` for deep samples, whose sums take 32 bits. */
import { zip16High, zip16Low } from "../../simd.ts";
import { INTS_64, ZIP_WORD_HALVES } from "../tables.ts";
import { maxSampleWords } from "./samples.ts";

/** Two taps, in all lanes. @register */
let taps01: v128 = i32x4.splat(0);
/** @register */
let taps23: v128 = i32x4.splat(0);
/** @register */
let taps45: v128 = i32x4.splat(0);
/** @register */
let taps67: v128 = i32x4.splat(0);

/** @inline */
export function loadTapPairs(taps: usize): void {
  const all = v128.load(taps);
  taps01 = v128.shuffle<u32>(all, all, 0, 0, 0, 0);
  taps23 = v128.shuffle<u32>(all, all, 1, 1, 1, 1);
  taps45 = v128.shuffle<u32>(all, all, 2, 2, 2, 2);
  taps67 = v128.shuffle<u32>(all, all, 3, 3, 3, 3);
}

/** Four results, from four pairs of inputs each. @inline */
export function filterPairs(a: v128, b: v128, c: v128, d: v128): v128 {
  let sum = i32x4.add(i32x4.dot_i16x8_s(a, taps01), v128.load(INTS_64));
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(b, taps23));
  sum = i32x4.add(sum, i32x4.dot_i16x8_s(c, taps45));
  return i32x4.shr_s(i32x4.add(sum, i32x4.dot_i16x8_s(d, taps67)), 7);
}

/** @inline */
function put(dst: usize, samples: v128, averages: bool): void {
  v128.store(dst, averages ? i16x8.avgr_u(samples, v128.load(dst)) : samples);
}

/** @inline */
export function filterDeepAcross(
  dst: usize,
  dstStride: i32,
  src: usize,
  srcStride: i32,
  width: i32,
  height: i32,
  taps: usize,
  averages: bool,
): void {
  loadTapPairs(taps);
  const maxSample = maxSampleWords(), order = v128.load(ZIP_WORD_HALVES);
  do {
    let from = src, to = dst, rows = height;
    do {
      const a = v128.load(from), b = v128.load(from, 16);
      const even = filterPairs(
        a,
        v128.shuffle<u16>(a, b, 2, 3, 4, 5, 6, 7, 8, 9),
        v128.shuffle<u16>(a, b, 4, 5, 6, 7, 8, 9, 10, 11),
        v128.shuffle<u16>(a, b, 6, 7, 8, 9, 10, 11, 12, 13),
      );
      const odd = filterPairs(
        v128.shuffle<u16>(a, b, 1, 2, 3, 4, 5, 6, 7, 8),
        v128.shuffle<u16>(a, b, 3, 4, 5, 6, 7, 8, 9, 10),
        v128.shuffle<u16>(a, b, 5, 6, 7, 8, 9, 10, 11, 12),
        v128.shuffle<u16>(a, b, 7, 8, 9, 10, 11, 12, 13, 14),
      );
      const samples = i16x8.min_u(i16x8.narrow_i32x4_u(even, odd), maxSample);
      put(to, i8x16.swizzle(samples, order), averages);
      from += srcStride;
      to += dstStride;
    } while (--rows);
    src += 16;
    dst += 16;
  } while ((width -= 8) > 0);
}

/** The even rows and then the odd ones, so that each pair of rows is zipped once. @inline */
export function filterDeepDown(
  dst: usize,
  dstStride: i32,
  src: usize,
  srcStride: i32,
  width: i32,
  height: i32,
  taps: usize,
  averages: bool,
): void {
  loadTapPairs(taps);
  const maxSample = maxSampleWords();
  for (let pass = 0; pass < (width + 7 >> 3) * 2; pass++) {
    let from = src + 8 * (pass & ~1) + (pass & 1) * srcStride;
    let to = dst + 8 * (pass & ~1) + (pass & 1) * dstStride, rows = height;
    let x = v128.load(from), y = v128.load(from += srcStride);
    let a = zip16Low(x, y), aHigh = zip16High(x, y);
    x = v128.load(from += srcStride);
    y = v128.load(from += srcStride);
    let b = zip16Low(x, y), bHigh = zip16High(x, y);
    x = v128.load(from += srcStride);
    y = v128.load(from += srcStride);
    let c = zip16Low(x, y), cHigh = zip16High(x, y);
    do {
      x = v128.load(from += srcStride);
      y = v128.load(from += srcStride);
      const d = zip16Low(x, y), dHigh = zip16High(x, y);
      const samples = i16x8.narrow_i32x4_u(
        filterPairs(a, b, c, d),
        filterPairs(aHigh, bHigh, cHigh, dHigh),
      );
      put(to, i16x8.min_u(samples, maxSample), averages);
      to += 2 * dstStride;
      a = b;
      b = c;
      c = d;
      aHigh = bHigh;
      bHigh = cHigh;
      cHigh = dHigh;
    } while ((rows -= 2) > 0);
  }
}
