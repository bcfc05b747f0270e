/** Intra sample prediction (8.4.4.2). */
import { CU_BYPASS } from "../../../../core/hevc/record.ts";
import {
  clip3,
  splatWord,
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
} from "../../simd.ts";
import { ctx, slice } from "../context.ts";
import { bitDepth, maxSample } from "../format.ts";
import { storeRows } from "../samples.ts";
import {
  ANGULAR_ROUNDING,
  BYTE_INDICES,
  INTRA_ANGLES,
  INVERSE_ANGLES,
} from "../tables.ts";
import { DEEP, type Sample, SAMPLE_SIZE } from "../variant.ts";
import { DC, DIAGONAL, HORIZONTAL, PLANAR, VERTICAL } from "./modes.ts";
import {
  ABOVE_SAMPLES,
  FILTERED,
  filterReferences,
  gatherReferences,
  LEFT_SAMPLES,
} from "./references.ts";

/** Up to this depth, the sums of planar and angular prediction fit 16 bits. */
const NARROW_DEPTH = 10;
const TO_LEFT = LEFT_SAMPLES - ABOVE_SAMPLES;

/** @inline */
function sampleOf(samples: usize, index: i32): i32 {
  return load<u16>(samples + 2 * index);
}

/** 8.4.4.2.4. */
function predictPlanar(block: usize, log2Size: i32, above: usize): void {
  const size = 1 << log2Size, stride = ctx.stride, left = above + TO_LEFT;
  const right = v128.load16_splat(above + 2 * size);
  const bottom = v128.load16_splat(left + 2 * size);
  let x = 0;
  do {
    const columns = v128.load8x8_u(BYTE_INDICES + 1 + x);
    const weights = i16x8.sub(splatWord(size), columns);
    const top = v128.load(above + 2 * x), step = i16x8.sub(bottom, top);
    let sum = i16x8.add(
      i16x8.add(i16x8.mul(columns, right), splatWord(size)),
      i16x8.shl(top, log2Size),
    );
    let row = block + x * SAMPLE_SIZE, y = 0;
    do {
      sum = i16x8.add(sum, step);
      const a = i16x8.mul(weights, v128.load16_splat(left + 2 * y));
      const first = i16x8.shr_u(i16x8.add(sum, a), log2Size + 1);
      sum = i16x8.add(sum, step);
      const b = i16x8.mul(weights, v128.load16_splat(left + 2 * y, 2));
      const second = i16x8.shr_u(i16x8.add(sum, b), log2Size + 1);
      storeRows(row, row + stride, first, second);
      row += 2 * stride;
    } while ((y += 2) < size);
  } while ((x += 8) < size);
}

function predictDeepPlanar(block: usize, log2Size: i32, above: usize): void {
  const size = 1 << log2Size, left = above + TO_LEFT;
  for (let y = 0; y < size; y++, block += ctx.stride) {
    for (let x = 0; x < size; x++) {
      const sum = (size - 1 - x) * sampleOf(left, y) +
        (x + 1) * sampleOf(above, size) + (size - 1 - y) * sampleOf(above, x) +
        (y + 1) * sampleOf(left, size);
      store<u16>(block + 2 * x, sum + size >> log2Size + 1);
    }
  }
}

/** 8.4.4.2.5. */
function predictDc(block: usize, log2Size: i32, hasEdges: bool): void {
  const size = 1 << log2Size, stride = ctx.stride;
  let sums = zeros(), i = 0;
  do {
    sums = i32x4.add(sums, v128.load16x4_u(ABOVE_SAMPLES + 2 * i));
    sums = i32x4.add(sums, v128.load16x4_u(LEFT_SAMPLES + 2 * i));
  } while ((i += 4) < size);
  sums = i32x4.add(sums, zip64High(sums, sums));
  const dc = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) + size >>
    log2Size + 1;
  const flat = DEEP ? splatWord(dc) : i8x16.splat(i8(dc));
  let x = 0;
  do {
    let row = block + x;
    for (i = 0; i < size; i += 2, row += 2 * stride) {
      v128.store(row, flat);
      v128.store(row + stride, flat);
    }
  } while ((x += 16) < size * SAMPLE_SIZE);
  if (!hasEdges) return;
  const corner = sampleOf(LEFT_SAMPLES, 0) + sampleOf(ABOVE_SAMPLES, 0);
  store<Sample>(block, corner + 2 * dc + 2 >> 2);
  for (i = 1; i < size; i++) {
    const above = sampleOf(ABOVE_SAMPLES, i), left = sampleOf(LEFT_SAMPLES, i);
    store<Sample>(block + i * SAMPLE_SIZE, above + 3 * dc + 2 >> 2);
    store<Sample>(block + i * stride, left + 3 * dc + 2 >> 2);
  }
}

/** Eight samples of `main`, from `position` on, which counts 32 a sample. @inline */
function project(main: usize, position: i32): v128 {
  const address = main + (position >> 5 << 1);
  const near = v128.load(address), far = v128.load(address, 2);
  const part = i16x8.mul(i16x8.sub(far, near), splatWord(position & 31));
  return i16x8.add(
    near,
    i16x8.shr_s(i16x8.add(part, v128.load(ANGULAR_ROUNDING)), 5),
  );
}

/** 8.4.4.2.6. Prediction from the left is that from above, transposed. */
function predictAngular4x4(
  block: usize,
  main: usize,
  angle: i32,
  transposes: bool,
): void {
  const stride = ctx.stride;
  let a = project(main, angle), b = project(main, 2 * angle);
  let c = project(main, 3 * angle), d = project(main, 4 * angle);
  if (transposes) {
    const ab = zip16Low(a, b), cd = zip16Low(c, d);
    a = zip32Low(ab, cd);
    b = zip64High(a, a);
    c = zip32High(ab, cd);
    d = zip64High(c, c);
  }
  storeRows(block, block + stride, a, b);
  storeRows(block + 2 * stride, block + 3 * stride, c, d);
}

