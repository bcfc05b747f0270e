/**
 * Finds the edges to deblock, and their thresholds (8.7.2.5). An *edge* here is
 * the left or top side of an 8x8 block: two segments with the same QPs and tC.
 */
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import { bitDepth } from "../format.ts";
import {
  ctbInfoAt,
  horizontalEdgeAt,
  QP_UNFILTERED,
  qpAt,
  verticalEdgeAt,
} from "../maps.ts";
import { BETA_BY_Q, CHROMA_QP_BY_INDEX, TC_BY_Q } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { filterChroma } from "./chroma_edge.ts";
import { filterLuma } from "./luma_edge.ts";
import { filterChromaScalar, filterLumaScalar } from "./scalar_edges.ts";

/** The sums of the SIMD filters fit 16 bits up to this depth. */
const MAX_SIMD_DEPTH = 12;

// A set of edges in one direction in a 64x64 area is a u64. An edge that lies on
// line `l` of the grid, at place `n` along it, has bit 16 * (l & 3) + 2 * n + (l >> 2).

/** @inline */
function lineOf(bit: i32): i32 {
  return bit >> 4 | (bit & 1) << 2;
}

/** @inline */
function placeOf(bit: i32): i32 {
  return bit >> 1 & 7;
}

/** The edges on even lines. */
const EVEN_LINES: u64 = 0x0000_ffff_0000_ffff;

/** The edges at the places from `first` up to `end`. */
function atPlaces(first: i32, end: i32): u64 {
  return u64((1 << 2 * end) - (1 << 2 * first)) * 0x0001_0001_0001_0001;
}

/** The edges on the lines from `first` up to `end`. */
function onLines(first: i32, end: i32): u64 {
  let edges: u64 = 0;
  for (let line = first; line < end; line++) {
    edges |= u64(0x5555) << u64(16 * (line & 3) + (line >> 2));
  }
  return edges;
}

/** The edges with a bit in the upper or lower halves of the eight `words`. @inline */
function edgesOf(words: usize, upper: bool): u64 {
  const shift = upper ? 0 : 16;
  const halves = i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.shl(v128.load(words), shift), 16),
    i32x4.shr_s(i32x4.shl(v128.load(words, 16), shift), 16),
  );
  const either = v128.or(halves, i16x8.shr_u(halves, 1));
  const even: u64 = 0x5555_5555_5555_5555;
  return i64x2.extract_lane(either, 0) & even |
    (i64x2.extract_lane(either, 1) & even) << 1;
}

/** The tables have the index as a signed byte, which stands for its Clip3. @inline */
function lookUp(table: usize, index: i32): i32 {
  return load<i8>(table + (index & 255));
}

/** The rounded mean of the QpY of two entries of the map. @inline */
function meanQp(p: i32, q: i32): i32 {
  return i32(i8(p)) + i32(i8(q)) + 1 >> 1;
}

/** Bit 0 if side P must stay as it is, and bit 1 for side Q. @inline */
function keptSides(p: i32, q: i32): i32 {
  return p >> 8 & QP_UNFILTERED | (q >> 8 & QP_UNFILTERED) << 1;
}

/** @inline */
function needsScalar(p: i32, q: i32, component: i32): bool {
  return ((p | q) & QP_UNFILTERED << 8) != 0 ||
    bitDepth(component) > MAX_SIMD_DEPTH;
}

/** Filters `edges` of the luma area at (left, top), whose map is `words`. @inline */
function lumaEdges(
  vertical: bool,
  left: i32,
  top: i32,
  words: usize,
  edges: u64,
): void {
  const stride = ctx.stride, shift = bitDepth(0) - 8;
  for (; edges; edges &= edges - 1) {
    const bit = i32(ctz(edges)), line = lineOf(bit), place = placeOf(bit);
    const x = left + 8 * (vertical ? line : place);
    const y = top + 8 * (vertical ? place : line);
    const strengths = load<i32>(words + 4 * line) >> 2 * place;
    const entry = qpAt(x, y);
    const p = i32(load<u16>(entry - (vertical ? 2 : ctx.qpStride)));
    const q = i32(load<u16>(entry)), qp = meanQp(p, q);
    const ctb = ctbInfoAt(x >> ctx.log2CtbSize, y >> ctx.log2CtbSize);
    const beta = lookUp(BETA_BY_Q, qp + ctb.betaOffset) << shift;
    // Intra units are no smaller than 8x8, so bS is 2 in both segments or in none.
    const tc = lookUp(TC_BY_Q, qp + ctb.tcOffset + (strengths >> 15 & 2)) <<
      shift;
    const at = ctx.luma + y * stride + x * SAMPLE_SIZE;
    if (rarely(needsScalar(p, q, 0))) {
      filterLumaScalar(at, vertical, strengths & 3, beta, tc, keptSides(p, q));
    } else filterLuma(at, stride, vertical, strengths & 3, beta, tc);
  }
}

