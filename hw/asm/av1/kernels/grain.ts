/** The templates of film grain (7.18.3.3), its scaling (7.18.3.4), and the rows of noise made of them. */
import { byteAt, round2, signedWordAt } from "../../scalars.ts";
import { clip3, splatWord, zeros, zip16High, zip16Low } from "../../simd.ts";
import { grain } from "../jobs.ts";
import {
  copyVectors,
  longPower,
  narrowed,
  pairs,
  sumOfLongs,
} from "../lanes.ts";
import {
  GRAIN_SIZE,
  GRAIN_STRIDE,
  GRAIN_TAPS,
  GRAINS,
  SCALING,
  SCALING_POINTS,
} from "../scratch.ts";
import { GAUSSIAN_SEQUENCE } from "../tables.ts";

// deno-fmt-ignore
/** The weights of the old and the new noise at an edge of blocks: for whole planes, then halved. */
const OVERLAPS = memory.data<i16>([
  27, 17, 17, 27, 0, 32, 0, 32,
  23, 22, 0, 32, 0, 32, 0, 32,
], 16);

/** The register after get_random_number, whose top bits are the number. @inline */
function nextRandom(r: i32): i32 {
  return r >> 1 | ((r ^ r >> 1 ^ r >> 3 ^ r >> 12) & 1) << 15;
}

/** GrainMax. GrainMin is its complement. @inline */
function grainMax(): i32 {
  return (1 << grain.bitDepth - 1) - 1;
}

/** @inline */
export function halvesX(plane: i32): i32 {
  return plane ? grain.subsamplingX : 0;
}

/** @inline */
export function halvesY(plane: i32): i32 {
  return plane ? grain.subsamplingY : 0;
}

/** @inline */
function grainAt(plane: i32, x: i32, y: i32): usize {
  return GRAINS + plane * GRAIN_SIZE + y * GRAIN_STRIDE + 2 * x;
}

/** The mean of the luma grain that a sample of chroma grain covers. @inline */
function lumaGrain(x: i32, y: i32): i32 {
  const subX = grain.subsamplingX, subY = grain.subsamplingY;
  const at = grainAt(0, (x - 3 << subX) + 3, (y - 3 << subY) + 3);
  const below = at + subY * GRAIN_STRIDE;
  const sum = signedWordAt(at) + signedWordAt(at + 2 * subX) +
    signedWordAt(below) + signedWordAt(below + 2 * subX);
  return round2(sum, 2);
}

/** Makes the template of a plane. That of luma must come first, if luma has noise. */
export function generateGrain(plane: i32): void {
  const w = halvesX(plane) ? 44 : 82, h = halvesY(plane) ? 38 : 73;
  const shift = 12 - grain.bitDepth + grain.grainScaleShift;
  let r = grain.grainSeed ^ (plane == 0 ? 0 : plane == 1 ? 0xb524 : 0x49d8);
  for (let y = 0; y < h; y++) {
    for (let x = 0; x < w; x++) {
      r = nextRandom(r);
      const g = signedWordAt(GAUSSIAN_SEQUENCE + 2 * (r >> 5));
      store<i16>(grainAt(plane, x, y), round2(g, shift));
    }
  }

  // The taps are spread over four rows of 8, as for the greatest lag.
  const lag = grain.arCoeffLag, count = 2 * lag * (lag + 1);
  for (let at = 0; at < 64; at += 16) v128.store(GRAIN_TAPS + at, zeros());
  for (let i = 0; i < count; i++) {
    const row = 3 - lag + i / (2 * lag + 1), col = 3 - lag + i % (2 * lag + 1);
    store<i16>(GRAIN_TAPS + 16 * row + 2 * col, grain.arCoeffs(25 * plane + i));
  }
  const lumaTap = plane && grain.numPoints(0)
    ? grain.arCoeffs(25 * plane + count)
    : 0;
  for (let y = 3; y < h; y++) {
    let g3 = signedWordAt(grainAt(plane, 0, y));
    let g2 = signedWordAt(grainAt(plane, 1, y));
    let g1 = signedWordAt(grainAt(plane, 2, y));
    for (let x = 3; x < w - 3; x++) {
      let above = zeros();
      for (let i = 0; i < 3; i++) {
        const row = v128.load(grainAt(plane, x - 3, y - 3 + i));
        const taps = v128.load(GRAIN_TAPS + 16 * i);
        above = i32x4.add(above, i32x4.dot_i16x8_s(row, taps));
      }
      let sum = sumOfLongs(above) + g3 * signedWordAt(GRAIN_TAPS + 48) +
        g2 * signedWordAt(GRAIN_TAPS + 50) + g1 * signedWordAt(GRAIN_TAPS + 52);
      if (lumaTap) sum += lumaTap * lumaGrain(x, y);
      const at = grainAt(plane, x, y);
      const value = signedWordAt(at) + round2(sum, grain.arCoeffShift);
      g3 = g2, g2 = g1, g1 = clip3(~grainMax(), grainMax(), value);
      store<i16>(at, g1);
    }
  }
}

