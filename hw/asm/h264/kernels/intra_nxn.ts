/**
 * Intra_4x4 and Intra_8x8 prediction (8.3.1.2, 8.3.2.2).
 *
 * The neighbouring samples are laid out as one line: up the left side, through
 * the corner, along the top. Every directional mode then picks each of its
 * samples from that line, from its 2-tap average or from its 3-tap average. The
 * picks are swizzle masks, so the mode costs no branch.
 *
 * A line of deep samples takes two vectors. The same masks serve it, once for
 * the low bytes of its samples and once for the high ones.
 */
import { zeros, zip32Low, zip64Low, zip8High, zip8Low } from "../../simd.ts";
import { TEMP } from "../context.ts";
import { midGrey } from "../format.ts";
import {
  INTRA_4X4_LINE,
  INTRA_4X4_PICKS,
  INTRA_8X8_PICKS,
  INTRA_8X8_TOP,
} from "../tables.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";
import {
  average,
  EIGHT,
  FOUR,
  loadFour,
  splat,
  storeHalves,
  storeRow,
  storeWords,
  threeTap,
} from "./samples.ts";

/** The neighbouring samples that are available for prediction. */
export const HAS_LEFT = 1;
export const HAS_TOP = 2;
export const HAS_TOP_LEFT = 4;
export const HAS_TOP_RIGHT = 8;

const DC = 2;
/** Vertical, Diagonal_Down_Left and Vertical_Left. */
const TOP_ONLY_MODES = 1 << 0 | 1 << 3 | 1 << 7;

// 16 places of the line and of its averages: the samples, or their low bytes.

/** @register */
let oneTap: v128;
/** @register */
let twoTaps: v128;
/** @register */
let threeTaps: v128;

// The high bytes of deep samples.

/** @register */
let oneTapHigh: v128;
/** @register */
let twoTapsHigh: v128;
/** @register */
let threeTapsHigh: v128;

/** Samples 1 on of `a`, then sample 0 of `b`. @inline */
function slideDown(a: v128, b: v128): v128 {
  if (DEEP) return v128.shuffle<u16>(a, b, 1, 2, 3, 4, 5, 6, 7, 8);
  // deno-fmt-ignore
  return v128.shuffle<u8>(a, b, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
}

/** The last sample of `a`, then all but the last of `b`. @inline */
function slideUp(a: v128, b: v128): v128 {
  if (DEEP) return v128.shuffle<u16>(a, b, 7, 8, 9, 10, 11, 12, 13, 14);
  // deno-fmt-ignore
  return v128.shuffle<u8>(a, b, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}

/** @inline */
function lowBytes(a: v128, b: v128): v128 {
  const mask = i16x8.splat(255);
  return i8x16.narrow_i16x8_u(v128.and(a, mask), v128.and(b, mask));
}

/** @inline */
function highBytes(a: v128, b: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8));
}

/** Takes a vector of the line, with the samples before and after each. @inline */
function takeLine(previous: v128, line: v128, next: v128): void {
  oneTap = line;
  twoTaps = average(line, next);
  threeTaps = threeTap(previous, line, next);
}

/** Takes the second vector of a line of deep samples. @inline */
function takeRest(previous: v128, line: v128, next: v128): void {
  const one = oneTap, two = twoTaps, three = threeTaps;
  takeLine(previous, line, next);
  oneTapHigh = highBytes(one, oneTap), oneTap = lowBytes(one, oneTap);
  twoTapsHigh = highBytes(two, twoTaps), twoTaps = lowBytes(two, twoTaps);
  threeTapsHigh = highBytes(three, threeTaps);
  threeTaps = lowBytes(three, threeTaps);
}

/** Gathers a byte of 16 predicted samples by three masks. @inline */
function pick(masks: usize, high: bool): v128 {
  const filtered = v128.or(
    i8x16.swizzle(high ? twoTapsHigh : twoTaps, v128.load(masks, 16)),
    i8x16.swizzle(high ? threeTapsHigh : threeTaps, v128.load(masks, 32)),
  );
  return v128.or(
    i8x16.swizzle(high ? oneTapHigh : oneTap, v128.load(masks)),
    filtered,
  );
}

