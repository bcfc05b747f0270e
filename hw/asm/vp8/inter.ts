/** Inter prediction (RFC 6386, 18): from a macroblock's vectors to its blocks. */
import {
  FLAG_WHOLE_CHROMA,
  FLAG_WHOLE_LUMA,
  JOB_EDGE_BLOCK,
  RECORD_SIZE,
  SPLIT_MV,
  SURFACE_LUMA,
} from "../../host/vp8/layout.ts";
import { rarely } from "../hints.ts";
import { vectorOf, xOf, yOf } from "../motion_vector.ts";
import { clip3 } from "../simd.ts";
import { interpolate } from "./interpolate.ts";
import {
  chromaOffset,
  columns,
  flags,
  INFO,
  job,
  modeOf,
  referenceOf,
  rows,
  stride,
  SUBBLOCKS,
  surfaceOf,
  VECTOR,
} from "./state.ts";
import { LANE_NUMBERS } from "./tables.ts";

const EDGE_STRIDE = 32;
/** The samples that a filter reads before and after its own. */
const BEFORE = 2;
const AFTER = 3;

/** Copies `count` rows of 16 samples from `x`, `y` on, as if the plane had no end. */
function gather(
  dst: usize,
  plane: usize,
  width: i32,
  height: i32,
  x: i32,
  y: i32,
  count: i32,
): void {
  const start = clip3(0, width - 1, x);
  const lanes = i8x16.min_u(
    i8x16.sub_sat_u(v128.load(LANE_NUMBERS), i8x16.splat(i8(clip3(0, 16, -x)))),
    i8x16.splat(i8(min(width - 1 - start, 15))),
  );
  for (let i = 0; i < count; i++) {
    const row = v128.load(plane + clip3(0, height - 1, y + i) * stride + start);
    v128.store(dst + EDGE_STRIDE * i, i8x16.swizzle(row, lanes));
  }
}

/**
 * Predicts a block of luma, or one each of U and V, at `x`, `y` in its plane.
 * `own` and `reference` are the first samples of that plane in the two frames.
 * @inline
 */
function predictBlock(
  own: usize,
  reference: usize,
  x: i32,
  y: i32,
  size: i32,
  vector: i32,
  chroma: bool,
): void {
  const dst = own + y * stride + x;
  const shift = chroma ? 3 : 2;
  const fractions = select(
    0,
    7,
    flags & (chroma ? FLAG_WHOLE_CHROMA : FLAG_WHOLE_LUMA),
  );
  const xFraction = vector << 3 - shift & fractions;
  const yFraction = yOf(vector) << 3 - shift & fractions;
  x += xOf(vector) >> shift;
  y += yOf(vector) >> shift;
  const width = columns * (chroma ? 8 : 16), height = rows * (chroma ? 8 : 16);
  const gap = chroma ? stride >> 1 : usize(size >> 4 << 3);
  const xReach = select(AFTER, 0, xFraction),
    yReach = select(AFTER, 0, yFraction);
  const room = x - xReach | y - yReach | width - x - size - xReach |
    height - y - size - yReach;
  if (rarely(room < 0)) {
    const block = job + JOB_EDGE_BLOCK;
    const count = size + BEFORE + AFTER;
    x -= BEFORE, y -= BEFORE;
    gather(block, reference, width, height, x, y, count);
    if (chroma) gather(block + 16, reference + gap, width, height, x, y, count);
    else if (size == 16) {
      gather(block + 16, reference, width, height, x + 16, y, count);
    }
    const src = block + BEFORE * (EDGE_STRIDE + 1);
    interpolate(
      dst,
      gap,
      src,
      chroma ? 16 : 8,
      EDGE_STRIDE,
      size,
      xFraction,
      yFraction,
    );
  } else {
    const src = reference + y * stride + x;
    if (size == 16 && !(xFraction | yFraction)) copyRows(dst, src, 16, 16);
    else interpolate(dst, gap, src, gap, stride, size, xFraction, yFraction);
  }
}

/** Copies whole vectors. `height` is a multiple of 4. @inline */
function copyRows(dst: usize, src: usize, width: usize, height: i32): void {
  const step = stride;
  do {
    for (let x: usize = 0; x < width; x += 16) {
      let to = dst + x, from = src + x;
      v128.store(to, v128.load(from));
      v128.store(to += step, v128.load(from += step));
      v128.store(to += step, v128.load(from += step));
      v128.store(to + step, v128.load(from + step));
    }
    dst += 4 * step;
    src += 4 * step;
  } while ((height -= 4) > 0);
}

