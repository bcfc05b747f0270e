/** Predicts the `Target` from one reference (7.11.3.3 to 7.11.3.5). */
import {
  BILINEAR,
  EIGHTTAP_SMOOTH,
  REF_SCALE_SHIFT,
} from "../../../../core/av1/constants.ts";
import { FAULT_REFERENCE } from "../../../host/av1/layout.ts";
import { USE_SCALED_REFERENCE } from "../../../host/av1/tools.ts";
import { rarely } from "../../hints.ts";
import { round2 } from "../../scalars.ts";
import { offsetOf, shiftX, shiftY, strideOf } from "../format.ts";
import { awaitReference, count } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { copyClamped, Source } from "../kernels/clamp.ts";
import { convolve, Target } from "../kernels/convolve.ts";
import { resultSize } from "../kernels/prediction.ts";
import { convolveScaled } from "../kernels/scaled.ts";
import { warpBlock } from "../kernels/warp.ts";
import type { Warp } from "../motion/warp_model.ts";
import {
  CLAMPED,
  CLAMPED_STRIDE,
  PREDICTION0,
  PREDICTION_STRIDE,
} from "../scratch.ts";
import { colOf, fault, rowOf } from "../state.ts";
import { SUBPEL_FILTERS } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { noteArea } from "./preload.ts";

/** Makes a plane of a reference the `Source`, and gives whether it is there. @inline */
function openSource(ref: i32, plane: i32): bool {
  const surface = usize(frame.refSurface(ref));
  if (rarely(!surface)) {
    fault(FAULT_REFERENCE);
    return false;
  }
  const subX = shiftX(plane), subY = shiftY(plane);
  Source.origin = surface + offsetOf(plane, 0, 0);
  Source.stride = strideOf(plane);
  Source.width = frame.refWidth(ref) + subX >> subX;
  Source.height = frame.refHeight(ref) + subY >> subY;
  return true;
}

/** The 16 filters of a kind, for a side of this length. @inline */
function filtersOf(kind: i32, length: i32): usize {
  const isShort = length <= 4 && kind != BILINEAR;
  return SUBPEL_FILTERS +
    256 * select(4 + i32(kind == EIGHTTAP_SMOOTH), kind, isShort);
}

/** startX or startY, for a position in sixteenths of a sample. */
function scaledStart(position: i32, scale: i32): i32 {
  const base = i64(position + 8) * i64(scale) - (8 << REF_SCALE_SHIFT);
  return i32(base + 128 + (base >> 63) >> 8) + 32;
}

function fetchScaled(
  mode: i32,
  ref: i32,
  subY: i32,
  posX: i32,
  posY: i32,
  filters: i32,
): void {
  count(USE_SCALED_REFERENCE);
  const scaleX = frame.refScaleX(ref), scaleY = frame.refScaleY(ref);
  const x = scaledStart(posX, scaleX), y = scaledStart(posY, scaleY);
  const stepX = round2(scaleX, 4), stepY = round2(scaleY, 4);
  awaitReference(ref, (y + Target.height * stepY >> 10) + 5 << subY);
  const filtersX = filtersOf(filters >> 2, Target.width);
  const filtersY = filtersOf(filters & 3, Target.height);
  convolveScaled(mode, x, y, stepX, stepY, filtersX, filtersY);
}

/** `x` and `y` are the place of the `Target` in its plane. */
export function fetch(
  mode: i32,
  ref: i32,
  mv: u32,
  filters: i32,
  plane: i32,
  x: i32,
  y: i32,
): void {
  if (!openSource(ref, plane)) return;
  const subY = shiftY(plane);
  const posX = (x << 4) + (2 * colOf(mv) >> shiftX(plane));
  const posY = (y << 4) + (2 * rowOf(mv) >> subY);
  if (rarely((frame.scaledRefs >> ref & 1) != 0)) {
    return fetchScaled(mode, ref, subY, posX, posY, filters);
  }
  const w = Target.width, h = Target.height;
  noteArea(ref, w * h);
  const left = posX >> 4, top = posY >> 4;
  // These are all ones where there is a fraction, and so a filter.
  const movesX = -(posX & 15) >> 31, movesY = -(posY & 15) >> 31;
  const filterX = filtersOf(filters >> 2, w) + 16 * (posX & 15) & movesX;
  const filterY = filtersOf(filters & 3, h) + 16 * (posY & 15) & movesY;
  const bottom = top + h + (4 & movesY);
  awaitReference(ref, bottom << subY);
  let stride = Source.stride;
  let src = Source.origin + top * stride + left * SAMPLE_SIZE;
  const margins = left - (3 & movesX) | top - (3 & movesY) |
    Source.width - (left + w + (4 & movesX)) | Source.height - bottom;
  if (rarely(margins < 0)) {
    const above = 3 & movesY;
    stride = CLAMPED_STRIDE;
    copyClamped(
      CLAMPED,
      stride,
      left - 3,
      top - above,
      w + 7,
      h + (7 & movesY),
    );
    src = CLAMPED + above * stride + 3 * SAMPLE_SIZE;
  }
  convolve(mode, src, stride, filterX, filterY);
}

/** The same by a warp, for a `Target` whose sides are multiples of 8. */
export function fetchWarped(
  mode: i32,
  ref: i32,
  warp: Warp,
  plane: i32,
  x: i32,
  y: i32,
): void {
  if (!openSource(ref, plane)) return;
  const subX = shiftX(plane), subY = shiftY(plane);
  for (let i = 0; i < Target.height; i += 8) {
    for (let j = 0; 8 * j < Target.width; j++) {
      const srcX = i64(x + 8 * j + 4 << subX), srcY = i64(y + i + 4 << subY);
      const x4 = warp.xx * srcX + warp.xy * srcY + warp.x0 >> subX;
      const y4 = warp.yx * srcX + warp.yy * srcY + warp.y0 >> subY;
      const left = i32(x4 >> 16) - 7, top = i32(y4 >> 16) - 7;
      awaitReference(ref, top + 15 << subY);
      let stride = Source.stride;
      let src = Source.origin + top * stride + left * SAMPLE_SIZE;
      const margins = left | top | Source.width - 15 - left |
        Source.height - 15 - top;
      if (margins < 0) {
        copyClamped(src = CLAMPED, stride = CLAMPED_STRIDE, left, top, 15, 15);
      }
      const dst = Target.dst + i * Target.stride + j * resultSize(mode);
      const other = PREDICTION0 + i * PREDICTION_STRIDE + 16 * j;
      const sx4 = i32(x4) & 0xffff, sy4 = i32(y4) & 0xffff;
      warpBlock(mode, dst, Target.stride, other, src, stride, warp, sx4, sy4);
    }
  }
}
