/** Directional intra prediction (7.11.2.4), with the filtering of its edges. */
import { USE_EDGE_UPSAMPLING } from "../../../host/av1/tools.ts";
import { byteAt, wordAt } from "../../scalars.ts";
import {
  clip3,
  slide,
  splatWord,
  zeros,
  zip16High,
  zip16Low,
} from "../../simd.ts";
import { bitDepth } from "../format.ts";
import { count } from "../hooks.ts";
import {
  fillVectors,
  longPower,
  narrowed,
  pairs,
  span,
  storeWords,
  transposeWords,
  words,
} from "../lanes.ts";
import { INTRA_EDGE_SIZE, PREDICTION0, PREDICTION_STRIDE } from "../scratch.ts";
import { DR_INTRA_DERIVATIVE, INTRA_EDGE_KERNEL } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { ABOVE_ROW, fillBlock, LEFT_COL } from "./intra.ts";

/** What is predicted from the left, with a row for each column, and then turned. */
const COLUMNS = PREDICTION0;
const TURNED = PREDICTION0 + 64 * PREDICTION_STRIDE;

/** 7.11.2.9, for a difference `d` from the direction of the edge's normal. */
function strengthOf(sides: i32, filterType: i32, d: i32): i32 {
  if (filterType) {
    if (sides <= 8) return i32(d >= 40) + i32(d >= 64);
    if (sides <= 16) return i32(d >= 20) + i32(d >= 48);
    return sides <= 24 && d < 4 ? 0 : 3;
  }
  if (sides <= 16) return i32(d >= (sides <= 8 ? 56 : 40));
  if (sides <= 24) return i32(d >= 8) + i32(d >= 16) + i32(d >= 32);
  return sides <= 32 ? 1 + i32(d >= 4) + i32(d >= 32) : 3;
}

/** 7.11.2.10. @inline */
function upsamples(sides: i32, filterType: i32, d: i32): i32 {
  return i32(filterType >= 0 && d < 40 && sides <= 16 >> filterType);
}

/** Filters `length` entries (7.11.2.12). The sums fit unsigned words. */
function filterEdge(out: usize, edge: usize, length: i32, strength: i32): void {
  const kernel = INTRA_EDGE_KERNEL + 5 * (strength - 1);
  const outer = words(byteAt(kernel)), inner = words(byteAt(kernel + 1));
  const centre = words(byteAt(kernel + 2)), round = words(8);
  for (let at = 0; at < 2 * length; at += 16) {
    const a = v128.load(edge + at - 4), b = v128.load(edge + at + 12);
    const sum = i16x8.add(
      i16x8.add(
        i16x8.mul(i16x8.add(a, slide(a, b, 4)), outer),
        i16x8.mul(i16x8.add(slide(a, b, 1), slide(a, b, 3)), inner),
      ),
      i16x8.add(i16x8.mul(slide(a, b, 2), centre), round),
    );
    v128.store(out + at, i16x8.shr_u(sum, 4));
  }
}

/** Doubles `length` entries (7.11.2.11). */
function upsampleEdge(out: usize, edge: usize, length: i32): void {
  count(USE_EDGE_UPSAMPLING);
  const taps = pairs(9, -1), peak = splatWord((1 << bitDepth()) - 1);
  for (let at = 0; at < 2 * length; at += 16) {
    const a = v128.load(edge + at - 4), b = v128.load(edge + at + 12);
    const own = slide(a, b, 2);
    const inner = i16x8.add(slide(a, b, 1), own);
    const outer = i16x8.add(a, slide(a, b, 3));
    const sums = narrowed(
      i32x4.dot_i16x8_s(zip16Low(inner, outer), taps),
      i32x4.dot_i16x8_s(zip16High(inner, outer), taps),
      longPower(3),
      4,
    );
    const between = i16x8.min_s(i16x8.max_s(sums, zeros()), peak);
    v128.store(out + 2 * at - 2, zip16Low(between, own));
    v128.store(out + 2 * at + 14, zip16High(between, own));
  }
}

/**
 * Gives the edge to predict from. Of its `length` entries, the first `filtered`
 * are filtered. The last one is repeated for all that a vector may reach.
 */
function prepareEdge(
  edge: usize,
  corner: i32,
  length: i32,
  filtered: i32,
  strength: i32,
  upsample: i32,
): usize {
  store<u32>(edge - 4, corner * 0x10001);
  let out = edge + 2 * INTRA_EDGE_SIZE;
  store<u32>(out - 4, corner * 0x10001);
  let end = length;
  if (upsample) {
    upsampleEdge(out, edge, length);
    end = 2 * length - 1;
  } else if (strength && filtered) {
    filterEdge(out, edge, filtered, strength);
    if (filtered < length) {
      const last = v128.load16_splat(edge + 2 * (length - 1));
      fillVectors(out + 2 * filtered, 2 * (length - filtered), last);
    }
  } else out = edge;
  fillVectors(out + 2 * end, 32, v128.load16_splat(out + 2 * (end - 1)));
  return out;
}

