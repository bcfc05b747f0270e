/** Direct prediction of motion in B macroblocks (8.4.1.2). */
import { INFO_SIZE } from "../../../host/h264/layout.ts";
import { rarely } from "../../hints.ts";
import { ctx } from "../context.ts";
import {
  INFO_REF_IDS,
  INFO_REF_IDX,
  isField,
  MV_BY_BLOCK,
  mvMaskOf,
  mvOf,
  packMv,
  quadrantAt,
  refIdxOf,
  storeMvs,
} from "../macroblock_info.ts";
import { frameRow } from "../picture.ts";
import { reference, refIdxOfId } from "../references.ts";
import { awaitColocated } from "../threads/progress.ts";
import { findPartitions, leastRefIdx, medianMv } from "./mv_prediction.ts";

/** refIdxCol. @register */
let refIdxCol: i32;
/** mvCol. @register */
let mvCol: i32;
/** The id of the picture that refIdxCol names. @register */
let idCol: i32;
/** Whether the co-located macroblock is a field macroblock. @register */
let fieldCol: bool;
/** Whether all blocks have the same co-located motion. @register */
let wholeCol: bool;

/** Finds the co-located motion (8.4.1.2.1) of the block in column x, row y. @inline */
function findColocated(x: i32, y: i32): void {
  const row = frameRow(ctx.mbY);
  const rowSize = ctx.widthInMbs * INFO_SIZE;
  const pair = ctx.colInfo + (row & ~1) * rowSize + ctx.mbX * INFO_SIZE;
  let col = pair + (ctx.fieldPicture ? ctx.colParity : row & 1) * rowSize;
  fieldCol = isField(col);
  if (fieldCol != ctx.field) {
    // Table 8-8, where one is a field macroblock and the other is not.
    col = pair + (fieldCol ? ctx.colParity : y >> 1) * rowSize;
    y = fieldCol ? 2 * (row & 1) + (y >> 1) : 2 * y & 3;
  }
  const quadrant = quadrantAt(x, y);
  const list = i32(refIdxOf(col, 0, quadrant) < 0);
  wholeCol = mvMaskOf(col) == 0 && fieldCol == ctx.field;
  refIdxCol = refIdxOf(col, list, quadrant);
  idCol = load<u8>(col + 4 * list + quadrant, INFO_REF_IDS);
  mvCol = mvOf(col, list, 4 * y + x);
}

/** The blocks of the given quadrants that derive their own motion. @inline */
function blocksOf(quadrants: u32): u32 {
  if (ctx.direct8x8Inference) {
    // The corners: blocks 0, 3, 12 and 15.
    return (quadrants & 1) | (quadrants & 2) << 2 | (quadrants & 4) << 10 |
      (quadrants & 8) << 12;
  }
  // Blocks 0, 2, 8 and 10, each with the other three of its quadrant.
  const firsts = (quadrants & 1) | (quadrants & 2) << 1 | (quadrants & 4) << 6 |
    (quadrants & 8) << 7;
  return firsts * 0x33;
}

/** Stores the motion of a block in raster order. @inline */
function storeMotion(
  block: i32,
  refIdxL0: i32,
  refIdxL1: i32,
  mvL0: i32,
  mvL1: i32,
): void {
  const quadrant = ctx.mb + quadrantAt(block & 3, block >> 2);
  store<i8>(quadrant, refIdxL0, INFO_REF_IDX);
  store<i8>(quadrant, refIdxL1, INFO_REF_IDX + 4);
  if (!ctx.direct8x8Inference) {
    storeMvs(ctx.mb, block, mvL0, mvL1);
    return;
  }
  // A corner stands for its quadrant. If another quadrant has small partitions,
  // vectors are read by block, so all four need a copy.
  const first = block & 10;
  storeMvs(ctx.mb, first, mvL0, mvL1);
  if (rarely(mvMaskOf(ctx.mb) == MV_BY_BLOCK)) {
    storeMvs(ctx.mb, first + 1, mvL0, mvL1);
    storeMvs(ctx.mb, first + 4, mvL0, mvL1);
    storeMvs(ctx.mb, first + 5, mvL0, mvL1);
  }
}

