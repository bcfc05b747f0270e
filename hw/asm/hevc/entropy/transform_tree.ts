/** transform_tree() and transform_unit() (7.3.8.8, 7.3.8.10). */
import {
  CU_BYPASS,
  CU_INTRA,
  TB_RES_SCALE_NEGATIVE,
  TB_SIZE,
} from "../../../../core/hevc/record.ts";
import { ERROR_QP_DELTA } from "../../../host/hevc/layout.ts";
import { readExpGolombSuffix } from "../../cabac/engine.ts";
import { rarely } from "../../hints.ts";
import { ctx, QP_OFFSET_LIST, slice } from "../context.ts";
import { qpBdOffset } from "../format.ts";
import {
  CBF_CHROMA,
  CBF_LUMA,
  CU_CHROMA_QP_OFFSET_FLAG,
  CU_CHROMA_QP_OFFSET_IDX,
  CU_QP_DELTA_ABS,
  LOG2_RES_SCALE_ABS_PLUS1,
  RES_SCALE_SIGN_FLAG,
  SPLIT_TRANSFORM_FLAG,
} from "../tables.ts";
import { readBin, readBypassBits } from "./bins.ts";
import { readPlainResidual, readRangedResidual } from "./residual.ts";

/** cbf_cb and cbf_cr in a mask. The bit above each is that of the lower square. */
const CBF_CB = 1;
const CBF_CR = 4;

function readQpDelta(): void {
  let value = 0;
  while (value < 5 && readBin(CU_QP_DELTA_ABS + i32(value > 0))) value++;
  if (value == 5) value += readExpGolombSuffix(0, 8);
  if (value && readBypassBits(1)) value = -value;
  const bound = 26 + (qpBdOffset(0) >> 1);
  if (value < -bound || value >= bound) ctx.error |= ERROR_QP_DELTA;
  ctx.qpDelta = value;
  ctx.awaitsQpDelta = false;
}

function readQpOffset(): void {
  ctx.awaitsQpOffset = false;
  ctx.qpOffsetCb = ctx.qpOffsetCr = 0;
  if (!readBin(CU_CHROMA_QP_OFFSET_FLAG)) return;
  let index = 0;
  while (index < slice.qpOffsetCount - 1 && readBin(CU_CHROMA_QP_OFFSET_IDX)) {
    index++;
  }
  ctx.qpOffsetCb = load<i8>(QP_OFFSET_LIST + 2 * index);
  ctx.qpOffsetCr = load<i8>(QP_OFFSET_LIST + 2 * index, 1);
}

/** cross_comp_pred(), as the flags of a block. */
function readResidualScale(c: i32): i32 {
  let value = 0;
  while (value < 4 && readBin(LOG2_RES_SCALE_ABS_PLUS1 + 4 * c + value)) {
    value++;
  }
  if (!value) return 0;
  return 16 * value + readBin(RES_SCALE_SIGN_FLAG + c) * TB_RES_SCALE_NEGATIVE;
}

/**
 * Adds a transform block to the record, and reads its levels if it is coded.
 *
 * @param place Its first four bytes.
 * @param mode Its intra mode, and its flags above that.
 * @inline
 */
function addBlock(place: i32, mode: i32, isCoded: i32): void {
  const block = ctx.cursor;
  store<u64>(block, u64(u32(place)) | u64(mode) << 32);
  ctx.cursor = block + TB_SIZE;
  ctx.unitBlocks++;
  if (!isCoded) return;
  const log2Size = place >> 16 & 255, component = place >> 24;
  // scanIdx (7.4.9.11). Inter blocks have the mode 0.
  const followsMode = log2Size <=
    2 + (i32(component == 0) | i32(ctx.chromaFormat == 3));
  mode &= 255;
  const scanIdx = -i32(followsMode) &
    (2 * i32(u32(mode - 6) <= 8) | i32(u32(mode - 22) <= 8));
  if (slice.hasRangeTools) {
    readRangedResidual(block, log2Size, component, scanIdx);
  } else readPlainResidual(block, log2Size, component, scanIdx);
}

