/**
 * The residual in 32 bits, for all that the usual way leaves out: bypass,
 * transform skip, RDPCM, cross-component prediction, extended precision and the
 * greatest depths (8.6.2).
 */
import {
  CU_BYPASS,
  CU_INTRA,
  LEVEL_POSITION,
  LEVEL_SIZE,
  LEVEL_VALUE,
  TB_COMPONENT,
  TB_FLAGS,
  TB_INTRA_MODE,
  TB_LEVELS,
  TB_LOG2_SIZE,
  TB_RDPCM,
  TB_RDPCM_VERTICAL,
  TB_RES_SCALE_NEGATIVE,
  TB_SIZE,
  TB_TRANSFORM_SKIP,
  WIDE_LEVEL_SIZE,
  WIDE_LEVEL_VALUE,
} from "../../../../core/hevc/record.ts";
import { loadWords } from "../../samples.ts";
import { zeros } from "../../simd.ts";
import { ctx, LUMA_RESIDUAL, slice, TEMP } from "../context.ts";
import { bitDepth, log2TransformRange, maxSample } from "../format.ts";
import { HORIZONTAL, VERTICAL } from "../intra/modes.ts";
import { DCT_ROWS, DST_ROWS } from "../tables.ts";
import { DEEP, SAMPLE_SIZE } from "../variant.ts";
import { factorsOf, scaleOf } from "./scaling.ts";

/** i32[size][size], row by row: the chroma residual, and the first stage's output. */
const CHROMA_RESIDUAL = TEMP;
const BETWEEN_STAGES = TEMP + 0x1000;

/** @inline */
function clipToRange(value: i64, range: i32): i32 {
  const most = (i64(1) << i64(range)) - 1;
  return i32(min(max(value, ~most), most));
}

/**
 * Transforms the first `columns` columns of `source`, whose rows from `rows` on are
 * 0, into rows of `target`. Doubles hold the sums of extended precision exactly.
 */
function transformColumns(
  target: usize,
  source: usize,
  log2Size: i32,
  columns: i32,
  rows: i32,
  matrix: usize,
  shift: i32,
  range: i32,
): void {
  const size = 1 << log2Size;
  const step = matrix == DST_ROWS ? 4 : 1024 >> log2Size;
  const unit = f64x2.splat(1 / f64(1 << shift)), half = f64x2.splat(0.5);
  const most = i32x4.splat((1 << range) - 1);
  for (let x = 0; x < columns; x++) {
    for (let i = 0; i < size; i += 2, target += 8) {
      let sum = zeros();
      for (let j = 0; j < rows; j++) {
        const input = f64x2.splat(load<i32>(source + 4 * (j * size + x)));
        const weights = v128.load32_zero(matrix + 2 * (j * step + i));
        const wide = f64x2.convert_low_i32x4_s(
          i32x4.extend_low_i16x8_s(weights),
        );
        sum = f64x2.add(sum, f64x2.mul(input, wide));
      }
      const rounded = f64x2.floor(f64x2.add(f64x2.mul(sum, unit), half));
      const pair = i32x4.trunc_sat_f64x2_s_zero(rounded);
      const clipped = i32x4.max_s(i32x4.min_s(pair, most), v128.not(most));
      v128.store64_lane(target, clipped, 0);
    }
  }
}

