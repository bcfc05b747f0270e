/** decode_partition and decode_block (5.11.4 and 5.11.5). */
import {
  BLOCK_SIZES,
  INTRA_FRAME,
  PARTITION_HORZ,
  PARTITION_HORZ_4,
  PARTITION_HORZ_A,
  PARTITION_HORZ_B,
  PARTITION_NONE,
  PARTITION_SPLIT,
  PARTITION_VERT,
  PARTITION_VERT_4,
  PARTITION_VERT_A,
  PARTITION_VERT_B,
} from "../../../core/av1/constants.ts";
import { FAULT_PARTITION, INFO_SIZE } from "../../host/av1/layout.ts";
import { USE_BLOCK_SIZE, USE_Y_MODE } from "../../host/av1/tools.ts";
import { byteAt } from "../scalars.ts";
import {
  PARTITION_W128_CDF,
  PARTITION_W16_CDF,
  PARTITION_W8_CDF,
} from "./entropy/cdfs.ts";
import { readModeInfo } from "./entropy/mode_info.ts";
import {
  readAnyOf,
  readLarge,
  readMedium,
  readOneOf4,
} from "./entropy/symbol_decoder.ts";
import { readBlockTxSize } from "./entropy/transform_syntax.ts";
import { findFilterLevels } from "./filters/edges.ts";
import { chromaShiftX, chromaShiftY } from "./format.ts";
import { count } from "./hooks.ts";
import { frame } from "./jobs.ts";
import { fillVectors } from "./lanes.ts";
import { saveMotion } from "./motion/field.ts";
import { predictInter } from "./reconstruct/inter.ts";
import { isSmooth } from "./reconstruct/intra.ts";
import {
  chromaTxSize,
  decodeResidual,
  NO_TX_SIZE,
} from "./reconstruct/residual.ts";
import {
  Block,
  fault,
  gridCell,
  gridStride,
  type Info,
  infoAbove,
  infoLeft,
  Tile,
} from "./state.ts";
import { MI_HEIGHT_LOG2, MI_WIDTH_LOG2, PARTITION_SUBSIZE } from "./tables.ts";
import { DEEP } from "./variant.ts";

/** The partitions that cut the upper half of a block in two, and those that cut the left half. */
const CUTS_TOP = 1 << PARTITION_VERT | 1 << PARTITION_SPLIT |
  1 << PARTITION_HORZ_A | 1 << PARTITION_VERT_A | 1 << PARTITION_VERT_B |
  1 << PARTITION_VERT_4;
const CUTS_LEFT = 1 << PARTITION_HORZ | 1 << PARTITION_SPLIT |
  1 << PARTITION_HORZ_A | 1 << PARTITION_HORZ_B | 1 << PARTITION_VERT_A |
  1 << PARTITION_HORZ_4;
/** Candidates come from the last 6 rows of a block at most. */
const CANDIDATE_ROWS = 6;

/** Writes the block's `Info`, in the order of its fields, and points the grid to it. @inline */
function storeInfo(): void {
  const info = Tile.nextInfo;
  Tile.nextInfo += INFO_SIZE;
  const mv1 = select<u32>(Block.mv1, 0, Block.ref1 > INTRA_FRAME);
  const shape = Block.ref0 | (Block.ref1 & 255) << 8 | Block.width << 16 |
    Block.height << 24;
  const modes = Block.yMode | i32(Block.hasNewMv) << 8 |
    i32(Block.isGlobal) << 16 | Block.isInter << 24;
  const flags = Block.filters | Block.skip << 8 | Block.skipMode << 16 |
    i32(isSmooth(Block.uvMode)) << 24;
  const contexts = Block.groupContext | Block.indexContext << 8 |
    Block.paletteSizeY << 16 | Block.paletteSizeUv << 24;
  store<u8>(info, Block.segIdPredicted, 24);
  store<u64>(info, u64(u32(flags)) | u64(contexts) << 32, 16);
  store<u64>(info, u64(u32(shape)) | u64(modes) << 32, 8);
  store<u64>(info, u64(Block.mv0) | u64(mv1) << 32);

  const pointers = i32x4.splat(i32(info)), size = 4 * Block.width;
  // Rows further up are only read near the right edge.
  const skipped = max(size - 32, 0), stride = gridStride();
  let cell = gridCell(Block.row, Block.col);
  for (let rows = Block.height; rows > 0; rows--, cell += stride) {
    const start = rows > CANDIDATE_ROWS ? skipped : 0;
    fillVectors(cell + start, size - start, pointers);
  }
}

