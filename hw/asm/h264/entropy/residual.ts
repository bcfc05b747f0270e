/** residual() (7.3.5.3): which blocks a macroblock has, and their contexts. */
import {
  DC_LEVELS,
  LEVELS_PER_PLANE,
  RECORD_COUNTS,
  RECORD_DC_COUNTS,
} from "../../../../core/h264/record.ts";
import { ctx, LEFT_EDGE, LEVELS, RECORD } from "../context.ts";
import { is422, is444 } from "../format.ts";
import {
  COUNT_NEIGHBOURS,
  SCAN_4X4,
  SCAN_8X8_INTERLEAVED,
  SCAN_CHROMA_DC,
  SCAN_CHROMA_DC_422,
} from "../tables.ts";
import { LEVEL_SIZE } from "../variant.ts";
import {
  cabacBlock,
  cabacBlock8x8,
  cabacChromaDc422,
  categoryIn,
  CHROMA_AC,
  CHROMA_DC,
  LUMA_4X4,
  LUMA_AC,
  LUMA_DC,
} from "./cabac_residual.ts";
import {
  cavlcBlock,
  CHROMA_DC_422_TABLE,
  CHROMA_DC_TABLE,
  tokenTable,
} from "./cavlc_residual.ts";
import {
  CODED_8X8_COUNT,
  DC_CODED,
  EMPTY_8X8_COUNT,
  MISSING,
  MISSING_COUNT,
  pairFlag,
} from "./edges.ts";

// A block is named by 16 times its plane, plus its index. Its neighbours'
// counts lie in the record or in the edges before it; a table says where.

/** The table of 4:4:4 follows that of the other formats. @inline */
function neighbours(): usize {
  return COUNT_NEIGHBOURS + (is444() ? 96 : 0);
}

/** @inline */
export function leftCount(block: i32): u32 {
  return load<u8>(LEFT_EDGE + load<u8>(neighbours() + 2 * block));
}

/** @inline */
export function topCount(block: i32): u32 {
  return load<u8>(LEFT_EDGE + load<u8>(neighbours() + 2 * block, 1));
}

/** @inline */
function levelsOf(block: i32): usize {
  return LEVELS + block * (LEVELS_PER_PLANE / 16 * LEVEL_SIZE);
}

/** @inline */
function dcLevelsOf(plane: i32): usize {
  return LEVELS + (DC_LEVELS + 16 * plane) * LEVEL_SIZE;
}

/** The coeff_token table of a block, by nC (9.2.1). @inline */
function tableOf(block: i32): i32 {
  // One missing neighbour leaves the other's count, and two leave 0.
  const sum = leftCount(block) + topCount(block);
  return tokenTable(
    select((sum + 1) >> 1, sum & (MISSING_COUNT - 1), sum < u32(MISSING_COUNT)),
  );
}

/** Reads the 4x4 blocks of a mask, whose bit 0 is block `first`. */
function cavlcBlocks(first: i32, blocks: u32, maxNumCoeff: i32): void {
  const scan = ctx.scans + SCAN_4X4 + 16 - maxNumCoeff;
  for (; blocks; blocks &= blocks - 1) {
    const block = first + ctz(blocks);
    store<u8>(
      RECORD + block,
      cavlcBlock(tableOf(block), maxNumCoeff, levelsOf(block), scan),
      RECORD_COUNTS,
    );
  }
}

/** The luma blocks that CodedBlockPatternLuma selects. @inline */
export function lumaBlocks(cbp: i32): u32 {
  return ((cbp & 1) | (cbp & 2) << 3 | (cbp & 4) << 6 | (cbp & 8) << 9) * 15;
}

/** The 4 or 8 blocks of Cb and those of Cr, from the first of Cb. @inline */
function chromaBlocks(): u32 {
  return is422() ? 0xff00ff : 0xf000f;
}

/** residual_luma() (7.3.5.3.1). @inline */
function cavlcLuma(
  plane: i32,
  cbp: i32,
  intra16x16: bool,
  transform8x8: bool,
): void {
  if (intra16x16) {
    store<u8>(
      RECORD + plane,
      cavlcBlock(
        tableOf(16 * plane),
        16,
        dcLevelsOf(plane),
        ctx.scans + SCAN_4X4,
      ),
      RECORD_DC_COUNTS,
    );
  }
  if (!transform8x8) {
    cavlcBlocks(16 * plane, lumaBlocks(cbp), 16 - i32(intra16x16));
  } else {
    // Each of the four blocks takes every fourth place of the 8x8 scan.
    for (let todo = lumaBlocks(cbp); todo; todo &= todo - 1) {
      const block = 16 * plane + i32(ctz(todo));
      const scan = ctx.scans + SCAN_8X8_INTERLEAVED + 16 * (block & 3);
      store<u8>(
        RECORD + block,
        cavlcBlock(tableOf(block), 16, levelsOf(block & ~3), scan),
        RECORD_COUNTS,
      );
    }
  }
}