/** Turns the levels of the block whose entry is at `entry` into its residual. */
function reconstructLevels(residual: usize, entry: usize): void {
  const log2Size = i32(load<u8>(entry, TB_LOG2_SIZE)), size = 1 << log2Size;
  const component = i32(load<u8>(entry, TB_COMPONENT));
  const flags = i32(load<u8>(entry, TB_FLAGS));
  const isBypassed = (ctx.cuFlags & CU_BYPASS) != 0;
  const skips = (flags & TB_TRANSFORM_SKIP) != 0;
  const isIntra4x4 = size == 4 && (ctx.cuFlags & CU_INTRA) != 0;
  const rotates = isIntra4x4 && slice.transformSkipRotation != 0 &&
    (skips || isBypassed);
  const depth = bitDepth(component), range = log2TransformRange(component);
  const scaleShift = i64(depth + log2Size + 10 - range);
  const lastShift = max(20 - depth, 11 * slice.extendedPrecision);
  const factors = slice.hasScalingLists && !(skips && size > 4)
    ? factorsOf(log2Size, component)
    : 0;
  let level = entry + TB_SIZE, columns = 0, rows = 0;
  for (let count = i32(load<u16>(entry, TB_LEVELS)); count > 0; count--) {
    const position = i32(load<u16>(level, LEVEL_POSITION));
    let value = slice.extendedPrecision
      ? i64(load<i32>(level, WIDE_LEVEL_VALUE))
      : i64(load<i16>(level, LEVEL_VALUE));
    level += slice.extendedPrecision ? WIDE_LEVEL_SIZE : LEVEL_SIZE;
    if (!isBypassed) {
      value *= i64(scaleOf(component)) *
        (factors ? i64(load<u8>(factors + position)) : 16);
      value = clipToRange((value >> scaleShift - 1) + 1 >> 1, range);
    }
    if (skips) value = (value << 5 + log2Size >> lastShift - 1) + 1 >> 1;
    const x = position >> log2Size, y = position & size - 1;
    const index = (y << log2Size) + x ^ select(15, 0, rotates);
    store<i32>(residual + 4 * index, i32(value));
    columns = max(columns, x + 1);
    rows = max(rows, y + 1);
  }
  if (skips || isBypassed) return accumulate(residual, entry, size);
  const matrix = select(DST_ROWS, DCT_ROWS, isIntra4x4 && !component);
  // deno-fmt-ignore
  transformColumns(BETWEEN_STAGES, residual, log2Size, columns, rows, matrix, 7, range);
  // deno-fmt-ignore
  transformColumns(residual, BETWEEN_STAGES, log2Size, size, columns, matrix, lastShift, 30);
}

/** RDPCM, if the block has it. */
function accumulate(residual: usize, entry: usize, size: i32): void {
  const flags = i32(load<u8>(entry, TB_FLAGS));
  let mode = slice.implicitRdpcm ? i32(load<u8>(entry, TB_INTRA_MODE)) : 0;
  if (flags & TB_RDPCM) {
    mode = flags & TB_RDPCM_VERTICAL ? VERTICAL : HORIZONTAL;
  }
  if (mode != HORIZONTAL && mode != VERTICAL) return;
  const step = select(size, 1, mode == VERTICAL);
  for (let i = step; i < size * size; i++) {
    if (mode == HORIZONTAL && !(i & size - 1)) continue;
    const at = residual + 4 * i;
    store<i32>(at, load<i32>(at) + load<i32>(at - 4 * step));
  }
}

/** Cross-component prediction. */
function addScaledLuma(area: i32, flags: i32): void {
  const magnitude = 1 << (flags >> 4) - 1;
  const scale = select(-magnitude, magnitude, flags & TB_RES_SCALE_NEGATIVE);
  for (let i = 0; i < 4 * area; i += 4) {
    const luma = i64(load<i32>(LUMA_RESIDUAL + i)) << bitDepth(1) >>
      bitDepth(0);
    const chroma = load<i32>(CHROMA_RESIDUAL + i);
    store<i32>(CHROMA_RESIDUAL + i, chroma + i32(luma * scale >> 3));
  }
}

/** Adds the residual of the transform block whose entry is at `entry` to `block`. */
export function addGeneralResidual(block: usize, entry: usize): void {
  const size = 1 << i32(load<u8>(entry, TB_LOG2_SIZE));
  const component = i32(load<u8>(entry, TB_COMPONENT));
  const flags = i32(load<u8>(entry, TB_FLAGS));
  let residual = select(CHROMA_RESIDUAL, LUMA_RESIDUAL, component);
  for (let i = 0; i < 4 * size * size; i += 16) {
    v128.store(residual + i, zeros());
  }
  if (load<u16>(entry, TB_LEVELS)) reconstructLevels(residual, entry);
  if (flags >> 4) addScaledLuma(size * size, flags);
  const most = i32x4.splat(maxSample(component));
  for (let y = 0; y < size; y++, block += ctx.stride) {
    for (let x = 0; x < size; x += 4, residual += 16) {
      const at = block + x * SAMPLE_SIZE;
      const samples = i32x4.extend_low_i16x8_u(loadWords(at));
      const sum = i32x4.min_s(i32x4.add(samples, v128.load(residual)), most);
      const clipped = i16x8.narrow_i32x4_u(sum, sum);
      if (DEEP) v128.store64_lane(at, clipped, 0);
      else v128.store32_lane(at, i8x16.narrow_i16x8_u(clipped, clipped), 0);
    }
  }
}
