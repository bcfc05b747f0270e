/** What every block begins with (5.11.7 and 5.11.18). */
import {
  INTRA_FRAME,
  MAX_LOOP_FILTER,
  SEG_LVL_GLOBALMV,
  SEG_LVL_MAX,
  SEG_LVL_REF_FRAME,
  SEG_LVL_SKIP,
} from "../../../../core/av1/constants.ts";
import { USE_DELTA_LF, USE_DELTA_Q } from "../../../host/av1/tools.ts";
import { clip3 } from "../../simd.ts";
import { cdefUnitAt, markForCdef } from "../filters/cdef_units.ts";
import { forgetFilterLevels } from "../filters/edges.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { DELTA_LF } from "../scratch.ts";
import { above, Block, hasFeature, left, Tile } from "../state.ts";
import {
  DELTA_LF_CDF,
  DELTA_Q_CDF,
  INTRABC_CDF,
  IS_INTER_CDF,
  SKIP_CDF,
  SKIP_MODE_CDF,
} from "./cdfs.ts";
import { readBlockCopy, readInterModes } from "./inter_modes.ts";
import { readIntraModes } from "./intra_modes.ts";
import { readSegment, setSegment } from "./segments.ts";
import { readFlag, readLiteral, readOneOf4 } from "./symbol_decoder.ts";

/** read_cdef. A unit holds its index plus 1. */
function readCdef(): void {
  if (cdefUnitAt(Block.row, Block.col).index) return;
  const index = u8(readLiteral(frame.cdefBits) + 1);
  for (let i = 0; i < Block.height; i += 16) {
    for (let j = 0; j < Block.width; j += 16) {
      cdefUnitAt(Block.row + i, Block.col + j).index = index;
    }
  }
}

/** A signed change of the quantiser, or of a filter's level. */
function readDelta(cdf: usize): i32 {
  let size = readOneOf4(cdf);
  if (size == 3) {
    const length = readLiteral(3) + 1;
    size = readLiteral(length) + (1 << length) + 1;
  }
  return size && readLiteral(1) ? -size : size;
}

/** read_delta_qindex and read_delta_lf. */
function readDeltas(): void {
  Tile.readDeltas = false;
  const side = 1 << frame.superblockLog2;
  if (Block.skip && Block.width == side && Block.height == side) return;
  const step = readDelta(DELTA_Q_CDF) << frame.deltaQRes;
  if (step) {
    count(USE_DELTA_Q);
    Tile.currentQIndex = clip3(1, 255, Tile.currentQIndex + step);
  }
  if (!frame.deltaLfPresent) return;
  const levels = !frame.deltaLfMulti ? 1 : frame.numPlanes > 1 ? 4 : 2;
  for (let i = 0; i < levels; i++) {
    const change = readDelta(DELTA_LF_CDF + 8 * (i + frame.deltaLfMulti));
    if (!change) continue;
    count(USE_DELTA_LF);
    const level = load<i32>(DELTA_LF + 4 * i) + (change << frame.deltaLfRes);
    store<i32>(
      DELTA_LF + 4 * i,
      clip3(-MAX_LOOP_FILTER, MAX_LOOP_FILTER, level),
    );
    forgetFilterLevels();
  }
}

/** @inline */
function readSkipMode(): i32 {
  const isForced = Block.features >> SEG_LVL_REF_FRAME != 0;
  if (
    !frame.skipModePresent || isForced || min(Block.width, Block.height) < 2
  ) return 0;
  const context = i32(above().skipMode) + i32(left().skipMode);
  return readFlag(SKIP_MODE_CDF + 4 * context);
}

/** @inline */
function readIsInter(): i32 {
  if (Block.skipMode) return 1;
  if (hasFeature(SEG_LVL_REF_FRAME)) {
    const at = SEG_LVL_MAX * Block.segmentId + SEG_LVL_REF_FRAME;
    return i32(frame.featureData(at) != INTRA_FRAME);
  }
  if (hasFeature(SEG_LVL_GLOBALMV)) return 1;
  const intra = i32(Block.availU && !above().isInter) +
    i32(Block.availL && !left().isInter);
  const context = Block.availU && Block.availL
    ? intra + (intra >> 1)
    : 2 * intra;
  return readFlag(IS_INTER_CDF + 4 * context);
}

/** mode_info (5.11.6). */
export function readModeInfo(): void {
  const hasSegments = frame.segmentationEnabled != 0;
  const isEarly = frame.segIdPreSkip != 0 || !frame.segmentationUpdateMap;
  if (hasSegments) {
    Block.segIdPredicted = 0;
    if (isEarly) readSegment(0);
    else setSegment(0);
  }
  Block.skipMode = readSkipMode();
  Block.skip = Block.skipMode || hasFeature(SEG_LVL_SKIP)
    ? 1
    : readFlag(SKIP_CDF + 4 * (i32(above().skip) + i32(left().skip)));
  if (hasSegments && !isEarly) readSegment(Block.skip);
  if (!Block.skip && frame.readsCdef) {
    readCdef();
    markForCdef();
  }
  if (Tile.readDeltas) readDeltas();
  Block.paletteSizeY = 0;
  Block.paletteSizeUv = 0;
  if (frame.isIntra) {
    Block.isInter = frame.allowIntrabc ? readFlag(INTRABC_CDF) : 0;
    if (Block.isInter) return readBlockCopy();
  } else {
    Block.isInter = readIsInter();
    if (Block.isInter) return readInterModes();
  }
  readIntraModes();
}