function decodeBlock(row: i32, col: i32, size: i32): void {
  if (row >= frame.miRows || col >= frame.miCols || Tile.fault) return;
  if (DEEP && frame.numPlanes > 1 && chromaTxSize(size) == NO_TX_SIZE) {
    return fault(FAULT_PARTITION);
  }
  const width = 1 << byteAt(MI_WIDTH_LOG2 + size);
  const height = 1 << byteAt(MI_HEIGHT_LOG2 + size);
  const extraCols = width & chromaShiftX(), extraRows = height & chromaShiftY();
  Block.row = row;
  Block.col = col;
  Block.size = size;
  Block.width = width;
  Block.height = height;
  Block.hasChroma = !(extraCols & ~col | extraRows & ~row) &&
    frame.numPlanes > 1;
  Block.availU = row > Tile.rowStart;
  Block.availL = col > Tile.colStart;
  Block.availUChroma = row - extraRows > Tile.rowStart;
  Block.availLChroma = col - extraCols > Tile.colStart;
  Block.aboveInfo = infoAbove(row, col);
  Block.leftInfo = infoLeft(row, col);

  readModeInfo();
  if (Tile.fault) return;
  count(USE_BLOCK_SIZE + size);
  count(USE_Y_MODE + Block.yMode);
  readBlockTxSize();
  storeInfo();
  if (frame.savesMotion) saveMotion();
  if (frame.deblockedPlanes) findFilterLevels();
  if (Block.isInter) predictInter();
  decodeResidual();
}

/** @inline */
function readPartition(row: i32, col: i32, log2: i32): i32 {
  const side = 1 << log2;
  const above = changetype<Info>(infoAbove(row, col));
  const left = changetype<Info>(infoLeft(row, col));
  const context = 2 * i32(i32(left.height) < side) +
    i32(i32(above.width) < side);
  // A frame is a whole number of 8x8 blocks.
  if (log2 == 1) return readOneOf4(PARTITION_W8_CDF + 8 * context);
  const cdf = log2 == 5
    ? PARTITION_W128_CDF + 16 * context
    : PARTITION_W16_CDF + 32 * (4 * (log2 - 2) + context);
  const hasRows = row + (side >> 1) < frame.miRows;
  const hasCols = col + (side >> 1) < frame.miCols;
  if (hasRows && hasCols) {
    return log2 == 5 ? readMedium(cdf, 8) : readLarge(cdf, 10);
  }
  if (!hasRows && !hasCols) return PARTITION_SPLIT;
  const kinds = log2 == 5 ? 8 : 10;
  const cuts = (hasCols ? CUTS_TOP : CUTS_LEFT) & (1 << kinds) - 1;
  if (readAnyOf(cdf, kinds, cuts)) return PARTITION_SPLIT;
  return hasCols ? PARTITION_HORZ : PARTITION_VERT;
}

/** Decodes a square of `1 << log2` 4x4 blocks, which is 8x8 or larger. */
export function decodePartition(row: i32, col: i32, log2: i32): void {
  if (row >= frame.miRows || col >= frame.miCols || Tile.fault) return;
  const partition = readPartition(row, col, log2);
  const size = byteAt(PARTITION_SUBSIZE + BLOCK_SIZES * partition + 3 * log2);
  const half = 1 << log2 - 1, quarter = 3 * (log2 - 1);
  switch (partition) {
    case PARTITION_NONE:
      return decodeBlock(row, col, size);
    case PARTITION_HORZ:
      decodeBlock(row, col, size);
      return decodeBlock(row + half, col, size);
    case PARTITION_VERT:
      decodeBlock(row, col, size);
      return decodeBlock(row, col + half, size);
    case PARTITION_SPLIT:
      for (let i = 0; i < 4; i++) {
        const y = row + half * (i >> 1), x = col + half * (i & 1);
        if (log2 == 1) decodeBlock(y, x, size);
        else decodePartition(y, x, log2 - 1);
      }
      return;
    case PARTITION_HORZ_A:
      decodeBlock(row, col, quarter);
      decodeBlock(row, col + half, quarter);
      return decodeBlock(row + half, col, size);
    case PARTITION_HORZ_B:
      decodeBlock(row, col, size);
      decodeBlock(row + half, col, quarter);
      return decodeBlock(row + half, col + half, quarter);
    case PARTITION_VERT_A:
      decodeBlock(row, col, quarter);
      decodeBlock(row + half, col, quarter);
      return decodeBlock(row, col + half, size);
    case PARTITION_VERT_B:
      decodeBlock(row, col, size);
      decodeBlock(row, col + half, quarter);
      return decodeBlock(row + half, col + half, quarter);
    default:
      for (let at = 0; at < 2 * half; at += half >> 1) {
        if (partition == PARTITION_HORZ_4) decodeBlock(row + at, col, size);
        else decodeBlock(row, col + at, size);
      }
  }
}
