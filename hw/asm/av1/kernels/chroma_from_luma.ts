/** Predicting chroma from luma (7.11.5). */
import { loadWords } from "../../samples.ts";
import { round2 } from "../../scalars.ts";
import { splatWord, zeros } from "../../simd.ts";
import { chromaShiftX, chromaShiftY } from "../format.ts";
import { fillVectors, span, storeWords, sumOfLongs } from "../lanes.ts";
import { CHROMA_FROM_LUMA } from "../scratch.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";

const STRIDE = 64;

/** lumaAvg. */
let average = 0;

/** The sums of 8 pairs of samples. @inline */
export function sumPairs(src: usize): v128 {
  return DEEP
    ? i16x8.narrow_i32x4_s(
      i32x4.extadd_pairwise_i16x8_s(v128.load(src)),
      i32x4.extadd_pairwise_i16x8_s(v128.load(src, 16)),
    )
    : i16x8.extadd_pairwise_i8x16_u(v128.load(src));
}

/** Makes the array L for a block of chroma, of which `cols` by `rows` have luma. */
export function subsampleLuma(
  luma: usize,
  stride: i32,
  w: i32,
  h: i32,
  cols: i32,
  rows: i32,
): void {
  const subY = chromaShiftY(), counted = span(0, 2 * min(w, 8));
  let sum = zeros();
  for (let y = 0; y < h; y++) {
    const row = CHROMA_FROM_LUMA + STRIDE * y;
    const src = luma + (min(y, rows - 1) << subY) * stride;
    for (let x = 0; x < min(w, cols); x += 8) {
      const at = src + (x << chromaShiftX()) * SAMPLE_SIZE;
      const four = chromaShiftX()
        ? i16x8.add(sumPairs(at), sumPairs(at + subY * stride))
        : i16x8.shl(loadWords(at), 2);
      v128.store(row + 2 * x, i16x8.shl(four, 1));
    }
    if (cols < w) {
      const last = v128.load16_splat(row + 2 * (cols - 1));
      fillVectors(row + 2 * cols, 2 * (w - cols), last);
    }
    for (let x = 0; x < w; x += 8) {
      const values = v128.and(v128.load(row + 2 * x), counted);
      sum = i32x4.add(sum, i32x4.extadd_pairwise_i16x8_s(values));
    }
  }
  average = round2(sumOfLongs(sum), ctz(w * h));
}

/** Predicts `dc`, plus `alpha` times the luma that was subsampled last. */
export function addLumaToChroma(
  dst: usize,
  stride: i32,
  w: i32,
  h: i32,
  dc: i32,
  alpha: i32,
): void {
  const base = splatWord(dc), mean = splatWord(average);
  const factor = splatWord(abs(alpha) << 9);
  const alphaSign = splatWord(alpha >> 31);
  for (let y = 0; y < h; y++, dst += stride) {
    for (let x = 0; x < w; x += 8) {
      const luma = v128.load(CHROMA_FROM_LUMA + STRIDE * y + 2 * x);
      const ac = i16x8.sub(luma, mean);
      const size = i16x8.q15mulr_sat_s(i16x8.abs(ac), factor);
      const sign = v128.xor(i16x8.shr_s(ac, 15), alphaSign);
      const scaled = i16x8.sub(v128.xor(size, sign), sign);
      storeWords(dst + x * SAMPLE_SIZE, i16x8.add(base, scaled));
    }
  }
}
