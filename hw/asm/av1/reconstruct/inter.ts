/** The prediction of an inter block (5.11.33 and 7.11.3.1). */
import {
  COMPOUND_AVERAGE,
  COMPOUND_DISTANCE,
  COMPOUND_INTRA,
  COMPOUND_WEDGE,
  II_SMOOTH_PRED,
  INTRA_FRAME,
  LOCALWARP,
  MAX_FRAME_DISTANCE,
  OBMC,
  SMOOTH_PRED,
} from "../../../../core/av1/constants.ts";
import {
  USE_BLOCK_COPY,
  USE_COMPOUND_TYPE,
  USE_DUAL_FILTER,
  USE_GLOBAL_WARP,
  USE_MOTION_MODE,
  USE_SKIP_MODE,
  USE_WEDGE_INTERINTRA,
} from "../../../host/av1/tools.ts";
import { byteAt, floorLog2 } from "../../scalars.ts";
import { clip3 } from "../../simd.ts";
import {
  chromaShiftX,
  chromaShiftY,
  sampleAt,
  shiftX,
  shiftY,
  strideOf,
} from "../format.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import {
  blendCompound,
  blendOverlay,
  blendOverlayRows,
  makeDifferenceMask,
  makeIntraMask,
  makeWedgeMask,
  subsampleMask,
} from "../kernels/blend.ts";
import { Target } from "../kernels/convolve.ts";
import { AVERAGE, KEEP, PUT } from "../kernels/prediction.ts";
import { bytes, fillVectors } from "../lanes.ts";
import { estimateLocalWarp, warpOf } from "../motion/warp_model.ts";
import {
  CHROMA_MASK,
  LUMA_MASK,
  MASK_STRIDE,
  OVERLAY,
  PREDICTION0,
  PREDICTION1,
  PREDICTION_STRIDE,
} from "../scratch.ts";
import { Block, type Info, infoAt } from "../state.ts";
import {
  OVERLAP_WEIGHTS,
  QUANT_DIST_LOOKUP,
  QUANT_DIST_WEIGHT,
} from "../tables.ts";
import { markDecoded } from "./block_decoded.ts";
import { fetch, fetchWarped } from "./fetch.ts";
import { predictFromEdges } from "./intra.ts";

/** @inline */
function setTarget(dst: usize, stride: i32): void {
  Target.dst = dst;
  Target.stride = stride;
}

/** Predicts the `Target` from one of the block's own references. @inline */
function fetchOwn(
  mode: i32,
  ref: i32,
  mv: u32,
  plane: i32,
  x: i32,
  y: i32,
): void {
  const isLocal = Block.motionMode == LOCALWARP;
  if ((isLocal || Block.isGlobal) && min(Target.width, Target.height) >= 8) {
    const warp = warpOf(isLocal ? 0 : ref);
    if (warp.isValid) {
      if (!isLocal) count(USE_GLOBAL_WARP);
      return fetchWarped(mode, ref, warp, plane, x, y);
    }
  }
  fetch(mode, ref, mv, Block.filters, plane, x, y);
}

/** Predicts a part of this block as a neighbour would. */
function fetchLike(
  info: Info,
  plane: i32,
  x: i32,
  y: i32,
  w: i32,
  h: i32,
): void {
  Target.width = w;
  Target.height = h;
  fetch(PUT, info.ref0, info.mv0, info.filters, plane, x, y);
}

/** FwdWeight (7.11.3.15), in sixteenths. */
function distanceWeight(): i32 {
  const d1 = min(abs(frame.refDistance(Block.ref0)), MAX_FRAME_DISTANCE);
  const d0 = min(abs(frame.refDistance(Block.ref1)), MAX_FRAME_DISTANCE);
  const order = i32(d0 <= d1);
  let i = d0 && d1 ? 0 : 3;
  for (; i < 3; i++) {
    const first = d0 * byteAt(QUANT_DIST_WEIGHT + 2 * i + order);
    const second = d1 * byteAt(QUANT_DIST_WEIGHT + 2 * i + 1 - order);
    if (order ? first > second : first < second) break;
  }
  return byteAt(QUANT_DIST_LOOKUP + 2 * i + order);
}