/** `at` is x + 256 * y in the coding tree block. `cbf` has the chroma flags. */
function readTransformUnit(at: i32, log2Size: i32, cbfY: i32, cbf: i32): void {
  if (cbfY | cbf) {
    if (ctx.awaitsQpDelta) readQpDelta();
    if (rarely(ctx.awaitsQpOffset)) {
      if (cbf && !(ctx.unitFlags & CU_BYPASS)) readQpOffset();
    }
  }
  const half = ctx.log2UnitSize - 1;
  const quadrant = at >> half & 1 | (at >> half + 7 & 2);
  addBlock(at | log2Size << 16, ctx.lumaModes >> 8 * quadrant & 255, cbfY);

  const format = ctx.chromaFormat, isIntra = ctx.unitFlags & CU_INTRA;
  const mayScale = slice.crossComponentPrediction & cbfY;
  if (!format || !(cbf | isIntra | mayScale)) return;
  if (format != 3) {
    // Four luma blocks of 4x4 have one chroma block, which follows the last.
    if (log2Size == 2 && (at & 0x404) != 0x404) return;
    log2Size = max(log2Size - 1, 2);
    at = (at & 0xf8) >> 1 | (at & 0xf800) >> ctx.chromaShiftY;
  }
  const mode = i32(ctx.chromaModes >> 8 * quadrant & 255);
  for (let component = 1; component < 3; component++, cbf >>= 2) {
    let flags = 0;
    if (rarely(mayScale != 0)) {
      if (!isIntra || ctx.derivedModes >> quadrant & 1) {
        flags = readResidualScale(component - 1);
      }
    }
    let place = at | log2Size << 16 | component << 24;
    for (let square = 0; square <= i32(format == 2); square++) {
      const isCoded = cbf >> square & 1;
      if (isCoded | isIntra | flags) {
        addBlock(place, mode | flags << 8, isCoded);
      }
      place += 256 << log2Size;
    }
  }
}

/** Reads cbf_cb or cbf_cr, and that of the lower square if there is one. @inline */
function readChromaFlags(depth: i32, hasTwo: bool): i32 {
  const upper = readBin(CBF_CHROMA + depth);
  return hasTwo ? upper | readBin(CBF_CHROMA + depth) << 1 : upper;
}

function readNode(at: i32, log2Size: i32, depth: i32, cbf: i32): void {
  let splits = log2Size > slice.log2MaxTbSize || ctx.splitsRoot && depth == 0;
  if (
    !splits && depth < ctx.maxTrafoDepth && log2Size > slice.log2MinTbSize
  ) splits = readBin(SPLIT_TRANSFORM_FLAG + 5 - log2Size) != 0;
  if (log2Size > 2 || ctx.chromaFormat == 3) {
    const hasTwo = ctx.chromaFormat == 2 && (!splits || log2Size == 3);
    const parent = cbf;
    cbf = 0;
    if (parent & CBF_CB) cbf = readChromaFlags(depth, hasTwo) * CBF_CB;
    if (parent & CBF_CR) cbf |= readChromaFlags(depth, hasTwo) * CBF_CR;
  }
  if (splits) {
    log2Size--;
    for (let i = 0; i < 4; i++) {
      const offset = (i & 1 | (i & 2) << 7) << log2Size;
      readNode(at + offset, log2Size, depth + 1, cbf);
    }
    return;
  }
  const cbfY = ctx.unitFlags & CU_INTRA | depth | cbf
    ? readBin(CBF_LUMA + i32(depth == 0))
    : 1;
  readTransformUnit(at, log2Size, cbfY, cbf);
}

/** Reads the transform tree of the coding unit at `at`. @inline */
export function readTransformTree(at: i32, log2Size: i32): void {
  ctx.log2UnitSize = log2Size;
  readNode(at, log2Size, 0, select(CBF_CB | CBF_CR, 0, ctx.chromaFormat));
}
