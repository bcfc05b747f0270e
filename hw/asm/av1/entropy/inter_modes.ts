/** The modes and vectors of an inter block (5.11.23 and 5.11.26 to 5.11.30). */
import {
  ALTREF_FRAME,
  BILINEAR,
  BLOCK_32X32,
  BLOCK_8X8,
  COMPOUND_AVERAGE,
  COMPOUND_DIFFWTD,
  COMPOUND_DISTANCE,
  COMPOUND_INTRA,
  COMPOUND_WEDGE,
  DC_PRED,
  GLOBAL_GLOBALMV,
  GLOBALMV,
  INTRA_FRAME,
  LOCALWARP,
  NEAREST_NEARESTMV,
  NEARESTMV,
  NEARMV,
  NEW_NEWMV,
  NEWMV,
  NONE,
  SEG_LVL_GLOBALMV,
  SEG_LVL_SKIP,
  SIMPLE,
  SWITCHABLE,
  TRANSLATION,
} from "../../../../core/av1/constants.ts";
import { FAULT_BLOCK_COPY } from "../../../host/av1/layout.ts";
import { byteAt } from "../../scalars.ts";
import { chromaShiftX, chromaShiftY } from "../format.ts";
import { frame } from "../jobs.ts";
import { Stack } from "../motion/candidates.ts";
import { drlContext, findMvStack, stackMv } from "../motion/stack.ts";
import {
  findWarpSamples,
  hasOverlappableCandidates,
} from "../motion/warp_samples.ts";
import {
  above,
  Block,
  colOf,
  fault,
  hasFeature,
  type Info,
  left,
  packMv,
  rowOf,
  Tile,
} from "../state.ts";
import { COMPOUND_MODE_CTX_MAP, SIZE_GROUP, WEDGE_BITS } from "../tables.ts";
import {
  COMP_GROUP_IDX_CDF,
  COMPOUND_IDX_CDF,
  COMPOUND_MODE_CDF,
  COMPOUND_TYPE_CDF,
  DRL_MODE_CDF,
  INTER_INTRA_CDF,
  INTER_INTRA_MODE_CDF,
  INTERP_FILTER_CDF,
  MOTION_MODE_CDF,
  NEW_MV_CDF,
  REF_MV_CDF,
  USE_OBMC_CDF,
  WEDGE_INDEX_CDF,
  WEDGE_INTER_INTRA_CDF,
  ZERO_MV_CDF,
} from "./cdfs.ts";
import { readReferences } from "./references.ts";
import {
  readFlag,
  readLarge,
  readLiteral,
  readMedium,
  readOneOf3,
  readOneOf4,
} from "./symbol_decoder.ts";
import { readMv } from "./vectors.ts";

/** get_mode of each list less NEARESTMV, with a digit for each compound mode, the first one last. */
const FIRST_MODES = 0x32313010;
const SECOND_MODES = 0x32130310;
const INTRABC_DELAY_PIXELS = 256;

/** @inline */
function readMode(isCompound: bool): i32 {
  if (Block.skipMode) return NEAREST_NEARESTMV;
  if (hasFeature(SEG_LVL_SKIP) || hasFeature(SEG_LVL_GLOBALMV)) return GLOBALMV;
  if (isCompound) {
    const at = 5 * (Stack.refMvContext >> 1) + min(Stack.newMvContext, 4);
    const cdf = COMPOUND_MODE_CDF + 16 * byteAt(COMPOUND_MODE_CTX_MAP + at);
    return NEAREST_NEARESTMV + readMedium(cdf, 8);
  }
  if (!readFlag(NEW_MV_CDF + 4 * Stack.newMvContext)) return NEWMV;
  if (!readFlag(ZERO_MV_CDF + 4 * Stack.zeroMvContext)) return GLOBALMV;
  return NEARESTMV + readFlag(REF_MV_CDF + 4 * Stack.refMvContext);
}

/** Reads RefMvIdx, which is `first` or one of the next two. @inline */
function readRefMvIdx(first: i32): i32 {
  let idx = first;
  while (
    idx < first + 2 && Stack.count > idx + 1 &&
    readFlag(DRL_MODE_CDF + 4 * drlContext(idx))
  ) idx++;
  return idx;
}

