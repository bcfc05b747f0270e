/**
 * Makes the picture to show of a surface: it adds film grain (7.18.3.5), and in
 * the deep module it makes bytes of 8-bit samples.
 */
import { USE_FILM_GRAIN } from "../../host/av1/tools.ts";
import { loadSample, loadWords } from "../samples.ts";
import { splatWord, zeros, zip16High, zip16Low } from "../simd.ts";
import { count } from "./hooks.ts";
import { grain } from "./jobs.ts";
import { sumPairs } from "./kernels/chroma_from_luma.ts";
import {
  generateGrain,
  halvesX,
  halvesY,
  makeNoise,
  makeScaling,
} from "./kernels/grain.ts";
import { pairs } from "./lanes.ts";
import { SCALING } from "./scratch.ts";
import { DEEP, SAMPLE_SIZE } from "./variant.ts";

/** @inline */
function storeOutput(row: usize, x: i32, samples: v128): void {
  if (DEEP && grain.bitDepth > 8) v128.store(row + 2 * x, samples);
  else v128.store64_lane(row + x, i8x16.narrow_i16x8_u(samples, samples), 0);
}

/** The scaling of 8 values. They are masked, as lanes past the frame may hold anything. @inline */
function scalingOf(values: v128, peak: v128): v128 {
  const at = i16x8.shl(v128.and(values, peak), 1);
  let scales = v128.load16_splat(SCALING + i16x8.extract_lane_u(at, 0));
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 1), scales, 1);
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 2), scales, 2);
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 3), scales, 3);
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 4), scales, 4);
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 5), scales, 5);
  scales = v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 6), scales, 6);
  return v128.load16_lane(SCALING + i16x8.extract_lane_u(at, 7), scales, 7);
}

/** Makes a row of averageLuma, for row `y` of chroma. */
function averageLuma(dst: usize, y: i32, w: i32): void {
  const luma = grain.surface + grain.lumaOffset +
    (y << grain.subsamplingY) * grain.lumaStride;
  for (let x = 0; x < w; x += 8) {
    const mean = grain.subsamplingX
      ? i16x8.avgr_u(sumPairs(luma + 2 * x * SAMPLE_SIZE), zeros())
      : loadWords(luma + x * SAMPLE_SIZE);
    v128.store(dst + 2 * x, mean);
  }
  if (grain.upscaledWidth & grain.subsamplingX) {
    const last = loadSample(luma + (grain.upscaledWidth - 1) * SAMPLE_SIZE);
    store<u16>(dst + 2 * (w - 1), last);
  }
}

function addNoise(dst: usize, src: usize, plane: i32, y: i32, w: i32): void {
  const size = 2 * grain.upscaledWidth + 128;
  const noise = grain.rows, spare = noise + size;
  makeNoise(noise, spare, plane, y, w);
  if (plane) averageLuma(spare, y, w);
  const mix = 3 * max(plane - 1, 0);
  const factors = pairs(grain.chromaMix(mix), grain.chromaMix(mix + 1));
  const offset = splatWord(grain.chromaMix(mix + 2));
  const peak = splatWord((1 << grain.bitDepth) - 1);
  const lowest = splatWord(grain.minValue);
  const highest = splatWord(plane ? grain.maxChroma : grain.maxLuma);
  for (let x = 0; x < w; x += 8) {
    const samples = loadWords(src + x * SAMPLE_SIZE);
    let merged = samples;
    if (plane) {
      const luma = v128.load(spare + 2 * x);
      const combined = i16x8.narrow_i32x4_s(
        i32x4.shr_s(i32x4.dot_i16x8_s(zip16Low(luma, samples), factors), 6),
        i32x4.shr_s(i32x4.dot_i16x8_s(zip16High(luma, samples), factors), 6),
      );
      merged = i16x8.add_sat_s(combined, offset);
      merged = i16x8.min_s(i16x8.max_s(merged, zeros()), peak);
    }
    const scales = scalingOf(merged, peak);
    const scaled = i16x8.q15mulr_sat_s(v128.load(noise + 2 * x), scales);
    const sum = i16x8.add(samples, scaled);
    storeOutput(dst, x, i16x8.min_s(i16x8.max_s(sum, lowest), highest));
  }
}

/** Writes the planes that get noise, or must be narrowed, to the output. */
export function present(job: usize): void {
  grain.open(job);
  const narrows = DEEP && grain.bitDepth == 8;
  for (let plane = 0; plane < grain.numPlanes; plane++) {
    const isNoisy = (grain.noisyPlanes >> plane & 1) != 0;
    if (isNoisy) {
      count(USE_FILM_GRAIN);
      generateGrain(plane);
      makeScaling(plane);
    } else if (!narrows) continue;
    const w = grain.upscaledWidth + halvesX(plane) >> halvesX(plane);
    const h = grain.height + halvesY(plane) >> halvesY(plane);
    const stride = plane ? grain.chromaStride : grain.lumaStride;
    let at = plane == 0
      ? grain.lumaOffset
      : plane == 1
      ? grain.cbOffset
      : grain.crOffset;
    for (let y = 0; y < h; y++, at += stride) {
      const dst = grain.output + at, src = grain.surface + at;
      if (isNoisy) addNoise(dst, src, plane, y, w);
      else {
        for (let x = 0; x < w; x += 8) {
          storeOutput(dst, x, loadWords(src + x * SAMPLE_SIZE));
        }
      }
    }
  }
}
