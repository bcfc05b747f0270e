/**
 * The inverse transforms (8.7.2), which add their result to the prediction and
 * leave zeros in `COEFFICIENTS`.
 *
 * There, eight rows lie side by side in the lanes, column after column, so the
 * row transforms need no transpose before them. Only the part that can hold
 * coefficients is transformed.
 */
import { ADST_DCT, DCT_ADST } from "../../../../core/vp9/symbols.ts";
import { loadWords } from "../../samples.ts";
import { zeros, zip16Low, zip32Low, zip64High, zip64Low } from "../../simd.ts";
import { COEFFICIENTS, PASS_OUTPUT, TRANSPOSED } from "../context.ts";
import { EVEN_THEN_ODD, FOUR_POINT, WORDS_32, WORDS_8 } from "../tables.ts";
import { transformNarrow, transformWide } from "../transforms.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { round14 } from "./butterflies.ts";
import { clipWords, maxSampleWords, storeEight, storeFour } from "./samples.ts";
import { transpose4, transpose8 } from "./transpose.ts";

/** Adds the low four words to one row, and the high four to the next. @inline */
function addFours(dst: usize, stride: i32, residual: v128): void {
  const words = DEEP
    ? zip64Low(v128.load64_zero(dst), v128.load64_zero(dst + stride))
    : i16x8.extend_low_i8x16_u(
      zip32Low(v128.load32_zero(dst), v128.load32_zero(dst + stride)),
    );
  const samples = clipWords(i16x8.add_sat_s(words, residual), maxSampleWords());
  storeFour(dst, samples);
  if (DEEP) v128.store64_lane(dst + stride, samples, 1);
  else v128.store32_lane(dst + stride, samples, 1);
}

/** The same of a row of eight. @inline */
function addEight(dst: usize, residual: v128, maxSample: v128): void {
  storeEight(
    dst,
    clipWords(i16x8.add_sat_s(loadWords(dst), residual), maxSample),
  );
}

/** A block of DCT_DCT that has only its first coefficient. */
export function addDc(dst: usize, stride: i32, txSize: i32, dc: i32): void {
  const once = i64(dc) * 11585 + 8192 >> 14;
  const shift = min(txSize + 4, 6);
  const value = i32(once * 11585 + 8192 >> 14) + (1 << shift - 1) >> shift;
  const residual = i16x8.splat(i16(min(max(value, -4096), 4096)));
  const size = 4 << txSize;
  if (size == 4) {
    addFours(dst, stride, residual);
    addFours(dst + 2 * stride, stride, residual);
  } else if (DEEP || size == 8) {
    const maxSample = maxSampleWords();
    for (let y = 0; y < size; y++, dst += stride) {
      for (let x = 0; x < size; x += 8) {
        addEight(dst + x * SAMPLE_SIZE, residual, maxSample);
      }
    }
  } else {
    const up = i8x16.narrow_i16x8_u(residual, residual);
    const down = i8x16.narrow_i16x8_u(i16x8.neg(residual), i16x8.neg(residual));
    for (let y = 0; y < size; y++, dst += stride) {
      v128.store(
        dst,
        i8x16.sub_sat_u(i8x16.add_sat_u(v128.load(dst), up), down),
      );
      if (size == 16) continue;
      v128.store(
        dst,
        i8x16.sub_sat_u(i8x16.add_sat_u(v128.load(dst, 16), up), down),
        16,
      );
    }
  }
}

/** The outputs 0 and 1 of `fourPoint`, in four lanes each. @register */
let outputs01: v128 = i32x4.splat(0);
/** @register */
let outputs23: v128 = i32x4.splat(0);

/** @inline */
function dot(pairs: v128, factors: i32): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load(FOUR_POINT + 16 * factors));
}

