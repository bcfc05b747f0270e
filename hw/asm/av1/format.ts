/** The format of the frame. In the module for 8-bit 4:2:0 most of it is constant. */
import { frame } from "./jobs.ts";
import { DEEP, SAMPLE_SIZE } from "./variant.ts";

/** @inline */
export function bitDepth(): i32 {
  return DEEP ? frame.bitDepth : 8;
}

/** subsampling_x. @inline */
export function chromaShiftX(): i32 {
  return DEEP ? frame.subsamplingX : 1;
}

/** subsampling_y. @inline */
export function chromaShiftY(): i32 {
  return DEEP ? frame.subsamplingY : 1;
}

/** @inline */
export function shiftX(plane: i32): i32 {
  return i32(plane != 0) & chromaShiftX();
}

/** @inline */
export function shiftY(plane: i32): i32 {
  return i32(plane != 0) & chromaShiftY();
}

/** @inline */
export function strideOf(plane: i32): i32 {
  return select(frame.chromaStride, frame.lumaStride, plane);
}

/** Where a sample lies in any surface. @inline */
export function offsetOf(plane: i32, x: i32, y: i32): i32 {
  const chroma = select(frame.cbOffset, frame.crOffset, plane == 1);
  return select(chroma, frame.lumaOffset, plane) + y * strideOf(plane) +
    x * SAMPLE_SIZE;
}

/** The address of a sample of the frame. @inline */
export function sampleAt(plane: i32, x: i32, y: i32): usize {
  return frame.surface + offsetOf(plane, x, y);
}
