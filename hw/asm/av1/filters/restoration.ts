/** Upscales (7.16) and restores (7.17) a plane of a stripe. */
import {
  RESTORE_NONE,
  RESTORE_WIENER,
  SUPERRES_NUM,
} from "../../../../core/av1/constants.ts";
import {
  USE_SELF_GUIDED,
  USE_SUPERRES,
  USE_WIENER,
} from "../../../host/av1/tools.ts";
import { loadSample, splatSample } from "../../samples.ts";
import { byteAt, round2, signedByteAt } from "../../scalars.ts";
import {
  countUnits,
  UNIT_SET,
  UNIT_TAPS,
  UNIT_WEIGHTS,
  unitAt,
} from "../entropy/restoration_units.ts";
import { sampleAt, shiftX, shiftY, strideOf } from "../format.ts";
import { count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { upscaleRow } from "../kernels/scaled.ts";
import { filterSelfGuided } from "../kernels/self_guided.ts";
import { filterWiener } from "../kernels/wiener.ts";
import { CHUNK_STRIDE, CHUNKS } from "../scratch.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import {
  copyToChunk,
  linesAbove,
  linesBelow,
  lineStride,
  spareLine,
  stripeTop,
} from "./stripe.ts";

/** The starts of the two rows above the stripe and of the two below it, from the top down. */
let above0: usize = 0;
let above1: usize = 0;
let below0: usize = 0;
let below1: usize = 0;

function upscale(dst: usize, src: usize, plane: i32): usize {
  const subX = shiftX(plane), decoded = 4 * frame.miCols >> subX;
  const narrow = round2(frame.width, subX);
  const wide = round2(frame.upscaledWidth, subX);
  upscaleRow(dst, src, spareLine(), narrow, decoded, wide);
  return dst;
}

/** Repeats the sample at `from` over the vector at `to`, in each row of the chunk. */
function extendChunk(to: i32, from: i32, rows: i32): void {
  for (let y = -3; y < rows + 3; y++) {
    const row = CHUNKS + y * CHUNK_STRIDE;
    v128.store(row + to, splatSample(loadSample(row + from)));
  }
}

// deno-fmt-ignore
/** Copies the source samples (7.17.6) of a chunk that has `rest` columns before the frame ends. */
function loadChunk(src: usize, stride: i32, x: i32, rest: i32, rows: i32, carry: i32): void {
  const at = x * SAMPLE_SIZE, end = CHUNKS + rows * CHUNK_STRIDE;
  copyToChunk(CHUNKS - 3 * CHUNK_STRIDE, above0 + at, 0, 2, carry);
  copyToChunk(CHUNKS - CHUNK_STRIDE, above1 + at, 0, 1, carry);
  copyToChunk(CHUNKS, src, stride, rows, carry);
  copyToChunk(end, below0 + at, 0, 1, carry);
  copyToChunk(end + CHUNK_STRIDE, below1 + at, 0, 2, carry);
  if (x == 0) extendChunk(-16, 0, rows);
  if (rest < 64 + 3) extendChunk(rest * SAMPLE_SIZE, (rest - 1) * SAMPLE_SIZE, rows);
}

function restore(plane: i32, top: i32, rows: i32): void {
  const subY = shiftY(plane), stride = strideOf(plane);
  const width = round2(frame.upscaledWidth, shiftX(plane));
  const log2 = frame.restorationSizeLog2(plane), step = min(1 << log2, 64);
  const lastRow = countUnits(plane, round2(frame.height, subY)) - 1;
  const lastCol = countUnits(plane, width) - 1;
  const unitRow = min(top + (8 >> subY) >> log2, lastRow);
  let carry = 0;
  for (let x = 0; x < width; x += step) {
    const unit = unitAt(plane, unitRow, min(x >> log2, lastCol));
    if (byteAt(unit) == RESTORE_NONE) {
      carry = 0;
      continue;
    }
    const dst = sampleAt(plane, x, top), w = min(step, width - x);
    loadChunk(dst, stride, x, width - x, rows, carry);
    carry = step * SAMPLE_SIZE;
    if (byteAt(unit) == RESTORE_WIENER) {
      count(USE_WIENER);
      filterWiener(dst, stride, w, rows, unit + UNIT_TAPS);
    } else {
      count(USE_SELF_GUIDED);
      const w0 = signedByteAt(unit + UNIT_WEIGHTS);
      const w1 = signedByteAt(unit + UNIT_WEIGHTS + 1);
      filterSelfGuided(dst, stride, w, rows, byteAt(unit + UNIT_SET), w0, w1);
    }
  }
}

export function finishStripe(stripe: i32, plane: i32): void {
  const height = round2(frame.height, shiftY(plane)), stride = strideOf(plane);
  const top = max(stripeTop(stripe, plane), 0);
  const end = min(stripeTop(stripe + 1, plane), height);
  const isUpscaled = frame.superresDenom != SUPERRES_NUM;
  if (top >= end) return;
  for (let y = top; isUpscaled && y < end; y++) {
    count(USE_SUPERRES);
    upscale(sampleAt(plane, 0, y), sampleAt(plane, 0, y), plane);
  }
  if (!frame.appliesLr || frame.frameRestorationType(plane) == RESTORE_NONE) {
    return;
  }
  above0 = above1 = sampleAt(plane, 0, 0);
  if (stripe > 0) {
    above0 = linesAbove(stripe, plane);
    above1 = above0 + lineStride();
    if (isUpscaled) {
      upscale(above0, above0, plane);
      upscale(above1, above1, plane);
    }
  }
  below0 = sampleAt(plane, 0, min(end, height - 1));
  below1 = below0 + stride * i32(end + 1 < height);
  if (isUpscaled && end < height) {
    below0 = upscale(linesBelow(plane), below0, plane);
    below1 = upscale(below0 + lineStride(), below1, plane);
  }
  restore(plane, top, end - top);
}
