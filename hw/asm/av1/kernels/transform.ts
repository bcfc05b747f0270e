/**
 * The two-dimensional inverse transform (7.13.3), added to the prediction. It
 * works only on the rows and columns that have coefficients, and zeroes those.
 */
import { DCT_DCT } from "../../../../core/av1/constants.ts";
import { loadSample, loadWords } from "../../samples.ts";
import { byteAt, round2 } from "../../scalars.ts";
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
import { bitDepth } from "../format.ts";
import {
  EIGHT,
  fillVectors,
  longPower,
  narrowed,
  pairs,
  storeFourWords,
  storeTransposed,
  storeWords,
  wordPower,
} from "../lanes.ts";
import { COEFFICIENTS, TRANSFORMED, TRANSPOSED } from "../scratch.ts";
import {
  TRANSFORM_ROW_SHIFT,
  TX_HEIGHT_LOG2,
  TX_WIDTH_LOG2,
} from "../tables.ts";
import {
  type Coefficient,
  DEEP,
  type Sample,
  SAMPLE_SIZE,
} from "../variant.ts";
import {
  adst16of16,
  adst16of8,
  adst8of8,
  dct16of16,
  dct16of8,
  dct32of16,
  dct32of32,
  dct32of8,
  dct4of4,
  dct64of16,
  dct64of32,
  dct64of8,
  dct8of8,
} from "./networks.ts";
import { Clamp, coefficientAt, GROUP, GROUP_SIZE } from "./transform_lanes.ts";

const DCT = 0;
const FLIPADST = 2;
const IDENTITY = 3;
// deno-fmt-ignore
/** For each TxType, the kind of its columns in the high digit and of its rows in the low one. */
const KINDS = memory.data<u8>([
  0x00, 0x10, 0x01, 0x11, 0x20, 0x02, 0x22, 0x12,
  0x21, 0x33, 0x03, 0x30, 0x13, 0x31, 0x23, 0x32,
]);
/** The factors of the identity transforms of 4, 8, 16 and 32 values, in 4096ths. */
const IDENTITY_SCALES = memory.data<i32>([5793, 8192, 11586, 16384]);

const SINPI_1_9 = 1321;
const SINPI_2_9 = 2482;
const SINPI_3_9 = 3344;
const SINPI_4_9 = 3803;

/** Sets one output to a weighted sum of the four inputs. @inline */
function mixFour(i: i32, src: usize, a: i32, b: i32, c: i32, d: i32): void {
  const t0 = v128.load(src), t1 = v128.load(src, 16);
  const t2 = v128.load(src, 32), t3 = v128.load(src, 48);
  if (DEEP) {
    const sum = i32x4.add(
      i32x4.add(i32x4.mul(t0, i32x4.splat(a)), i32x4.mul(t1, i32x4.splat(b))),
      i32x4.add(i32x4.mul(t2, i32x4.splat(c)), i32x4.mul(t3, i32x4.splat(d))),
    );
    const rounded = i32x4.shr_s(i32x4.add(sum, longPower(11)), 12);
    v128.store(TRANSFORMED + 16 * i, rounded);
    return;
  }
  const first = pairs(a, b), second = pairs(c, d);
  const low = i32x4.add(
    i32x4.dot_i16x8_s(zip16Low(t0, t1), first),
    i32x4.dot_i16x8_s(zip16Low(t2, t3), second),
  );
  const high = i32x4.add(
    i32x4.dot_i16x8_s(zip16High(t0, t1), first),
    i32x4.dot_i16x8_s(zip16High(t2, t3), second),
  );
  v128.store(TRANSFORMED + 16 * i, narrowed(low, high, longPower(11), 12));
}

/** 7.13.2.6, multiplied out. */
function adst4(src: usize): void {
  mixFour(0, src, SINPI_1_9, SINPI_3_9, SINPI_4_9, SINPI_2_9);
  mixFour(1, src, SINPI_2_9, SINPI_3_9, -SINPI_1_9, -SINPI_4_9);
  mixFour(2, src, SINPI_3_9, 0, -SINPI_3_9, SINPI_3_9);
  mixFour(3, src, SINPI_4_9, -SINPI_3_9, SINPI_2_9, -SINPI_1_9);
}

/** 7.13.2.15, with the shift that follows it, as its outputs may not fit words before that. */
function identity(src: usize, log2: i32, count: i32, shift: i32): void {
  const scale = load<i32>(IDENTITY_SCALES + 4 * (log2 - 2));
  const round = i32x4.splat(2048 + (1 << shift >> 1 << 12));
  for (let at = 0; at < 16 * count; at += 16) {
    const value = v128.load(src + at);
    if (DEEP) {
      // The whole part of the factor is kept out of the product, which would overflow.
      const part = i32x4.add(
        i32x4.mul(value, i32x4.splat(scale & 4095)),
        round,
      );
      const whole = i32x4.mul(value, i32x4.splat(scale >> 12));
      const sum = i32x4.add(whole, i32x4.shr_s(part, 12));
      v128.store(TRANSFORMED + at, i32x4.shr_s(sum, shift));
    } else {
      const factor = i32x4.splat(scale);
      const low = i32x4.dot_i16x8_s(zip16Low(value, value), factor);
      const high = i32x4.dot_i16x8_s(zip16High(value, value), factor);
      v128.store(TRANSFORMED + at, narrowed(low, high, round, 12 + shift));
    }
  }
  const rest = (1 << log2) - count;
  if (rest) fillVectors(TRANSFORMED + 16 * count, 16 * rest, zeros());
}