/** Four transforms, from pairs of their inputs 0 and 2, and 1 and 3. @inline */
function fourPoint(isAdst: bool, even: v128, odd: v128): void {
  if (isAdst) {
    outputs01 = i16x8.narrow_i32x4_s(
      round14(i32x4.add(dot(even, 4), dot(odd, 5))),
      round14(i32x4.add(dot(even, 6), dot(odd, 7))),
    );
    outputs23 = i16x8.narrow_i32x4_s(
      round14(i32x4.add(dot(even, 8), dot(odd, 9))),
      round14(i32x4.add(dot(even, 10), dot(odd, 11))),
    );
    return;
  }
  const a = i16x8.narrow_i32x4_s(round14(dot(even, 0)), round14(dot(even, 1)));
  const b = i16x8.narrow_i32x4_s(round14(dot(odd, 2)), round14(dot(odd, 3)));
  const outputs32 = i16x8.sub(a, b);
  outputs01 = i16x8.add(a, b);
  outputs23 = v128.shuffle<u32>(outputs32, outputs32, 2, 3, 0, 1);
}

/** A 4x4 block of 16-bit coefficients, which never leaves the registers. */
export function addNarrow4(dst: usize, stride: i32, type: i32): void {
  fourPoint(
    (type & DCT_ADST) != 0,
    zip16Low(v128.load(COEFFICIENTS), v128.load(COEFFICIENTS, 32)),
    zip16Low(v128.load(COEFFICIENTS, 16), v128.load(COEFFICIENTS, 48)),
  );
  clear(COEFFICIENTS, 4);
  const order = v128.load(EVEN_THEN_ODD);
  const a = i8x16.swizzle(outputs01, order),
    b = i8x16.swizzle(outputs23, order);
  fourPoint((type & ADST_DCT) != 0, zip64Low(a, b), zip64High(a, b));
  const half = v128.load(WORDS_8);
  addFours(dst, stride, i16x8.shr_s(i16x8.add_sat_s(outputs01, half), 4));
  addFours(
    dst + 2 * stride,
    stride,
    i16x8.shr_s(i16x8.add_sat_s(outputs23, half), 4),
  );
}

/** Clears a multiple of four vectors. @inline */
function clear(at: usize, vectors: i32): void {
  do {
    v128.store(at, zeros(), 48);
    v128.store(at, zeros(), 32);
    v128.store(at, zeros(), 16);
    v128.store(at, zeros());
    at += 64;
  } while ((vectors -= 4) > 0);
}

/** Round2 by 6 bits. @inline */
function descale(at: usize, half: v128): v128 {
  return i16x8.shr_s(i16x8.add_sat_s(v128.load(at), half), 6);
}

/**
 * A larger block of 16-bit coefficients. They lie in the first `4 << columns`
 * columns and `4 << rows` rows.
 */
export function addNarrow(
  dst: usize,
  stride: i32,
  txSize: i32,
  type: i32,
  columns: i32,
  rows: i32,
): void {
  const size = 4 << txSize;
  for (let y = 0; y < 4 << rows; y += 8) {
    const source = COEFFICIENTS + 64 * y;
    transformNarrow(type >> 1, txSize, columns, source, PASS_OUTPUT);
    clear(source, 4 << columns);
    for (let x = 0; x < size; x += 8) {
      transpose8(TRANSPOSED + 64 * x + 16 * y, 16, PASS_OUTPUT + 16 * x, 16);
    }
  }
  const half = v128.load(WORDS_32), maxSample = maxSampleWords();
  for (let x = 0; x < size; x += 8) {
    const isSecond = x & 8;
    transformNarrow(
      type & 1,
      txSize,
      rows,
      TRANSPOSED + 64 * x,
      PASS_OUTPUT + 64 * isSecond,
    );
    if (size == 8) {
      for (let y = 0; y < 8; y++, dst += stride) {
        const sum = i16x8.add_sat_s(
          v128.load(PASS_OUTPUT + 16 * y),
          i16x8.shr_s(half, 1),
        );
        addEight(dst, i16x8.shr_s(sum, 5), maxSample);
      }
    } else if (isSecond) addSixteen(dst + (x - 8) * SAMPLE_SIZE, stride, size);
  }
}

