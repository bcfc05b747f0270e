/** Block inter prediction (8.5.2.4): chooses among the filters, and copies edges. */
import { loadWords } from "../../samples.ts";
import {
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../../simd.ts";
import { FILTERED, WINDOW, WINDOW_COLUMNS } from "../context.ts";
import { INTS_64, SUBPEL_FILTERS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { filterAcross, filterDown } from "./interpolate.ts";
import {
  filterDeepAcross,
  filterDeepDown,
  filterPairs,
  loadTapPairs,
} from "./interpolate_deep.ts";
import {
  clipWords,
  copyTo,
  fillTo,
  loadSplat,
  maxSampleWords,
  mean,
  storeEight,
  storeFour,
} from "./samples.ts";

const S = SAMPLE_SIZE;
const FILTERED_STRIDE = 64 * S;
export const WINDOW_STRIDE = WINDOW_COLUMNS * S;

// What the calls below share. It does not fit the registers of a call.
let dstStride = 0;
let width = 0;
let height = 0;
/** The 16 sets of taps of the block's filter. */
let filter: usize = 0;
/** Whether this is the second prediction of a compound block. */
let averages = false;

/** @inline */
export function setFilter(type: i32, isSecond: bool): void {
  filter = SUBPEL_FILTERS + 256 * type;
  averages = isSecond;
}

/** The sides are multiples of 4. @inline */
export function setRegion(stride: i32, columns: i32, rows: i32): void {
  dstStride = stride;
  width = columns;
  height = rows;
}

/** @inline */
function move(dst: usize, src: usize, isMean: bool): void {
  v128.store(
    dst,
    isMean ? mean(v128.load(src), v128.load(dst)) : v128.load(src),
  );
}

/** @inline */
function copyRows(dst: usize, src: usize, srcStride: i32, isMean: bool): void {
  const stride = dstStride, bytes = width * S;
  let rows = height;
  if (bytes <= 16) {
    do {
      move(dst, src, isMean);
      move(dst + stride, src + srcStride, isMean);
      dst += 2 * stride;
      src += 2 * srcStride;
    } while ((rows -= 2) > 0);
    return;
  }
  do {
    let x = 0;
    do {
      move(dst + x, src + x, isMean);
      move(dst + x + 16, src + x + 16, isMean);
    } while ((x += 32) < bytes);
    dst += stride;
    src += srcStride;
  } while (--rows);
}

function copy(dst: usize, src: usize, srcStride: i32): void {
  if (averages) copyRows(dst, src, srcStride, true);
  else copyRows(dst, src, srcStride, false);
}

function across(
  dst: usize,
  stride: i32,
  src: usize,
  srcStride: i32,
  rows: i32,
  taps: usize,
): void {
  const isMean = averages && dst != FILTERED;
  if (DEEP) {
    filterDeepAcross(dst, stride, src, srcStride, width, rows, taps, isMean);
  } else filterAcross(dst, stride, src, srcStride, width, rows, taps, isMean);
}

function down(dst: usize, src: usize, srcStride: i32, taps: usize): void {
  if (DEEP) {
    filterDeepDown(
      dst,
      dstStride,
      src,
      srcStride,
      width,
      height,
      taps,
      averages,
    );
  } else {filterDown(
      dst,
      dstStride,
      src,
      srcStride,
      width,
      height,
      taps,
      averages,
    );}
}

/** Predicts from the sample at `src` on, and so many sixteenths further. @inline */
export function predict(
  dst: usize,
  src: usize,
  srcStride: i32,
  fractionX: i32,
  fractionY: i32,
): void {
  if (!fractionY) {
    if (!fractionX) copy(dst, src, srcStride);
    else {across(
        dst,
        dstStride,
        src - 3 * S,
        srcStride,
        height,
        filter + 16 * fractionX,
      );}
    return;
  }
  src -= 3 * srcStride;
  if (fractionX) {
    across(
      FILTERED,
      FILTERED_STRIDE,
      src - 3 * S,
      srcStride,
      height + 7,
      filter + 16 * fractionX,
    );
    src = FILTERED;
    srcStride = FILTERED_STRIDE;
  }
  down(dst, src, srcStride, filter + 16 * fractionY);
}

/** The products of the sample that lies `position` sixteenths into a row. @inline */
function productsAt(row: usize, position: i32): v128 {
  const taps = v128.load(filter + 16 * (position & 15));
  return i32x4.dot_i16x8_s(loadWords(row + (position >> 4) * S), taps);
}

/** @inline */
function sumPairwise(a: v128, b: v128): v128 {
  return i32x4.add(zip32Low(a, b), zip32High(a, b));
}

/**
 * Predicts from a reference of another size. `src` is the place of the first tap
 * both ways, and the steps are in sixteenths.
 */
export function predictScaled(
  dst: usize,
  src: usize,
  srcStride: i32,
  fractionX: i32,
  fractionY: i32,
  stepX: i32,
  stepY: i32,
): void {
  const rows = ((height - 1) * stepY + fractionY >> 4) + 8,
    maxSample = maxSampleWords();
  for (let x = 0; x < width; x += 4) {
    const at = fractionX + x * stepX;
    for (let y = 0, row = src; y < rows; y++, row += srcStride) {
      const a = sumPairwise(productsAt(row, at), productsAt(row, at + stepX));
      const b = sumPairwise(
        productsAt(row, at + 2 * stepX),
        productsAt(row, at + 3 * stepX),
      );
      const sum = i32x4.add(
        i32x4.add(zip64Low(a, b), zip64High(a, b)),
        v128.load(INTS_64),
      );
      const words = i16x8.narrow_i32x4_s(i32x4.shr_s(sum, 7), sum);
      storeFour(
        FILTERED + y * FILTERED_STRIDE + x * S,
        clipWords(words, maxSample),
      );
    }
  }
  for (let y = 0; y < height; y++, dst += dstStride, fractionY += stepY) {
    loadTapPairs(filter + 16 * (fractionY & 15));
    for (let x = 0; x < width * S; x += 8 * S) {
      const words = filterRows(
        FILTERED + (fractionY >> 4) * FILTERED_STRIDE + x,
      );
      const samples = clipWords(words, maxSample);
      storeEight(
        dst + x,
        averages ? mean(samples, v128.load(dst + x)) : samples,
      );
    }
  }
}

/** @inline */
function filterRows(at: usize): v128 {
  const a = loadWords(at), b = loadWords(at + FILTERED_STRIDE);
  const c = loadWords(at + 2 * FILTERED_STRIDE),
    d = loadWords(at + 3 * FILTERED_STRIDE);
  const e = loadWords(at + 4 * FILTERED_STRIDE),
    f = loadWords(at + 5 * FILTERED_STRIDE);
  const g = loadWords(at + 6 * FILTERED_STRIDE),
    h = loadWords(at + 7 * FILTERED_STRIDE);
  return i16x8.narrow_i32x4_s(
    filterPairs(zip16Low(a, b), zip16Low(c, d), zip16Low(e, f), zip16Low(g, h)),
    filterPairs(
      zip16High(a, b),
      zip16High(c, d),
      zip16High(e, f),
      zip16High(g, h),
    ),
  );
}

/**
 * Copies into `WINDOW` a part of a plane that may lie anywhere. Outside the
 * plane, it repeats the nearest sample.
 */
export function copyWindow(
  plane: usize,
  stride: i32,
  planeWidth: i32,
  planeHeight: i32,
  x: i32,
  y: i32,
  columns: i32,
  rows: i32,
): void {
  const start = min(max(-x, 0), columns) * S;
  const end = min(max(planeWidth - x, 0), columns) * S;
  for (let i = 0, to = WINDOW; i < rows; i++, to += WINDOW_STRIDE) {
    const row = plane + min(max(y + i, 0), planeHeight - 1) * stride;
    if (start) fillTo(to, to + start, loadSplat(row));
    if (end > start) copyTo(to + start, to + end, row + x * S + start);
    if (end < columns * S) {
      fillTo(to + end, to + columns * S, loadSplat(row + (planeWidth - 1) * S));
    }
  }
}
