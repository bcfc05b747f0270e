/** The intra predictions that have no direction (7.11.2 and 7.11.4). They read edges of words. */
import {
  SMOOTH_H_PRED,
  SMOOTH_V_PRED,
} from "../../../../core/av1/constants.ts";
import { splatSample } from "../../samples.ts";
import { byteAt, wordAt } from "../../scalars.ts";
import { splatWord, zeros, zip16High, zip16Low } from "../../simd.ts";
import { COLOR_MAP_STRIDE } from "../entropy/palette.ts";
import { bitDepth } from "../format.ts";
import {
  fillVectors,
  longPower,
  narrowed,
  pairs,
  storeFourWords,
  storeWords,
  sumOfLongs,
  words,
} from "../lanes.ts";
import {
  INTRA_EDGE_SIZE,
  INTRA_EDGES,
  PREDICTION0,
  PREDICTION_STRIDE,
} from "../scratch.ts";
import { FILTER_INTRA_TAPS, SM_WEIGHTS } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";

export const ABOVE_ROW = INTRA_EDGES + 64;
export const LEFT_COL = ABOVE_ROW + INTRA_EDGE_SIZE;

/** @inline */
function sumOfEdge(edge: usize, count: i32): v128 {
  if (count == 4) return v128.load16x4_u(edge);
  let sum = zeros();
  for (let i = 0; i < count; i += 8) {
    sum = i16x8.add(sum, v128.load(edge + 2 * i));
  }
  return i32x4.extadd_pairwise_i16x8_u(sum);
}

/** The DC (7.11.2.5). An edge that is not there has a length of 0. */
export function averageOfEdges(w: i32, h: i32): i32 {
  if (w + h == 0) return 1 << bitDepth() - 1;
  const sums = i32x4.add(sumOfEdge(ABOVE_ROW, w), sumOfEdge(LEFT_COL, h));
  return i32(u32(sumOfLongs(sums) + (w + h >> 1)) / u32(w + h));
}

export function fillBlock(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  sample: i32,
): void {
  const samples = splatSample(sample);
  for (; h > 0; h--, dst += stride) fillVectors(dst, w * SAMPLE_SIZE, samples);
}

/** 7.11.2.2. */
export function predictPaeth(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  cornerSample: i32,
): void {
  const corner = splatWord(cornerSample);
  for (let x = 0; x < w; x += 8) {
    const top = v128.load(ABOVE_ROW + 2 * x);
    const topStep = i16x8.sub(top, corner), pLeft = i16x8.abs(topStep);
    let at = dst + x * SAMPLE_SIZE;
    for (let y = 0; y < h; y++, at += stride) {
      const left = v128.load16_splat(LEFT_COL + 2 * y);
      const leftStep = i16x8.sub(left, corner), pTop = i16x8.abs(leftStep);
      const pTopLeft = i16x8.abs(i16x8.add(topStep, leftStep));
      const other = v128.bitselect(corner, top, i16x8.gt_s(pTop, pTopLeft));
      const isOther = i16x8.gt_s(pLeft, i16x8.min_s(pTop, pTopLeft));
      storeWords(at, v128.bitselect(other, left, isOther));
    }
  }
}

/** 7.11.2.6. A mode with one direction has its weights doubled, and the others 0. */
export function predictSmooth(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  mode: i32,
): void {
  const down = 1 + i32(mode == SMOOTH_V_PRED) - i32(mode == SMOOTH_H_PRED);
  const across = words(2 - down), round = longPower(8);
  const bottom = v128.load16_splat(LEFT_COL + 2 * (h - 1));
  const right = wordAt(ABOVE_ROW + 2 * (w - 1));
  for (let x = 0; x < w; x += 8) {
    const top = v128.load(ABOVE_ROW + 2 * x);
    const topLow = zip16Low(top, bottom), topHigh = zip16High(top, bottom);
    const weights = v128.load8x8_u(SM_WEIGHTS + w + x);
    const near = i16x8.mul(weights, across);
    const far = i16x8.mul(i16x8.sub(words(256), weights), across);
    const sideLow = zip16Low(near, far), sideHigh = zip16High(near, far);
    let at = dst + x * SAMPLE_SIZE;
    for (let y = 0; y < h; y++, at += stride) {
      const weight = byteAt(SM_WEIGHTS + h + y);
      const rowWeights = i32x4.splat((weight | 256 - weight << 16) * down);
      const sides = pairs(wordAt(LEFT_COL + 2 * y), right);
      const low = i32x4.add(
        i32x4.dot_i16x8_s(topLow, rowWeights),
        i32x4.dot_i16x8_s(sideLow, sides),
      );
      const high = i32x4.add(
        i32x4.dot_i16x8_s(topHigh, rowWeights),
        i32x4.dot_i16x8_s(sideHigh, sides),
      );
      storeWords(at, narrowed(low, high, round, 9));
    }
  }
}

/** One row of a 4x2 block, from its seven neighbours. @inline */
function filterRow(taps: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return i32x4.add(
    i32x4.add(
      i32x4.dot_i16x8_s(a, v128.load(taps)),
      i32x4.dot_i16x8_s(b, v128.load(taps, 16)),
    ),
    i32x4.add(
      i32x4.dot_i16x8_s(c, v128.load(taps, 32)),
      i32x4.dot_i16x8_s(d, v128.load(taps, 48)),
    ),
  );
}

/** 7.11.2.3. The lower row of each 4x2 block is kept as words, for the blocks below. */
export function predictRecursive(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  corner: i32,
  mode: i32,
): void {
  const taps = FILTER_INTRA_TAPS + 128 * mode;
  const peak = splatWord((1 << bitDepth()) - 1);
  let top = ABOVE_ROW, next = PREDICTION0;
  for (let y = 0; y < h; y += 2, dst += 2 * stride) {
    let p0 = y ? wordAt(LEFT_COL + 2 * y - 2) : corner;
    let p5 = wordAt(LEFT_COL + 2 * y), p6 = wordAt(LEFT_COL + 2 * y + 2);
    for (let x = 0; x < w; x += 4) {
      const four = load<u64>(top + 2 * x), p4 = i32(four >> 48);
      const a = pairs(p0, i32(four)), b = i32x4.splat(i32(four >> 16));
      const c = pairs(p4, p5), d = i32x4.splat(p6);
      const upper = filterRow(taps, a, b, c, d);
      const sums = narrowed(
        upper,
        filterRow(taps + 64, a, b, c, d),
        longPower(3),
        4,
      );
      const both = i16x8.min_s(i16x8.max_s(sums, zeros()), peak);
      const lower = v128.shuffle<u64>(both, both, 1, 1);
      storeFourWords(dst + x * SAMPLE_SIZE, both);
      storeFourWords(dst + stride + x * SAMPLE_SIZE, lower);
      v128.store64_lane(next + 2 * x, lower, 0);
      p0 = p4;
      p5 = i16x8.extract_lane_u(both, 3);
      p6 = i16x8.extract_lane_u(both, 7);
    }
    top = next;
    next += PREDICTION_STRIDE;
  }
}

/** 7.11.4. */
export function predictPalette(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  map: usize,
  palette: usize,
): void {
  const colors = v128.load(palette);
  const both = i16x8.splat(0x0202), second = words(256);
  for (; h > 0; h--, dst += stride, map += COLOR_MAP_STRIDE) {
    for (let x = 0; x < w; x += 8) {
      const lanes = i16x8.add(i16x8.mul(v128.load8x8_u(map + x), both), second);
      storeWords(dst + x * SAMPLE_SIZE, i8x16.swizzle(colors, lanes));
    }
  }
}
