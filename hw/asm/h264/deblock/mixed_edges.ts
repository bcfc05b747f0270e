/** The edges between a frame pair and a field pair of an MBAFF frame (8.7). */
import { zeros } from "../../simd.ts";
import { ctx, TEMP } from "../context.ts";
import {
  currentPlane,
  enterPlane,
  hasSubsampledChroma,
  is422,
  is444,
  mbHeightC,
  nextPlane,
  planeOffset,
} from "../format.ts";
import {
  filterChromaColumns,
  filterLumaColumns,
  filterLumaColumnsStrongly,
} from "../kernels/edge_lanes.ts";
import { flagsOf, IS_INTRA, isField } from "../macroblock_info.ts";
import { NIBBLE_TO_BYTES } from "../tables.ts";
import {
  ALPHA,
  BETA,
  entryA,
  entryB,
  filterChromaEdge,
  filterLumaEdge,
  meanQps,
} from "./edge.ts";
import { codedBlocks } from "./strength.ts";

// Thresholds for each of 16 lanes: a set for luma, and one or two for chroma.
// Those have 8 rows of Cb and of Cr each, or in 4:4:4 a whole plane.
const LANE_ALPHA = 0;
const LANE_STRONG_ALPHA = 16;
const LANE_BETA = 32;
const LANE_TC0 = 48;
const LANES_SIZE = 64;
const LUMA_LANES = TEMP;
const CHROMA_LANES = TEMP + LANES_SIZE;

/** A lane takes part in the normal filter or in the strong one, never both. @inline */
function setLane(lane: usize, q: usize, qp: u32, bS: i32): void {
  const a = entryA(q, qp);
  const alpha = load<u8>(a, ALPHA);
  store<u8>(lane, bS == 4 ? 0 : alpha, LANE_ALPHA);
  store<u8>(lane, bS == 4 ? alpha : 0, LANE_STRONG_ALPHA);
  store<u8>(lane, load<u8>(entryB(q, qp), BETA), LANE_BETA);
  store<u8>(lane, load<u8>(a + (bS & 3)), LANE_TC0);
}

/** Sets the lanes of a row of luma, and of chroma that is as tall. @inline */
function setRow(row: i32, q: usize, qps: u32, bS: i32): void {
  setLane(LUMA_LANES + row, q, qps, bS);
  if (mbHeightC() == 8) return;
  const cb = CHROMA_LANES +
    (is444() ? row : (row >> 3) * LANES_SIZE + (row & 7));
  setLane(cb, q, qps >> 8, bS);
  setLane(cb + (is444() ? LANES_SIZE : 8), q, qps >> 16, bS);
}

/** Sets the lanes of the left edge of `q`. */
function setLanes(q: usize, pair: usize, bottom: i32): void {
  const field = isField(q);
  // Eight pieces of two luma rows, and one of 4:2:0 chroma, each share a strength.
  for (let i = 0; i < 8; i++) {
    const p = pair + (field ? i >> 2 : i & 1) * ctx.infoStride;
    const pRow = field ? i & 3 : 2 * bottom + (i >> 2);
    const coded =
      (codedBlocks(q, true) >> (i >> 1) | codedBlocks(p, true) >> 12 + pRow) &
      1;
    const bS = (flagsOf(p) | flagsOf(q)) & IS_INTRA ? 4 : 1 + i32(coded);
    const qps = meanQps(p, q);
    const row = field ? 2 * i : 2 * i - (i & 1);
    setRow(row, q, qps, bS);
    setRow(row + (field ? 1 : 2), q, qps, bS);
    if (mbHeightC() == 16) continue;
    setLane(CHROMA_LANES + i, q, qps >> 8, bS);
    setLane(CHROMA_LANES + i + 8, q, qps >> 16, bS);
  }
}

/** Filters a vertical edge of luma or of chroma by a set of lanes. */
function filterByLanes(
  lanes: usize,
  edge: usize,
  stride: usize,
  luma: bool,
): void {
  const alpha = v128.load(lanes, LANE_ALPHA);
  const strongAlpha = v128.load(lanes, LANE_STRONG_ALPHA);
  const beta = v128.load(lanes, LANE_BETA), tc0 = v128.load(lanes, LANE_TC0);
  const gap = ctx.crOffset;
  if (v128.any_true(alpha)) {
    if (luma) filterLumaColumns(edge, stride, alpha, beta, tc0);
    else filterChromaColumns(edge, stride, gap, false, alpha, beta, tc0);
  }
  if (v128.any_true(strongAlpha)) {
    if (luma) filterLumaColumnsStrongly(edge, stride, strongAlpha, beta);
    else {filterChromaColumns(
        edge,
        stride,
        gap,
        true,
        strongAlpha,
        beta,
        zeros(),
      );}
  }
}

/**
 * The left edge of `q`, whose rows meet both macroblocks of the pair that starts
 * at `pair`. `bottom` says that `q` is the bottom macroblock of its own pair.
 */
export function filterMixedLeft(
  q: usize,
  pair: usize,
  bottom: i32,
  luma: usize,
  chroma: usize,
  stride: usize,
): void {
  setLanes(q, pair, bottom);
  enterPlane(0);
  do {
    const lanes = LUMA_LANES + currentPlane() * LANES_SIZE;
    filterByLanes(lanes, luma + planeOffset(), stride, true);
  } while (nextPlane());
  if (!hasSubsampledChroma()) return;
  enterPlane(1);
  filterByLanes(CHROMA_LANES, chroma, stride, false);
  if (is422()) {
    filterByLanes(
      CHROMA_LANES + LANES_SIZE,
      chroma + 8 * stride,
      stride,
      false,
    );
  }
}

/** A top edge between rows of one field, where bS is 1 to 3. */
function filterFieldTop(q: usize, p: usize, luma: usize, chroma: usize): void {
  const coded = (codedBlocks(q, false) | codedBlocks(p, false) >> 12) & 15;
  const bS = (flagsOf(p) | flagsOf(q)) & IS_INTRA
    ? 0x03030303
    : 0x01010101 + load<u32>(NIBBLE_TO_BYTES + 4 * coded);
  const stride = 2 * ctx.frameStride;
  filterLumaEdge(luma, stride, q, meanQps(p, q), bS, false);
  if (hasSubsampledChroma()) {
    filterChromaEdge(chroma, stride, q, meanQps(p, q), bS, false);
  }
}

/** The top edge of `q`, below the pair whose bottom macroblock is `p`. */
export function filterMixedTop(
  q: usize,
  p: usize,
  luma: usize,
  chroma: usize,
): void {
  if (isField(q)) {
    filterFieldTop(q, p, luma, chroma);
  } else {
    // A frame macroblock meets each field above with its own rows of that parity.
    filterFieldTop(q, p - ctx.infoStride, luma, chroma);
    filterFieldTop(q, p, luma + ctx.frameStride, chroma + ctx.frameStride);
  }
}