function predictLuma(
  own: usize,
  reference: usize,
  x: i32,
  y: i32,
  size: i32,
  vector: i32,
): void {
  predictBlock(own, reference, x, y, size, vector, false);
}

function predictChroma(
  own: usize,
  reference: usize,
  x: i32,
  y: i32,
  size: i32,
  vector: i32,
): void {
  predictBlock(
    own + chromaOffset,
    reference + chromaOffset,
    x,
    y,
    size,
    vector,
    true,
  );
}

/** A quarter of the sum, with halves rounded away from 0 (18.1). @inline */
function mean(sum: i32): i32 {
  return sum + 2 + (sum >> 31) >> 2;
}

function predictSplit(
  record: usize,
  own: usize,
  reference: usize,
  mbX: i32,
  mbY: i32,
): void {
  for (let quarter = 0; quarter < 4; quarter++) {
    const x = 16 * mbX + 8 * (quarter & 1), y = 16 * mbY + 4 * (quarter & 2);
    const vectors = record + SUBBLOCKS + 8 * (quarter & 1) + 16 * (quarter & 2);
    const d = load<i32>(vectors, 20), c = load<i32>(vectors, 16);
    const b = load<i32>(vectors, 4);
    let a = load<i32>(vectors);
    if (!(a ^ b | a ^ c | a ^ d)) predictLuma(own, reference, x, y, 8, a);
    else {
      predictLuma(own, reference, x, y, 4, a);
      predictLuma(own, reference, x + 4, y, 4, b);
      predictLuma(own, reference, x, y + 4, 4, c);
      predictLuma(own, reference, x + 4, y + 4, 4, d);
      a = vectorOf(
        mean(xOf(a) + xOf(b) + xOf(c) + xOf(d)),
        mean(yOf(a) + yOf(b) + yOf(c) + yOf(d)),
      );
    }
    predictChroma(own, reference, x >> 1, y >> 1, 4, a);
  }
}

/** Copies `count` macroblocks, from `x`, `y` on, from the same place in a reference. */
export function copyMacroblocks(
  reference: i32,
  x: i32,
  y: i32,
  count: i32,
): void {
  const own = surfaceOf(0) + SURFACE_LUMA;
  const distance = surfaceOf(reference) - surfaceOf(0);
  const luma = own + 16 * (y * stride + x);
  copyRows(luma, luma + distance, 16 * count, 16);
  // The rows of U and V alternate at half the stride.
  const step = stride >> 1;
  let chroma = own + chromaOffset + 8 * (y * stride + x);
  for (let i = 0; i < 16; i += 2, chroma += 2 * step) {
    for (let at = chroma; at < chroma + 8 * count; at += 8) {
      store<u64>(at, load<u64>(at + distance));
      store<u64>(at + step, load<u64>(at + step + distance));
    }
  }
}

/** Predicts the inter macroblocks of row `y`, whose first record is `record`, from `start` on. */
export function predictRow(record: usize, y: i32, start: i32): void {
  record += RECORD_SIZE * start;
  const own = surfaceOf(0) + SURFACE_LUMA;
  for (let x = start; x < columns; x++, record += RECORD_SIZE) {
    const info = load<i32>(record, INFO);
    if (referenceOf(info) == 0) continue;
    const reference = surfaceOf(referenceOf(info)) + SURFACE_LUMA;
    const vector = load<i32>(record, VECTOR);
    if (modeOf(info) == SPLIT_MV) predictSplit(record, own, reference, x, y);
    else if (vector != 0) {
      predictLuma(own, reference, 16 * x, 16 * y, 16, vector);
      predictChroma(own, reference, 8 * x, 8 * y, 8, vector);
    } else {
      // A still background is copied in long runs, which memory serves best.
      const first = x;
      while (x + 1 < columns && isSameCopy(record + RECORD_SIZE, info)) {
        x++, record += RECORD_SIZE;
      }
      copyMacroblocks(referenceOf(info), first, y, x + 1 - first);
    }
  }
}

/** @inline */
function isSameCopy(record: usize, info: i32): bool {
  const own = load<i32>(record, INFO);
  return !(load<i32>(record, VECTOR) | referenceOf(own ^ info) |
    i32(modeOf(own) == SPLIT_MV));
}
