/**
 * The arithmetic of the loop filters (RFC 6386, 15.2 and 15.3), for 16 places
 * along an edge at once. Each filter takes the samples across the edge, and leaves
 * those that it may change in `p2` to `q2`.
 */
import { zeros, zip8High, zip8Low } from "../simd.ts";
import {
  BYTES_127,
  BYTES_128,
  BYTES_16,
  BYTES_3,
  BYTES_31,
  BYTES_4,
  BYTES_8,
  WORDS_63,
  WORDS_9,
} from "./tables.ts";

/** @register */
export let p2: v128;
/** @register */
export let p1: v128;
/** @register */
export let p0: v128;
/** @register */
export let q0: v128;
/** @register */
export let q1: v128;
/** @register */
export let q2: v128;

/** Ones where the edge is filtered. @register */
let filtered: v128;
/** Ones where it has no high variance. @register */
let smooth: v128;

/** @inline */
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** The greater of the distances from `middle` to the other two. @inline */
function farther(a: v128, middle: v128, b: v128): v128 {
  return i8x16.max_u(
    i8x16.sub_sat_u(i8x16.max_u(a, b), middle),
    i8x16.sub_sat_u(middle, i8x16.min_u(a, b)),
  );
}

/** By how much `|p0 - q0| * 2 + |p1 - q1| / 2` is above the limit. @inline */
function edgeExcess(b1: v128, b0: v128, a0: v128, a1: v128, limit: v128): v128 {
  const inner = distance(b0, a0);
  const outer = v128.and(
    i16x8.shr_u(distance(b1, a1), 1),
    v128.load(BYTES_127),
  );
  return i8x16.sub_sat_u(
    i8x16.add_sat_u(i8x16.add_sat_u(inner, inner), outer),
    limit,
  );
}

/** Sets `filtered` and `smooth`. @inline */
function computeMasks(
  b3: v128,
  b2: v128,
  b1: v128,
  b0: v128,
  a0: v128,
  a1: v128,
  a2: v128,
  a3: v128,
  edge: v128,
  interior: v128,
  variance: v128,
): void {
  const near = i8x16.max_u(distance(b1, b0), distance(a1, a0));
  smooth = i8x16.eq(i8x16.sub_sat_u(near, variance), zeros());
  const step = i8x16.max_u(
    i8x16.max_u(near, farther(a1, a2, a3)),
    farther(b3, b2, b1),
  );
  const excess = v128.or(
    edgeExcess(b1, b0, a0, a1, edge),
    i8x16.sub_sat_u(step, interior),
  );
  filtered = i8x16.eq(excess, zeros());
}

/** Between samples and the signed values that the filters work on. @inline */
function flip(bytes: v128): v128 {
  return v128.xor(bytes, v128.load(BYTES_128));
}

/** `outer + 3 * (q0 - p0)`, clamped, where the edge is filtered. @inline */
function stepAcross(outer: v128): v128 {
  const inner = i8x16.sub_sat_s(q0, p0);
  const sum = i8x16.add_sat_s(
    i8x16.add_sat_s(i8x16.add_sat_s(outer, inner), inner),
    inner,
  );
  return v128.and(sum, filtered);
}

/** `(clamp(step + addend) >> 3) + 16`. No processor shifts bytes, so words do. @inline */
function raisedEighth(step: v128, addend: usize): v128 {
  const sum = flip(i8x16.add_sat_s(step, v128.load(addend)));
  return v128.and(i16x8.shr_u(sum, 3), v128.load(BYTES_31));
}

/** common_adjust. Gives what it took from q0, plus 16. @inline */
function adjustInner(step: v128): v128 {
  const fromQ = raisedEighth(step, BYTES_4);
  q0 = i8x16.sub_sat_s(q0, i8x16.sub(fromQ, v128.load(BYTES_16)));
  p0 = i8x16.add_sat_s(
    p0,
    i8x16.sub(raisedEighth(step, BYTES_3), v128.load(BYTES_16)),
  );
  return fromQ;
}

/** 15.2. It changes `p0` and `q0`. @inline */
export function filterSimply(
  b1: v128,
  b0: v128,
  a0: v128,
  a1: v128,
  edge: v128,
): void {
  filtered = i8x16.eq(edgeExcess(b1, b0, a0, a1, edge), zeros());
  p0 = flip(b0), q0 = flip(a0);
  adjustInner(stepAcross(i8x16.sub_sat_s(flip(b1), flip(a1))));
  p1 = b1, p0 = flip(p0), q0 = flip(q0), q1 = a1;
}

/** subblock_filter. It changes `p1` to `q1`. @inline */
export function filterSubblockEdge(
  b3: v128,
  b2: v128,
  b1: v128,
  b0: v128,
  a0: v128,
  a1: v128,
  a2: v128,
  a3: v128,
  edge: v128,
  interior: v128,
  variance: v128,
): void {
  computeMasks(b3, b2, b1, b0, a0, a1, a2, a3, edge, interior, variance);
  p1 = flip(b1), p0 = flip(b0), q0 = flip(a0), q1 = flip(a1);
  const raised = adjustInner(
    stepAcross(v128.andnot(i8x16.sub_sat_s(p1, q1), smooth)),
  );
  p0 = flip(p0), q0 = flip(q0);
  const half = v128.and(
    i8x16.sub(i8x16.avgr_u(raised, zeros()), v128.load(BYTES_8)),
    smooth,
  );
  p1 = flip(i8x16.add_sat_s(p1, half));
  q1 = flip(i8x16.sub_sat_s(q1, half));
}

/** @inline */
function ninefold(doubledBytes: v128): v128 {
  return i16x8.mul(i16x8.shr_s(doubledBytes, 8), v128.load(WORDS_9));
}

/** @inline */
function share(low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_s(i16x8.shr_s(low, 7), i16x8.shr_s(high, 7));
}

/** MB_filter. It changes `p2` to `q2`. @inline */
export function filterMacroblockEdge(
  b3: v128,
  b2: v128,
  b1: v128,
  b0: v128,
  a0: v128,
  a1: v128,
  a2: v128,
  a3: v128,
  edge: v128,
  interior: v128,
  variance: v128,
): void {
  computeMasks(b3, b2, b1, b0, a0, a1, a2, a3, edge, interior, variance);
  p1 = flip(b1), p0 = flip(b0), q0 = flip(a0), q1 = flip(a1);
  const step = stepAcross(i8x16.sub_sat_s(p1, q1));
  adjustInner(v128.andnot(step, smooth));

  // Where the edge is smooth, the samples move by 9, 18 and 27 parts in 128.
  const wide = v128.and(step, smooth);
  const nineLow = ninefold(zip8Low(wide, wide)),
    nineHigh = ninefold(zip8High(wide, wide));
  let low = i16x8.add(nineLow, v128.load(WORDS_63));
  let high = i16x8.add(nineHigh, v128.load(WORDS_63));
  let move = share(low, high);
  p2 = flip(i8x16.add_sat_s(flip(b2), move));
  q2 = flip(i8x16.sub_sat_s(flip(a2), move));
  move = share(low = i16x8.add(low, nineLow), high = i16x8.add(high, nineHigh));
  p1 = flip(i8x16.add_sat_s(p1, move));
  q1 = flip(i8x16.sub_sat_s(q1, move));
  move = share(i16x8.add(low, nineLow), i16x8.add(high, nineHigh));
  p0 = flip(i8x16.add_sat_s(p0, move));
  q0 = flip(i8x16.sub_sat_s(q0, move));
}
