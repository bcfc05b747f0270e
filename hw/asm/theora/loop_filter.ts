/** The loop filter (7.10). */
import {
  zeros,
  zip16Low,
  zip32High,
  zip32Low,
  zip8High,
  zip8Low,
} from "../simd.ts";
import { mapStride, references, UNCODED } from "./state.ts";

/** Filters between `b` and `c`, and gives their new values as bytes, `b` first. @inline */
function filter(a: v128, b: v128, c: v128, d: v128, twiceLimit: v128): v128 {
  const step = i16x8.sub(c, b);
  const sum = i16x8.add(
    i16x8.add(i16x8.sub(a, d), step),
    i16x8.add(step, step),
  );
  const r = i16x8.shr_s(i16x8.add(sum, i16x8.splat(4)), 3);
  // lflim(R) is R, clamped to a magnitude of max(2 L - |R|, 0).
  const bound = i16x8.sub_sat_u(twiceLimit, i16x8.abs(r));
  const change = i16x8.max_s(i16x8.min_s(r, bound), i16x8.neg(bound));
  return i8x16.narrow_i16x8_u(i16x8.add(b, change), i16x8.sub(c, change));
}

/** Filters the edge below the eight samples from `at` on, given the two rows above it. @inline */
function filterBelow(
  at: usize,
  up: i32,
  first: v128,
  second: v128,
  twiceLimit: v128,
): void {
  const both = filter(
    v128.load8x8_u(at - 2 * up),
    v128.load8x8_u(at - up),
    first,
    second,
    twiceLimit,
  );
  v128.store64_lane(at - up, both, 0);
  v128.store64_lane(at, both, 1);
}

/** Four samples of each of four rows, column by column. @inline */
function loadColumns(at: usize, up: i32): v128 {
  return zip16Low(
    zip8Low(v128.load32_zero(at), v128.load32_zero(at + up)),
    zip8Low(v128.load32_zero(at + 2 * up), v128.load32_zero(at + 3 * up)),
  );
}

/**
 * Filters the edge to the left of the eight samples from `at` up, and gives the
 * two new samples of each row. @inline
 */
function filterLeft(at: usize, up: i32, twiceLimit: v128): v128 {
  const lower = loadColumns(at - 2, up);
  const upper = loadColumns(at - 2 + 4 * up, up);
  const left = zip32Low(lower, upper);
  const right = zip32High(lower, upper);
  const both = filter(
    zip8Low(left, zeros()),
    zip8High(left, zeros()),
    zip8Low(right, zeros()),
    zip8High(right, zeros()),
    twiceLimit,
  );
  const pairs = zip8Low(both, v128.shuffle<u64>(both, both, 1, 1));
  at--;
  v128.store16_lane(at, pairs, 0);
  v128.store16_lane(at + up, pairs, 1);
  v128.store16_lane(at + 2 * up, pairs, 2);
  v128.store16_lane(at + 3 * up, pairs, 3);
  v128.store16_lane(at + 4 * up, pairs, 4);
  v128.store16_lane(at + 5 * up, pairs, 5);
  v128.store16_lane(at + 6 * up, pairs, 6);
  v128.store16_lane(at + 7 * up, pairs, 7);
  return pairs;
}

/** @inline */
function withFirstOf(lanes: v128, other: v128): v128 {
  return v128.shuffle<u16>(lanes, other, 8, 1, 2, 3, 4, 5, 6, 7);
}

/** Filters the edges of the coded blocks of row `y`, which starts at `row`. */
export function filterRow(
  row: usize,
  up: i32,
  y: i32,
  columns: i32,
  rows: i32,
  limit: i32,
): void {
  const twiceLimit = i16x8.splat(i16(2 * limit));
  const cells = references + y * mapStride;
  const above = y + 1 < rows ? cells + mapStride : cells;
  for (let first = 0; first < columns; first += 16) {
    let rest = i8x16.bitmask(i8x16.gt_s(v128.load(cells + first), zeros()));
    for (; rest != 0; rest &= rest - 1) {
      const x = first + ctz(rest);
      const at = row + 8 * x;
      // Loading these rows after narrower stores into them would stall.
      let row0 = v128.load8x8_u(at);
      let row1 = v128.load8x8_u(at + up);
      if (x > 0) {
        const column = i16x8.shr_u(filterLeft(at, up, twiceLimit), 8);
        row0 = withFirstOf(row0, column);
        row1 = withFirstOf(row1, i32x4.shr_u(column, 16));
      }
      if (y > 0) filterBelow(at, up, row0, row1, twiceLimit);
      if (load<u8>(cells + x, 1) == UNCODED && x + 1 < columns) {
        filterLeft(at + 8, up, twiceLimit);
      }
      if (load<u8>(above + x) == UNCODED) {
        const top = at + 8 * up;
        filterBelow(
          top,
          up,
          v128.load8x8_u(top),
          v128.load8x8_u(top + up),
          twiceLimit,
        );
      }
    }
  }
}