/** The sum of each four samples, in the even lanes of 32 bits if `DEEP`. @inline */
function sumFours(samples: v128): v128 {
  if (!DEEP) {
    return i32x4.extadd_pairwise_i16x8_u(
      i16x8.extadd_pairwise_i8x16_u(samples),
    );
  }
  const pairs = i32x4.extadd_pairwise_i16x8_s(samples);
  return i32x4.add(pairs, i64x2.shr_u(pairs, 32));
}

/** The sum of the first 8 samples. @inline */
export function sum8(samples: v128): i32 {
  const sums = sumFours(samples);
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, DEEP ? 2 : 1);
}

/** The DC prediction, given the sums of `1 << log2Count` samples a side. @inline */
export function meanOf(
  left: i32,
  top: i32,
  available: i32,
  log2Count: i32,
): i32 {
  // Counting the only side twice gives the same rounding as its own formula.
  if (!(available & HAS_LEFT)) left = top;
  if (!(available & HAS_TOP)) top = left;
  const mean = (left + top + (1 << log2Count)) >> (log2Count + 1);
  return select(mean, midGrey(), available & (HAS_LEFT | HAS_TOP));
}

/** Predicts a 4x4 block. The mode must use available samples only. @inline */
export function predict4x4(
  dst: usize,
  stride: usize,
  mode: i32,
  available: i32,
): void {
  const row1 = dst + stride, row2 = row1 + stride, row3 = row2 + stride;
  // The blocks before this one were just stored, 4 samples at a time. A wider
  // load would wait until those stores have reached the cache.
  const above = dst - stride;
  const first = loadFour(above), second = loadFour(above + FOUR);
  const top = DEEP ? zip64Low(first, second) : zip32Low(first, second);
  let side = v128.load_splat<Sample>(above - SAMPLE_SIZE);
  side = v128.load_lane<Sample>(dst - SAMPLE_SIZE, side, 4);
  side = v128.load_lane<Sample>(row1 - SAMPLE_SIZE, side, 5);
  side = v128.load_lane<Sample>(row2 - SAMPLE_SIZE, side, 6);
  side = v128.load_lane<Sample>(row3 - SAMPLE_SIZE, side, 7);
  const samples = DEEP ? lowBytes(top, side) : zip64Low(top, side);
  // Deep samples have their lower two rows in `rest`.
  let block: v128, rest = zeros();
  if (mode == DC) {
    const sums = sumFours(DEEP ? v128.shuffle<u64>(top, side, 0, 3) : samples);
    const left = i32x4.extract_lane(sums, DEEP ? 2 : 3);
    block = rest = splat(
      meanOf(left, i32x4.extract_lane(sums, 0), available, 2),
    );
  } else {
    // One of two orders: without the top right, p[3, -1] stands in for it.
    const order = v128.load(INTRA_4X4_LINE + (available & HAS_TOP_RIGHT) * 2);
    const line = i8x16.swizzle(samples, order);
    if (DEEP) {
      const high = i8x16.swizzle(highBytes(top, side), order);
      const a = zip8Low(line, high), b = zip8High(line, high);
      takeLine(slideUp(a, a), a, slideDown(a, b));
      takeRest(slideUp(a, b), b, slideDown(b, b));
    } else takeLine(slideUp(line, line), line, slideDown(line, line));
    block = pick(INTRA_4X4_PICKS + mode * 48, false);
    if (DEEP) {
      const high = pick(INTRA_4X4_PICKS + mode * 48, true);
      rest = zip8High(block, high);
      block = zip8Low(block, high);
    }
  }
  if (DEEP) {
    v128.store64_lane(dst, block, 0);
    v128.store64_lane(row1, block, 1);
    v128.store64_lane(row2, rest, 0);
    v128.store64_lane(row3, rest, 1);
  } else {
    v128.store32_lane(dst, block, 0);
    v128.store32_lane(row1, block, 1);
    v128.store32_lane(row2, block, 2);
    v128.store32_lane(row3, block, 3);
  }
}

/** Where the filtered line of an 8x8 block lies: p'[-1, 7] first. */
const LINE = TEMP + 16;
/** Where p'[0, -1] lies in it. */
const LINE_TOP = LINE + 9 * SAMPLE_SIZE;

/** If `DEEP`, the second vector of the result of `filterLeft` or `filterTop`. @register */
let overflow: v128;

