/** Gathers the edges of an intra prediction (7.11.2.1), and picks its kernel. */
import {
  D67_PRED,
  DC_PRED,
  PAETH_PRED,
  SMOOTH_H_PRED,
  SMOOTH_PRED,
  UV_CFL_PRED,
} from "../../../../core/av1/constants.ts";
import {
  USE_CHROMA_FROM_LUMA,
  USE_FILTER_INTRA,
  USE_PALETTE_UV,
  USE_PALETTE_Y,
} from "../../../host/av1/tools.ts";
import { loadSample, loadWords } from "../../samples.ts";
import { byteAt } from "../../scalars.ts";
import { splatWord } from "../../simd.ts";
import { COLOR_MAP_SIZE, COLOR_MAP_STRIDE } from "../entropy/palette.ts";
import {
  bitDepth,
  chromaShiftX,
  chromaShiftY,
  sampleAt,
  shiftX,
  shiftY,
  strideOf,
} from "../format.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { addLumaToChroma, subsampleLuma } from "../kernels/chroma_from_luma.ts";
import { predictDirectional } from "../kernels/directional.ts";
import {
  ABOVE_ROW,
  averageOfEdges,
  fillBlock,
  LEFT_COL,
  predictPaeth,
  predictPalette,
  predictRecursive,
  predictSmooth,
} from "../kernels/intra.ts";
import { EIGHT, fillVectors } from "../lanes.ts";
import { COLOR_MAPS, PALETTES } from "../scratch.ts";
import { above, Block, infoAt, left } from "../state.ts";
import { MODE_TO_ANGLE } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { isAboveRightDecoded, isBelowLeftDecoded } from "./block_decoded.ts";

const ANGLE_STEP = 3;

/** MaxLumaW and MaxLumaH, in 4x4 blocks. */
let lumaRight = 0;
let lumaBottom = 0;

/** @inline */
export function isSmooth(mode: i32): bool {
  return mode >= SMOOTH_PRED && mode <= SMOOTH_H_PRED;
}

/** get_filter_type (7.11.2.8). */
function hasSmoothNeighbour(plane: i32): bool {
  if (!plane) return isSmooth(above().yMode) || isSmooth(left().yMode);
  const subX = chromaShiftX(), subY = chromaShiftY();
  const row = Block.row & ~subY, col = Block.col & ~subX;
  return Block.availUChroma &&
      infoAt(row - 1, col + subX).isChromaSmooth != 0 ||
    Block.availLChroma && infoAt(row + subY, col - 1).isChromaSmooth != 0;
}

/** Repeats a sample from entry `start` of an edge to past entry `end`. @inline */
function extend(edge: usize, start: i32, end: i32, sample: i32): void {
  fillVectors(edge + 2 * start, 2 * (end - start), splatWord(sample));
}

