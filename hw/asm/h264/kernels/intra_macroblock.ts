/** Intra_16x16 and chroma prediction (8.3.3, 8.3.4). */
import { zip32Low, zip64Low } from "../../simd.ts";
import { IOTA } from "../tables.ts";
import { HAS_LEFT, HAS_TOP, meanOf, sum8 } from "./intra_nxn.ts";
import { clip1, loadHalves, storeHalves } from "./samples.ts";

/**
 * Set with `HAS_LEFT` clear or set, this says that the lower half of the left
 * samples is available. In MBAFF frames the halves can differ.
 */
export const HAS_LOWER_LEFT = 16;

/** @inline */
function sumLeft(dst: usize, stride: usize, count: i32): i32 {
  let sum = 0;
  for (let y = 0; y < count; y++) sum += load<u8>(dst + y * stride - 1);
  return sum;
}

/** H or V of plane prediction, from samples `step` apart around `middle`. */
function gradient(middle: usize, step: usize, half: i32): i32 {
  let sum = 0;
  for (let i = 1; i <= half; i++) {
    sum += i *
      (i32(load<u8>(middle + i * step)) - i32(load<u8>(middle - i * step)));
  }
  return sum;
}

/** Plane prediction of a block of 16x16 (8.3.3.4) or 8x8 (8.3.4.4) samples. */
function predictPlane(dst: usize, stride: usize, size: i32): void {
  const half = size >> 1;
  const gain = size == 16 ? 5 : 34;
  const top = dst - stride, left = dst - 1;
  const a = 16 *
    (i32(load<u8>(left + (size - 1) * stride)) + i32(load<u8>(top + size - 1)));
  const b = (gain * gradient(top + half - 1, 1, half) + 32) >> 6;
  const c = (gain * gradient(left + (half - 1) * stride, stride, half) + 32) >>
    6;
  const down = i16x8.splat(i16(c));
  let low = i16x8.add(
    i16x8.splat(i16(a + 16 - (half - 1) * (b + c))),
    i16x8.mul(v128.load8x8_u(IOTA), i16x8.splat(i16(b))),
  );
  let high = i16x8.add(low, i16x8.splat(i16(8 * b)));
  for (let y = 0; y < size; y++) {
    const row = clip1(i16x8.shr_s(low, 5), i16x8.shr_s(high, 5));
    if (size == 16) v128.store(dst, row);
    else v128.store64_lane(dst, row, 0);
    low = i16x8.add(low, down);
    high = i16x8.add(high, down);
    dst += stride;
  }
}

/** Predicts luma by Intra16x16PredMode, which must use available samples only. */
export function predict16x16(
  dst: usize,
  stride: usize,
  mode: i32,
  available: i32,
): void {
  if (mode == 3) {
    predictPlane(dst, stride, 16);
  } else if (mode == 1) {
    for (let y = 0; y < 16; y++, dst += stride) {
      v128.store(dst, v128.load8_splat(dst - 1));
    }
  } else {
    let row = v128.load(dst - stride);
    if (mode == 2) {
      const top = sum8(row) + sum8(v128.load64_zero(dst - stride + 8));
      row = i8x16.splat(
        i8(meanOf(sumLeft(dst, stride, 16), top, available, 4)),
      );
    }
    for (let y = 0; y < 16; y++, dst += stride) v128.store(dst, row);
  }
}

/** @inline */
function sum4(src: usize): i32 {
  const samples = load<u32>(src);
  const pairs = (samples & 0x00ff00ff) + (samples >> 8 & 0x00ff00ff);
  return (pairs + (pairs >> 16)) & 0xffff;
}

/** Fills two 4x4 blocks, side by side, with a value each. @inline */
function fillPair(dst: usize, stride: usize, left: i32, right: i32): void {
  const row = zip32Low(i8x16.splat(i8(left)), i8x16.splat(i8(right)));
  storeHalves(dst, stride, row, 8);
  storeHalves(dst + 2 * stride, stride, row, 8);
}

/** 8.3.4.1: off the diagonal, a block prefers the side it touches. */
function predictChromaDc(dst: usize, stride: usize, available: i32): void {
  const lowerDst = dst + 4 * stride;
  const top0 = sum4(dst - stride), top1 = sum4(dst - stride + 4);
  const left0 = sumLeft(dst, stride, 4), left1 = sumLeft(lowerDst, stride, 4);
  const hasTop = available & HAS_TOP;
  const lower = hasTop | (available & HAS_LOWER_LEFT ? HAS_LEFT : 0);
  fillPair(
    dst,
    stride,
    meanOf(left0, top0, available, 2),
    meanOf(left0, top1, hasTop ? HAS_TOP : available, 2),
  );
  fillPair(
    lowerDst,
    stride,
    meanOf(left1, top0, lower & HAS_LEFT ? HAS_LEFT : lower, 2),
    meanOf(left1, top1, lower, 2),
  );
}

/**
 * Predicts Cb, and Cr at `gap` bytes behind it, by intra_chroma_pred_mode. The
 * mode must use available samples only.
 */
export function predictChroma(
  dst: usize,
  stride: usize,
  gap: usize,
  mode: i32,
  available: i32,
): void {
  if (mode == 0) {
    predictChromaDc(dst, stride, available);
    predictChromaDc(dst + gap, stride, available);
  } else if (mode == 1) {
    for (let y = 0; y < 8; y++, dst += stride) {
      storeHalves(
        dst,
        gap,
        zip64Low(v128.load8_splat(dst - 1), v128.load8_splat(dst + gap - 1)),
        8,
      );
    }
  } else if (mode == 2) {
    const row = loadHalves(dst - stride, gap);
    for (let y = 0; y < 8; y++, dst += stride) storeHalves(dst, gap, row, 8);
  } else {
    predictPlane(dst, stride, 8);
    predictPlane(dst + gap, stride, 8);
  }
}
