/**
 * The 8-tap filters of 8.5.2.4, for 8-bit samples and references of the frame's size.
 *
 * A sum spans less than 16 bits, though it fits neither a signed word nor an
 * unsigned one. So it wraps, 128 is taken off the result, and a signed narrowing
 * clips it. Blocks are written at least 8 wide, as in `intra.ts`.
 */
import { zip16High, zip16Low, zip64Low, zip8Low } from "../../simd.ts";
import { BYTES_128, WORDS_255, WORDS_FILTER_BIAS } from "../tables.ts";

/** The taps, each in all lanes. @register */
let tap0: v128 = i32x4.splat(0);
/** @register */
let tap1: v128 = i32x4.splat(0);
/** @register */
let tap2: v128 = i32x4.splat(0);
/** @register */
let tap3: v128 = i32x4.splat(0);
/** @register */
let tap4: v128 = i32x4.splat(0);
/** @register */
let tap5: v128 = i32x4.splat(0);
/** @register */
let tap6: v128 = i32x4.splat(0);
/** @register */
let tap7: v128 = i32x4.splat(0);

/** @inline */
function loadTaps(taps: usize): void {
  const all = v128.load(taps);
  const low = zip16Low(all, all), high = zip16High(all, all);
  tap0 = v128.shuffle<u32>(low, low, 0, 0, 0, 0);
  tap1 = v128.shuffle<u32>(low, low, 1, 1, 1, 1);
  tap2 = v128.shuffle<u32>(low, low, 2, 2, 2, 2);
  tap3 = v128.shuffle<u32>(low, low, 3, 3, 3, 3);
  tap4 = v128.shuffle<u32>(high, high, 0, 0, 0, 0);
  tap5 = v128.shuffle<u32>(high, high, 1, 1, 1, 1);
  tap6 = v128.shuffle<u32>(high, high, 2, 2, 2, 2);
  tap7 = v128.shuffle<u32>(high, high, 3, 3, 3, 3);
}

/** Eight results, less 128. @inline */
function filter(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  e: v128,
  f: v128,
  g: v128,
  h: v128,
): v128 {
  // Two short chains of additions finish sooner than one long one.
  let even = i16x8.add(i16x8.mul(a, tap0), v128.load(WORDS_FILTER_BIAS));
  let odd = i16x8.add(i16x8.mul(b, tap1), i16x8.mul(c, tap2));
  even = i16x8.add(even, i16x8.mul(d, tap3));
  odd = i16x8.add(odd, i16x8.mul(e, tap4));
  even = i16x8.add(even, i16x8.mul(f, tap5));
  odd = i16x8.add(odd, i16x8.mul(g, tap6));
  return i16x8.shr_s(i16x8.add(i16x8.add(even, odd), i16x8.mul(h, tap7)), 7);
}

/** @inline */
function clip(a: v128, b: v128): v128 {
  return v128.xor(i8x16.narrow_i16x8_s(a, b), v128.load(BYTES_128));
}

/** Stores the halves of `samples` as two rows. @inline */
function putRows(dst: usize, stride: i32, samples: v128, averages: bool): void {
  if (averages) {
    const old = zip64Low(v128.load64_zero(dst), v128.load64_zero(dst + stride));
    samples = i8x16.avgr_u(samples, old);
  }
  v128.store64_lane(dst, samples, 0);
  v128.store64_lane(dst + stride, samples, 1);
}

/** The sums of the even and of the odd samples of sixteen. @register */
let evens: v128 = i32x4.splat(0);
/** @register */
let odds: v128 = i32x4.splat(0);

/** @inline */
function accumulate(inputs: v128, evenTap: v128, oddTap: v128): void {
  evens = i16x8.add(evens, i16x8.mul(inputs, evenTap));
  odds = i16x8.add(odds, i16x8.mul(inputs, oddTap));
}