// Each of these is a copy of the loop and the filter for one direction.

function verticalLuma(left: i32, top: i32, words: usize, edges: u64): void {
  lumaEdges(true, left, top, words, edges);
}

function horizontalLuma(left: i32, top: i32, words: usize, edges: u64): void {
  lumaEdges(false, left, top, words, edges);
}

/** tC of a chroma edge (8.7.2.5.5). @inline */
function chromaTc(qPi: i32, tcOffset: i32): i32 {
  const qpC = ctx.chromaFormat == 1
    ? lookUp(CHROMA_QP_BY_INDEX, qPi)
    : min(qPi, 51);
  return lookUp(TC_BY_Q, qpC + 2 + tcOffset) << bitDepth(1) - 8;
}

/** Filters the chroma of `edges`, which have bS 2 and lie on its grid. */
function chromaEdges(vertical: bool, left: i32, top: i32, edges: u64): void {
  const stride = ctx.stride;
  const isHalved = vertical ? ctx.chromaShiftY : ctx.chromaShiftX;
  for (; edges; edges &= edges - 1) {
    const bit = i32(ctz(edges)), line = lineOf(bit), place = placeOf(bit);
    const x = left + 8 * select(line, place, vertical);
    const y = top + 8 * select(place, line, vertical);
    const entry = qpAt(x, y);
    const p = i32(load<u16>(entry - select<usize>(2, ctx.qpStride, vertical)));
    const q = i32(load<u16>(entry)), qp = meanQp(p, q);
    const ctb = ctbInfoAt(x >> ctx.log2CtbSize, y >> ctx.log2CtbSize);
    const tcCb = chromaTc(qp + ctb.cbQpOffset, ctb.tcOffset);
    const tcCr = chromaTc(qp + ctb.crQpOffset, ctb.tcOffset);
    let at = ctx.chroma + (y >> ctx.chromaShiftY) * stride +
      (x >> ctx.chromaShiftX) * SAMPLE_SIZE;
    for (let segments = 2 - isHalved; segments > 0; segments--) {
      if (rarely(needsScalar(p, q, 1))) {
        filterChromaScalar(at, vertical, tcCb, keptSides(p, q));
        filterChromaScalar(at + ctx.crOffset, vertical, tcCr, keptSides(p, q));
      } else filterChroma(at, stride, vertical, tcCb, tcCr);
      at += 4 * select<usize>(stride, SAMPLE_SIZE, vertical);
    }
  }
}

/** Filters those of the edges of an area that are in `wanted`. */
function deblockArea(vertical: bool, left: i32, top: i32, wanted: u64): void {
  const words = vertical
    ? verticalEdgeAt(left, top)
    : horizontalEdgeAt(left, top);
  const edges = edgesOf(words, false) & wanted;
  if (!edges) return;
  if (vertical) verticalLuma(left, top, words, edges);
  else horizontalLuma(left, top, words, edges);
  let intra = edgesOf(words, true) & wanted;
  if (vertical ? ctx.chromaShiftX : ctx.chromaShiftY) intra &= EVEN_LINES;
  if (intra && ctx.chromaFormat) chromaEdges(vertical, left, top, intra);
}

/**
 * Filters the edges of the 8x8 blocks from luma row `top` up to `bottom`, which
 * lie in one row of 64x64 areas.
 */
export function deblockRows(top: i32, bottom: i32): void {
  const areaTop = top & ~63;
  const first = top - areaTop >> 3, end = bottom - areaTop >> 3;
  const verticals = atPlaces(first, end), horizontals = onLines(first, end);
  const lastLeft = ctx.width - 1 & ~63, lastColumns = ctx.width - lastLeft >> 3;
  for (let left = 0; left <= lastLeft; left += 64) {
    const inPicture = left < lastLeft
      ? verticals
      : verticals & onLines(0, lastColumns);
    deblockArea(true, left, areaTop, inPicture);
    // The first vertical edge of an area reaches into the area before it.
    if (left > 0) deblockArea(false, left - 64, areaTop, horizontals);
  }
  deblockArea(false, lastLeft, areaTop, horizontals & atPlaces(0, lastColumns));
}