/** Predicts a block of a plane at `dst`, from its edges in the frame. */
export function predictFromEdges(
  dst: usize,
  dstStride: i32,
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
  h4: i32,
  mode: i32,
): void {
  const subX = shiftX(plane), subY = shiftY(plane);
  const haveLeft = x4 > Block.col >> subX ||
    (plane ? Block.availLChroma : Block.availL);
  const haveAbove = y4 > Block.row >> subY ||
    (plane ? Block.availUChroma : Block.availU);
  const src = sampleAt(plane, 4 * x4, 4 * y4), stride = strideOf(plane);
  const w = 4 * w4, h = 4 * h4, middle = 1 << bitDepth() - 1;
  const cols = 4 * ((frame.miCols >> subX) - x4);
  const rows = 4 * ((frame.miRows >> subY) - y4);
  // The modes that are not directional read the edges that an angle of 135 does.
  const isDirectional = mode != DC_PRED && mode <= D67_PRED;
  const angle = !isDirectional ? 135 : byteAt(MODE_TO_ANGLE + mode) +
    ANGLE_STEP * (plane ? Block.angleDeltaUv : Block.angleDeltaY);
  const corner = haveAbove || haveLeft
    ? loadSample(src - i32(haveAbove) * stride - i32(haveLeft) * SAMPLE_SIZE)
    : middle;

  if (angle < 180) {
    const needed = angle < 90 ? w + h : w;
    let known = 0, last = haveLeft ? corner : middle - 1;
    if (haveAbove) {
      const goesOn = angle < 90 && isAboveRightDecoded(plane, x4, y4, w4);
      known = min(min(needed, cols), goesOn ? 2 * w : w);
      for (let i = 0; 8 * i < known; i++) {
        v128.store(ABOVE_ROW + 16 * i, loadWords(src - stride + EIGHT * i));
      }
      last = loadSample(src - stride + (known - 1) * SAMPLE_SIZE);
    }
    if (known < needed || isDirectional) {
      extend(ABOVE_ROW, known, needed + 2, last);
    }
  }
  if (angle > 90) {
    const needed = angle > 180 ? w + h : h;
    let known = 0, last = haveAbove ? corner : middle + 1;
    if (haveLeft) {
      const goesOn = angle > 180 && isBelowLeftDecoded(plane, x4, y4, h4);
      known = min(min(needed, rows), goesOn ? 2 * h : h);
      let at = src - SAMPLE_SIZE;
      for (let i = 0; i < known; i += 4, at += 4 * stride) {
        last = loadSample(at + 3 * stride);
        const first = loadSample(at) | loadSample(at + stride) << 16;
        const second = loadSample(at + 2 * stride) | last << 16;
        store<u64>(LEFT_COL + 2 * i, u64(first) | u64(second) << 32);
      }
    }
    if (known < needed || isDirectional) {
      extend(LEFT_COL, known, needed + 2, last);
    }
  }

  if (isDirectional) {
    const filterType = i32(angle % 90 != 0 && hasSmoothNeighbour(plane));
    // deno-fmt-ignore
    predictDirectional(
      dst, dstStride, w, h, angle, corner, frame.enableIntraEdgeFilter ? filterType : -1,
      haveAbove ? min(w, cols) : 0, haveLeft ? min(h, rows) : 0,
    );
  } else if (isSmooth(mode)) predictSmooth(dst, dstStride, w, h, mode);
  else if (mode == PAETH_PRED) predictPaeth(dst, dstStride, w, h, corner);
  else if (!plane && Block.filterIntraMode >= 0) {
    count(USE_FILTER_INTRA);
    predictRecursive(dst, dstStride, w, h, corner, Block.filterIntraMode);
  } else {
    const dc = averageOfEdges(haveAbove ? w : 0, haveLeft ? h : 0);
    if (mode == DC_PRED) return fillBlock(dst, dstStride, w, h, dc);
    const alpha = plane == 1 ? Block.cflAlphaU : Block.cflAlphaV;
    addLumaToChroma(dst, dstStride, w, h, dc, alpha);
  }
}

/** Predicts a transform block of a block whose reference is `INTRA_FRAME`. */
export function predictIntra(
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
  h4: i32,
): void {
  const subX = shiftX(plane), subY = shiftY(plane);
  const dst = sampleAt(plane, 4 * x4, 4 * y4), stride = strideOf(plane);
  if (!plane) {
    lumaRight = x4 + w4;
    lumaBottom = y4 + h4;
  }
  if (plane ? Block.paletteSizeUv : Block.paletteSizeY) {
    count(plane ? USE_PALETTE_UV : USE_PALETTE_Y);
    const map = COLOR_MAPS + COLOR_MAP_SIZE * i32(plane > 0) +
      4 * COLOR_MAP_STRIDE * (y4 - (Block.row >> subY)) +
      4 * (x4 - (Block.col >> subX));
    predictPalette(dst, stride, 4 * w4, 4 * h4, map, PALETTES + 16 * plane);
    return;
  }
  const mode = plane ? Block.uvMode : Block.yMode;
  if (mode == UV_CFL_PRED && plane == 1) {
    // Such a block has one transform for each plane of chroma.
    count(USE_CHROMA_FROM_LUMA);
    const luma = sampleAt(0, 4 * x4 << subX, 4 * y4 << subY);
    const cols = (4 * lumaRight >> subX) - 4 * x4;
    const rows = (4 * lumaBottom >> subY) - 4 * y4;
    subsampleLuma(luma, frame.lumaStride, 4 * w4, 4 * h4, cols, rows);
  }
  predictFromEdges(dst, stride, plane, x4, y4, w4, h4, mode);
}
