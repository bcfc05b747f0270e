/**
 * The inverse transforms (8.6.4.2) of 16-bit coefficients, added to the picture.
 *
 * Both stages multiply one line at a time by the matrix, four inputs to a step,
 * and stop where the rest of the line is 0. The sums of the even and of the odd
 * inputs are kept apart, as they give both halves of the line. The outputs lie
 * along the lanes, so nothing is transposed but the few columns that are coded.
 */
import {
  splatLane32,
  splatWord,
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
} from "../../simd.ts";
import { COEFFICIENTS, ctx, TEMP } from "../context.ts";
import { DCT_16, DCT_32, DCT_4, DCT_8, DST_4, ROUNDINGS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";

/** The four columns that the first stage has just made, 64 bytes each. */
const COLUMNS = TEMP;
/** The input of the second stage: for each four columns, 8 bytes a row. */
const ROWS = TEMP + 0x100;
const GROUP_SIZE = 0x100;

// The sums of a line, four outputs each.
/** @register */
let even0: v128;
/** @register */
let even1: v128;
/** @register */
let even2: v128;
/** @register */
let even3: v128;
/** @register */
let odd0: v128;
/** @register */
let odd1: v128;
/** @register */
let odd2: v128;
/** @register */
let odd3: v128;

// The finished line, eight outputs each.
/** @register */
let out0: v128;
/** @register */
let out1: v128;
/** @register */
let out2: v128;
/** @register */
let out3: v128;

/** @inline */
function product(pair: v128, weights: usize): v128 {
  return i32x4.dot_i16x8_s(pair, v128.load(weights));
}

/**
 * Adds inputs `4 * group` to `4 * group + 3`, which stand in the order 0, 2, 1, 3.
 * The first group starts the sums of the odd ones.
 * @inline
 */
function accumulate(size: i32, line: usize, step: i32, group: i32): void {
  const weights = (size == 8 ? DCT_8 : size == 16 ? DCT_16 : DCT_32) +
    group * 4 * size;
  const inputs = v128.load64_zero(line + group * step);
  const even = splatLane32(inputs, 0), odd = splatLane32(inputs, 1);
  even0 = i32x4.add(even0, product(even, weights));
  odd0 = addOdd(odd0, product(odd, weights + 16), group);
  if (size == 8) return;
  even1 = i32x4.add(even1, product(even, weights + 32));
  odd1 = addOdd(odd1, product(odd, weights + 48), group);
  if (size == 16) return;
  even2 = i32x4.add(even2, product(even, weights + 64));
  odd2 = addOdd(odd2, product(odd, weights + 80), group);
  even3 = i32x4.add(even3, product(even, weights + 96));
  odd3 = addOdd(odd3, product(odd, weights + 112), group);
}

/** @inline */
function addOdd(sum: v128, term: v128, group: i32): v128 {
  return group ? i32x4.add(sum, term) : term;
}

/** @inline */
function front(even: v128, odd: v128, shift: i32): v128 {
  return i32x4.shr_s(i32x4.add(even, odd), shift);
}

/** The four outputs that mirror those of `front`. @inline */
function back(even: v128, odd: v128, shift: i32): v128 {
  const mirrored = i32x4.shr_s(i32x4.sub(even, odd), shift);
  return v128.shuffle<u32>(mirrored, mirrored, 3, 2, 1, 0);
}

/** Narrowing saturates, which is the clip of 8-275. @inline */
function pack(low: v128, high: v128): v128 {
  return i16x8.narrow_i32x4_s(low, high);
}

/**
 * Transforms a line whose inputs are 0 after number `last`. Its groups of four
 * lie `step` bytes apart.
 * @inline
 */
function transformLine(
  size: i32,
  line: usize,
  step: i32,
  last: i32,
  rounding: v128,
  shift: i32,
): void {
  even0 =
    even1 =
    even2 =
    even3 =
      rounding;
  accumulate(size, line, step, 0);
  do {
    if (last < 4) break;
    accumulate(size, line, step, 1);
    if (size == 8 || last < 8) break;
    accumulate(size, line, step, 2);
    if (last < 12) break;
    accumulate(size, line, step, 3);
    if (size == 16 || last < 16) break;
    accumulate(size, line, step, 4);
    if (last < 20) break;
    accumulate(size, line, step, 5);
    if (last < 24) break;
    accumulate(size, line, step, 6);
    if (last < 28) break;
    accumulate(size, line, step, 7);
  } while (false);
  if (size == 8) {
    out0 = pack(front(even0, odd0, shift), back(even0, odd0, shift));
    return;
  }
  out0 = pack(front(even0, odd0, shift), front(even1, odd1, shift));
  const end = pack(back(even1, odd1, shift), back(even0, odd0, shift));
  if (size == 16) {
    out1 = end;
    return;
  }
  out1 = pack(front(even2, odd2, shift), front(even3, odd3, shift));
  out2 = pack(back(even3, odd3, shift), back(even2, odd2, shift));
  out3 = end;
}

/** Interleaves eight rows of the four columns, from byte `offset` of each. @inline */
function interleave(rows: usize, offset: i32): void {
  const a = v128.load(COLUMNS + offset), b = v128.load(COLUMNS + 64 + offset);
  const c = v128.load(COLUMNS + 128 + offset);
  const d = v128.load(COLUMNS + 192 + offset);
  const evenLow = zip16Low(a, c), evenHigh = zip16High(a, c);
  const oddLow = zip16Low(b, d), oddHigh = zip16High(b, d);
  rows += 4 * offset;
  v128.store(rows, zip32Low(evenLow, oddLow));
  v128.store(rows, zip32High(evenLow, oddLow), 16);
  v128.store(rows, zip32Low(evenHigh, oddHigh), 32);
  v128.store(rows, zip32High(evenHigh, oddHigh), 48);
}

/** Clip1 of deep samples plus a residual. @inline */
function addDeep(samples: v128, residual: v128, most: v128): v128 {
  const sum = i16x8.add_sat_s(samples, residual);
  return i16x8.min_s(i16x8.max_s(sum, zeros()), most);
}

/** @inline */
function add8(row: usize, residual: v128, most: v128): void {
  if (DEEP) return v128.store(row, addDeep(v128.load(row), residual, most));
  const sum = i16x8.add_sat_s(v128.load8x8_u(row), residual);
  v128.store64_lane(row, i8x16.narrow_i16x8_u(sum, sum), 0);
}

/** @inline */
function add16(row: usize, low: v128, high: v128, most: v128): void {
  if (DEEP) {
    add8(row, low, most);
    return add8(row + 16, high, most);
  }
  const samples = v128.load(row);
  low = i16x8.add_sat_s(i16x8.extend_low_i8x16_u(samples), low);
  high = i16x8.add_sat_s(i16x8.extend_high_i8x16_u(samples), high);
  v128.store(row, i8x16.narrow_i16x8_u(low, high));
}

/** Adds two rows of four. @inline */
function add4x2(row: usize, stride: usize, residual: v128, most: v128): void {
  if (DEEP) {
    const both = v128.load64_lane(row + stride, v128.load64_zero(row), 1);
    const sum = addDeep(both, residual, most);
    v128.store64_lane(row, sum, 0);
    v128.store64_lane(row + stride, sum, 1);
  } else {
    const both = v128.load32_lane(row + stride, v128.load32_zero(row), 1);
    const sum = i16x8.add_sat_s(i16x8.extend_low_i8x16_u(both), residual);
    const bytes = i8x16.narrow_i16x8_u(sum, sum);
    v128.store32_lane(row, bytes, 0);
    v128.store32_lane(row + stride, bytes, 1);
  }
}

/** @inline */
function transform(
  size: i32,
  block: usize,
  lastX: i32,
  lastY: i32,
  depth: i32,
): void {
  let column = COEFFICIENTS, rows = ROWS;
  const firstRounding = v128.load(ROUNDINGS + 16 * 7);
  for (let x = 0; x <= lastX; x += 4, rows += GROUP_SIZE) {
    for (let out = COLUMNS; out < COLUMNS + 256; out += 64) {
      transformLine(size, column, 8, lastY, firstRounding, 7);
      v128.store(out, out0);
      v128.store(column, zeros());
      if (size > 8) {
        v128.store(out, out1, 16);
        v128.store(column, zeros(), 16);
      }
      if (size > 16) {
        v128.store(out, out2, 32);
        v128.store(out, out3, 48);
        v128.store(column, zeros(), 32);
        v128.store(column, zeros(), 48);
      }
      column += 2 * size;
    }
    interleave(rows, 0);
    if (size > 8) interleave(rows, 16);
    if (size > 16) {
      interleave(rows, 32);
      interleave(rows, 48);
    }
  }
  const shift = DEEP ? 20 - depth : 12, stride = ctx.stride;
  const rounding = v128.load(ROUNDINGS + 16 * shift),
    most = splatWord((1 << depth) - 1);
  for (rows = ROWS; rows < ROWS + 8 * size; rows += 8, block += stride) {
    transformLine(size, rows, GROUP_SIZE, lastX, rounding, shift);
    if (size == 8) add8(block, out0, most);
    else add16(block, out0, out1, most);
    if (size == 32) add16(block + 16 * SAMPLE_SIZE, out2, out3, most);
  }
}

// Each of these takes `COEFFICIENTS` column by column, with each four of a column
// in the order 0, 2, 1, 3, and leaves zeros there. `lastX` and `lastY` bound those
// that are not 0. `depth` is at most 14.

export function addDct8(
  block: usize,
  lastX: i32,
  lastY: i32,
  depth: i32,
): void {
  transform(8, block, lastX, lastY, depth);
}

export function addDct16(
  block: usize,
  lastX: i32,
  lastY: i32,
  depth: i32,
): void {
  transform(16, block, lastX, lastY, depth);
}

export function addDct32(
  block: usize,
  lastX: i32,
  lastY: i32,
  depth: i32,
): void {
  transform(32, block, lastX, lastY, depth);
}

/** A line of four, from its pairs of even and of odd inputs. @inline */
function transformFour(
  even: v128,
  odd: v128,
  rounding: v128,
  shift: i32,
): v128 {
  const sum = i32x4.add(
    i32x4.dot_i16x8_s(even, even0),
    i32x4.dot_i16x8_s(odd, odd0),
  );
  return i32x4.shr_s(i32x4.add(sum, rounding), shift);
}

export function addTransform4(block: usize, isDst: bool, depth: i32): void {
  const weights = select(DST_4, DCT_4, isDst);
  even0 = v128.load(weights);
  odd0 = v128.load(weights, 16);
  const left = v128.load(COEFFICIENTS), right = v128.load(COEFFICIENTS, 16);
  v128.store(COEFFICIENTS, zeros());
  v128.store(COEFFICIENTS, zeros(), 16);
  let rounding = v128.load(ROUNDINGS + 16 * 7);
  const first = pack(
    transformFour(splatLane32(left, 0), splatLane32(left, 1), rounding, 7),
    transformFour(splatLane32(left, 2), splatLane32(left, 3), rounding, 7),
  );
  const second = pack(
    transformFour(splatLane32(right, 0), splatLane32(right, 1), rounding, 7),
    transformFour(splatLane32(right, 2), splatLane32(right, 3), rounding, 7),
  );
  const even = zip16Low(first, second), odd = zip16High(first, second);
  const shift = DEEP ? 20 - depth : 12, stride = ctx.stride;
  const most = splatWord((1 << depth) - 1);
  rounding = v128.load(ROUNDINGS + 16 * shift);
  const upper = pack(
    transformFour(splatLane32(even, 0), splatLane32(odd, 0), rounding, shift),
    transformFour(splatLane32(even, 1), splatLane32(odd, 1), rounding, shift),
  );
  const lower = pack(
    transformFour(splatLane32(even, 2), splatLane32(odd, 2), rounding, shift),
    transformFour(splatLane32(even, 3), splatLane32(odd, 3), rounding, shift),
  );
  add4x2(block, stride, upper, most);
  add4x2(block + 2 * stride, stride, lower, most);
}

/** The DCT of a block from 8x8 up whose only coefficient is the first. */
export function addDc(block: usize, size: i32, depth: i32): void {
  const dc = i32(load<i16>(COEFFICIENTS));
  store<i16>(COEFFICIENTS, 0);
  const shift = 20 - depth, stride = ctx.stride;
  const residual = splatWord(64 * (dc + 1 >> 1) + (1 << shift - 1) >> shift);
  const most = splatWord((1 << depth) - 1);
  for (let y = 0; y < size; y += 2, block += 2 * stride) {
    if (size == 8) {
      add8(block, residual, most);
      add8(block + stride, residual, most);
    } else {
      for (let x = 0; x < size * SAMPLE_SIZE; x += 16 * SAMPLE_SIZE) {
        add16(block + x, residual, residual, most);
        add16(block + stride + x, residual, residual, most);
      }
    }
  }
}
