/** The sizes (5.11.15 to 5.11.17) and types (5.11.40, 5.11.47) of a block's transforms. */
import {
  BLOCK_4X4,
  DCT_DCT,
  SEG_LVL_ALT_Q,
  SEG_LVL_MAX,
  TX_4X4,
} from "../../../../core/av1/constants.ts";
import { byteAt, floorLog2 } from "../../scalars.ts";
import { frame } from "../jobs.ts";
import { bytes, fillVectors, setLongSpan, setSpan } from "../lanes.ts";
import { ABOVE_TX_WIDTHS, LEFT_TX_HEIGHTS, TX_LEAVES } from "../scratch.ts";
import { above, Block, hasFeature, left } from "../state.ts";
import {
  FILTER_INTRA_MODE_TO_INTRA_DIR,
  MAX_TX_DEPTH,
  MAX_TX_SIZE_RECT,
  MODE_TO_TXFM,
  SPLIT_TX_SIZE,
  TX_HEIGHT_LOG2,
  TX_TYPE_IN_SET_INTER,
  TX_TYPE_INTER_INV_SET1,
  TX_TYPE_INTER_INV_SET2,
  TX_TYPE_INTER_INV_SET3,
  TX_TYPE_INTRA_INV_SET1,
  TX_TYPE_INTRA_INV_SET2,
  TX_WIDTH_LOG2,
} from "../tables.ts";
import {
  INTER_TX_TYPE_SET1_CDF,
  INTER_TX_TYPE_SET2_CDF,
  INTER_TX_TYPE_SET3_CDF,
  INTRA_TX_TYPE_SET1_CDF,
  INTRA_TX_TYPE_SET2_CDF,
  TX_16X16_CDF,
  TX_32X32_CDF,
  TX_64X64_CDF,
  TX_8X8_CDF,
  TXFM_SPLIT_CDF,
} from "./cdfs.ts";
import {
  readFlag,
  readLarge,
  readMedium,
  readOneOf3,
} from "./symbol_decoder.ts";

const MAX_VARTX_DEPTH = 2;

/** In 4x4 blocks. @inline */
export function txWidth(txSize: i32): i32 {
  return 1 << byteAt(TX_WIDTH_LOG2 + txSize) - 2;
}

/** @inline */
export function txHeight(txSize: i32): i32 {
  return 1 << byteAt(TX_HEIGHT_LOG2 + txSize) - 2;
}

/** Where there is no neighbour, its transform counts as the largest. */
export function clearAboveTxWidths(): void {
  fillVectors(ABOVE_TX_WIDTHS, 1024, bytes(16));
}

export function clearLeftTxHeights(): void {
  fillVectors(LEFT_TX_HEIGHTS, 32, bytes(16));
}

function readTxDepth(largest: i32): i32 {
  const aboveWidth = above().isInter
    ? i32(above().width)
    : byteAt(ABOVE_TX_WIDTHS + (Block.col & 1023));
  const leftHeight = left().isInter
    ? i32(left().height)
    : byteAt(LEFT_TX_HEIGHTS + (Block.row & 31));
  const context = i32(Block.availU && aboveWidth >= txWidth(largest)) +
    i32(Block.availL && leftHeight >= txHeight(largest));
  const most = byteAt(MAX_TX_DEPTH + Block.size);
  if (most == 1) return readFlag(TX_8X8_CDF + 4 * context);
  const cdfs = most == 2
    ? TX_16X16_CDF
    : most == 3
    ? TX_32X32_CDF
    : TX_64X64_CDF;
  return readOneOf3(cdfs + 8 * context);
}

/** Adds to `TX_LEAVES` the offsets from the block's corner, and the size, of each transform. */
function readVarTxSize(row: i32, col: i32, txSize: i32, depth: i32): void {
  if (row >= frame.miRows || col >= frame.miCols) return;
  const w4 = txWidth(txSize), h4 = txHeight(txSize);
  if (txSize != TX_4X4 && depth < MAX_VARTX_DEPTH) {
    const largest = min(max(Block.width, Block.height), 16);
    const context = 3 * i32(max(w4, h4) != largest) +
      6 * (4 - floorLog2(largest)) +
      i32(byteAt(ABOVE_TX_WIDTHS + (col & 1023)) < w4) +
      i32(byteAt(LEFT_TX_HEIGHTS + (row & 31)) < h4);
    if (readFlag(TXFM_SPLIT_CDF + 4 * context)) {
      const part = byteAt(SPLIT_TX_SIZE + txSize);
      for (let i = 0; i < h4; i += txHeight(part)) {
        for (let j = 0; j < w4; j += txWidth(part)) {
          readVarTxSize(row + i, col + j, part, depth + 1);
        }
      }
      return;
    }
  }
  setSpan(ABOVE_TX_WIDTHS, col & 1023, w4, bytes(w4));
  setSpan(LEFT_TX_HEIGHTS, row & 31, h4, bytes(h4));
  const leaf = col - Block.col | row - Block.row << 8 | txSize << 16;
  store<u32>(Block.leavesEnd, leaf);
  Block.leavesEnd += 4;
}