/** Adds the two strips of eight columns in `PASS_OUTPUT`. @inline */
function addSixteen(dst: usize, stride: i32, rows: i32): void {
  const half = v128.load(WORDS_32), maxSample = maxSampleWords();
  for (
    let at = PASS_OUTPUT;
    at < PASS_OUTPUT + 16 * rows;
    at += 16, dst += stride
  ) {
    const left = descale(at, half), right = descale(at + 512, half);
    if (DEEP) {
      addEight(dst, left, maxSample);
      addEight(dst + 16, right, maxSample);
    } else {
      const samples = v128.load(dst);
      v128.store(
        dst,
        i8x16.narrow_i16x8_u(
          i16x8.add(i16x8.extend_low_i8x16_u(samples), left),
          i16x8.add(i16x8.extend_high_i8x16_u(samples), right),
        ),
      );
    }
  }
}

/** Where four rows, or four columns, of 32-bit coefficients begin. @inline */
function wideStrip(first: i32): i32 {
  return 128 * (first & ~7) + 4 * (first & 4);
}

/** Adds four columns of 32-bit residuals from `PASS_OUTPUT`, less `shift` bits. @inline */
function addWideStrip(dst: usize, stride: i32, rows: i32, shift: i32): void {
  const half = i32x4.splat(1 << shift >> 1);
  for (let y = 0; y < rows; y += 2, dst += 2 * stride) {
    const a = i32x4.add(v128.load(PASS_OUTPUT + 16 * y), half);
    const b = i32x4.add(v128.load(PASS_OUTPUT + 16 * y, 16), half);
    addFours(
      dst,
      stride,
      i16x8.narrow_i32x4_s(i32x4.shr_s(a, shift), i32x4.shr_s(b, shift)),
    );
  }
}

/** Any block of 32-bit coefficients, which lie in the first `4 << rows` rows. */
export function addWide(
  dst: usize,
  stride: i32,
  txSize: i32,
  type: i32,
  rows: i32,
): void {
  const size = 4 << txSize;
  if (rows < txSize) clear(TRANSPOSED, 8 * size);
  for (let y = 0; y < 4 << rows; y += 4) {
    transformWide(type >> 1, txSize, COEFFICIENTS + wideStrip(y), PASS_OUTPUT);
    for (let x = 0; x < size; x += 4) {
      transpose4(
        TRANSPOSED + wideStrip(x) + 32 * y,
        32,
        PASS_OUTPUT + 16 * x,
        16,
      );
    }
  }
  for (let y = 0; y < 4 << rows; y += 8) {
    clear(COEFFICIENTS + wideStrip(y), 2 * size);
  }
  for (let x = 0; x < size; x += 4) {
    transformWide(type & 1, txSize, TRANSPOSED + wideStrip(x), PASS_OUTPUT);
    addWideStrip(dst + x * SAMPLE_SIZE, stride, size, min(txSize + 4, 6));
  }
}

/** 8.7.1.10, of four vectors that lie 32 bytes apart. @inline */
function walshHadamard(from: usize, shift: i32): void {
  const c = i32x4.shr_s(v128.load(from, 32), shift);
  const b = i32x4.shr_s(v128.load(from, 96), shift);
  const a = i32x4.add(i32x4.shr_s(v128.load(from), shift), c);
  const d = i32x4.sub(i32x4.shr_s(v128.load(from, 64), shift), b);
  const e = i32x4.shr_s(i32x4.sub(a, d), 1);
  v128.store(PASS_OUTPUT, i32x4.sub(a, i32x4.sub(e, b)));
  v128.store(PASS_OUTPUT, i32x4.sub(e, b), 16);
  v128.store(PASS_OUTPUT, i32x4.sub(e, c), 32);
  v128.store(PASS_OUTPUT, i32x4.add(d, i32x4.sub(e, c)), 48);
}

/** A lossless block, of 32-bit coefficients. */
export function addLossless(dst: usize, stride: i32): void {
  walshHadamard(COEFFICIENTS, 2);
  clear(COEFFICIENTS, 8);
  transpose4(TRANSPOSED, 32, PASS_OUTPUT, 16);
  walshHadamard(TRANSPOSED, 0);
  addWideStrip(dst, stride, 4, 0);
}
