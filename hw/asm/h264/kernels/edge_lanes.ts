/**
 * Brings an edge of 16 sets of samples into the lanes of the deblocking filter,
 * and back. `edge` is the address of the first q0.
 *
 * `alpha`, `beta` and `tc0` are those of 8-bit samples, with a byte for each set,
 * so that one call serves Cb and Cr, or the two neighbours of an MBAFF edge. Deep
 * samples take two turns of 8 sets.
 */
import {
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { planeDepth } from "../format.ts";
import { TRANSPOSE_4X4 } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import {
  filterLanes,
  p0,
  p1,
  p2,
  p3,
  q0,
  q1,
  q2,
  q3,
  setInner,
  setOuter,
} from "./edge_filter.ts";
import {
  EIGHT,
  FOUR,
  loadFour,
  loadHalves,
  loadPeak,
  storeHalves,
} from "./samples.ts";

/** @inline */
function lumaRows(
  edge: usize,
  stride: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  setInner(
    v128.load(edge - 2 * stride),
    v128.load(edge - stride),
    v128.load(edge),
    v128.load(edge + stride),
  );
  setOuter(
    strong ? v128.load(edge - 4 * stride) : zeros(),
    v128.load(edge - 3 * stride),
    v128.load(edge + 2 * stride),
    strong ? v128.load(edge + 3 * stride) : zeros(),
  );
  filterLanes(true, strong, alpha, beta, tc0);
  v128.store(edge - 2 * stride, p1);
  v128.store(edge - stride, p0);
  v128.store(edge, q0);
  v128.store(edge + stride, q1);
  if (!strong) return;
  v128.store(edge - 3 * stride, p2);
  v128.store(edge + 2 * stride, q2);
}

/** The row that a column load or store is at. @register */
let cursor: usize;

/** The next 8 words of a transposition: a deep row, or two rows interleaved. @inline */
function nextWords(stride: usize): v128 {
  const words = DEEP
    ? v128.load(cursor)
    : zip8Low(v128.load64_zero(cursor), v128.load64_zero(cursor + stride));
  cursor += DEEP ? stride : 2 * stride;
  return words;
}

/** Transposes the rows of 8 samples around a vertical edge. @inline */
function loadLumaColumns(edge: usize, stride: usize): void {
  cursor = edge - FOUR;
  const a0 = nextWords(stride), a1 = nextWords(stride);
  const b0 = zip16Low(a0, a1), b1 = zip16High(a0, a1);
  const a2 = nextWords(stride), a3 = nextWords(stride);
  const b2 = zip16Low(a2, a3), b3 = zip16High(a2, a3);
  const c0 = zip32Low(b0, b2), c1 = zip32High(b0, b2);
  const c2 = zip32Low(b1, b3), c3 = zip32High(b1, b3);
  const a4 = nextWords(stride), a5 = nextWords(stride);
  const b4 = zip16Low(a4, a5), b5 = zip16High(a4, a5);
  const a6 = nextWords(stride), a7 = nextWords(stride);
  const b6 = zip16Low(a6, a7), b7 = zip16High(a6, a7);
  const c4 = zip32Low(b4, b6), c5 = zip32High(b4, b6);
  const c6 = zip32Low(b5, b7), c7 = zip32High(b5, b7);
  setOuter(
    zip64Low(c0, c4),
    zip64High(c0, c4),
    zip64Low(c3, c7),
    zip64High(c3, c7),
  );
  setInner(
    zip64Low(c1, c5),
    zip64High(c1, c5),
    zip64Low(c2, c6),
    zip64High(c2, c6),
  );
}

/** Interleaves the samples of the low halves of two vectors. @inline */
function zipLow(a: v128, b: v128): v128 {
  return DEEP ? zip16Low(a, b) : zip8Low(a, b);
}

/** @inline */
function zipHigh(a: v128, b: v128): v128 {
  return DEEP ? zip16High(a, b) : zip8High(a, b);
}

/** Stores 4 bytes in each of the next four rows. @inline */
function storeFourRows(rows: v128, stride: usize): void {
  v128.store32_lane(cursor, rows, 0);
  v128.store32_lane(cursor += stride, rows, 1);
  v128.store32_lane(cursor += stride, rows, 2);
  v128.store32_lane(cursor += stride, rows, 3);
  cursor += stride;
}

/** Stores a pair of samples from each vector in each of the next rows. @inline */
function storeFours(left: v128, right: v128, stride: usize): void {
  if (DEEP) {
    storeHalves(cursor, stride, zip32Low(left, right), 8);
    storeHalves(cursor += 2 * stride, stride, zip32High(left, right), 8);
    cursor += 2 * stride;
  } else {
    storeFourRows(zip16Low(left, right), stride);
    storeFourRows(zip16High(left, right), stride);
  }
}

/** Stores four columns, from `first` on. @inline */
function storeColumns(
  first: usize,
  stride: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): void {
  cursor = first;
  storeFours(zipLow(a, b), zipLow(c, d), stride);
  storeFours(zipHigh(a, b), zipHigh(c, d), stride);
}

/** @inline */
function lumaColumns(
  edge: usize,
  stride: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  loadLumaColumns(edge, stride);
  filterLanes(true, strong, alpha, beta, tc0);
  if (strong) {
    storeColumns(edge - FOUR, stride, p3, p2, p1, p0);
    storeColumns(edge, stride, q0, q1, q2, q3);
  } else storeColumns(edge - 2 * SAMPLE_SIZE, stride, p1, p0, q0, q1);
}

/** A row of Cb and Cr, or of one of them if `DEEP`. @inline */
function chromaRow(src: usize, gap: usize): v128 {
  return DEEP ? v128.load(src) : loadHalves(src, gap);
}

/** @inline */
function chromaRows(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  setInner(
    chromaRow(edge - 2 * stride, gap),
    chromaRow(edge - stride, gap),
    chromaRow(edge, gap),
    chromaRow(edge + stride, gap),
  );
  filterLanes(false, strong, alpha, beta, tc0);
  if (DEEP) {
    v128.store(edge - stride, p0);
    v128.store(edge, q0);
  } else {
    storeHalves(edge - stride, gap, p0, 8);
    storeHalves(edge, gap, q0, 8);
  }
}

/** Four samples of each of the next four rows, or two if `DEEP`, by column. @inline */
function nextRows(stride: usize, transpose: v128): v128 {
  let rows = loadFour(cursor);
  if (DEEP) rows = zip16Low(rows, loadFour(cursor += stride));
  else {
    rows = v128.load32_lane(cursor += stride, rows, 1);
    rows = v128.load32_lane(cursor += stride, rows, 2);
    rows = v128.load32_lane(cursor += stride, rows, 3);
    rows = i8x16.swizzle(rows, transpose);
  }
  cursor += stride;
  return rows;
}

/** Stores 2 bytes in each of 8 rows. @inline */
function storePairs(first: usize, stride: usize, pairs: v128): void {
  v128.store16_lane(first, pairs, 0);
  v128.store16_lane(first += stride, pairs, 1);
  v128.store16_lane(first += stride, pairs, 2);
  v128.store16_lane(first += stride, pairs, 3);
  v128.store16_lane(first += stride, pairs, 4);
  v128.store16_lane(first += stride, pairs, 5);
  v128.store16_lane(first += stride, pairs, 6);
  v128.store16_lane(first + stride, pairs, 7);
}

/** @inline */
function chromaColumns(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  const transpose = v128.load(TRANSPOSE_4X4);
  cursor = edge - 2 * SAMPLE_SIZE;
  const a0 = nextRows(stride, transpose), a1 = nextRows(stride, transpose);
  if (!DEEP) cursor = edge + gap - 2;
  const b0 = nextRows(stride, transpose), b1 = nextRows(stride, transpose);
  const aP = zip32Low(a0, a1), aQ = zip32High(a0, a1);
  const bP = zip32Low(b0, b1), bQ = zip32High(b0, b1);
  setInner(
    zip64Low(aP, bP),
    zip64High(aP, bP),
    zip64Low(aQ, bQ),
    zip64High(aQ, bQ),
  );
  filterLanes(false, strong, alpha, beta, tc0);
  if (DEEP) {
    cursor = edge - SAMPLE_SIZE;
    storeFourRows(zipLow(p0, q0), stride);
    storeFourRows(zipHigh(p0, q0), stride);
  } else {
    storePairs(edge - 1, stride, zipLow(p0, q0));
    storePairs(edge + gap - 1, stride, zipHigh(p0, q0));
  }
}

/** Thresholds, scaled to the depth (8-456 to 8-462). @inline */
function scaled(words: v128): v128 {
  return i16x8.shl(words, planeDepth() - 8);
}

/** Filters an edge whose second 8 sets lie `gap` bytes behind the first. @inline */
function filterEdge(
  luma: bool,
  vertical: bool,
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alphas: v128,
  betas: v128,
  tc0s: v128,
): void {
  loadPeak();
  let turns = 2;
  do {
    const alpha = DEEP ? scaled(i16x8.extend_low_i8x16_u(alphas)) : alphas;
    const beta = DEEP ? scaled(i16x8.extend_low_i8x16_u(betas)) : betas;
    const tc0 = DEEP ? scaled(i16x8.extend_low_i8x16_s(tc0s)) : tc0s;
    if (luma) {
      if (vertical) lumaColumns(edge, stride, strong, alpha, beta, tc0);
      else lumaRows(edge, stride, strong, alpha, beta, tc0);
    } else if (vertical) {
      chromaColumns(edge, stride, gap, strong, alpha, beta, tc0);
    } else chromaRows(edge, stride, gap, strong, alpha, beta, tc0);
    if (!DEEP) return;
    alphas = zip64High(alphas, alphas);
    betas = zip64High(betas, betas);
    tc0s = zip64High(tc0s, tc0s);
    edge += gap;
  } while (--turns);
}

/** A horizontal luma edge with bS < 4. @inline */
export function filterLumaRows(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  filterEdge(true, false, edge, stride, EIGHT, false, alpha, beta, tc0);
}

/** A horizontal luma edge with bS = 4. */
export function filterLumaRowsStrongly(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
): void {
  filterEdge(true, false, edge, stride, EIGHT, true, alpha, beta, zeros());
}

/** A vertical luma edge with bS < 4. @inline */
export function filterLumaColumns(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  filterEdge(true, true, edge, stride, 8 * stride, false, alpha, beta, tc0);
}

/** A vertical luma edge with bS = 4. */
export function filterLumaColumnsStrongly(
  edge: usize,
  stride: usize,
  alpha: v128,
  beta: v128,
): void {
  filterEdge(true, true, edge, stride, 8 * stride, true, alpha, beta, zeros());
}

/** A horizontal edge of 8 samples of Cb, and of Cr at `gap` bytes behind it. @inline */
export function filterChromaRows(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  filterEdge(false, false, edge, stride, gap, strong, alpha, beta, tc0);
}

/** A vertical edge of 8 samples of Cb, and of Cr at `gap` bytes behind it. @inline */
export function filterChromaColumns(
  edge: usize,
  stride: usize,
  gap: usize,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  filterEdge(false, true, edge, stride, gap, strong, alpha, beta, tc0);
}
