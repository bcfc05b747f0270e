/**
 * coding_tree_unit() (7.3.8.2 to 7.3.8.5), into a record. A position `at` is
 * x + 256 * y within the coding tree block.
 *
 * A fault sets a bit of `ctx.error`, and parsing goes on: every loop is bounded by
 * the syntax, and the record is then dropped.
 */
import {
  CU_BLOCKS,
  CU_BYPASS,
  CU_END_BIT,
  CU_INTRA,
  CU_PCM,
  CU_SIZE,
  CU_SKIPPED,
  PART_2NX2N,
  PART_NXN,
  RECORD_ADDRESS,
  RECORD_LENGTH,
  RECORD_SAO,
  RECORD_SAO_MERGE,
  RECORD_UNITS,
  SAO_CLASS,
  SAO_OFFSETS,
  SAO_SIZE,
  SAO_TYPE,
} from "../../../../core/hevc/record.ts";
import { readTerminate } from "../../cabac/engine.ts";
import { zeros } from "../../simd.ts";
import { readSuspended } from "../../vld/word_reader.ts";
import { ABOVE_MODES, ctx, LEFT_MODES, slice } from "../context.ts";
import { bitDepth } from "../format.ts";
import { DC } from "../intra/modes.ts";
import { type CtbInfo, ctbInfoStride } from "../maps.ts";
import {
  CU_SKIP_FLAG,
  CU_TRANSQUANT_BYPASS_FLAG,
  PART_MODE,
  PRED_MODE_FLAG,
  RQT_ROOT_CBF,
  SAO_MERGE_FLAG,
  SAO_TYPE_IDX,
  SPLIT_CU_FLAG,
} from "../tables.ts";
import {
  bitsRead,
  enterEngine,
  leaveEngine,
  readBin,
  readBypass,
  readBypassBits,
  readBypassUnary,
} from "./bins.ts";
import { noteMode, readIntraModes } from "./intra_modes.ts";
import {
  readInterPartMode,
  readMergedUnit,
  readPredictionUnit,
} from "./prediction_unit.ts";
import { readTransformTree } from "./transform_tree.ts";

// `ctx.leftUnits` and `ctx.aboveUnits` have four bits for each 8 samples: CtDepth
// of the latest unit there, and this flag. Where none is available they are 0.
const SKIPPED = 4;

/** @inline */
function unitAt(units: u32, position: i32): i32 {
  return units >> (position >> 1 & 28) & 15;
}

/** @inline */
function withUnit(units: u32, position: i32, log2Size: i32, unit: i32): u32 {
  const mask = u32(-1) >> 32 - (1 << log2Size - 1) << (position >> 1 & 28);
  return units & ~mask | u32(unit) * 0x11111111 & mask;
}

/** sao() (7.3.8.3), unless it is merged. */
function readSaoParameters(): void {
  let type = 0, edgeClass = 0;
  for (let component = 0; component < 3; component++) {
    if (!(component ? slice.saoChroma : slice.saoLuma)) continue;
    if (component < 2) type = readBin(SAO_TYPE_IDX) ? 1 + readBypass() : 0;
    if (!type) continue;
    const sao = ctx.record + RECORD_SAO + SAO_SIZE * component;
    const most = (1 << min(bitDepth(component), 10) - 5) - 1;
    for (let i = 0; i < 4; i++) {
      store<i8>(sao + i, readBypassUnary(most), SAO_OFFSETS);
    }
    for (let i = 0; i < 4; i++) {
      const offset = load<i8>(sao + i, SAO_OFFSETS);
      if (type == 1 ? offset != 0 && readBypass() != 0 : i >= 2) {
        store<i8>(sao + i, -offset, SAO_OFFSETS);
      }
    }
    if (type == 2 && component < 2) edgeClass = readBypassBits(2);
    store<u8>(sao, type, SAO_TYPE);
    store<u8>(sao, type == 1 ? readBypassBits(5) : edgeClass, SAO_CLASS);
  }
}

/** pcm_sample() (7.3.8.7). */
function readPcmSamples(log2Size: i32): void {
  const luma = 1 << 2 * log2Size;
  const chroma = ctx.chromaFormat
    ? 2 * luma >> ctx.chromaShiftX + ctx.chromaShiftY
    : 0;
  leaveEngine();
  for (let i = 0; i < luma + chroma; i++, ctx.cursor += 2) {
    const depth = select(slice.pcmDepthY, slice.pcmDepthC, i < luma);
    store<u16>(ctx.cursor, readSuspended(depth));
  }
  enterEngine();
}

/** Reads the rest of an intra unit. Returns PartMode. */
function readIntraUnit(at: i32, log2Size: i32): i32 {
  const hasFour = log2Size == slice.log2MinCbSize && !readBin(PART_MODE);
  if (
    log2Size <= slice.log2MaxPcmSize && log2Size >= slice.log2MinPcmSize &&
    !hasFour && readTerminate()
  ) {
    ctx.unitFlags |= CU_PCM;
    noteMode(at, 1 << log2Size, DC);
    readPcmSamples(log2Size);
    return PART_2NX2N;
  }
  readIntraModes(at, log2Size, hasFour);
  ctx.splitsRoot = hasFour;
  ctx.maxTrafoDepth = slice.maxTransformDepthIntra + i32(hasFour);
  readTransformTree(at, log2Size);
  return select(PART_NXN, PART_2NX2N, hasFour);
}