/** The same for larger blocks, 8x8 samples at a time. */
function predictAngular(
  block: usize,
  size: i32,
  main: usize,
  angle: i32,
  transposes: bool,
): void {
  const stride = ctx.stride;
  for (let y = 0; y < size; y += 8) {
    for (let x = 0; x < size; x += 8) {
      let position = select(x * angle + 32 * y, y * angle + 32 * x, transposes);
      let a = project(main, position += angle);
      let b = project(main, position += angle);
      let c = project(main, position += angle);
      let d = project(main, position += angle);
      let e = project(main, position += angle);
      let f = project(main, position += angle);
      let g = project(main, position += angle);
      let h = project(main, position + angle);
      if (transposes) {
        const ab0 = zip16Low(a, b), ab1 = zip16High(a, b);
        const cd0 = zip16Low(c, d), cd1 = zip16High(c, d);
        const ef0 = zip16Low(e, f), ef1 = zip16High(e, f);
        const gh0 = zip16Low(g, h), gh1 = zip16High(g, h);
        const upper0 = zip32Low(ab0, cd0), lower0 = zip32Low(ef0, gh0);
        const upper1 = zip32High(ab0, cd0), lower1 = zip32High(ef0, gh0);
        const upper2 = zip32Low(ab1, cd1), lower2 = zip32Low(ef1, gh1);
        const upper3 = zip32High(ab1, cd1), lower3 = zip32High(ef1, gh1);
        a = zip64Low(upper0, lower0);
        b = zip64High(upper0, lower0);
        c = zip64Low(upper1, lower1);
        d = zip64High(upper1, lower1);
        e = zip64Low(upper2, lower2);
        f = zip64High(upper2, lower2);
        g = zip64Low(upper3, lower3);
        h = zip64High(upper3, lower3);
      }
      let row = block + y * stride + x * SAMPLE_SIZE;
      storeRows(row, row + stride, a, b);
      storeRows(row += 2 * stride, row + stride, c, d);
      storeRows(row += 2 * stride, row + stride, e, f);
      storeRows(row += 2 * stride, row + stride, g, h);
    }
  }
}

function predictDeepAngular(
  block: usize,
  size: i32,
  main: usize,
  angle: i32,
  transposes: bool,
): void {
  const across = select<usize>(ctx.stride, 2, transposes);
  const down = select<usize>(2, ctx.stride, transposes);
  for (let y = 0; y < size; y++) {
    const position = (y + 1) * angle, fraction = position & 31;
    for (let x = 0; x < size; x++) {
      const index = x + (position >> 5);
      const sum = (32 - fraction) * sampleOf(main, index) +
        fraction * sampleOf(main, index + 1);
      store<u16>(block + y * down + x * across, sum + 16 >> 5);
    }
  }
}

/** Extends `main` backwards with samples of `side` (8-48, 8-56). @inline */
function extend(main: usize, side: usize, last: i32, mode: i32): void {
  const inverse = i32(load<i16>(INVERSE_ANGLES + 2 * (mode - 11)));
  for (let i = -1; i > last; i--) {
    store<u16>(main + 2 * i - 2, sampleOf(side, (i * inverse + 128 >> 8) - 1));
  }
}

/** 8-54 and 8-62: the first column or row follows the gradient beside it. */
function filterEdge(block: usize, size: i32, main: usize, side: usize): void {
  const step = select<usize>(ctx.stride, SAMPLE_SIZE, main == ABOVE_SAMPLES);
  const first = sampleOf(main, 0), corner = sampleOf(main, -1);
  for (let i = 0; i < size; i++, block += step) {
    const value = first + (sampleOf(side, i) - corner >> 1);
    store<Sample>(block, clip3(0, maxSample(0), value));
  }
}

/** Predicts the block at `block`, which is at x + 256 * y in its CTB. */
export function predictIntra(
  block: usize,
  at: i32,
  log2Size: i32,
  component: i32,
  mode: i32,
): void {
  const size = 1 << log2Size;
  gatherReferences(block, at, size, component);
  const hasEdges = !component && size < 32;
  if (mode == DC) return predictDc(block, log2Size, hasEdges);

  let above = ABOVE_SAMPLES;
  // Table 8-3, with a threshold that no mode passes for 4x4.
  const threshold = 0x017a >> 4 * (log2Size - 2) & 15;
  const distance = min(abs(mode - VERTICAL), abs(mode - HORIZONTAL));
  if (i32(distance > threshold) & slice.smoothedComponents >> component) {
    filterReferences(size, component);
    above += FILTERED;
  }
  const isDeep = DEEP && bitDepth(component) > NARROW_DEPTH;
  if (mode == PLANAR) {
    if (isDeep) return predictDeepPlanar(block, log2Size, above);
    return predictPlanar(block, log2Size, above);
  }

  const transposes = mode < DIAGONAL;
  const main = select(above + TO_LEFT, above, transposes);
  const side = select(above, above + TO_LEFT, transposes);
  const angle = i32(load<i8>(INTRA_ANGLES + mode));
  if (angle < 0) extend(main, side, size * angle >> 5, mode);
  if (isDeep) predictDeepAngular(block, size, main, angle, transposes);
  else if (size == 4) predictAngular4x4(block, main, angle, transposes);
  else predictAngular(block, size, main, angle, transposes);
  if (
    !angle && hasEdges && !(slice.implicitRdpcm && ctx.cuFlags & CU_BYPASS)
  ) filterEdge(block, size, main, side);
}