/** assign_mv, for one list. @inline */
function assignMv(list: i32, mode: i32, refMvIdx: i32): u32 {
  if (mode == GLOBALMV) return list ? Stack.globalMv1 : Stack.globalMv0;
  const predicted = stackMv(mode == NEARESTMV ? 0 : refMvIdx, list);
  return mode == NEWMV ? readMv(predicted) : predicted;
}

/** read_interintra_mode, after a 1 for interintra. */
function readInterintra(context: i32): void {
  Block.interintraMode = readOneOf4(INTER_INTRA_MODE_CDF + 8 * context);
  Block.ref1 = INTRA_FRAME;
  Block.angleDeltaY = 0;
  Block.angleDeltaUv = 0;
  Block.filterIntraMode = -1;
  Block.compoundType = COMPOUND_INTRA;
  if (!readFlag(WEDGE_INTER_INTRA_CDF + 4 * Block.size)) return;
  Block.compoundType = COMPOUND_WEDGE;
  Block.wedgeIndex = readLarge(WEDGE_INDEX_CDF + 32 * Block.size, 16);
  Block.invertsMask = 0;
}

/** @inline */
function readMotionMode(): i32 {
  const isWarped = Block.isGlobal && !frame.forceIntegerMv &&
    frame.gmType(Block.ref0) > TRANSLATION;
  if (
    !frame.isMotionModeSwitchable || min(Block.width, Block.height) < 2 ||
    isWarped || !hasOverlappableCandidates()
  ) return SIMPLE;
  const mayWarp = frame.allowWarpedMotion && !frame.forceIntegerMv &&
    !(frame.scaledRefs >> Block.ref0 & 1) && findWarpSamples();
  return mayWarp
    ? readOneOf3(MOTION_MODE_CDF + 8 * Block.size)
    : readFlag(USE_OBMC_CDF + 4 * Block.size);
}

/** @inline */
function readSingleTools(): void {
  const isAltref = i32(Block.ref0 == ALTREF_FRAME);
  Block.groupContext = 3 * isAltref;
  Block.indexContext = isAltref;
  const size = Block.size;
  if (
    frame.enableInterintraCompound && size >= BLOCK_8X8 && size <= BLOCK_32X32
  ) {
    const context = byteAt(SIZE_GROUP + size) - 1;
    if (readFlag(INTER_INTRA_CDF + 4 * context)) return readInterintra(context);
  }
  Block.motionMode = readMotionMode();
}

/** read_compound_type. @inline */
function readCompoundType(): void {
  Block.groupContext = 0;
  Block.indexContext = 1;
  if (Block.skipMode) return;
  if (frame.enableMaskedCompound) {
    const context = i32(above().groupContext) + i32(left().groupContext);
    Block.groupContext = readFlag(COMP_GROUP_IDX_CDF + 4 * min(context, 5));
  }
  if (Block.groupContext) {
    Block.compoundType = byteAt(WEDGE_BITS + Block.size)
      ? readFlag(COMPOUND_TYPE_CDF + 4 * Block.size)
      : COMPOUND_DIFFWTD;
    if (Block.compoundType == COMPOUND_WEDGE) {
      Block.wedgeIndex = readLarge(WEDGE_INDEX_CDF + 32 * Block.size, 16);
    }
    Block.invertsMask = readLiteral(1);
  } else if (frame.enableJntComp) {
    const isMidway = abs(frame.refDistance(Block.ref0)) ==
      abs(frame.refDistance(Block.ref1));
    const context = 3 * i32(isMidway) + i32(above().indexContext) +
      i32(left().indexContext);
    Block.indexContext = readFlag(COMPOUND_IDX_CDF + 4 * context);
    if (!Block.indexContext) Block.compoundType = COMPOUND_DISTANCE;
  }
}

/** A neighbour's filter if it shares the first reference, and else 3. @inline */
function filterOf(info: Info, dir: i32): i32 {
  const shares = i32(info.ref0) == Block.ref0 || i32(info.ref1) == Block.ref0;
  return shares ? i32(info.filters) >> 2 * dir & 3 : 3;
}

function readFilter(dir: i32): i32 {
  const a = filterOf(above(), dir), l = filterOf(left(), dir);
  const agreed = a == l || max(a, l) == 3 ? min(a, l) : 3;
  const context = 8 * dir + 4 * i32(Block.ref1 > INTRA_FRAME) + agreed;
  return readOneOf3(INTERP_FILTER_CDF + 8 * context);
}

