/** The loop filter of a row of macroblocks (RFC 6386, 15.1). */
import {
  FLAG_SIMPLE_FILTER,
  JOB_FILTER_LIMITS,
  RECORD_SIZE,
} from "../../host/vp8/layout.ts";
import {
  filterMacroblockEdge,
  filterSimply,
  filterSubblockEdge,
  p0,
  p1,
  p2,
  q0,
  q1,
  q2,
} from "./edge_filter.ts";
import {
  b0,
  b1,
  b2,
  b3,
  l0,
  l1,
  l10,
  l11,
  l12,
  l13,
  l14,
  l15,
  l2,
  l3,
  l4,
  l5,
  l6,
  l7,
  l8,
  l9,
  loadColumnsBefore,
  loadRows,
  loadRowsAbove,
  setAround,
  setBefore,
  setFirst,
  setMiddle,
  storeColumnsBefore,
  storeRows,
  storeRowsAbove,
  transpose,
} from "./lines.ts";
import {
  chromaOfRow,
  columns,
  flags,
  HAS_INNER_EDGES,
  INFO,
  job,
  lumaOfRow,
  stride,
} from "./state.ts";

/** @register */
let subblockLimit: v128;
/** @register */
let macroblockLimit: v128;
/** @register */
let interior: v128;
/** @register */
let variance: v128;

/** @inline */
function loadLimits(limits: usize): void {
  variance = v128.load8_splat(limits, 3);
  interior = v128.load8_splat(limits, 2);
  macroblockLimit = v128.load8_splat(limits, 1);
  subblockLimit = v128.load8_splat(limits);
}

/** @inline */
function filterOuterEdge(): void {
  filterMacroblockEdge(
    b0,
    b1,
    b2,
    b3,
    l0,
    l1,
    l2,
    l3,
    macroblockLimit,
    interior,
    variance,
  );
  setBefore(p2, p1, p0);
  setFirst(q0, q1, q2);
}

/** @inline */
function filterInnerEdges(size: i32): void {
  filterSubblockEdge(
    l0,
    l1,
    l2,
    l3,
    l4,
    l5,
    l6,
    l7,
    subblockLimit,
    interior,
    variance,
  );
  setAround(4, p1, p0, q0, q1);
  if (size == 8) return;
  filterSubblockEdge(
    l4,
    l5,
    l6,
    l7,
    l8,
    l9,
    l10,
    l11,
    subblockLimit,
    interior,
    variance,
  );
  setAround(8, p1, p0, q0, q1);
  filterSubblockEdge(
    l8,
    l9,
    l10,
    l11,
    l12,
    l13,
    l14,
    l15,
    subblockLimit,
    interior,
    variance,
  );
  setAround(12, p1, p0, q0, q1);
}

/** All edges of 16x16 luma, or of 8x8 of U and V. Each sample is loaded once. @inline */
function filterAllEdges(
  at: usize,
  limits: usize,
  hasLeft: bool,
  hasTop: bool,
  size: i32,
): void {
  const step = stride, halves = size == 8;
  const gap = halves ? step >> 1 : step;
  loadLimits(limits);
  loadRows(at, step, gap, halves, size);
  transpose(size, true);
  if (hasLeft) {
    loadColumnsBefore(at, 2 * gap, gap);
    filterOuterEdge();
    storeColumnsBefore(at, 2 * gap, gap);
  }
  filterInnerEdges(size);
  transpose(size, false);
  if (hasTop) {
    loadRowsAbove(at, step, gap, halves);
    filterOuterEdge();
    storeRowsAbove(at, step, gap, halves);
  }
  filterInnerEdges(size);
  storeRows(at, step, gap, halves, size);
}

function filterLuma(
  at: usize,
  limits: usize,
  hasLeft: bool,
  hasTop: bool,
): void {
  filterAllEdges(at, limits, hasLeft, hasTop, 16);
}

function filterChroma(
  at: usize,
  limits: usize,
  hasLeft: bool,
  hasTop: bool,
): void {
  filterAllEdges(at, limits, hasLeft, hasTop, 8);
}

/** The left edge alone, of 16 rows that are `gap` apart. */
function filterLeftEdge(at: usize, gap: usize, limits: usize): void {
  loadLimits(limits);
  loadRows(at - 4, 2 * gap, gap, true, 8);
  transpose(8, true);
  filterMacroblockEdge(
    l0,
    l1,
    l2,
    l3,
    l4,
    l5,
    l6,
    l7,
    macroblockLimit,
    interior,
    variance,
  );
  setMiddle(p2, p1, p0, q0, q1, q2);
  transpose(8, false);
  storeRows(at - 4, 2 * gap, gap, true, 8);
}

/** @inline */
function filterTopEdge(at: usize, halves: bool): void {
  const step = stride, gap = step >> 1;
  loadRowsAbove(at, step, gap, halves);
  loadRows(at, step, gap, halves, 4);
  filterOuterEdge();
  storeRowsAbove(at, step, gap, halves);
  storeRows(at, step, gap, halves, 3);
}

function filterTopEdges(luma: usize, chroma: usize, limits: usize): void {
  loadLimits(limits);
  filterTopEdge(luma, false);
  filterTopEdge(chroma, true);
}

/** The simple filter, which leaves chroma alone. */
function filterLumaSimply(
  at: usize,
  limits: usize,
  hasLeft: bool,
  hasTop: bool,
  hasInner: bool,
): void {
  const step = stride, end = select(16, 4, hasInner);
  loadLimits(limits);
  for (let x = select(0, 4, hasLeft); x < end; x += 4) {
    loadColumnsBefore(at + x + 2, 2 * step, step);
    filterSimply(b0, b1, b2, b3, x ? subblockLimit : macroblockLimit);
    setBefore(p0, q0, q1);
    storeColumnsBefore(at + x + 2, 2 * step, step);
  }
  for (let y = select(0, 4, hasTop); y < end; y += 4) {
    loadRowsAbove(at + (y + 2) * step, step, 0, false);
    filterSimply(b0, b1, b2, b3, y ? subblockLimit : macroblockLimit);
    setBefore(p0, q0, q1);
    storeRowsAbove(at + (y + 2) * step, step, 0, false);
  }
}

/** Filters row `y`, whose first record is `record`, and three lines above it. */
export function filterRow(record: usize, y: i32): void {
  let luma = lumaOfRow(y), chroma = chromaOfRow(y);
  for (let x = 0; x < columns; x++) {
    const limits = job + JOB_FILTER_LIMITS +
      4 * (load<i32>(record, INFO) & 127);
    const hasInner = load<bool>(record, HAS_INNER_EDGES);
    if (load<u32>(limits) != 0) {
      if (flags & FLAG_SIMPLE_FILTER) {
        filterLumaSimply(luma, limits, x > 0, y > 0, hasInner);
      } else if (hasInner) {
        filterLuma(luma, limits, x > 0, y > 0);
        filterChroma(chroma, limits, x > 0, y > 0);
      } else {
        if (x > 0) {
          filterLeftEdge(luma, stride, limits);
          filterLeftEdge(chroma, stride >> 1, limits);
        }
        if (y > 0) filterTopEdges(luma, chroma, limits);
      }
    }
    record += RECORD_SIZE;
    luma += 16;
    chroma += 8;
  }
}