/** Those of the given blocks whose colZeroFlag is 1. @inline */
function findStillBlocks(blocks: u32): u32 {
  if (reference(1, 0).longTerm) return 0;
  awaitColocated();
  let still: u32 = 0;
  for (let todo = blocks; todo; todo &= todo - 1) {
    const block = i32(ctz(todo));
    findColocated(block & 3, block >> 2);
    const small = u32(u32(i32(i16(mvCol)) + 1) <= 2) &
      u32(u32((mvCol >> 16) + 1) <= 2);
    const colZero = small & u32(refIdxCol == 0);
    if (wholeCol) return blocks * colZero;
    still |= colZero << block;
  }
  return still;
}

/**
 * Spatial direct mode (8.4.1.2.2), for a mask of quadrants.
 *
 * @returns Whether the whole macroblock got one motion.
 */
export function deriveSpatialDirect(quadrants: u32): bool {
  findPartitions(0, 0, 0, 4);
  let refIdxL0 = leastRefIdx();
  const mvL0 = select(0, medianMv(refIdxL0), refIdxL0 < 0);
  findPartitions(1, 0, 0, 4);
  let refIdxL1 = leastRefIdx();
  const mvL1 = select(0, medianMv(refIdxL1), refIdxL1 < 0);
  const directZero = (refIdxL0 & refIdxL1) < 0;
  refIdxL0 = select(0, refIdxL0, directZero);
  refIdxL1 = select(0, refIdxL1, directZero);

  // What the vectors become where the co-located block stands still. If they
  // stay as they are, that block need not be fetched.
  const stillL0 = select(mvL0, 0, refIdxL0);
  const stillL1 = select(mvL1, 0, refIdxL1);
  const blocks = blocksOf(quadrants);
  const still = ((stillL0 ^ mvL0) | (stillL1 ^ mvL1)) != 0
    ? findStillBlocks(blocks)
    : 0;

  // A macroblock with sub-macroblocks has set its mask already.
  if (mvMaskOf(ctx.mb) == 0 && (still == 0 || still == blocks)) {
    const refs = u64(refIdxL0 & 255) | u64(refIdxL1 & 255) << 32;
    store<u64>(ctx.mb, refs * 0x01010101, INFO_REF_IDX);
    storeMvs(
      ctx.mb,
      0,
      select(stillL0, mvL0, still),
      select(stillL1, mvL1, still),
    );
    return true;
  }
  for (let todo = blocks; todo; todo &= todo - 1) {
    const block = i32(ctz(todo));
    const zero = still >> block & 1;
    storeMotion(
      block,
      refIdxL0,
      refIdxL1,
      select(stillL0, mvL0, zero),
      select(stillL1, mvL1, zero),
    );
  }
  return false;
}

/** A component of mvL0 from that of mvCol (8.4.1.2.3). @inline */
export function scaleColocated(distScaleFactor: i32, component: i32): i32 {
  return (distScaleFactor * component + 128) >> 8;
}

/** Temporal direct mode (8.4.1.2.3), for a mask of quadrants. */
export function deriveTemporalDirect(quadrants: u32): void {
  awaitColocated();
  for (let todo = blocksOf(quadrants); todo; todo &= todo - 1) {
    const block = i32(ctz(todo));
    findColocated(block & 3, block >> 2);
    const x = i32(i16(mvCol));
    let y = mvCol >> 16;
    let id = idCol;
    if (fieldCol != ctx.field) {
      y = fieldCol ? y * 2 : y / 2;
      id = fieldCol ? id & ~1 : id | frameRow(ctx.mbY) & 1;
    }
    const refIdxL0 = refIdxCol < 0 ? 0 : refIdxOfId(id);
    const scale = i32(reference(0, refIdxL0).distScaleFactor);
    const xL0 = scaleColocated(scale, x), yL0 = scaleColocated(scale, y);
    storeMotion(block, refIdxL0, 0, packMv(xL0, yL0), packMv(xL0 - x, yL0 - y));
  }
}