/** The mask of a plane, given that of luma. Cr has that of Cb. */
function maskOf(plane: i32, w: i32, h: i32): usize {
  if (!shiftX(plane)) return LUMA_MASK;
  if (plane == 1) subsampleMask(w, h);
  return CHROMA_MASK;
}

function blendPredictions(dst: usize, plane: i32, w: i32, h: i32): void {
  const type = Block.compoundType;
  if (type == COMPOUND_DISTANCE) {
    if (!plane) fillVectors(LUMA_MASK, 128, bytes(4 * distanceWeight()));
    return blendCompound(dst, strideOf(plane), w, h, LUMA_MASK, 0);
  }
  if (!plane && type == COMPOUND_WEDGE) {
    makeWedgeMask(Block.size, h, Block.wedgeIndex, Block.invertsMask);
  } else if (!plane) makeDifferenceMask(w, h, Block.invertsMask);
  blendCompound(dst, strideOf(plane), w, h, maskOf(plane, w, h), MASK_STRIDE);
}

function blendIntra(dst: usize, plane: i32, x: i32, y: i32): void {
  const w = 4 * Block.width >> shiftX(plane);
  const h = 4 * Block.height >> shiftY(plane);
  const kind = Block.interintraMode;
  const mode = kind == II_SMOOTH_PRED ? SMOOTH_PRED : kind;
  // deno-fmt-ignore
  predictFromEdges(OVERLAY, PREDICTION_STRIDE, plane, x >> 2, y >> 2, w >> 2, h >> 2, mode);
  let mask = LUMA_MASK;
  if (Block.compoundType == COMPOUND_INTRA) makeIntraMask(w, h, kind);
  else {
    count(USE_WEDGE_INTERINTRA);
    if (!plane) makeWedgeMask(Block.size, h, Block.wedgeIndex, 0);
    mask = maskOf(plane, w, h);
  }
  blendOverlay(dst, strideOf(plane), w, h, mask, MASK_STRIDE);
}

/** @inline */
function overlapWeights(length: i32): usize {
  return OVERLAP_WEIGHTS + 32 * (floorLog2(length) - 1);
}

/** Overlapped motion compensation (7.11.3.9). */
function blendNeighbours(plane: i32): void {
  const subX = shiftX(plane), subY = shiftY(plane), stride = strideOf(plane);
  const row = Block.row, col = Block.col;
  const w = 4 * Block.width >> subX, h = 4 * Block.height >> subY;
  setTarget(OVERLAY, PREDICTION_STRIDE);
  if (Block.availU && w * h >= 64) {
    const end = min(col + Block.width, frame.miCols), y = 4 * row >> subY;
    const height = min(h >> 1, 32 >> subY);
    // The last quarter of the weights is 0. Fewer than 6 rows would have other filters.
    const used = height > 4 ? height - (height >> 2) : height;
    let limit = min(4, floorLog2(Block.width));
    for (let x4 = col; limit > 0 && x4 < end;) {
      const info = infoAt(row - 1, x4 | 1), x = 4 * x4 >> subX;
      const step = clip3(2, 16, info.width), width = min(w, 4 * step >> subX);
      x4 += step;
      if (info.ref0 <= INTRA_FRAME) continue;
      limit--;
      fetchLike(info, plane, x, y, width, used);
      const dst = sampleAt(plane, x, y);
      blendOverlayRows(dst, stride, width, used, overlapWeights(height));
    }
  }
  if (Block.availL) {
    const end = min(row + Block.height, frame.miRows), x = 4 * col >> subX;
    const width = min(w >> 1, 32 >> subX);
    const used = width == 32 ? 24 : width;
    let limit = min(4, floorLog2(Block.height));
    for (let y4 = row; limit > 0 && y4 < end;) {
      const info = infoAt(y4 | 1, col - 1), y = 4 * y4 >> subY;
      const step = clip3(2, 16, info.height), height = min(h, 4 * step >> subY);
      y4 += step;
      if (info.ref0 <= INTRA_FRAME) continue;
      limit--;
      fetchLike(info, plane, x, y, used, height);
      const dst = sampleAt(plane, x, y);
      blendOverlay(dst, stride, used, height, overlapWeights(width), 0);
    }
  }
}

