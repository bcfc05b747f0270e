/** part_mode of inter units, and prediction_unit() (7.3.8.6). */
import {
  PART_2NX2N,
  PART_2NXN,
  PART_2NXNU,
  PART_NLX2N,
  PART_NX2N,
  PART_NXN,
  PU_CANDIDATE,
  PU_MVD,
  PU_SIZE,
} from "../../../../core/hevc/record.ts";
import { ERROR_MVD } from "../../../host/hevc/layout.ts";
import { readExpGolombSuffix } from "../../cabac/engine.ts";
import { ctx, slice } from "../context.ts";
import {
  ABS_MVD_GREATER0_FLAG,
  ABS_MVD_GREATER1_FLAG,
  INTER_PRED_IDC,
  MERGE_FLAG,
  MERGE_IDX,
  MVP_FLAG,
  PART_MODE,
  REF_IDX,
} from "../tables.ts";
import { readBin, readBypass, readBypassUnary } from "./bins.ts";

/** Table 9-34. */
export function readInterPartMode(log2Size: i32): i32 {
  if (readBin(PART_MODE)) return PART_2NX2N;
  const isWide = readBin(PART_MODE + 1);
  if (log2Size == slice.log2MinCbSize) {
    if (!isWide && log2Size > 3 && !readBin(PART_MODE + 2)) return PART_NXN;
  } else if (slice.ampEnabled && !readBin(PART_MODE + 3)) {
    return select(PART_2NXNU, PART_NLX2N, isWide) + readBypass();
  }
  return select(PART_2NXN, PART_NX2N, isWide);
}

/** Adds a prediction unit that merges. */
export function readMergedUnit(): void {
  const most = slice.maxNumMergeCand - 1;
  const index = most && readBin(MERGE_IDX) ? 1 + readBypassUnary(most - 1) : 0;
  const unit = ctx.cursor;
  store<i32>(unit, index << 8 * PU_CANDIDATE);
  store<i64>(unit, 0, PU_MVD);
  ctx.cursor = unit + PU_SIZE;
}

/** @inline */
function readRefIdx(count: i32): i32 {
  if (count == 1 || !readBin(REF_IDX)) return 0;
  if (count == 2 || !readBin(REF_IDX + 1)) return 1;
  return 2 + readBypassUnary(count - 3);
}

/** The rest of a component of a difference whose flags add up to `flags`. */
function readMvdComponent(flags: i32): i32 {
  const magnitude = flags == 2 ? 2 + readExpGolombSuffix(1, 16) : 1;
  const negative = readBypass();
  if (magnitude > 32767 + negative) ctx.error |= ERROR_MVD;
  return select(-magnitude, magnitude, negative) & 0xffff;
}

/** mvd_coding() (7.3.8.9). */
function readMvd(): i32 {
  let x = readBin(ABS_MVD_GREATER0_FLAG), y = readBin(ABS_MVD_GREATER0_FLAG);
  if (x) x += readBin(ABS_MVD_GREATER1_FLAG);
  if (y) y += readBin(ABS_MVD_GREATER1_FLAG);
  if (x) x = readMvdComponent(x);
  if (y) y = readMvdComponent(y);
  return x | y << 16;
}

/**
 * Adds a prediction unit, and returns merge_flag. One of 8x4 or 4x8 samples, which
 * `isSmall`, cannot use both lists.
 */
export function readPredictionUnit(log2CbSize: i32, isSmall: bool): bool {
  if (readBin(MERGE_FLAG)) {
    readMergedUnit();
    return true;
  }
  let lists = 1;
  if (slice.countL1) {
    const depth = ctx.log2CtbSize - log2CbSize;
    lists = !isSmall && readBin(INTER_PRED_IDC + depth)
      ? 3
      : 1 + readBin(INTER_PRED_IDC + 4);
  }
  let head = lists, mvd0 = 0, mvd1 = 0;
  if (lists & 1) {
    head |= readRefIdx(slice.countL0) << 16;
    mvd0 = readMvd();
    head |= readBin(MVP_FLAG) << 8;
  }
  if (lists & 2) {
    head |= readRefIdx(slice.countL1) << 24;
    if (lists == 2 || !slice.mvdL1Zero) mvd1 = readMvd();
    head |= readBin(MVP_FLAG) << 9;
  }
  const unit = ctx.cursor;
  store<i32>(unit, head);
  store<i32>(unit, mvd0, PU_MVD);
  store<i32>(unit, mvd1, PU_MVD + 4);
  ctx.cursor = unit + PU_SIZE;
  return false;
}
