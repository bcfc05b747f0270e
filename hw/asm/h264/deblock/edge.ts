/** Finds the thresholds of an edge (8.7.2.2), and has it filtered. */
import { zip16Low, zip32Low, zip64Low, zip8Low } from "../../simd.ts";
import { ctx } from "../context.ts";
import { currentPlane, enterPlane, nextPlane, planeOffset } from "../format.ts";
import {
  filterChromaColumns,
  filterChromaRows,
  filterLumaColumns,
  filterLumaColumnsStrongly,
  filterLumaRows,
  filterLumaRowsStrongly,
} from "../kernels/edge_lanes.ts";
import { INFO_OFFSET_A, INFO_OFFSET_B, INFO_QP } from "../macroblock_info.ts";
import { SECOND_HALF, THRESHOLDS } from "../tables.ts";

// An entry of `THRESHOLDS` has 8 bytes: tC0 by bS, with -1 for 0, then these.
// The table runs 12 beyond the QPs either way, so that an index needs no clipping.
export const ALPHA = 4;
export const BETA = 5;

/** qPav of Y, Cb and Cr between two macroblocks, a byte each. @inline */
export function meanQps(p: usize, q: usize): u32 {
  return (load<u32>(p, INFO_QP) + load<u32>(q, INFO_QP) + 0x010101) >> 1 &
    0x7f7f7f;
}

/** The entry at indexA, for an edge of the macroblock `q`. @inline */
export function entryA(q: usize, qp: u32): usize {
  return THRESHOLDS +
    8 * (12 + i32(qp & 255) + i32(load<i8>(q, INFO_OFFSET_A)));
}

/** The entry at indexB. @inline */
export function entryB(q: usize, qp: u32): usize {
  return THRESHOLDS +
    8 * (12 + i32(qp & 255) + i32(load<i8>(q, INFO_OFFSET_B)));
}

/** @inline */
function filterInPlane(
  edge: usize,
  stride: usize,
  q: usize,
  qp: u32,
  bS: u32,
  vertical: bool,
): void {
  const a = entryA(q, qp);
  const alpha = v128.load8_splat(a, ALPHA);
  const beta = v128.load8_splat(entryB(q, qp), BETA);
  if (bS & 4) {
    if (vertical) filterLumaColumnsStrongly(edge, stride, alpha, beta);
    else filterLumaRowsStrongly(edge, stride, alpha, beta);
    return;
  }
  const four = i8x16.swizzle(v128.load32_zero(a), i32x4.splat(bS));
  const eight = zip8Low(four, four);
  const tc0 = zip16Low(eight, eight);
  if (vertical) filterLumaColumns(edge, stride, alpha, beta, tc0);
  else filterLumaRows(edge, stride, alpha, beta, tc0);
}

/**
 * Filters 16 luma samples along an edge, and those of Cb and Cr in 4:4:4. `bS`
 * has a byte for each four.
 * @inline
 */
export function filterLumaEdge(
  edge: usize,
  stride: usize,
  q: usize,
  qps: u32,
  bS: u32,
  vertical: bool,
): void {
  enterPlane(0);
  do {
    const qp = qps >> 8 * currentPlane();
    filterInPlane(edge + planeOffset(), stride, q, qp, bS, vertical);
  } while (nextPlane());
}

/** Filters 8 samples of Cb and Cr. `bS` has a byte for each two. @inline */
export function filterChromaEdge(
  edge: usize,
  stride: usize,
  q: usize,
  qps: u32,
  bS: u32,
  vertical: bool,
): void {
  enterPlane(1);
  const cb = entryA(q, qps >> 8), cr = entryA(q, qps >> 16);
  const alpha = zip64Low(
    v128.load8_splat(cb, ALPHA),
    v128.load8_splat(cr, ALPHA),
  );
  const beta = zip64Low(
    v128.load8_splat(entryB(q, qps >> 8), BETA),
    v128.load8_splat(entryB(q, qps >> 16), BETA),
  );
  const four = i32x4.splat(bS);
  const tc0 = i8x16.swizzle(
    zip32Low(v128.load32_zero(cb), v128.load32_zero(cr)),
    i8x16.add(zip8Low(four, four), v128.load(SECOND_HALF)),
  );
  const gap = ctx.crOffset, strong = (bS & 4) != 0;
  if (vertical) {
    filterChromaColumns(edge, stride, gap, strong, alpha, beta, tc0);
  } else filterChromaRows(edge, stride, gap, strong, alpha, beta, tc0);
}

/** Filters a vertical edge of 16 rows of 4:2:2 chroma, with the `bS` of luma. */
export function filterTallChromaEdge(
  edge: usize,
  stride: usize,
  q: usize,
  qps: u32,
  bS: u32,
): void {
  for (; bS; bS >>= 16, edge += 8 * stride) {
    const doubled = ((bS & 0xff) | (bS & 0xff00) << 8) * 0x101;
    if (doubled) filterChromaEdge(edge, stride, q, qps, doubled, true);
  }
}