/** @inline */
function readFilters(isCompound: bool): i32 {
  if (frame.interpolationFilter != SWITCHABLE) {
    return 5 * frame.interpolationFilter;
  }
  const isWarped = Block.isGlobal && frame.gmType(Block.ref0) != TRANSLATION &&
    !(isCompound && frame.gmType(Block.ref1) == TRANSLATION);
  if (Block.skipMode || Block.motionMode == LOCALWARP || isWarped) return 0;
  const first = readFilter(0);
  return first | (frame.enableDualFilter ? readFilter(1) : first) << 2;
}

/** inter_block_mode_info. */
export function readInterModes(): void {
  readReferences();
  const isCompound = Block.ref1 > INTRA_FRAME;
  findMvStack();
  const mode = readMode(isCompound);
  const digit = 4 * (mode - NEAREST_NEARESTMV);
  const first = isCompound ? NEARESTMV + (FIRST_MODES >> digit & 3) : mode;
  const second = isCompound ? NEARESTMV + (SECOND_MODES >> digit & 3) : mode;
  let refMvIdx = 0;
  if (mode == NEWMV || mode == NEW_NEWMV) refMvIdx = readRefMvIdx(0);
  else if (first == NEARMV || second == NEARMV) refMvIdx = readRefMvIdx(1);
  Block.yMode = mode;
  Block.uvMode = DC_PRED;
  Block.hasNewMv = first == NEWMV || second == NEWMV;
  Block.isGlobal = (mode == GLOBALMV || mode == GLOBAL_GLOBALMV) &&
    min(Block.width, Block.height) >= 2;
  Block.mv0 = assignMv(0, first, refMvIdx);
  Block.motionMode = SIMPLE;
  Block.compoundType = COMPOUND_AVERAGE;
  if (isCompound) {
    Block.mv1 = assignMv(1, second, refMvIdx);
    readCompoundType();
  } else readSingleTools();
  Block.filters = readFilters(isCompound);
}

/**
 * Whether a block copy reads only superblocks of this tile that are decoded.
 * is_mv_valid (6.10.25) asks for more delay, which only hardware needs.
 */
function isCopyValid(mv: u32): bool {
  const top = 4 * Block.row + (rowOf(mv) >> 3);
  const start = 4 * Block.col + (colOf(mv) >> 3);
  const bottom = top + 4 * Block.height, end = start + 4 * Block.width;
  const extraX = Block.hasChroma && Block.width == 1 ? chromaShiftX() : 0;
  const extraY = Block.hasChroma && Block.height == 1 ? chromaShiftY() : 0;
  const side = 4 << frame.superblockLog2;
  const superblockTop = 4 * Block.row & -side;
  const isDecoded = bottom <= superblockTop ||
    bottom <= superblockTop + side && end <= (4 * Block.col & -side);
  return isDecoded && top >= 4 * (Tile.rowStart + extraY) &&
    start >= 4 * (Tile.colStart + extraX) && bottom <= 4 * Tile.rowEnd &&
    end <= 4 * Tile.colEnd;
}

/** The rest of intra_frame_mode_info, after a 1 for use_intrabc. */
export function readBlockCopy(): void {
  Block.ref0 = INTRA_FRAME;
  Block.ref1 = NONE;
  Block.yMode = DC_PRED;
  Block.uvMode = DC_PRED;
  Block.hasNewMv = false;
  Block.isGlobal = false;
  Block.motionMode = SIMPLE;
  Block.compoundType = COMPOUND_AVERAGE;
  Block.filters = 5 * BILINEAR;
  findMvStack();
  let predicted = stackMv(0, 0);
  if (!predicted) predicted = stackMv(1, 0);
  if (!predicted) {
    const side = 1 << frame.superblockLog2;
    predicted = Block.row - side < Tile.rowStart
      ? packMv(0, -8 * (4 * side + INTRABC_DELAY_PIXELS))
      : packMv(-8 * 4 * side, 0);
  }
  Block.mv0 = readMv(predicted);
  if (!isCopyValid(Block.mv0)) fault(FAULT_BLOCK_COPY);
}
