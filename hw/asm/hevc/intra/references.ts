/**
 * The neighbouring samples of an intra block (8.4.4.2.2, 8.4.4.2.3), as two arrays
 * of u16: the row above and the column to the left. Index -1 of both is the corner.
 */
import { loadSample, loadWords } from "../../samples.ts";
import { splatWord } from "../../simd.ts";
import { ctx, slice, TEMP } from "../context.ts";
import { bitDepth } from "../format.ts";
import { isInter, motionAround } from "../inter/motion.ts";
import {
  ABOVE,
  ABOVE_LEFT,
  ABOVE_RIGHT,
  BELOW_LEFT,
  LEFT,
  neighboursOf,
} from "../neighbours.ts";
import { BYTE_INDICES } from "../tables.ts";
import { SAMPLE_SIZE } from "../variant.ts";

/** Each array has room for 32 more samples before it, and after it. */
export const ABOVE_SAMPLES = TEMP + 0x80;
export const LEFT_SAMPLES = TEMP + 0x280;
/** Bytes from each to its filtered copy. */
export const FILTERED = 0x400;

/** Sets `count` samples, and up to 7 more. @inline */
function fill(start: usize, count: i32, value: i32): void {
  const end = start + 2 * count;
  do v128.store(start, splatWord(value)); while ((start += 16) < end);
}

/** Whether the luma sample at (x, y) of the picture may serve constrained prediction. */
function isIntraAt(x: i32, y: i32): bool {
  if (x >= ctx.cuX && y >= ctx.cuY) return true;
  return !isInter(v128.load(motionAround(x, y)));
}

/**
 * The general case, sample by sample. `below` and `right` are the available
 * samples past the block's own size.
 */
function substitute(
  block: usize,
  at: i32,
  size: i32,
  component: i32,
  available: i32,
  below: i32,
  right: i32,
): void {
  const shiftX = component ? ctx.chromaShiftX : 0;
  const shiftY = component ? ctx.chromaShiftY : 0;
  const grey = 1 << bitDepth(component) - 1;
  let value = -1;
  // From the bottom of the column up to the corner, which is 0, and along the row.
  for (let i = -2 * size; i <= 2 * size; i++) {
    const x = max(i, 0) - 1, y = max(-i, 0) - 1;
    let isThere = i == 0
      ? (available & ABOVE_LEFT) != 0
      : i < 0
      ? (y < size ? (available & LEFT) != 0 : y < size + below)
      : (x < size ? (available & ABOVE) != 0 : x < size + right);
    if (isThere && slice.constrainsIntra) {
      isThere = isIntraAt(
        ctx.ctbX + ((at & 255) + x << shiftX),
        ctx.ctbY + ((at >> 8) + y << shiftY),
      );
    }
    if (isThere) {
      const sample = loadSample(block + y * ctx.stride + x * SAMPLE_SIZE);
      // The first one that is available stands for all before it.
      for (let j = select(-2 * size, i, value < 0); j < i; j++) {
        store<u16>(addressOf(j), sample);
      }
      value = sample;
    }
    store<u16>(addressOf(i), select(grey, value, value < 0));
  }
  store<u16>(LEFT_SAMPLES - 2, load<u16>(ABOVE_SAMPLES - 2));
}

/** @inline */
function addressOf(i: i32): usize {
  return select(LEFT_SAMPLES - 2 * i, ABOVE_SAMPLES + 2 * i, i < 0) - 2;
}

