/**
 * Sub-sample interpolation (RFC 6386, 18.3), in strips that are 8 samples wide.
 *
 * A narrower block writes a whole strip too. That does no harm, as blocks are
 * predicted from left to right and each row has bytes to spare.
 *
 * Each row is loaded once, as Deno checks the bounds of every load. The rows that
 * the vertical filter needs stay in registers. The filters of odd eighths have
 * four taps, and the bilinear ones are treated as if they had.
 */
import { FLAG_BILINEAR } from "../../host/vp8/layout.ts";
import { splatLane32, zeros, zip8High } from "../simd.ts";
import { flags, stride } from "./state.ts";
import {
  BILINEAR_FILTERS,
  SIX_TAP_FILTERS,
  WORDS_255,
  WORDS_64,
} from "./tables.ts";

/** Bytes in a filter's entry, which has each tap twice. */
const FILTER_SIZE = 24;

/**
 * The sum of the taps, shifted. Only the last product can take it past 16 bits,
 * and then only where the sample is clipped anyway.
 * @inline
 */
function weigh(
  count: i32,
  s0: v128,
  s1: v128,
  s2: v128,
  s3: v128,
  s4: v128,
  s5: v128,
  t0: v128,
  t1: v128,
  t2: v128,
  t3: v128,
  t4: v128,
  t5: v128,
  half: v128,
): v128 {
  let sum = i16x8.add(i16x8.mul(s1, t1), half);
  if (count == 6) sum = i16x8.add(sum, i16x8.mul(s0, t0));
  sum = i16x8.add(sum, i16x8.mul(s2, t2));
  sum = i16x8.add(sum, i16x8.mul(s4, t4));
  if (count == 6) sum = i16x8.add(sum, i16x8.mul(s5, t5));
  return i16x8.shr_s(i16x8.add_sat_s(sum, i16x8.mul(s3, t3)), 7);
}

/** The taps across. @register */
let a0: v128;
/** @register */
let a1: v128;
/** @register */
let a2: v128;
/** @register */
let a3: v128;
/** @register */
let a4: v128;
/** @register */
let a5: v128;
/** @register */
let rounding: v128;

/** 8 samples as words, filtered across with `count` taps, and not yet clipped. @inline */
function across(src: usize, count: i32): v128 {
  if (count == 0) return v128.load8x8_u(src);
  const bytes = v128.load(src - (count == 6 ? 2 : 1));
  const low = i16x8.extend_low_i8x16_u(bytes), high = zip8High(bytes, zeros());
  const s1 = v128.shuffle<u16>(low, high, 1, 2, 3, 4, 5, 6, 7, 8);
  const s2 = v128.shuffle<u16>(low, high, 2, 3, 4, 5, 6, 7, 8, 9);
  const s3 = v128.shuffle<u16>(low, high, 3, 4, 5, 6, 7, 8, 9, 10);
  if (count == 4) {
    return weigh(4, low, low, s1, s2, s3, s3, a0, a1, a2, a3, a4, a5, rounding);
  }
  const s4 = v128.shuffle<u16>(low, high, 4, 5, 6, 7, 8, 9, 10, 11);
  const s5 = v128.shuffle<u16>(low, high, 5, 6, 7, 8, 9, 10, 11, 12);
  return weigh(6, low, s1, s2, s3, s4, s5, a0, a1, a2, a3, a4, a5, rounding);
}

/** The same, clipped, for the vertical filter. @inline */
function firstPass(src: usize, count: i32): v128 {
  const words = across(src, count);
  if (count == 0) return words;
  return i16x8.min_s(i16x8.max_s(words, zeros()), v128.load(WORDS_255));
}

/** @inline */
function storeWords(dst: usize, words: v128): void {
  v128.store64_lane(dst, i8x16.narrow_i16x8_u(words, words), 0);
}

