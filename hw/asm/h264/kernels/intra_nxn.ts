/**
 * Intra_4x4 and Intra_8x8 prediction (8.3.1.2, 8.3.2.2).
 *
 * The neighbouring samples are laid out as one line: up the left side, through
 * the corner, along the top. Every directional mode then picks each of its
 * samples from that line, from its 2-tap average or from its 3-tap average. The
 * picks are swizzle masks, so the mode costs no branch.
 */
import {
  averageDown,
  slideDown,
  slideUp,
  zeros,
  zip32Low,
  zip64Low,
} from "../../simd.ts";
import { TEMP } from "../context.ts";
import {
  INTRA_4X4_LINE,
  INTRA_4X4_PICKS,
  INTRA_8X8_PICKS,
  INTRA_8X8_TOP,
} from "../tables.ts";
import { storeHalves } from "./samples.ts";

/** The neighbouring samples that are available for prediction. */
export const HAS_LEFT = 1;
export const HAS_TOP = 2;
export const HAS_TOP_LEFT = 4;
export const HAS_TOP_RIGHT = 8;

const DC = 2;
/** Vertical, Diagonal_Down_Left and Vertical_Left. */
const TOP_ONLY_MODES = 1 << 0 | 1 << 3 | 1 << 7;

/** `(a + 2 * b + c + 2) >> 2`, without leaving 8 bits. @inline */
function threeTap(a: v128, b: v128, c: v128): v128 {
  return i8x16.avgr_u(averageDown(a, c), b);
}

/** Gathers 16 predicted samples by three masks. @inline */
function pick(masks: usize, line: v128, twoTaps: v128, threeTaps: v128): v128 {
  const filtered = v128.or(
    i8x16.swizzle(twoTaps, v128.load(masks, 16)),
    i8x16.swizzle(threeTaps, v128.load(masks, 32)),
  );
  return v128.or(i8x16.swizzle(line, v128.load(masks)), filtered);
}

/** The sum of the first 8 bytes. @inline */
export function sum8(samples: v128): i32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(
    i16x8.extadd_pairwise_i8x16_u(samples),
  );
  return i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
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
  return select(mean, 128, available & (HAS_LEFT | HAS_TOP));
}

/** Predicts a 4x4 block. The mode must use available samples only. */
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
  const top = zip32Low(v128.load32_zero(above), v128.load32_zero(above + 4));
  let side = v128.load8_splat(above - 1);
  side = v128.load8_lane(dst - 1, side, 4);
  side = v128.load8_lane(row1 - 1, side, 5);
  side = v128.load8_lane(row2 - 1, side, 6);
  side = v128.load8_lane(row3 - 1, side, 7);
  const samples = zip64Low(top, side);
  let block: v128;
  if (mode == DC) {
    const quads = i32x4.extadd_pairwise_i16x8_u(
      i16x8.extadd_pairwise_i8x16_u(samples),
    );
    block = i8x16.splat(
      i8(
        meanOf(
          i32x4.extract_lane(quads, 3),
          i32x4.extract_lane(quads, 0),
          available,
          2,
        ),
      ),
    );
  } else {
    // One of two orders: without the top right, p[3, -1] stands in for it.
    const line = i8x16.swizzle(
      samples,
      v128.load(INTRA_4X4_LINE + (available & HAS_TOP_RIGHT) * 2),
    );
    const next = slideDown(line, line);
    block = pick(
      INTRA_4X4_PICKS + mode * 48,
      line,
      i8x16.avgr_u(line, next),
      threeTap(slideUp(line, line), line, next),
    );
  }
  v128.store32_lane(dst, block, 0);
  v128.store32_lane(row1, block, 1);
  v128.store32_lane(row2, block, 2);
  v128.store32_lane(row3, block, 3);
}

/** Where the filtered line of an 8x8 block lies: p'[-1, 7] first. */
const LINE = TEMP + 16;
/** Where p'[0, -1] lies in it. */
const LINE_TOP = LINE + 9;

/** The left samples p'[-1, 7] to p'[-1, 0], then p'[-1, -1] (8.3.2.2.1). @inline */
function filterLeft(dst: usize, stride: usize, available: i32): v128 {
  let left = dst - 1;
  const corner = select(left - stride, left, available & HAS_TOP_LEFT);
  let line = v128.load8_lane(
    dst - stride,
    v128.load8_lane(corner, zeros(), 8),
    9,
  );
  line = v128.load8_lane(left, line, 7);
  line = v128.load8_lane(left += stride, line, 6);
  line = v128.load8_lane(left += stride, line, 5);
  line = v128.load8_lane(left += stride, line, 4);
  line = v128.load8_lane(left += stride, line, 3);
  line = v128.load8_lane(left += stride, line, 2);
  line = v128.load8_lane(left += stride, line, 1);
  line = v128.load8_lane(left += stride, line, 0);
  return threeTap(
    slideUp(v128.load8_splat(left), line),
    line,
    slideDown(line, line),
  );
}

/** The top samples p'[0, -1] to p'[15, -1] (8.3.2.2.1). @inline */
function filterTop(dst: usize, stride: usize, available: i32): v128 {
  const top = dst - stride;
  const orders = INTRA_8X8_TOP + (available & HAS_TOP_RIGHT) * 4;
  const samples = v128.load(top);
  const line = i8x16.swizzle(samples, v128.load(orders));
  const corner = v128.load8_splat(
    select(top - 1, top, available & HAS_TOP_LEFT),
  );
  return threeTap(
    slideUp(corner, line),
    line,
    i8x16.swizzle(samples, v128.load(orders, 16)),
  );
}

/** Predicts an 8x8 block. The mode must use available samples only. */
export function predict8x8(
  dst: usize,
  stride: usize,
  mode: i32,
  available: i32,
): void {
  const left = filterLeft(dst, stride, available);
  const top = filterTop(dst, stride, available);
  if (mode == DC) {
    const rows = i8x16.splat(i8(meanOf(sum8(left), sum8(top), available, 3)));
    for (let y = 0; y < 8; y += 2) {
      storeHalves(dst + y * stride, stride, rows, 8);
    }
    return;
  }
  // Both ends are repeated, which gives the (a + 3 * b + 2) >> 2 cases.
  v128.store8_lane(LINE - 1, left, 0);
  v128.store(LINE, left);
  v128.store(LINE_TOP, top);
  v128.store8_lane(LINE_TOP + 16, top, 15);
  // A mode needs at most 16 places of the line.
  const window = select(LINE_TOP, LINE, TOP_ONLY_MODES >> mode & 1);
  const line = v128.load(window), next = v128.load(window, 1);
  const twoTaps = i8x16.avgr_u(line, next);
  const threeTaps = threeTap(v128.load(window - 1), line, next);
  for (let y = 0; y < 8; y += 2) {
    const picks = INTRA_8X8_PICKS + (4 * mode + (y >> 1)) * 48;
    storeHalves(
      dst + y * stride,
      stride,
      pick(picks, line, twoTaps, threeTaps),
      8,
    );
  }
}