export function cavlcResidual(
  cbp: i32,
  intra16x16: bool,
  transform8x8: bool,
): void {
  cavlcLuma(0, cbp, intra16x16, transform8x8);
  for (let plane = 1; is444() && plane <= 2; plane++) {
    cavlcLuma(plane, cbp, intra16x16, transform8x8);
  }
  if (cbp < 16) return;
  for (let plane = 1; plane <= 2; plane++) {
    const levels = dcLevelsOf(plane);
    store<u8>(
      RECORD + plane,
      is422()
        ? cavlcBlock(CHROMA_DC_422_TABLE, 8, levels, SCAN_CHROMA_DC_422)
        : cavlcBlock(CHROMA_DC_TABLE, 4, levels, SCAN_CHROMA_DC),
      RECORD_DC_COUNTS,
    );
  }
  if (cbp >= 32) cavlcBlocks(16, chromaBlocks(), 15);
}

// For coded_block_flag, a missing neighbour counts as coded in an intra
// macroblock, and as not coded in an inter one (9.3.3.1.1.9).

function cabacBlocks(
  first: i32,
  blocks: u32,
  category: i32,
  intra: bool,
): void {
  const scan = ctx.scans + SCAN_4X4 + i32(category != LUMA_4X4);
  if (is444()) category = categoryIn(first >> 4, category);
  let counted = intra ? 255 : MISSING_COUNT - 1;
  if (is444()) counted &= ~EMPTY_8X8_COUNT;
  for (; blocks; blocks &= blocks - 1) {
    const block = first + ctz(blocks);
    const ctxIdxInc = i32((leftCount(block) & counted) != 0) +
      2 * i32((topCount(block) & counted) != 0);
    store<u8>(
      RECORD + block,
      cabacBlock(category, ctxIdxInc, levelsOf(block), scan),
      RECORD_COUNTS,
    );
  }
}

/** ctxIdxInc of the coded_block_flag of a DC block. @inline */
function dcInc(plane: i32, intra: bool): i32 {
  return pairFlag(DC_CODED + plane) | select(pairFlag(MISSING), 0, intra);
}

/** condTermFlagN of an 8x8 block, to which no 4x4 block counts as coded. @inline */
function term8x8(count: u32, inEdge: bool, intra: bool): i32 {
  if (!inEdge) return i32(count != 0);
  if (intra && ctx.oldX264) return i32(count != u32(EMPTY_8X8_COUNT));
  return i32((count & (CODED_8X8_COUNT | (intra ? MISSING_COUNT : 0))) != 0);
}

/** ctxIdxInc of the coded_block_flag of an 8x8 block. @inline */
function inc8x8(block: i32, intra: bool): i32 {
  return term8x8(leftCount(block), !(block & 4), intra) +
    2 * term8x8(topCount(block), !(block & 8), intra);
}

/** residual_luma() (7.3.5.3.1). @inline */
function cabacLuma(
  plane: i32,
  cbp: i32,
  intra16x16: bool,
  transform8x8: bool,
  intra: bool,
): void {
  if (intra16x16) {
    store<u8>(
      RECORD + plane,
      cabacBlock(
        categoryIn(plane, LUMA_DC),
        dcInc(plane, true),
        dcLevelsOf(plane),
        ctx.scans + SCAN_4X4,
      ),
      RECORD_DC_COUNTS,
    );
  }
  if (!transform8x8) {
    cabacBlocks(
      16 * plane,
      lumaBlocks(cbp),
      intra16x16 ? LUMA_AC : LUMA_4X4,
      intra,
    );
  } else {
    for (let todo = cbp & 15; todo; todo &= todo - 1) {
      const block = 16 * plane + 4 * ctz(todo);
      const ctxIdxInc = is444() ? inc8x8(block, intra) : 0;
      store<u32>(
        RECORD + block,
        cabacBlock8x8(plane, ctxIdxInc, levelsOf(block)) * 0x01010101,
        RECORD_COUNTS,
      );
    }
  }
}

/** @inline */
function cabacChromaDc(plane: i32, intra: bool): void {
  const ctxIdxInc = dcInc(plane, intra), levels = dcLevelsOf(plane);
  store<u8>(
    RECORD + plane,
    is422()
      ? cabacChromaDc422(ctxIdxInc, levels)
      : cabacBlock(CHROMA_DC, ctxIdxInc, levels, SCAN_CHROMA_DC),
    RECORD_DC_COUNTS,
  );
}

/** @inline */
export function cabacResidual(
  cbp: i32,
  intra16x16: bool,
  transform8x8: bool,
  intra: bool,
): void {
  cabacLuma(0, cbp, intra16x16, transform8x8, intra);
  for (let plane = 1; is444() && plane <= 2; plane++) {
    cabacLuma(plane, cbp, intra16x16, transform8x8, intra);
  }
  if (cbp < 16) return;
  cabacChromaDc(1, intra);
  cabacChromaDc(2, intra);
  if (cbp >= 32) cabacBlocks(16, chromaBlocks(), CHROMA_AC, intra);
}