/** read_block_tx_size. */
export function readBlockTxSize(): void {
  const row = Block.row, col = Block.col;
  let txSize = Block.lossless ? TX_4X4 : byteAt(MAX_TX_SIZE_RECT + Block.size);
  const selects = frame.txModeSelect != 0 && !Block.lossless &&
    Block.size > BLOCK_4X4;
  Block.leavesEnd = TX_LEAVES;
  if (selects && Block.isInter && !Block.skip) {
    for (let i = 0; i < Block.height; i += 16) {
      for (let j = 0; j < Block.width; j += 16) {
        readVarTxSize(row + i, col + j, txSize, 0);
      }
    }
    return;
  }
  if (selects && !Block.isInter) {
    for (let depth = readTxDepth(txSize); depth > 0; depth--) {
      txSize = byteAt(SPLIT_TX_SIZE + txSize);
    }
  }
  Block.txSize = txSize;
  if (!frame.txModeSelect) return;
  const isWhole = Block.skip & Block.isInter;
  const width = isWhole ? Block.width : txWidth(txSize);
  const height = isWhole ? Block.height : txHeight(txSize);
  setLongSpan(ABOVE_TX_WIDTHS, col & 1023, Block.width, bytes(width));
  setLongSpan(LEFT_TX_HEIGHTS, row & 31, Block.height, bytes(height));
}

/** get_tx_set, from the logarithms of the shorter and the longer side in 4x4 blocks. @inline */
function txSetOf(shorter: i32, longer: i32): i32 {
  if (longer > 2 + Block.isInter) return 0;
  if (frame.reducedTxSet || longer == 3) return 2 + Block.isInter;
  return 1 + i32(shorter == 2);
}

/** get_qindex(1, segment_id). @inline */
function segmentQIndex(): i32 {
  return hasFeature(SEG_LVL_ALT_Q)
    ? frame.baseQIdx + frame.featureData(SEG_LVL_MAX * Block.segmentId)
    : frame.baseQIdx;
}

/** transform_type, for sides of `1 << log2W` and `1 << log2H` 4x4 blocks. */
export function readTxType(log2W: i32, log2H: i32): i32 {
  const shorter = min(log2W, log2H);
  const set = txSetOf(shorter, max(log2W, log2H));
  if (set == 0 || segmentQIndex() <= 0) return DCT_DCT;
  if (Block.isInter) {
    if (set == 1) {
      const cdf = INTER_TX_TYPE_SET1_CDF + 32 * shorter;
      return byteAt(TX_TYPE_INTER_INV_SET1 + readLarge(cdf, 16));
    }
    if (set == 2) {
      const cdf = INTER_TX_TYPE_SET2_CDF;
      return byteAt(TX_TYPE_INTER_INV_SET2 + readLarge(cdf, 12));
    }
    const cdf = INTER_TX_TYPE_SET3_CDF + 4 * shorter;
    return byteAt(TX_TYPE_INTER_INV_SET3 + readFlag(cdf));
  }
  const direction = Block.filterIntraMode < 0
    ? Block.yMode
    : byteAt(FILTER_INTRA_MODE_TO_INTRA_DIR + Block.filterIntraMode);
  const offset = 16 * (13 * shorter + direction);
  return set == 1
    ? byteAt(
      TX_TYPE_INTRA_INV_SET1 + readMedium(INTRA_TX_TYPE_SET1_CDF + offset, 7),
    )
    : byteAt(
      TX_TYPE_INTRA_INV_SET2 + readMedium(INTRA_TX_TYPE_SET2_CDF + offset, 5),
    );
}

/** compute_tx_type for chroma. An inter block follows the type of its luma. */
export function chromaTxType(log2W: i32, log2H: i32, lumaType: i32): i32 {
  const set = txSetOf(min(log2W, log2H), max(log2W, log2H));
  if (Block.lossless || set == 0) return DCT_DCT;
  // Both intra sets have every type that a mode stands for.
  if (!Block.isInter) return byteAt(MODE_TO_TXFM + Block.uvMode);
  const isInSet = byteAt(TX_TYPE_IN_SET_INTER + 16 * set + lumaType);
  return isInSet ? lumaType : DCT_DCT;
}