/** Fills `SCALING` with scale_lut of each sample, as a factor in 32768ths. The points must rise. */
export function makeScaling(plane: i32): void {
  const count = grain.numPoints(plane), points = 32 * plane;
  let x = 0, y = count ? grain.points(points + 1) : 0;
  for (let i = 0; i <= count; i++) {
    const nextX = i < count ? grain.points(points + 2 * i) : 257;
    const nextY = i < count ? grain.points(points + 2 * i + 1) : y;
    const deltaX = nextX - x;
    const delta = (nextY - y) * ((65536 + (deltaX >> 1)) / max(deltaX, 1));
    for (let j = 0; j < deltaX; j++) {
      store<u8>(SCALING_POINTS + x + j, y + (j * delta + 32768 >> 16));
    }
    x = nextX, y = nextY;
  }
  const shift = grain.bitDepth - 8;
  for (let sample = 0; sample < 256 << shift; sample++) {
    const at = SCALING_POINTS + (sample >> shift), start = byteAt(at);
    const rest = sample & (1 << shift) - 1;
    const scale = start + round2((byteAt(at + 1) - start) * rest, shift);
    store<u16>(SCALING + 2 * sample, scale << 15 - grain.scalingShift);
  }
}

/** Blends two vectors of noise, by pairs of weights for each half. @inline */
function overlapped(old: v128, fresh: v128, first: v128, second: v128): v128 {
  const low = i32x4.dot_i16x8_s(zip16Low(old, fresh), first);
  const high = i32x4.dot_i16x8_s(zip16High(old, fresh), second);
  const top = splatWord(grainMax());
  const blended = narrowed(low, high, longPower(4), 5);
  return i16x8.max_s(i16x8.min_s(blended, top), v128.not(top));
}

/** Makes row `i` of noiseStripe[lumaNum][plane]. */
function makeStripeRow(dst: usize, plane: i32, lumaNum: i32, i: i32): void {
  const subX = halvesX(plane), subY = halvesY(plane), size = 64 >> subX;
  const weights = v128.load(OVERLAPS + 16 * subX);
  let r = grain.grainSeed ^ (lumaNum * 37 + 178 & 255) << 8 ^
    lumaNum * 173 + 105 & 255;
  for (let x = 0; x < grain.upscaledWidth; x += 32, dst += size) {
    r = nextRandom(r);
    const offsetX = r >> 12, offsetY = r >> 8 & 15;
    const src = grainAt(
      plane,
      subX ? 6 + offsetX : 9 + 2 * offsetX,
      (subY ? 6 + offsetY : 9 + 2 * offsetY) + i,
    );
    let first = v128.load(src);
    if (x > 0 && grain.overlapFlag) {
      first = overlapped(v128.load(dst), first, weights, pairs(0, 32));
    }
    v128.store(dst, first);
    copyVectors(dst + 16, src + 16, size);
  }
}

/** Makes row `y` of noiseImage[plane], of `w` words, with the help of a `spare` row. */
export function makeNoise(
  dst: usize,
  spare: usize,
  plane: i32,
  y: i32,
  w: i32,
): void {
  const subY = halvesY(plane), rows = 32 >> subY;
  const lumaNum = y >> 5 - subY, i = y & rows - 1;
  makeStripeRow(dst, plane, lumaNum, i);
  if (!grain.overlapFlag || lumaNum == 0 || i >= 2 >> subY) return;
  makeStripeRow(spare, plane, lumaNum - 1, i + rows);
  const weights = v128.load32_splat(OVERLAPS + 16 * subY + 4 * i);
  for (let at = 0; at < 2 * w; at += 16) {
    const old = v128.load(spare + at), fresh = v128.load(dst + at);
    v128.store(dst + at, overlapped(old, fresh, weights, weights));
  }
}