/** Eight samples from entry `base` on, `weight` of 32768 toward the entries after. @inline */
function interpolate(
  edge: usize,
  base: i32,
  weight: v128,
  upsample: i32,
): v128 {
  const at = edge + 2 * base;
  let a = v128.load(at), b = a;
  if (upsample) {
    const more = v128.load(at, 16), mask = i32x4.splat(0xffff);
    b = i16x8.narrow_i32x4_u(i32x4.shr_u(a, 16), i32x4.shr_u(more, 16));
    a = i16x8.narrow_i32x4_u(v128.and(a, mask), v128.and(more, mask));
  } else b = v128.load(at, 2);
  return i16x8.add(a, i16x8.q15mulr_sat_s(i16x8.sub(b, a), weight));
}

/** @inline */
function weightOf(idx: i32, upsample: i32): v128 {
  return splatWord((idx << upsample >> 1 & 31) << 10);
}

/** Predicts the whole block from the left edge, into `TURNED`. `step` is dy, with its sign. */
function projectLeft(edge: usize, w: i32, h: i32, step: i32, up: i32): void {
  for (let x = 0; x < w; x++) {
    const idx = (x + 1) * step, weight = weightOf(idx, up);
    const column = COLUMNS + x * PREDICTION_STRIDE;
    for (let y = 0; y < h; y += 8) {
      // Entries this far before the edge belong to samples that the top predicts.
      const base = max((idx >> 6 - up) + (y << up), -32);
      v128.store(column + 2 * y, interpolate(edge, base, weight, up));
    }
  }
  for (let y = 0; y < h; y += 8) {
    for (let x = 0; x < w; x += 8) {
      const from = COLUMNS + x * PREDICTION_STRIDE + 2 * y;
      const to = TURNED + y * PREDICTION_STRIDE + 2 * x;
      transposeWords(to, PREDICTION_STRIDE, from, PREDICTION_STRIDE);
    }
  }
}

/** @inline */
function derivative(angle: i32): i32 {
  return wordAt(DR_INTRA_DERIVATIVE + 2 * angle);
}

/** Stores rows of words, which are all the same if `srcStride` is 0. */
function storeRows(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  src: usize,
  srcStride: i32,
): void {
  for (; h > 0; h--, dst += stride, src += srcStride) {
    for (let x = 0; x < w; x += 8) {
      storeWords(dst + x * SAMPLE_SIZE, v128.load(src + 2 * x));
    }
  }
}

/**
 * `filterType` is -1 without enable_intra_edge_filter. `cols` and `rows` count
 * the samples of the block that lie in the frame, or are 0 if that edge is missing.
 * Each edge must go on for two entries past those that the angle needs.
 */
export function predictDirectional(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  angle: i32,
  corner: i32,
  filterType: i32,
  cols: i32,
  rows: i32,
): void {
  if (angle == 90) return storeRows(dst, stride, w, h, ABOVE_ROW, 0);
  if (angle == 180) {
    for (let y = 0; y < h; y++) {
      fillBlock(dst + y * stride, 0, w, 1, wordAt(LEFT_COL + 2 * y));
    }
    return;
  }
  const sides = w + h, filters = filterType >= 0;
  if (filters && angle > 90 && angle < 180 && sides >= 24) {
    corner = 5 * (wordAt(LEFT_COL) + wordAt(ABOVE_ROW)) + 6 * corner + 8 >> 4;
  }
  if (angle > 90) {
    const d = abs(angle - 180), more = angle > 180 ? w : 0;
    const up = upsamples(sides, filterType, d);
    const strength = filters && rows ? strengthOf(sides, filterType, d) : 0;
    const edge = prepareEdge(
      LEFT_COL,
      corner,
      h + more,
      rows + more,
      strength,
      up,
    );
    const step = more ? derivative(270 - angle) : -derivative(angle - 90);
    projectLeft(edge, w, h, step, up);
    if (more) return storeRows(dst, stride, w, h, TURNED, PREDICTION_STRIDE);
  }
  const d = abs(angle - 90), more = angle < 90 ? h : 0;
  const up = upsamples(sides, filterType, d);
  const strength = filters && cols ? strengthOf(sides, filterType, d) : 0;
  const edge = prepareEdge(
    ABOVE_ROW,
    corner,
    w + more,
    cols + more,
    strength,
    up,
  );
  const step = more ? derivative(angle) : -derivative(180 - angle);
  const maxBase = sides - 1 << up;
  for (let y = 0; y < h; y++, dst += stride) {
    const idx = (y + 1) * step, weight = weightOf(idx, up);
    const first = idx >> 6 - up, fromLeft = -first - 1 >> up;
    for (let x = 0; x < w; x += 8) {
      const base = clip3(-32, maxBase, first + (x << up));
      let samples = interpolate(edge, base, weight, up);
      if (x < fromLeft) {
        const turned = v128.load(TURNED + y * PREDICTION_STRIDE + 2 * x);
        const mask = span(0, 2 * min(fromLeft - x, 8));
        samples = v128.bitselect(turned, samples, mask);
      }
      storeWords(dst + x * SAMPLE_SIZE, samples);
    }
  }
}
