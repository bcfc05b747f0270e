/** The edges between a frame pair and a field pair of an MBAFF frame (8.7). */
import { zeros } from "../../simd.ts";
import { ctx, TEMP } from "../context.ts";
import {
  filterChromaColumns,
  filterLumaColumns,
  filterLumaColumnsStrongly,
} from "../kernels/edge_filter.ts";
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

// Thresholds for each of 16 lanes: luma, and 64 bytes on Cb and Cr.
const LANE_ALPHA = 0;
const LANE_STRONG_ALPHA = 16;
const LANE_BETA = 32;
const LANE_TC0 = 48;
const LUMA_LANES = TEMP;
const CHROMA_LANES = TEMP + 64;

/** A lane takes part in the normal filter or in the strong one, never both. @inline */
function setLane(lane: usize, q: usize, qp: u32, bS: i32): void {
  const a = entryA(q, qp);
  const alpha = load<u8>(a, ALPHA);
  store<u8>(lane, bS == 4 ? 0 : alpha, LANE_ALPHA);
  store<u8>(lane, bS == 4 ? alpha : 0, LANE_STRONG_ALPHA);
  store<u8>(lane, load<u8>(entryB(q, qp), BETA), LANE_BETA);
  store<u8>(lane, load<u8>(a + (bS & 3)), LANE_TC0);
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
  const field = isField(q);
  // Eight pieces of two luma rows and one chroma row each share a strength.
  for (let i = 0; i < 8; i++) {
    const p = pair + (field ? i >> 2 : i & 1) * ctx.infoStride;
    const pRow = field ? i & 3 : 2 * bottom + (i >> 2);
    const coded =
      (codedBlocks(q, true) >> (i >> 1) | codedBlocks(p, true) >> 12 + pRow) &
      1;
    const bS = (flagsOf(p) | flagsOf(q)) & IS_INTRA ? 4 : 1 + i32(coded);
    const qps = meanQps(p, q);
    const row = field ? 2 * i : 2 * i - (i & 1);
    setLane(LUMA_LANES + row, q, qps, bS);
    setLane(LUMA_LANES + row + (field ? 1 : 2), q, qps, bS);
    setLane(CHROMA_LANES + i, q, qps >> 8, bS);
    setLane(CHROMA_LANES + i + 8, q, qps >> 16, bS);
  }
  for (
    let lanes = LUMA_LANES;
    lanes <= (ctx.hasChroma ? CHROMA_LANES : LUMA_LANES);
    lanes += 64
  ) {
    const alpha = v128.load(lanes, LANE_ALPHA),
      strongAlpha = v128.load(lanes, LANE_STRONG_ALPHA);
    const beta = v128.load(lanes, LANE_BETA), tc0 = v128.load(lanes, LANE_TC0);
    if (v128.any_true(alpha)) {
      if (lanes == LUMA_LANES) {
        filterLumaColumns(luma, stride, alpha, beta, tc0);
      } else {filterChromaColumns(
          chroma,
          stride,
          ctx.crOffset,
          false,
          alpha,
          beta,
          tc0,
        );}
    }
    if (v128.any_true(strongAlpha)) {
      if (lanes == LUMA_LANES) {
        filterLumaColumnsStrongly(luma, stride, strongAlpha, beta);
      } else {filterChromaColumns(
          chroma,
          stride,
          ctx.crOffset,
          true,
          strongAlpha,
          beta,
          zeros(),
        );}
    }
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
  if (ctx.hasChroma) {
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
