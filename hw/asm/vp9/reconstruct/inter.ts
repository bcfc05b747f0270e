/** Reconstructs an inter block (8.5.2). */
import { BLOCK_8X8 } from "../../../../core/vp9/symbols.ts";
import { SEGMENT_STEPS } from "../../../host/vp9/layout.ts";
import { rarely } from "../../hints.ts";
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
  columnOf,
  END_OF_BLOCK,
  motionOf,
  PLACE_SHIFT,
  rowOf,
  vectorOf,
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
  const dx = 2 * columnOf(vector) >> shiftX, dy = 2 * rowOf(vector) >> shiftY;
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
    columnOf(vector),
    shiftX,
    ref.scaleX,
    i32(block.column),
    miCols,
    i32(block.widthLog2),
  );
  const startY = scaledStart(
    y,
    rowOf(vector),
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

function predictRegion(
  block: Block,
  ref: Reference,
  isChroma: bool,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  vector: i32,
): void {
  if (ref.scaleX) {
    predictFromScaled(block, ref, isChroma, x, y, width, height, vector);
  } else predictUnscaled(ref, isChroma, x, y, width, height, vector);
}

/** A sum of 2 to the `log2` components, divided and rounded away from zero. @inline */
function roundMean(sum: i32, log2: i32): i32 {
  return log2 ? sum + (1 << log2 - 1) + (sum >> 31) >> log2 : sum;
}

/** 8.5.2.1, for the `index`th 4x4 block of chroma. @inline */
function chromaVector(block: Block, list: i32, index: i32): i32 {
  let x = 0, y = 0;
  for (let row = 0; row <= subY; row++) {
    for (let column = 0; column <= subX; column++) {
      const vector = load<i32>(
        motionOf(block, index + 2 * row + column) + 4 * list,
      );
      x += columnOf(vector);
      y += rowOf(vector);
    }
  }
  return vectorOf(roundMean(x, subX + subY), roundMean(y, subX + subY));
}

/** A block below 8x8. Quarters that share a vector are merged, unless that moves a scaled start. */
function predictSmall(block: Block, ref: Reference, list: i32): void {
  const x0 = 8 * i32(block.column), y0 = 8 * i32(block.row);
  const width = ref.scaleX ? 4 : 4 << i32(block.widthLog2);
  const height = ref.scaleX ? 4 : 4 << i32(block.heightLog2);
  for (let y = 0; y < 8; y += height) {
    for (let x = 0; x < 8; x += width) {
      const vector = load<i32>(motionOf(block, y >> 1 | x >> 2) + 4 * list);
      predictRegion(block, ref, false, x0 + x, y0 + y, width, height, vector);
    }
  }
  for (let y = 0, index = 0; y < 8 >> subY; y += 4) {
    for (let x = 0; x < 8 >> subX; x += 4, index++) {
      const vector = chromaVector(block, list, index);
      predictRegion(
        block,
        ref,
        true,
        (x0 >> subX) + x,
        (y0 >> subY) + y,
        4,
        4,
        vector,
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
  let references = i32(block.references), index = 0;
  do {
    const ref = referenceOf(references & 3);
    const vector = load<i32>(motionOf(block, 3) + 4 * index);
    setFilter(i32(block.filter), index != 0);
    if (i32(block.size) < BLOCK_8X8) predictSmall(block, ref, index);
    else if (rarely(ref.scaleX != 0)) {
      predictFromScaled(block, ref, false, x, y, width, height, vector);
      predictFromScaled(
        block,
        ref,
        true,
        x >> subX,
        y >> subY,
        width >> subX,
        height >> subY,
        vector,
      );
    } else {
      predictUnscaled(ref, false, x, y, width, height, vector);
      predictUnscaled(
        ref,
        true,
        x >> subX,
        y >> subY,
        width >> subX,
        height >> subY,
        vector,
      );
    }
    index++;
  } while ((references >>= 2) > 0);
  return block.skip ? list : addResiduals(block, list);
}
