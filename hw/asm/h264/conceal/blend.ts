/** A weighted mean of predictions of the current macroblock. */
import { ctx } from "../context.ts";
import { mbHeightC, mbWidthC } from "../format.ts";
import { clip1, loadWide, storeRow } from "../kernels/samples.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { SPARE } from "./anchors.ts";

/** f32[4]: a factor for each quadrant. */
const FACTORS = SPARE;
/** f32[4]: the sum of the weights of each quadrant. */
const TOTALS = FACTORS + 16;
/** f32[]: the weighted sum for each sample of Y, Cb and Cr. */
const SUMS = TOTALS + 16;
const SUMS_SIZE = 4 * (256 + 2 * (DEEP ? 256 : 64));
/** What is left of the record. */
export const BLEND_END = SUMS + SUMS_SIZE;

/** Adds a block times `FACTORS` to its sums, or stores the sums times them. */
function passBlock(
  sums: usize,
  block: usize,
  width: i32,
  height: i32,
  adding: bool,
): usize {
  for (let y = 0; y < height; y++, block += ctx.stride) {
    for (let x = 0; x < width; x += 4, sums += 16) {
      const quadrant = 2 * i32(2 * y >= height) + i32(2 * x >= width);
      const factor = v128.load32_splat(FACTORS + 4 * quadrant);
      const at = block + x * SAMPLE_SIZE;
      if (adding) {
        const words = loadWide(at);
        const samples = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(words));
        const share = f32x4.mul(samples, factor);
        v128.store(sums, f32x4.add(v128.load(sums), share));
      } else {
        const mean = f32x4.nearest(f32x4.mul(v128.load(sums), factor));
        const samples = i32x4.trunc_sat_f32x4_s(mean);
        const words = i16x8.narrow_i32x4_s(samples, samples);
        storeRow(at, DEEP ? words : clip1(words, words), 4);
      }
    }
  }
  return sums;
}

function pass(factors: v128, adding: bool): void {
  v128.store(FACTORS, factors);
  const cb = passBlock(SUMS, ctx.luma, 16, 16, adding);
  if (!ctx.hasChroma) return;
  const cr = passBlock(cb, ctx.chroma, mbWidthC(), mbHeightC(), adding);
  passBlock(cr, ctx.chroma + ctx.crOffset, mbWidthC(), mbHeightC(), adding);
}

export function beginBlend(): void {
  memory.fill(TOTALS, 0, BLEND_END - TOTALS);
}

/** Adds the macroblock's samples, with a weight above 0 for each quadrant. */
export function addToBlend(weights: v128): void {
  v128.store(TOTALS, f32x4.add(v128.load(TOTALS), weights));
  pass(weights, true);
}

/** Replaces the macroblock's samples by the mean. */
export function endBlend(): void {
  pass(f32x4.div(f32x4.splat(1), v128.load(TOTALS)), false);
}