function reverse(count: i32): void {
  for (let i = 0, j = 16 * (count - 1); i < j; i += 16, j -= 16) {
    const first = v128.load(TRANSFORMED + i);
    v128.store(TRANSFORMED + i, v128.load(TRANSFORMED + j));
    v128.store(TRANSFORMED + j, first);
  }
}

/** Transforms `1 << log2` vectors, of which those from `count` on are zeros and are not read. */
function transform(src: usize, kind: i32, log2: i32, count: i32): void {
  if (kind != DCT) {
    if (log2 == 2) adst4(src);
    else if (log2 == 3) adst8of8(src);
    else if (count == 8) adst16of8(src);
    else adst16of16(src);
    if (kind == FLIPADST) reverse(1 << log2);
  } else if (log2 == 2) dct4of4(src);
  else if (log2 == 3) dct8of8(src);
  else if (log2 == 4) {
    if (count == 8) dct16of8(src);
    else dct16of16(src);
  } else if (log2 == 5) {
    if (count == 8) dct32of8(src);
    else if (count == 16) dct32of16(src);
    else dct32of32(src);
  } else if (count == 8) dct64of8(src);
  else if (count == 16) dct64of16(src);
  else dct64of32(src);
}

/** Round2 of an output. @inline */
function shifted(at: usize, shift: i32): v128 {
  const value = v128.load(at);
  if (DEEP) {
    return i32x4.shr_s(i32x4.add(value, i32x4.splat(1 << shift >> 1)), shift);
  }
  return shift ? i16x8.q15mulr_sat_s(value, wordPower(15 - shift)) : value;
}

/** @inline */
function clamped(at: usize, shift: i32, high: v128): v128 {
  return i32x4.max_s(i32x4.min_s(shifted(at, shift), high), v128.not(high));
}

/** Turns a square of the outputs of rows into inputs of columns. @inline */
function transposeGroup(dst: usize, src: usize, shift: i32): void {
  if (DEEP) {
    const high = i32x4.splat((1 << columnRange() - 1) - 1);
    const r0 = clamped(src, shift, high), r1 = clamped(src + 16, shift, high);
    const r2 = clamped(src + 32, shift, high);
    const r3 = clamped(src + 48, shift, high);
    const a = zip32Low(r0, r1), b = zip32Low(r2, r3);
    const c = zip32High(r0, r1), d = zip32High(r2, r3);
    v128.store(dst, zip64Low(a, b));
    v128.store(dst, zip64High(a, b), 16);
    v128.store(dst, zip64Low(c, d), 32);
    v128.store(dst, zip64High(c, d), 48);
    return;
  }
  // deno-fmt-ignore
  storeTransposed(
    dst, 16,
    shifted(src, shift), shifted(src + 16, shift),
    shifted(src + 32, shift), shifted(src + 48, shift),
    shifted(src + 64, shift), shifted(src + 80, shift),
    shifted(src + 96, shift), shifted(src + 112, shift),
  );
}

/** colClampRange. @inline */
function columnRange(): i32 {
  return max(bitDepth() + 6, 16);
}

/** @inline */
function setClamp(range: i32): void {
  if (!DEEP) return;
  Clamp.high = i32x4.splat((1 << range - 1) - 1);
  Clamp.low = i32x4.splat(-1 << range - 1);
}

/** Adds the outputs of a group of columns. @inline */
function addColumns(dst: usize, stride: i32, h: i32, shift: i32, w: i32): void {
  for (let y = 0; y < h; y++, dst += stride) {
    let residual = shifted(TRANSFORMED + 16 * y, shift);
    if (DEEP) residual = i16x8.narrow_i32x4_s(residual, residual);
    const predicted = DEEP ? v128.load64_zero(dst) : loadWords(dst);
    const sum = i16x8.add_sat_s(predicted, residual);
    if (DEEP || w == 4) storeFourWords(dst, sum);
    else storeWords(dst, sum);
  }
}