/** A strip, with so many taps in each direction: 0, 4 or 6. @inline */
function filterStrip(
  dst: usize,
  src: usize,
  srcStride: usize,
  height: i32,
  acrossTaps: usize,
  downTaps: usize,
  acrossCount: i32,
  downCount: i32,
): void {
  const dstStride = stride;
  rounding = v128.load(WORDS_64);
  if (acrossCount > 0) {
    const last = v128.load(acrossTaps, 8), first = v128.load(acrossTaps);
    a0 = splatLane32(first, 0),
      a1 = splatLane32(first, 1),
      a2 = splatLane32(first, 2);
    a3 = splatLane32(last, 1),
      a4 = splatLane32(last, 2),
      a5 = splatLane32(last, 3);
  }
  if (downCount == 0) {
    do {
      storeWords(dst, across(src, acrossCount));
      src += srcStride;
      dst += dstStride;
    } while (--height);
    return;
  }
  const last = v128.load(downTaps, 8), first = v128.load(downTaps);
  const d0 = splatLane32(first, 0),
    d1 = splatLane32(first, 1),
    d2 = splatLane32(first, 2);
  const d3 = splatLane32(last, 1),
    d4 = splatLane32(last, 2),
    d5 = splatLane32(last, 3);
  let s0 = downCount == 6
    ? firstPass(src - 2 * srcStride, acrossCount)
    : zeros();
  let s1 = firstPass(src - srcStride, acrossCount);
  let s2 = firstPass(src, acrossCount);
  let s3 = firstPass(src += srcStride, acrossCount);
  let s4 = downCount == 6 ? firstPass(src += srcStride, acrossCount) : zeros();
  do {
    const s5 = firstPass(src += srcStride, acrossCount);
    if (downCount == 4) s4 = s5;
    storeWords(
      dst,
      weigh(
        downCount,
        s0,
        s1,
        s2,
        s3,
        s4,
        s5,
        d0,
        d1,
        d2,
        d3,
        d4,
        d5,
        rounding,
      ),
    );
    s0 = s1, s1 = s2, s2 = s3, s3 = s4, s4 = s5;
    dst += dstStride;
  } while (--height);
}

/** @inline */
function copyStrip(
  dst: usize,
  src: usize,
  srcStride: usize,
  height: i32,
): void {
  const dstStride = stride;
  do {
    store<u64>(dst, load<u64>(src));
    store<u64>(dst += dstStride, load<u64>(src += srcStride));
    src += srcStride;
    dst += dstStride;
  } while ((height -= 2) > 0);
}

/** For a fraction, 0 if it needs no filter, 1 for four taps and 2 for six. @inline */
function lengthOf(fraction: i32, bilinear: bool): i32 {
  return select(0x5554, 0x6664, bilinear) >> 2 * fraction & 3;
}

/**
 * Predicts a strip, and if `dstGap` is not 0 a second one, so far after the first.
 * `height` is even, and the fractions are in eighths.
 */
export function interpolate(
  dst: usize,
  dstGap: usize,
  src: usize,
  srcGap: usize,
  srcStride: usize,
  height: i32,
  xFraction: i32,
  yFraction: i32,
): void {
  const bilinear = (flags & FLAG_BILINEAR) != 0;
  const filters = select(BILINEAR_FILTERS, SIX_TAP_FILTERS, bilinear);
  const x = filters + FILTER_SIZE * xFraction,
    y = filters + FILTER_SIZE * yFraction;
  const kind = lengthOf(xFraction, bilinear) +
    3 * lengthOf(yFraction, bilinear);
  const last = dst + dstGap;
  while (true) {
    // deno-fmt-ignore
    switch (kind) {
      case 0: copyStrip(dst, src, srcStride, height); break;
      case 1: filterStrip(dst, src, srcStride, height, x, y, 4, 0); break;
      case 2: filterStrip(dst, src, srcStride, height, x, y, 6, 0); break;
      case 3: filterStrip(dst, src, srcStride, height, x, y, 0, 4); break;
      case 4: filterStrip(dst, src, srcStride, height, x, y, 4, 4); break;
      case 5: filterStrip(dst, src, srcStride, height, x, y, 6, 4); break;
      case 6: filterStrip(dst, src, srcStride, height, x, y, 0, 6); break;
      case 7: filterStrip(dst, src, srcStride, height, x, y, 4, 6); break;
      default: filterStrip(dst, src, srcStride, height, x, y, 6, 6);
    }
    if (dst == last) return;
    dst = last;
    src += srcGap;
  }
}
