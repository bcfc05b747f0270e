/** Loads and stores of samples that several kernels share. */
import { SPLATS } from "../tables.ts";

// V8 rebuilds a vector literal wherever it is used, also inside loops. A value
// that was loaded stays in its register, so constants come from a table.

/** @inline */
export function words5(): v128 {
  return v128.load(SPLATS);
}

/** @inline */
export function words16(): v128 {
  return v128.load(SPLATS, 16);
}

/** @inline */
export function words32(): v128 {
  return v128.load(SPLATS, 32);
}

/** @inline */
export function words2(): v128 {
  return v128.load(SPLATS, 48);
}

/** @inline */
export function bytes127(): v128 {
  return v128.load(SPLATS, 64);
}

/** @inline */
export function bytes128(): v128 {
  return v128.load(SPLATS, 80);
}

/** Eight samples, widened to 16 bits. @inline */
export function loadWide(src: usize): v128 {
  return v128.load8x8_u(src);
}

/** Clip1 of 16 values, as samples. @inline */
export function clip1(low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_u(low, high);
}

/** Stores the first `width` (16, 8 or 4) samples. @inline */
export function storeRow(dst: usize, row: v128, width: i32): void {
  if (width == 16) v128.store(dst, row);
  else if (width == 8) v128.store64_lane(dst, row, 0);
  else v128.store32_lane(dst, row, 0);
}

/** Eight samples at `src`, then eight at `src + gap`. @inline */
export function loadHalves(src: usize, gap: usize): v128 {
  return v128.load64_lane(src + gap, v128.load64_zero(src), 1);
}

/** Stores the first `width` (8, 4 or 2) samples of each half. @inline */
export function storeHalves(
  dst: usize,
  gap: usize,
  row: v128,
  width: i32,
): void {
  if (width == 8) {
    v128.store64_lane(dst, row, 0);
    v128.store64_lane(dst + gap, row, 1);
  } else if (width == 4) {
    v128.store32_lane(dst, row, 0);
    v128.store32_lane(dst + gap, row, 2);
  } else {
    v128.store16_lane(dst, row, 0);
    v128.store16_lane(dst + gap, row, 4);
  }
}