/** The left samples p'[-1, 7] to p'[-1, 0], then p'[-1, -1] (8.3.2.2.1). @inline */
function filterLeft(dst: usize, stride: usize, available: i32): v128 {
  let left = dst - SAMPLE_SIZE;
  const corner = select(left - stride, left, available & HAS_TOP_LEFT);
  // The corner and p[0, -1] are samples 8 and 9.
  const beyond = v128.load_lane<Sample>(
    dst - stride,
    v128.load_lane<Sample>(corner, zeros(), DEEP ? 0 : 8),
    DEEP ? 1 : 9,
  );
  let line = v128.load_lane<Sample>(left, beyond, 7);
  line = v128.load_lane<Sample>(left += stride, line, 6);
  line = v128.load_lane<Sample>(left += stride, line, 5);
  line = v128.load_lane<Sample>(left += stride, line, 4);
  line = v128.load_lane<Sample>(left += stride, line, 3);
  line = v128.load_lane<Sample>(left += stride, line, 2);
  line = v128.load_lane<Sample>(left += stride, line, 1);
  line = v128.load_lane<Sample>(left += stride, line, 0);
  if (DEEP) {
    overflow = threeTap(
      slideUp(line, beyond),
      beyond,
      slideDown(beyond, beyond),
    );
  }
  return threeTap(
    slideUp(v128.load_splat<Sample>(left), line),
    line,
    slideDown(line, DEEP ? beyond : line),
  );
}

/** The top samples p'[0, -1] to p'[15, -1] (8.3.2.2.1). @inline */
function filterTop(dst: usize, stride: usize, available: i32): v128 {
  const top = dst - stride;
  const samples = v128.load(top);
  const corner = v128.load_splat<Sample>(
    select(top - SAMPLE_SIZE, top, available & HAS_TOP_LEFT),
  );
  if (DEEP) {
    const hasRight = available & HAS_TOP_RIGHT;
    const last = v128.load16_splat(top + select(15, 7, hasRight) * SAMPLE_SIZE);
    const right = hasRight ? v128.load(top, EIGHT) : last;
    overflow = threeTap(slideUp(samples, right), right, slideDown(right, last));
    return threeTap(
      slideUp(corner, samples),
      samples,
      slideDown(samples, right),
    );
  }
  const orders = INTRA_8X8_TOP + (available & HAS_TOP_RIGHT) * 4;
  const line = i8x16.swizzle(samples, v128.load(orders));
  return threeTap(
    slideUp(corner, line),
    line,
    i8x16.swizzle(samples, v128.load(orders, 16)),
  );
}

/** Predicts an 8x8 block. The mode must use available samples only. @inline */
export function predict8x8(
  dst: usize,
  stride: usize,
  mode: i32,
  available: i32,
): void {
  const left = filterLeft(dst, stride, available), corner = overflow;
  const top = filterTop(dst, stride, available), right = DEEP ? overflow : top;
  if (mode == DC) {
    const row = splat(meanOf(sum8(left), sum8(top), available, 3));
    for (let y = 0; y < 8; y += 2) {
      storeRow(dst + y * stride, row, 8);
      storeRow(dst + y * stride + stride, row, 8);
    }
    return;
  }
  // Both ends are repeated, which gives the (a + 3 * b + 2) >> 2 cases.
  v128.store_lane<Sample>(LINE - SAMPLE_SIZE, left, 0);
  v128.store(LINE, left);
  if (DEEP) v128.store16_lane(LINE + EIGHT, corner, 0);
  v128.store(LINE_TOP, top);
  if (DEEP) v128.store(LINE_TOP + EIGHT, right);
  v128.store_lane<Sample>(LINE_TOP + 2 * EIGHT, right, DEEP ? 7 : 15);
  // A mode needs at most 16 places of the line.
  const window = select(LINE_TOP, LINE, TOP_ONLY_MODES >> mode & 1);
  const before = window - SAMPLE_SIZE, after = window + SAMPLE_SIZE;
  takeLine(v128.load(before), v128.load(window), v128.load(after));
  if (DEEP) {
    takeRest(
      v128.load(before, 16),
      v128.load(window, 16),
      v128.load(after, 16),
    );
  }
  for (let y = 0; y < 8; y += 2) {
    const picks = INTRA_8X8_PICKS + (4 * mode + (y >> 1)) * 48;
    const rows = pick(picks, false), at = dst + y * stride;
    if (DEEP) {
      const high = pick(picks, true);
      storeWords(at, stride, zip8Low(rows, high), zip8High(rows, high), 8);
    } else storeHalves(at, stride, rows, 8);
  }
}
