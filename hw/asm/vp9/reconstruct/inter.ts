/** Reconstructs an inter block (8.5.2). */
import { BLOCK_8X8 } from "../../../../core/vp9/symbols.ts";
import { SEGMENT_STEPS } from "../../../host/vp9/layout.ts";
import { rarely } from "../../hints.ts";
import { xOf, yOf } from "../../motion_vector.ts";
import { clip3 } from "../../simd.ts";
import { WINDOW } from "../context.ts";
import {
  fractionMask,
  miCols,
  miRows,
  planeOf,
  type Reference,
  referenceOf,
  segmentOf,
  subX,
  subY,
} from "../frame.ts";
import {
  copyWindow,
  predict,
  predictScaled,
  setFilter,
  setRegion,
  WINDOW_STRIDE,
} from "../kernels/predict.ts";
import { awaitRows } from "../progress.ts";
import {
  type Block,
  chromaTxSize,
  END_OF_BLOCK,
  motionOf,
  PLACE_SHIFT,
} from "../record.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { addResidual } from "./residual.ts";

const S = SAMPLE_SIZE;

/**
 * Predicts a region of luma, or of both chroma planes. The clamp of 8.5.2.2 is
 * left out: it moves only blocks that see nothing but the repeated edge.
 * @inline
 */
function predictUnscaled(
  ref: Reference,
  isChroma: bool,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  vector: i32,
): void {
  const frame = referenceOf(0);
  const shiftX = isChroma ? subX : 0, shiftY = isChroma ? subY : 0;
  const stride = isChroma ? frame.chromaStride : frame.stride;
  const dx = 2 * xOf(vector) >> shiftX, dy = 2 * yOf(vector) >> shiftY;
  const fractionX = dx & fractionMask, fractionY = dy & fractionMask;
  const left = x + (dx >> 4), top = y + (dy >> 4);
  const planeWidth = frame.width + shiftX >> shiftX;
  const planeHeight = frame.height + shiftY >> shiftY;
  const tapsX = -i32(fractionX != 0), tapsY = -i32(fractionY != 0);
  const bottom = top + height + (tapsY & 4);
  const isOutside = (left - (tapsX & 3) | top - (tapsY & 3) |
    planeWidth - left - width - (tapsX & 4) | planeHeight - bottom) < 0;
  awaitRows(ref, bottom << shiftY);
  setRegion(stride, width, height);
  let dst = (isChroma ? frame.u : frame.y) + y * stride + x * S;
  let plane = isChroma ? ref.u : ref.y;
  while (true) {
    let src = plane + top * stride + left * S, srcStride = stride;
    if (rarely(isOutside)) {
      copyWindow(
        plane,
        stride,
        planeWidth,
        planeHeight,
        left - 3,
        top - 3,
        width + 7,
        height + 7,
      );
      src = WINDOW + 3 * WINDOW_STRIDE + 3 * S;
      srcStride = WINDOW_STRIDE;
    }
    predict(dst, src, srcStride, fractionX, fractionY);
    if (!isChroma || plane == ref.v) break;
    plane = ref.v;
    dst += frame.v - frame.u;
  }
}

/** startX or startY (8.5.2.3), of a vector that is yet to be clamped (8.5.2.2). @inline */
function scaledStart(
  position: i32,
  vector: i32,
  shift: i32,
  scale: i32,
  unit: i32,
  units: i32,
  sideLog2: i32,
): i32 {
  const low = -(128 * unit + max(64 << sideLog2, 128) >> shift) - 64;
  const high = (128 * (units - unit) >> shift) + 48;
  const clamped = clip3(low, high, 2 * vector >> shift);
  const whole = i32(i64(position) * i64(scale) >> 14);
  const fraction = i32(i64(position << shift) * i64(scale) >> 10) & 15;
  return 16 * whole + i32(i64(clamped) * i64(scale) >> 14) + fraction;
}

/** The same from a reference of another size. */
function predictFromScaled(
  block: Block,
  ref: Reference,
  isChroma: bool,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  vector: i32,
): void {
  const frame = referenceOf(0);
  const shiftX = isChroma ? subX : 0, shiftY = isChroma ? subY : 0;
  const startX = scaledStart(
    x,
    xOf(vector),
    shiftX,
    ref.scaleX,
    i32(block.column),
    miCols,
    i32(block.widthLog2),
  );
  const startY = scaledStart(
    y,
    yOf(vector),
    shiftY,
    ref.scaleY,
    i32(block.row),
    miRows,
    i32(block.heightLog2),
  );
  const stepX = ref.scaleX >> 10, stepY = ref.scaleY >> 10;
  const left = (startX >> 4) - 3, top = (startY >> 4) - 3;
  const columns = ((startX & 15) + (width - 1) * stepX >> 4) + 8;
  const rows = ((startY & 15) + (height - 1) * stepY >> 4) + 8;
  const stride = isChroma ? frame.chromaStride : frame.stride;
  awaitRows(ref, top + rows << shiftY);
  setRegion(stride, width, height);
  for (let plane = i32(isChroma); plane <= 2 * i32(isChroma); plane++) {
    copyWindow(
      planeOf(ref, plane),
      isChroma ? ref.chromaStride : ref.stride,
      ref.width + shiftX >> shiftX,
      ref.height + shiftY >> shiftY,
      left,
      top,
      columns,
      rows,
    );
    const dst = planeOf(frame, plane) + y * stride + x * S;
    predictScaled(
      dst,
      WINDOW,
      WINDOW_STRIDE,
      startX & 15,
      startY & 15,
      stepX,
      stepY,
    );
  }
}

