/** Block inter prediction from a reference of another size (7.11.3.4), and upscaling (7.16). */
import { loadWords } from "../../samples.ts";
import { zeros, zip16High, zip16Low } from "../../simd.ts";
import { EIGHT, longPower, narrowed, storeWords, sumEach } from "../lanes.ts";
import {
  CLAMPED,
  FIRST_PASS,
  PREDICTION0,
  PREDICTION_STRIDE,
} from "../scratch.ts";
import { UPSCALE_FILTER } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";
import { copyClamped, copyClampedRow } from "./clamp.ts";
import { Target } from "./convolve.ts";
import { emitSums, firstShift, resultSize } from "./prediction.ts";

/** The bytes of a row of the samples that 8 results need. */
const ROW_SIZE = 80;

// deno-fmt-ignore
/** The products for a position with `bits` of fraction, of which `filterBits` pick a filter. @inline */
function productsAt(row: usize, position: i32, filters: usize, bits: i32, filterBits: i32): v128 {
  const filter = filters + 16 * (position >> bits - filterBits & (1 << filterBits) - 1);
  const samples = loadWords(row + (position >> bits) * SAMPLE_SIZE);
  return i32x4.dot_i16x8_s(samples, v128.load(filter));
}

// deno-fmt-ignore
/** The sums of four samples that lie `step` apart. @inline */
function fourSums(
  row: usize, position: i32, step: i32, filters: usize, bits: i32, filterBits: i32,
): v128 {
  return sumEach(
    productsAt(row, position, filters, bits, filterBits),
    productsAt(row, position + step, filters, bits, filterBits),
    productsAt(row, position + 2 * step, filters, bits, filterBits),
    productsAt(row, position + 3 * step, filters, bits, filterBits),
  );
}

/**
 * Predicts the `Target` from the `Source`. Positions and steps are in 1024ths of
 * a sample, and a step is at most 2048. The filters are sets of 16.
 */
export function convolveScaled(
  mode: i32,
  x: i32,
  y: i32,
  stepX: i32,
  stepY: i32,
  filtersX: usize,
  filtersY: usize,
): void {
  const rows = ((Target.height - 1) * stepY + (y & 1023) >> 10) + 8;
  const round = longPower(firstShift() - 1);
  for (let i = 0; 8 * i < Target.width; i++, x += 8 * stepX) {
    copyClamped(CLAMPED, ROW_SIZE, (x >> 10) - 3, (y >> 10) - 3, 24, rows);
    for (let r = 0; r < rows; r++) {
      const row = CLAMPED + ROW_SIZE * r;
      const low = fourSums(row, x & 1023, stepX, filtersX, 10, 4);
      const high = fourSums(
        row,
        (x & 1023) + 4 * stepX,
        stepX,
        filtersX,
        10,
        4,
      );
      v128.store(FIRST_PASS + 16 * r, narrowed(low, high, round, firstShift()));
    }
    for (let r = 0; r < Target.height; r++) {
      const position = (y & 1023) + r * stepY;
      const filter = filtersY + 16 * (position >> 6 & 15);
      let low = zeros(), high = zeros();
      for (let t = 0; t < 8; t += 2) {
        const at = FIRST_PASS + 16 * ((position >> 10) + t);
        const a = v128.load(at), b = v128.load(at, 16);
        const taps = v128.load32_splat(filter + 2 * t);
        low = i32x4.add(low, i32x4.dot_i16x8_s(zip16Low(a, b), taps));
        high = i32x4.add(high, i32x4.dot_i16x8_s(zip16High(a, b), taps));
      }
      const dst = Target.dst + r * Target.stride + resultSize(mode) * i;
      emitSums(
        mode,
        dst,
        PREDICTION0 + r * PREDICTION_STRIDE + 16 * i,
        low,
        high,
      );
    }
  }
}

/**
 * Stretches `narrow` samples to `wide`, by way of a `spare` row, so that `dst`
 * may be `src`. The source has `decoded` samples, which may be a few more.
 */
export function upscaleRow(
  dst: usize,
  src: usize,
  spare: usize,
  narrow: i32,
  decoded: i32,
  wide: i32,
): void {
  const step = ((narrow << 14) + wide / 2) / wide;
  const error = wide * step - (narrow << 14);
  let position = (-(wide - narrow << 13) + wide / 2) / wide + 128 - error / 2;
  position &= (1 << 14) - 1;
  copyClampedRow(spare, src, decoded, -4, narrow + 12);
  for (let x = 0; x < wide; x += 8, dst += EIGHT, position += 8 * step) {
    const low = fourSums(spare, position, step, UPSCALE_FILTER, 14, 6);
    const high = fourSums(
      spare,
      position + 4 * step,
      step,
      UPSCALE_FILTER,
      14,
      6,
    );
    storeWords(dst, narrowed(low, high, longPower(6), 7));
  }
}