/** The DCT of a DC alone is one value. */
function addDc(dst: usize, stride: i32, w: i32, h: i32, rowShift: i32): void {
  const limit = 1 << columnRange() - 1;
  let dc = round2(i32(load<Coefficient>(COEFFICIENTS)) * 181, 8);
  store<Coefficient>(COEFFICIENTS, 0);
  dc = clip3(-limit, limit - 1, round2(dc, rowShift));
  dc = round2(round2(dc * 181, 8), 4);
  if (!DEEP && w >= 16) {
    const up = i8x16.splat(i8(clip3(0, 255, dc)));
    const down = i8x16.splat(i8(clip3(0, 255, -dc)));
    for (; h > 0; h--, dst += stride) {
      for (let at = dst; at < dst + w; at += 16) {
        v128.store(
          at,
          i8x16.sub_sat_u(i8x16.add_sat_u(v128.load(at), up), down),
        );
      }
    }
    return;
  }
  const residual = splatWord(dc);
  for (; h > 0; h--, dst += stride) {
    if (w == 4) storeFourWords(dst, i16x8.add(loadWords(dst), residual));
    else {
      for (let at = dst; at < dst + w * SAMPLE_SIZE; at += EIGHT) {
        storeWords(at, i16x8.add(loadWords(at), residual));
      }
    }
  }
}

/** How many inputs a transform takes, if the OR of the places of its values is `bits`. @inline */
function inputCount(bits: i32, log2: i32): i32 {
  return min(1 << 32 - clz(bits | 7), 1 << log2);
}

/** `extent` is that of `Coefficients`. */
export function addTransformed(
  dst: usize,
  stride: i32,
  txSize: i32,
  type: i32,
  extent: i32,
): void {
  const log2W = byteAt(TX_WIDTH_LOG2 + txSize), w = 1 << log2W;
  const log2H = byteAt(TX_HEIGHT_LOG2 + txSize), h = 1 << log2H;
  const rowShift = byteAt(TRANSFORM_ROW_SHIFT + txSize);
  if (!extent && type == DCT_DCT) return addDc(dst, stride, w, h, rowShift);
  const rowKind = byteAt(KINDS + type) & 15, kind = byteAt(KINDS + type) >> 4;
  const cols = inputCount(extent >> 1 & 31, log2W);
  const rows = inputCount(extent >> 8, log2H);

  setClamp(bitDepth() + 8);
  for (let y = 0; y < rows; y += GROUP) {
    const src = coefficientAt(y, 0);
    let shift = rowShift;
    if (rowKind == IDENTITY) {
      identity(src, log2W, cols, shift);
      shift = 0;
    } else transform(src, rowKind, log2W, cols);
    for (let at = src; at < src + 16 * cols; at += 64) {
      v128.store(at, zeros(), 48);
      v128.store(at, zeros(), 32);
      v128.store(at, zeros(), 16);
      v128.store(at, zeros());
    }
    for (let x = 0; x < w; x += GROUP) {
      const group = TRANSPOSED + x * (GROUP_SIZE / GROUP) + 16 * y;
      if (DEEP || shift) transposeGroup(group, TRANSFORMED + 16 * x, shift);
      else transposeGroup(group, TRANSFORMED + 16 * x, 0);
    }
  }

  setClamp(columnRange());
  for (let x = 0; x < w; x += GROUP, dst += GROUP * SAMPLE_SIZE) {
    const src = TRANSPOSED + x * (GROUP_SIZE / GROUP);
    if (kind == IDENTITY) {
      identity(src, log2H, rows, 4);
      addColumns(dst, stride, h, 0, w);
    } else {
      transform(src, kind, log2H, rows);
      addColumns(dst, stride, h, 4, w);
    }
  }
}

/** The Walsh-Hadamard transform (7.13.2.10) of four longs that lie `step` bytes apart. */
function inverseWht(at: usize, step: i32, shift: i32): void {
  let a = load<i32>(at) >> shift, c = load<i32>(at + step) >> shift;
  let d = load<i32>(at + 2 * step) >> shift;
  let b = load<i32>(at + 3 * step) >> shift;
  a += c;
  d -= b;
  const e = a - d >> 1;
  b = e - b;
  c = e - c;
  store<i32>(at, a - b);
  store<i32>(at + step, b);
  store<i32>(at + 2 * step, c);
  store<i32>(at + 3 * step, d + c);
}

/** The transform of a lossless block, which is 4x4. */
export function addLossless(dst: usize, stride: i32): void {
  for (let i = 0; i < 16; i++) {
    const at = coefficientAt(i >> 2, i & 3);
    store<i32>(TRANSFORMED + 4 * i, i32(load<Coefficient>(at)));
    store<Coefficient>(at, 0);
  }
  for (let i = 0; i < 4; i++) inverseWht(TRANSFORMED + 16 * i, 4, 2);
  for (let i = 0; i < 4; i++) inverseWht(TRANSFORMED + 4 * i, 16, 0);
  for (let i = 0; i < 16; i++) {
    const at = dst + (i >> 2) * stride + (i & 3) * SAMPLE_SIZE;
    const sum = loadSample(at) + load<i32>(TRANSFORMED + 4 * i);
    store<Sample>(at, clip3(0, (1 << bitDepth()) - 1, sum));
  }
}