/** Sixteen samples. The even and the odd ones share all but one of their inputs. @inline */
function filterSixteen(src: usize): v128 {
  const low = v128.load(WORDS_255), bias = v128.load(WORDS_FILTER_BIAS);
  let pair = v128.load(src), next = i16x8.shr_u(pair, 8);
  evens = i16x8.add(i16x8.mul(v128.and(pair, low), tap0), bias);
  odds = bias;
  accumulate(next, tap1, tap0);
  pair = v128.load(src, 2);
  accumulate(v128.and(pair, low), tap2, tap1);
  accumulate(i16x8.shr_u(pair, 8), tap3, tap2);
  pair = v128.load(src, 4);
  accumulate(v128.and(pair, low), tap4, tap3);
  accumulate(i16x8.shr_u(pair, 8), tap5, tap4);
  pair = v128.load(src, 6);
  accumulate(v128.and(pair, low), tap6, tap5);
  accumulate(i16x8.shr_u(pair, 8), tap7, tap6);
  next = v128.and(v128.load(src, 8), low);
  const even = i16x8.shr_s(evens, 7);
  const odd = i16x8.shr_s(i16x8.add(odds, i16x8.mul(next, tap7)), 7);
  return v128.xor(
    zip8Low(i8x16.narrow_i16x8_s(even, even), i8x16.narrow_i16x8_s(odd, odd)),
    v128.load(BYTES_128),
  );
}

/** @inline */
function filterEight(src: usize): v128 {
  const bytes = v128.load(src);
  const a = i16x8.extend_low_i8x16_u(bytes),
    b = i16x8.extend_high_i8x16_u(bytes);
  return filter(
    a,
    v128.shuffle<u16>(a, b, 1, 2, 3, 4, 5, 6, 7, 8),
    v128.shuffle<u16>(a, b, 2, 3, 4, 5, 6, 7, 8, 9),
    v128.shuffle<u16>(a, b, 3, 4, 5, 6, 7, 8, 9, 10),
    v128.shuffle<u16>(a, b, 4, 5, 6, 7, 8, 9, 10, 11),
    v128.shuffle<u16>(a, b, 5, 6, 7, 8, 9, 10, 11, 12),
    v128.shuffle<u16>(a, b, 6, 7, 8, 9, 10, 11, 12, 13),
    v128.shuffle<u16>(a, b, 7, 8, 9, 10, 11, 12, 13, 14),
  );
}

/** `src` is the place of the first tap. @inline */
export function filterAcross(
  dst: usize,
  dstStride: i32,
  src: usize,
  srcStride: i32,
  width: i32,
  height: i32,
  taps: usize,
  averages: bool,
): void {
  loadTaps(taps);
  if (width <= 8) {
    do {
      const words = filterEight(src);
      let samples = clip(words, words);
      if (averages) samples = i8x16.avgr_u(samples, v128.load64_zero(dst));
      v128.store64_lane(dst, samples, 0);
      src += srcStride;
      dst += dstStride;
    } while (--height);
    return;
  }
  do {
    let from = src, to = dst, rows = height;
    do {
      const samples = filterSixteen(from);
      v128.store(to, averages ? i8x16.avgr_u(samples, v128.load(to)) : samples);
      from += srcStride;
      to += dstStride;
    } while (--rows);
    src += 16;
    dst += 16;
  } while ((width -= 16) > 0);
}

/** The same downward. The height is even. @inline */
export function filterDown(
  dst: usize,
  dstStride: i32,
  src: usize,
  srcStride: i32,
  width: i32,
  height: i32,
  taps: usize,
  averages: bool,
): void {
  loadTaps(taps);
  do {
    let from = src, to = dst, rows = height;
    let a = v128.load8x8_u(from), b = v128.load8x8_u(from += srcStride);
    let c = v128.load8x8_u(from += srcStride),
      d = v128.load8x8_u(from += srcStride);
    let e = v128.load8x8_u(from += srcStride),
      f = v128.load8x8_u(from += srcStride);
    let g = v128.load8x8_u(from += srcStride);
    do {
      const h = v128.load8x8_u(from += srcStride);
      const first = filter(a, b, c, d, e, f, g, h);
      const i = v128.load8x8_u(from += srcStride);
      putRows(
        to,
        dstStride,
        clip(first, filter(b, c, d, e, f, g, h, i)),
        averages,
      );
      to += 2 * dstStride;
      a = c;
      b = d;
      c = e;
      d = f;
      e = g;
      f = h;
      g = i;
    } while ((rows -= 2) > 0);
    src += 8;
    dst += 8;
  } while ((width -= 8) > 0);
}