function predictPlane(plane: i32): void {
  const subX = shiftX(plane), subY = shiftY(plane), stride = strideOf(plane);
  const x4 = Block.col >> subX, w4 = max(Block.width >> subX, 1);
  const y4 = Block.row >> subY, h4 = max(Block.height >> subY, 1);
  const x = 4 * x4, y = 4 * y4, dst = sampleAt(plane, x, y);
  // What lies outside the frame is left out, in whole 8x8 blocks.
  const w = 4 * min(w4, (frame.miCols >> subX) - x4 + 1 & ~1);
  const h = 4 * min(h4, (frame.miRows >> subY) - y4 + 1 & ~1);
  Target.width = w;
  Target.height = h;
  if (Block.ref1 <= INTRA_FRAME) {
    setTarget(dst, stride);
    fetchOwn(PUT, Block.ref0, Block.mv0, plane, x, y);
    if (Block.ref1 == INTRA_FRAME) blendIntra(dst, plane, x, y);
    else if (Block.motionMode == OBMC) blendNeighbours(plane);
  } else {
    setTarget(PREDICTION0, PREDICTION_STRIDE);
    fetchOwn(KEEP, Block.ref0, Block.mv0, plane, x, y);
    const isMean = Block.compoundType == COMPOUND_AVERAGE;
    if (isMean) setTarget(dst, stride);
    else Target.dst = PREDICTION1;
    fetchOwn(isMean ? AVERAGE : KEEP, Block.ref1, Block.mv1, plane, x, y);
    if (!isMean) blendPredictions(dst, plane, w, h);
  }
  markDecoded(plane, x4, y4, w4, h4);
}

/**
 * Chroma that belongs to several narrow blocks is predicted in parts, each with
 * its own block's motion, unless one of them is an intra block.
 */
function predictSharedChroma(extraCols: i32, extraRows: i32): bool {
  const top = Block.row - extraRows, left = Block.col - extraCols;
  if (
    infoAt(top, left).ref0 <= INTRA_FRAME ||
    infoAt(top, Block.col).ref0 <= INTRA_FRAME ||
    infoAt(Block.row, left).ref0 <= INTRA_FRAME
  ) return false;
  const subX = chromaShiftX(), subY = chromaShiftY();
  const w = 4 * Block.width >> subX, h = 4 * Block.height >> subY;
  for (let plane = 1; plane < 3; plane++) {
    for (let row = top; row <= Block.row; row++) {
      for (let col = left; col <= Block.col; col++) {
        const x = 4 * col >> subX, y = 4 * row >> subY;
        setTarget(sampleAt(plane, x, y), frame.chromaStride);
        fetchLike(infoAt(row, col), plane, x, y, w, h);
      }
    }
    markDecoded(plane, left >> subX, top >> subY, w + 3 >> 2, h + 3 >> 2);
  }
  return true;
}

export function predictInter(): void {
  count(frame.isIntra ? USE_BLOCK_COPY : USE_MOTION_MODE + Block.motionMode);
  if (Block.ref1 >= INTRA_FRAME) count(USE_COMPOUND_TYPE + Block.compoundType);
  if (Block.skipMode) count(USE_SKIP_MODE);
  if (Block.filters % 5) count(USE_DUAL_FILTER);
  if (Block.motionMode == LOCALWARP) estimateLocalWarp();
  predictPlane(0);
  if (!Block.hasChroma) return;
  const extraCols = Block.width & chromaShiftX();
  const extraRows = Block.height & chromaShiftY();
  if (extraCols | extraRows && predictSharedChroma(extraCols, extraRows)) {
    return;
  }
  predictPlane(1);
  predictPlane(2);
}