/** Fills the arrays for the block at `block`, which is at x + 256 * y in its CTB. */
export function gatherReferences(
  block: usize,
  at: i32,
  size: i32,
  component: i32,
): void {
  const shiftX = select(ctx.chromaShiftX, 0, component);
  const shiftY = select(ctx.chromaShiftY, 0, component);
  const x = (at & 255) << shiftX, y = at >> 8 << shiftY;
  const available = neighboursOf(x, y, size << shiftX, size << shiftY);
  const below = select(
    min(size, (ctx.height - ctx.ctbY - y >> shiftY) - size),
    0,
    available & BELOW_LEFT,
  );
  const right = select(
    min(size, (ctx.width - ctx.ctbX - x >> shiftX) - size),
    0,
    available & ABOVE_RIGHT,
  );
  // With the corner, the column and the row beside it are available too.
  if (!(available & ABOVE_LEFT) || slice.constrainsIntra) {
    return substitute(block, at, size, component, available, below, right);
  }
  const stride = ctx.stride, above = block - stride;
  let i = 0;
  do {
    v128.store(ABOVE_SAMPLES + 2 * i, loadWords(above + i * SAMPLE_SIZE));
  } while ((i += 8) < 2 * size);
  const last = loadSample(above + (size + right - 1) * SAMPLE_SIZE);
  fill(ABOVE_SAMPLES + 2 * (size + right), size, last);

  let sample = above - SAMPLE_SIZE, value = loadSample(sample);
  store<u16>(ABOVE_SAMPLES - 2, value);
  store<u16>(LEFT_SAMPLES - 2, value);
  let left = LEFT_SAMPLES;
  const end = left + 2 * (size + below);
  do {
    let four = u64(loadSample(sample += stride));
    four |= u64(loadSample(sample += stride)) << 16;
    four |= u64(loadSample(sample += stride)) << 32;
    value = loadSample(sample += stride);
    store<u64>(left, four | u64(value) << 48);
  } while ((left += 8) < end);
  fill(end, size, value);
}

/** (a + 2 * b + c + 2) >> 2, which cannot overflow at any depth. @inline */
function smoothed(samples: usize): v128 {
  const a = v128.load(samples - 2), c = v128.load(samples, 2);
  const outer = i16x8.add(v128.and(a, c), i16x8.shr_u(v128.xor(a, c), 1));
  return i16x8.avgr_u(outer, v128.load(samples));
}

/** Whether the 64 samples of an array lie near a straight line. @inline */
function isFlat(samples: usize): bool {
  const bend = i32(load<u16>(samples - 2)) + i32(load<u16>(samples, 126)) -
    2 * i32(load<u16>(samples, 62));
  return abs(bend) < 1 << bitDepth(0) - 5;
}

/** 8-31 and 8-33. The difference is split in two, so that 16 bits suffice. */
function interpolate(samples: usize): void {
  const corner = i32(load<u16>(samples - 2));
  const rise = i32(load<u16>(samples, 126)) - corner;
  let steps = v128.load8x8_u(BYTE_INDICES + 1);
  for (let i = 0; i < 128; i += 16) {
    const whole = i16x8.mul(steps, splatWord(rise >> 6));
    const rest = i16x8.add(
      i16x8.mul(steps, splatWord(rise & 63)),
      splatWord(32),
    );
    const value = i16x8.add(whole, i16x8.shr_u(rest, 6));
    v128.store(samples + i, i16x8.add(value, splatWord(corner)), FILTERED);
    steps = i16x8.add(steps, splatWord(8));
  }
  store<u16>(samples - 2, corner, FILTERED);
}

/** Makes the filtered copy of both arrays. */
export function filterReferences(size: i32, component: i32): void {
  if (
    size == 32 && !component && slice.strongIntraSmoothing &&
    isFlat(ABOVE_SAMPLES) && isFlat(LEFT_SAMPLES)
  ) {
    interpolate(ABOVE_SAMPLES);
    return interpolate(LEFT_SAMPLES);
  }
  let i = 0;
  do {
    v128.store(ABOVE_SAMPLES + i, smoothed(ABOVE_SAMPLES + i), FILTERED);
    v128.store(LEFT_SAMPLES + i, smoothed(LEFT_SAMPLES + i), FILTERED);
  } while ((i += 16) < 4 * size);
  const lastAbove = ABOVE_SAMPLES + i - 2, lastLeft = LEFT_SAMPLES + i - 2;
  store<u16>(lastAbove, load<u16>(lastAbove), FILTERED);
  store<u16>(lastLeft, load<u16>(lastLeft), FILTERED);
  const corner = i32(load<u16>(LEFT_SAMPLES)) + i32(load<u16>(ABOVE_SAMPLES)) +
      2 * i32(load<u16>(ABOVE_SAMPLES - 2)) + 2 >> 2;
  store<u16>(ABOVE_SAMPLES + FILTERED - 2, corner);
  store<u16>(LEFT_SAMPLES + FILTERED - 2, corner);
}
