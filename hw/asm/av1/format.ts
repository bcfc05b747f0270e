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

/** Round2, for a shift of 0 too. @inline */
export function round2(value: i32, shift: i32): i32 {
  return value + (1 << shift >> 1) >> shift;
}

/** Round2Signed. @inline */
export function round2Signed(value: i32, shift: i32): i32 {
  return value + (1 << shift - 1) + (value >> 31) >> shift;
}

/** @inline */
export function floorLog2(value: i32): i32 {
  return 31 - clz(value);
}

// The compiler would do arithmetic on what it loads in 8 or 16 bits.

/** @inline */
export function byteAt(address: usize): i32 {
  return i32(load<u8>(address));
}

/** @inline */
export function signedByteAt(address: usize): i32 {
  return i32(load<i8>(address));
}

/** @inline */
export function wordAt(address: usize): i32 {
  return i32(load<u16>(address));
}

/** @inline */
export function signedWordAt(address: usize): i32 {
  return i32(load<i16>(address));
}
