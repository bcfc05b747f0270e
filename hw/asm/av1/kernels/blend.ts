/** Masks, and the blending of predictions by them (7.11.3.10 to 7.11.3.14). A weight is in 64ths. */
import {
  II_DC_PRED,
  II_H_PRED,
  II_V_PRED,
} from "../../../../core/av1/constants.ts";
import { loadWords } from "../../samples.ts";
import { byteAt } from "../../scalars.ts";
import { zeros, zip16High, zip16Low } from "../../simd.ts";
import { bitDepth, chromaShiftY } from "../format.ts";
import { bytes, narrowed, span, storeWords, words } from "../lanes.ts";
import {
  CHROMA_MASK,
  LUMA_MASK,
  MASK_STRIDE,
  OVERLAY,
  PREDICTION0,
  PREDICTION1,
  PREDICTION_STRIDE,
} from "../scratch.ts";
import { II_WEIGHTS, WEDGE_MASTERS, WEDGE_WINDOWS } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { BIAS, extraBits } from "./prediction.ts";

/** Blends `PREDICTION0`, by the mask's weights, with `PREDICTION1`. */
export function blendCompound(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  mask: usize,
  maskStride: i32,
): void {
  const shift = 6 + extraBits(), whole = words(64);
  const round = i32x4.splat((1 << shift - 1) + 64 * BIAS);
  for (let x = 0; x < w; x += 8) {
    let to = dst + x * SAMPLE_SIZE, weights = mask + x;
    let from = PREDICTION0 + 2 * x;
    for (let y = h; y > 0; y--) {
      const b = v128.load(from, PREDICTION1 - PREDICTION0), a = v128.load(from);
      const m = v128.load8x8_u(weights), rest = i16x8.sub(whole, m);
      const low = i32x4.dot_i16x8_s(zip16Low(a, b), zip16Low(m, rest));
      const high = i32x4.dot_i16x8_s(zip16High(a, b), zip16High(m, rest));
      storeWords(to, narrowed(low, high, round, shift));
      to += stride;
      weights += maskStride;
      from += PREDICTION_STRIDE;
    }
  }
}

/** Moves 8 samples toward those at `src`. The factor is negative, as 32768 is no word. @inline */
function blendEight(dst: usize, src: usize, weights: v128): void {
  const own = loadWords(dst), factor = i16x8.shl(i16x8.neg(weights), 9);
  const step = i16x8.q15mulr_sat_s(i16x8.sub(own, loadWords(src)), factor);
  storeWords(dst, i16x8.add(own, step));
}

/** Blends in the `OVERLAY`, by the mask's weights, for whole vectors. */
export function blendOverlay(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  mask: usize,
  maskStride: i32,
): void {
  let src = OVERLAY;
  for (; h > 0; h--, dst += stride, src += PREDICTION_STRIDE) {
    for (let x = 0; x < w; x += 8) {
      const at = x * SAMPLE_SIZE;
      blendEight(dst + at, src + at, v128.load8x8_u(mask + x));
    }
    mask += maskStride;
  }
}

/** The same with one weight for each row, and for exactly `w` columns. */
export function blendOverlayRows(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  weights: usize,
): void {
  const inside = span(0, 2 * min(w, 8));
  for (let y = 0; y < h; y++, dst += stride) {
    const weight = v128.and(words(byteAt(weights + y)), inside);
    for (let at = 0; at < w * SAMPLE_SIZE; at += 8 * SAMPLE_SIZE) {
      blendEight(dst + at, OVERLAY + y * PREDICTION_STRIDE + at, weight);
    }
  }
}

/** Makes `LUMA_MASK` a wedge, for a block of this size and height. */
export function makeWedgeMask(size: i32, h: i32, index: i32, sign: i32): void {
  const window = WEDGE_WINDOWS + 4 * (16 * size + index);
  const inverts = byteAt(window + 3) != sign, whole = bytes(64);
  let src = WEDGE_MASTERS + byteAt(window) + 64 * byteAt(window + 1) +
    64 * 64 * byteAt(window + 2);
  for (let y = 0; y < h; y++, src += 64) {
    for (let x = 0; x < 32; x += 16) {
      const m = v128.load(src + x), at = LUMA_MASK + y * MASK_STRIDE + x;
      v128.store(at, inverts ? i8x16.sub(whole, m) : m);
    }
  }
}

/** Makes `LUMA_MASK` from the difference of the two predictions. */
export function makeDifferenceMask(w: i32, h: i32, inverts: i32): void {
  const shift = bitDepth() - 8 + extraBits(), round = words(1 << shift - 1);
  const whole = words(64), base = words(38);
  for (let y = 0; y < h; y++) {
    for (let x = 0; x < w; x += 8) {
      const at = PREDICTION0 + y * PREDICTION_STRIDE + 2 * x;
      const b = v128.load(at, PREDICTION1 - PREDICTION0), a = v128.load(at);
      const diff = i16x8.sub(i16x8.max_s(a, b), i16x8.min_s(a, b));
      const coarse = i16x8.shr_u(i16x8.add_sat_u(diff, round), shift + 4);
      let m = i16x8.min_s(i16x8.add(coarse, base), whole);
      if (inverts) m = i16x8.sub(whole, m);
      const to = LUMA_MASK + y * MASK_STRIDE + x;
      v128.store64_lane(to, i8x16.narrow_i16x8_u(m, m), 0);
    }
  }
}

/** Makes `LUMA_MASK` the weights of an intra mode, for a block of any plane. */
export function makeIntraMask(w: i32, h: i32, mode: i32): void {
  // The weights fall with the distance, so that of the nearer edge is the greater.
  const weights = II_WEIGHTS + max(w, h);
  for (let x = 0; x < w; x += 16) {
    const columns = mode == II_V_PRED ? zeros() : v128.load(weights + x);
    for (let y = 0; y < h; y++) {
      const row = bytes(mode == II_H_PRED ? 0 : byteAt(weights + y));
      const m = mode == II_DC_PRED ? bytes(32) : i8x16.max_u(columns, row);
      v128.store(LUMA_MASK + y * MASK_STRIDE + x, m);
    }
  }
}

/** Makes `CHROMA_MASK`, of this size, from `LUMA_MASK`. Chroma must be halved across. */
export function subsampleMask(w: i32, h: i32): void {
  const subY = chromaShiftY(), round = words(2);
  for (let y = 0; y < h; y++) {
    for (let x = 0; x < w; x += 8) {
      const at = LUMA_MASK + (y << subY) * MASK_STRIDE + 2 * x;
      const sum = i16x8.add(
        i16x8.extadd_pairwise_i8x16_u(v128.load(at)),
        i16x8.extadd_pairwise_i8x16_u(v128.load(at + subY * MASK_STRIDE)),
      );
      const m = i16x8.shr_u(i16x8.add(sum, round), 2);
      const to = CHROMA_MASK + y * MASK_STRIDE + x;
      v128.store64_lane(to, i8x16.narrow_i16x8_u(m, m), 0);
    }
  }
}