/** 8.5.2.1: both vectors of the `index`th 4x4 block of chroma, as means that round away from zero. @inline */
function chromaVectors(block: Block, index: i32): u64 {
  const a = v128.load16x4_s(motionOf(block, index));
  const b = v128.load16x4_s(motionOf(block, index + subX));
  const c = v128.load16x4_s(motionOf(block, index + 2 * subY));
  const d = v128.load16x4_s(motionOf(block, index + 2 * subY + subX));
  // Along an axis that is not subsampled, each vector counts twice.
  const sums = i32x4.add(i32x4.add(a, b), i32x4.add(c, d));
  const halves = i32x4.add(i32x4.splat(2), i32x4.shr_s(sums, 31));
  const means = i32x4.shr_s(i32x4.add(sums, halves), 2);
  return i64x2.extract_lane(i16x8.narrow_i32x4_s(means, means), 0);
}

/**
 * Predicts a region from each of the block's references. It is complete before
 * the next is begun, as kernels write past its right edge.
 * @inline
 */
function predictRegion(
  block: Block,
  isChroma: bool,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  vectors: u64,
): void {
  let references = i32(block.references), isSecond = false;
  do {
    const ref = referenceOf(references & 3), vector = i32(vectors);
    setFilter(i32(block.filter), isSecond);
    if (rarely(ref.scaleX != 0)) {
      predictFromScaled(block, ref, isChroma, x, y, width, height, vector);
    } else predictUnscaled(ref, isChroma, x, y, width, height, vector);
    vectors >>= 32;
    isSecond = true;
  } while ((references >>= 2) > 0);
}

/** A block below 8x8. Quarters that share a vector are merged, unless that moves a scaled start. */
function predictSmall(block: Block): void {
  const x0 = 8 * i32(block.column), y0 = 8 * i32(block.row);
  const references = i32(block.references);
  const merges =
    !(referenceOf(references & 3).scaleX | referenceOf(references >> 2).scaleX);
  const width = merges ? 4 << i32(block.widthLog2) : 4;
  const height = merges ? 4 << i32(block.heightLog2) : 4;
  for (let y = 0; y < 8; y += height) {
    for (let x = 0; x < 8; x += width) {
      const vectors = load<u64>(motionOf(block, y >> 1 | x >> 2));
      predictRegion(block, false, x0 + x, y0 + y, width, height, vectors);
    }
  }
  for (let y = 0, index = 0; y < 8 >> subY; y += 4) {
    for (let x = 0; x < 8 >> subX; x += 4, index++) {
      predictRegion(
        block,
        true,
        (x0 >> subX) + x,
        (y0 >> subY) + y,
        4,
        4,
        chromaVectors(block, index),
      );
    }
  }
}

/** @inline */
function addResiduals(block: Block, list: usize): usize {
  const frame = referenceOf(0), segment = segmentOf(i32(block.segment));
  const x = 8 * i32(block.column), y = 8 * i32(block.row);
  const chroma = (y >> subY) * frame.chromaStride + (x >> subX) * S;
  let origin = frame.y + y * frame.stride + x * S, stride = frame.stride;
  let txSize = i32(block.txSize), steps = load<u32>(segment, SEGMENT_STEPS);
  let header = load<i32>(list);
  for (let plane = 0; header != END_OF_BLOCK;) {
    const place = header >> PLACE_SHIFT;
    if ((place >> 8 & 3) != plane) {
      plane = place >> 8 & 3;
      origin = planeOf(frame, plane) + chroma;
      stride = frame.chromaStride;
      txSize = chromaTxSize(block, subX, subY);
      steps = load<u32>(segment, SEGMENT_STEPS + 4);
    }
    const dst = origin + (place >> 2 & 60) * stride + 4 * (place & 15) * S;
    list = addResidual(list, dst, stride, txSize, steps);
    header = load<i32>(list);
  }
  return list + 4;
}

/** Takes the block's part of the list of levels, and gives what follows it. */
export function reconstructInter(block: Block, list: usize): usize {
  const x = 8 * i32(block.column), y = 8 * i32(block.row);
  const width = min(4 << i32(block.widthLog2), 8 * miCols - x);
  const height = min(4 << i32(block.heightLog2), 8 * miRows - y);
  if (i32(block.size) < BLOCK_8X8) predictSmall(block);
  else {
    const vectors = load<u64>(motionOf(block, 3));
    predictRegion(block, false, x, y, width, height, vectors);
    predictRegion(
      block,
      true,
      x >> subX,
      y >> subY,
      width >> subX,
      height >> subY,
      vectors,
    );
  }
  return block.skip ? list : addResiduals(block, list);
}
