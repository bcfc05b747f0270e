/** macroblock_layer() (7.3.5): fills the record, in CAVLC or in CABAC. */
import {
  LEVELS_PER_PLANE,
  MB_B_DIRECT,
  MB_I_16X16,
  MB_I_NXN,
  MB_I_PCM,
  MB_P_16X16,
  MB_SI,
  RECORD_CBP,
  RECORD_CHROMA_PRED_MODE,
  RECORD_COUNTS,
  RECORD_DC_COUNTS,
  RECORD_TRANSFORM_8X8,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import {
  ERROR_CHROMA_PRED_MODE,
  ERROR_QP_DELTA,
} from "../../../host/h264/layout.ts";
import { setQp } from "../slice.ts";
import { rarely } from "../../hints.ts";
import { zeros, zip32Low } from "../../simd.ts";
import { ctx, LEFT_EDGE, LEVELS, RECORD, TOP_EDGE } from "../context.ts";
import {
  bitDepth,
  chromaArrayType,
  hasSubsampledChroma,
  is444,
  mbHeightC,
  mbWidthC,
  qpBdOffset,
} from "../format.ts";
import { COUNTS_TO_EDGES } from "../tables.ts";
import { DEEP, LEVEL_SIZE } from "../variant.ts";
import {
  cabacCbp,
  cabacChromaPredMode,
  cabacIntraModes,
  cabacMbType,
  cabacQpDelta,
  cabacTransform8x8Flag,
} from "./cabac_elements.ts";
import { initEngine } from "./cabac_contexts.ts";
import {
  cavlcCbp,
  cavlcIntraModes,
  cavlcMbType,
  readSe,
  readUeUpTo,
} from "./cavlc_elements.ts";
import {
  CHROMA_AC_CODED,
  CHROMA_CODED,
  CHROMA_PRED_MODE,
  CODED_8X8_COUNT,
  DC_CODED,
  EDGE_MVD,
  EMPTY_8X8_COUNT,
  LUMA_NOT_CODED,
  NOT_DIRECT,
  NOT_I_NXN,
  NOT_SKIPPED,
  storeEdges,
  TRANSFORM_8X8,
} from "./edges.ts";
import { fault } from "./fault.ts";
import { HAS_SMALL_PARTS, parseInter } from "./inter_syntax.ts";
import { storeLevel } from "./levels.ts";
import {
  enterPartition,
  leavePartition,
  partitionedResidual,
  replacePcm,
} from "./partitions.ts";
import { cabacResidual, cavlcResidual } from "./residual.ts";
import {
  readSuspended,
  seek,
  suspendedPosition,
} from "../../vld/word_reader.ts";

function readPcmSamples(): void {
  // The CABAC engine has read 9 bits more than it has shifted out.
  seek((suspendedPosition() + (ctx.cabac ? 9 : 0) + 7) & ~7);
  const planes = ctx.hasChroma ? 3 : 1;
  for (let plane = 0; plane < planes; plane++) {
    const samples = LEVELS + plane * LEVELS_PER_PLANE * LEVEL_SIZE;
    const count = plane ? mbWidthC() * mbHeightC() : 256;
    for (let i = 0; i < count; i++) {
      storeLevel(samples + i * LEVEL_SIZE, readSuspended(bitDepth(plane)));
    }
  }
}

function parsePcm(): void {
  if (DEEP || !ctx.partitions) readPcmSamples();
  else if (enterPartition(true)) {
    readPcmSamples();
    leavePartition(true);
  } else replacePcm();
  if (ctx.cabac) initEngine();
  ctx.qpDelta = 0;
  // To its neighbours, every block of it is full.
  const flags = 1 << NOT_SKIPPED | 1 << NOT_I_NXN | 1 << NOT_DIRECT |
    1 << CHROMA_CODED | 1 << CHROMA_AC_CODED | 7 << DC_CODED;
  const count = is444() && ctx.cabac && !ctx.oldX264 ? CODED_8X8_COUNT : 16;
  const edge = i32x4.replace_lane(i8x16.splat(i8(count)), 0, flags);
  storeEdges(edge, edge, zeros(), zeros());
}

/** @inline */
function parseTransform8x8Flag(): i32 {
  return ctx.cabac ? cabacTransform8x8Flag() : readSuspended(1);
}

/** @inline */
function parseCbp(inter: bool): i32 {
  return ctx.cabac ? cabacCbp() : cavlcCbp(inter);
}

/** mb_pred() of an intra macroblock. Returns the edge flags that it sets. @inline */
function parseIntraModes(type: i32): u32 {
  let transform8x8 = 0;
  if (type == MB_I_NXN || type == MB_SI) {
    if (ctx.transform8x8Mode) transform8x8 = parseTransform8x8Flag();
    if (ctx.cabac) cabacIntraModes(transform8x8 ? 4 : 16);
    else cavlcIntraModes(transform8x8 ? 4 : 16);
  }
  let mode = 0;
  if (hasSubsampledChroma()) {
    mode = ctx.cabac
      ? cabacChromaPredMode()
      : readUeUpTo(3, ERROR_CHROMA_PRED_MODE);
  }
  store<u8>(RECORD, mode, RECORD_CHROMA_PRED_MODE);
  return transform8x8 << TRANSFORM_8X8 | i32(mode != 0) << CHROMA_PRED_MODE;
}

/** The pattern that an Intra_16x16 type implies (Table 7-11). @inline */
function impliedCbp(type: i32): i32 {
  const index = type - MB_I_16X16;
  return index < 12 ? (index >> 2) * 16 : (index - 12 >> 2) * 16 + 15;
}

/** Reads mb_qp_delta, and applies it (7-37). @inline */
function parseQpDelta(): void {
  let delta = ctx.cabac ? cabacQpDelta() : readSe();
  const count = 52 + qpBdOffset(0);
  if (rarely(u32(delta + (count >> 1)) >= u32(count))) {
    fault(ERROR_QP_DELTA);
    delta = 0;
  }
  ctx.qpDelta = delta;
  const qp = ctx.qp + delta;
  setQp(qp + select(count, select(-count, 0, qp > 51), qp < -qpBdOffset(0)));
}

/** Moves a plane's counts to their place in an edge, by a mask. @inline */
function pickCounts(plane: i32, masks: usize): v128 {
  return i8x16.swizzle(
    v128.load(RECORD + 16 * plane, RECORD_COUNTS),
    v128.load(masks + 16 * plane),
  );
}

/** The counts along the right (0) or bottom (1) edge, in their place. @inline */
function countsAlong(edge: i32): v128 {
  if (DEEP) {
    const masks = COUNTS_TO_EDGES + 48 * (2 * chromaArrayType() + edge);
    return v128.or(
      pickCounts(0, masks),
      v128.or(pickCounts(1, masks), pickCounts(2, masks)),
    );
  }
  // Cb and Cr have so few that one mask does for both.
  const chroma = zip32Low(
    v128.load32_zero(RECORD, RECORD_COUNTS + 16),
    v128.load32_zero(RECORD, RECORD_COUNTS + 32),
  );
  return v128.or(
    pickCounts(0, COUNTS_TO_EDGES + 32 * edge),
    i8x16.swizzle(chroma, v128.load(COUNTS_TO_EDGES + 32 * edge, 16)),
  );
}

/** Turns the counts of 8x8 blocks into those that an edge has in 4:4:4. @inline */
function mark8x8(counts: v128): v128 {
  return v128.bitselect(
    i8x16.splat(i8(EMPTY_8X8_COUNT)),
    i8x16.splat(i8(CODED_8X8_COUNT)),
    i8x16.eq(counts, zeros()),
  );
}

/** @inline */
function clearChromaCounts(): void {
  if (DEEP) {
    v128.store(RECORD, zeros(), RECORD_COUNTS + 16);
    v128.store(RECORD, zeros(), RECORD_COUNTS + 32);
  } else {
    store<u32>(RECORD, 0, RECORD_COUNTS + 16);
    store<u32>(RECORD, 0, RECORD_COUNTS + 32);
  }
}

/** Parses a macroblock that is not skipped. Faults show in `ctx.error`. */
export function parseMacroblock(): void {
  const type = ctx.cabac ? cabacMbType() : cavlcMbType();
  store<u8>(RECORD, type, RECORD_TYPE);
  if (rarely(type == MB_I_PCM)) {
    store<u8>(RECORD, 0, RECORD_TRANSFORM_8X8);
    parsePcm();
    return;
  }

  const intra = type < MB_P_16X16;
  const intra16x16 = u32(type - MB_I_16X16) < 24;
  const hasMvd = !intra && type != MB_B_DIRECT;
  let flags: u32 = 1 << NOT_SKIPPED | u32(type != MB_I_NXN) << NOT_I_NXN |
    u32(type != MB_B_DIRECT) << NOT_DIRECT;
  let cbp: i32;
  if (intra) {
    flags |= parseIntraModes(type);
    cbp = intra16x16 ? impliedCbp(type) : parseCbp(false);
  } else {
    flags |= hasMvd
      ? parseInter(type)
      : ctx.direct8x8Inference
      ? 0
      : HAS_SMALL_PARTS;
    cbp = parseCbp(true);
    if (ctx.transform8x8Mode && !(flags & HAS_SMALL_PARTS) && (cbp & 15)) {
      flags |= parseTransform8x8Flag() << TRANSFORM_8X8;
    }
  }
  const transform8x8 = (flags >> TRANSFORM_8X8 & 1) != 0;
  store<u8>(RECORD, transform8x8, RECORD_TRANSFORM_8X8);
  store<u8>(RECORD, cbp, RECORD_CBP);
  flags |= (~cbp & 15) << LUMA_NOT_CODED | u32(cbp >= 16) << CHROMA_CODED |
    u32(cbp >= 32) << CHROMA_AC_CODED;

  v128.store(RECORD, zeros(), RECORD_COUNTS);
  let right = zeros(), bottom = zeros();
  if (cbp != 0 || intra16x16) {
    parseQpDelta();
    store<u32>(RECORD, 0, RECORD_DC_COUNTS);
    clearChromaCounts();
    // Intra_16x16 may name a chroma pattern even where there is none.
    const present = hasSubsampledChroma() ? cbp : cbp & 15;
    if (ctx.cabac) cabacResidual(present, intra16x16, transform8x8, intra);
    else if (!DEEP && rarely(ctx.partitions != 0)) {
      partitionedResidual(cbp, intra16x16, intra);
    } else cavlcResidual(present, intra16x16, transform8x8);
    const dcCoded = i8x16.gt_s(
      v128.load32_zero(RECORD, RECORD_DC_COUNTS),
      zeros(),
    );
    flags |= i8x16.bitmask(dcCoded) << DC_CODED;
    right = countsAlong(0);
    bottom = countsAlong(1);
  } else ctx.qpDelta = 0;
  if (is444() && ctx.cabac && transform8x8) {
    right = mark8x8(right);
    bottom = mark8x8(bottom);
  }

  const mvdMask = i32x4.splat(-i32(hasMvd));
  storeEdges(
    i32x4.replace_lane(right, 0, flags),
    i32x4.replace_lane(bottom, 0, flags),
    v128.and(v128.load(LEFT_EDGE, EDGE_MVD), mvdMask),
    v128.and(v128.load(TOP_EDGE, EDGE_MVD), mvdMask),
  );
}
