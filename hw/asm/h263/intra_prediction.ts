/**
 * Predicts an INTRA block's coefficients from its neighbours' (I.3).
 *
 * Each block leaves its first row in `ctx.predictors` for the block below, and
 * its first column in `LEFT_PREDICTORS` for the block to the right. Both have
 * two slots for luma, one for Cb and one for Cr.
 */
import {
  BLOCK_SIZE,
  COEFFICIENT_LIMIT,
  PREDICT_DC,
  PREDICT_FROM_ABOVE,
  PREDICT_FROM_LEFT,
  RECORD_BLOCKS,
  RECORD_EXTENTS,
  RECORD_INTRA_MODE,
} from "../../../core/h263/record.ts";
import { PREDICTORS_SIZE, RECORD } from "../../host/h263/layout.ts";
import { ctx, LEFT_PREDICTORS, STATUS_INTRA, statusAt } from "./context.ts";
import { FIRST_COLUMN, FIRST_ROW } from "./tables.ts";

/** The DC of mid-grey. */
const DEFAULT_DC = 1024;

/** @inline */
function isIntraInSegment(address: i32): bool {
  return address >= ctx.segmentStart && (statusAt(address) & STATUS_INTRA) != 0;
}

/** Adds a slot's AC to a row or column, and gives the extent that this adds. @inline */
function addAc(block: usize, offsets: usize, slot: usize): i32 {
  let extent = 0;
  for (let i = 1; i < 8; i++) {
    const offset = i32(load<u8>(offsets + i)),
      predictor = load<i16>(slot + 2 * i);
    store<i16>(block + offset, load<i16>(block + offset) + predictor);
    extent |= select(offset, 0, predictor != 0);
  }
  return extent;
}

/** @inline */
function savePredictors(block: usize, offsets: usize, slot: usize): void {
  for (let i = 0; i < 8; i++) {
    store<i16>(slot + 2 * i, load<i16>(block + load<u8>(offsets + i)));
  }
}

/** @inline */
function clipBlock(block: usize): void {
  const least = i16x8.splat(i16(-COEFFICIENT_LIMIT));
  const most = i16x8.splat(i16(COEFFICIENT_LIMIT - 1));
  for (let at = block; at < block + BLOCK_SIZE; at += 16) {
    v128.store(at, i16x8.min_s(i16x8.max_s(v128.load(at), least), most));
  }
}

/** Turns the record's residuals into coefficients. */
export function predictCoefficients(): void {
  const mode = load<u8>(RECORD + RECORD_INTRA_MODE);
  const intraAbove = isIntraInSegment(ctx.address - ctx.mbWidth);
  const intraLeft = ctx.mbX > 0 && isIntraInSegment(ctx.address - 1);
  const column = ctx.predictors + ctx.mbX * PREDICTORS_SIZE;
  for (let i = 0; i < 6; i++) {
    const block = RECORD + RECORD_BLOCKS + i * BLOCK_SIZE, luma = i < 4;
    const above = column + 16 * (luma ? i & 1 : i - 2);
    const left = LEFT_PREDICTORS + 16 * (luma ? i >> 1 : i - 2);
    const useAbove = mode != PREDICT_FROM_LEFT && (intraAbove || i >> 1 == 1);
    const useLeft = mode != PREDICT_FROM_ABOVE &&
      (intraLeft || luma && (i & 1) != 0);

    let dc = DEFAULT_DC, extent = i32(load<u8>(RECORD + RECORD_EXTENTS + i));
    if (useAbove && useLeft) {
      dc = i32(load<i16>(above)) + i32(load<i16>(left)) >> 1;
    } else if (useAbove || useLeft) {
      const slot = select(above, left, useAbove);
      dc = load<i16>(slot);
      if (mode != PREDICT_DC) {
        extent |= addAc(block, select(FIRST_ROW, FIRST_COLUMN, useAbove), slot);
      }
    }
    // oddifyclipDC
    store<i16>(block, max(i32(load<i16>(block)) + dc | 1, 0));
    clipBlock(block);
    store<u8>(RECORD + RECORD_EXTENTS + i, extent);
    savePredictors(block, FIRST_ROW, above);
    savePredictors(block, FIRST_COLUMN, left);
  }
}