/** Reads the rest of an inter unit that is not skipped. Returns PartMode. */
function readInterUnit(at: i32, log2Size: i32): i32 {
  const partMode = readInterPartMode(log2Size);
  const isSplit = partMode != PART_2NX2N;
  const isSmall = isSplit && log2Size == 3;
  const merges = readPredictionUnit(log2Size, isSmall);
  for (let i = select(3, i32(isSplit), partMode == PART_NXN); i > 0; i--) {
    readPredictionUnit(log2Size, isSmall);
  }
  if (merges && !isSplit || readBin(RQT_ROOT_CBF)) {
    ctx.lumaModes = ctx.chromaModes = 0;
    ctx.maxTrafoDepth = slice.maxTransformDepthInter;
    ctx.splitsRoot = isSplit && slice.maxTransformDepthInter == 0;
    readTransformTree(at, log2Size);
  }
  return partMode;
}

function readCodingUnit(at: i32, log2Size: i32): void {
  const unit = ctx.cursor;
  ctx.cursor = unit + CU_SIZE;
  ctx.unitBlocks = 0;
  let flags = slice.transquantBypass && readBin(CU_TRANSQUANT_BYPASS_FLAG)
    ? CU_BYPASS
    : 0;
  if (slice.countL0) {
    const skips = (unitAt(ctx.leftUnits, at >> 8) & SKIPPED) +
      (unitAt(ctx.aboveUnits, at) & SKIPPED);
    if (readBin(CU_SKIP_FLAG + (skips >> 2))) flags |= CU_SKIPPED;
    else flags |= readBin(PRED_MODE_FLAG) * CU_INTRA;
  } else flags |= CU_INTRA;
  ctx.unitFlags = flags;
  const note = ctx.log2CtbSize - log2Size |
    select(SKIPPED, 0, flags & CU_SKIPPED);
  ctx.leftUnits = withUnit(ctx.leftUnits, at >> 8, log2Size, note);
  ctx.aboveUnits = withUnit(ctx.aboveUnits, at, log2Size, note);

  let partMode = PART_2NX2N;
  if (flags & CU_INTRA) partMode = readIntraUnit(at, log2Size);
  else {
    noteMode(at, 1 << log2Size, DC);
    if (flags & CU_SKIPPED) readMergedUnit();
    else partMode = readInterUnit(at, log2Size);
  }
  store<i32>(unit, at | log2Size << 16 | ctx.unitFlags << 24);
  store<i32>(
    unit,
    partMode | (ctx.qpDelta & 255) << 8 | (ctx.qpOffsetCb & 255) << 16 |
      ctx.qpOffsetCr << 24,
    4,
  );
  store<i32>(unit, ctx.unitBlocks, CU_BLOCKS);
  store<i32>(unit, bitsRead(), CU_END_BIT);
}

function readQuadtree(at: i32, log2Size: i32): void {
  const right = ctx.width - ctx.ctbX - (at & 255);
  const below = ctx.height - ctx.ctbY - (at >> 8);
  let splits = log2Size > slice.log2MinCbSize;
  if (splits && min(right, below) >= 1 << log2Size) {
    const depth = ctx.log2CtbSize - log2Size;
    const ctxInc = i32((unitAt(ctx.leftUnits, at >> 8) & 3) > depth) +
      i32((unitAt(ctx.aboveUnits, at) & 3) > depth);
    splits = readBin(SPLIT_CU_FLAG + ctxInc) != 0;
  }
  if (log2Size >= slice.log2QpGroupSize) {
    ctx.awaitsQpDelta = slice.cuQpDeltaEnabled != 0;
    ctx.qpDelta = 0;
  }
  if (log2Size >= slice.log2QpOffsetGroupSize) ctx.awaitsQpOffset = true;
  if (!splits) return readCodingUnit(at, log2Size);
  const half = 1 << --log2Size;
  readQuadtree(at, log2Size);
  if (right > half) readQuadtree(at + half, log2Size);
  if (below <= half) return;
  readQuadtree(at + 256 * half, log2Size);
  if (right > half) readQuadtree(at + 257 * half, log2Size);
}

/** Parses the current coding tree unit into the record. */
export function readCodingTreeUnit(): void {
  const record = ctx.record;
  store<i32>(record, ctx.ctbAddress, RECORD_ADDRESS);
  v128.store(record, zeros(), RECORD_SAO_MERGE);
  v128.store(record, zeros(), RECORD_UNITS - 16);
  if (slice.saoLuma | slice.saoChroma) {
    if (ctx.hasLeft && readBin(SAO_MERGE_FLAG)) {
      store<u8>(record, 1, RECORD_SAO_MERGE);
    } else if (ctx.hasAbove && readBin(SAO_MERGE_FLAG)) {
      store<u8>(record, 2, RECORD_SAO_MERGE);
    } else readSaoParameters();
  }
  const above = changetype<CtbInfo>(ctx.ctb - ctbInfoStride());
  ctx.aboveUnits = select<u32>(above.lastUnits, 0, ctx.hasAbove);
  v128.store(ABOVE_MODES, i8x16.splat(i8(DC)));
  if (!ctx.hasLeft) {
    ctx.leftUnits = 0;
    v128.store(LEFT_MODES, i8x16.splat(i8(DC)));
  }
  ctx.cursor = record + RECORD_UNITS;
  readQuadtree(0, ctx.log2CtbSize);
  changetype<CtbInfo>(ctx.ctb).lastUnits = ctx.aboveUnits;
  store<i32>(record, ctx.cursor - record, RECORD_LENGTH);
}
