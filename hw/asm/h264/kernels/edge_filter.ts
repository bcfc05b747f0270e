/**
 * The arithmetic of the deblocking filter (8.7.2.3, 8.7.2.4), on a vector of sets
 * of samples at once. `edge_lanes.ts` brings an edge into its registers.
 *
 * `alpha`, `beta` and `tc0` have a value for each lane. A lane with a negative
 * `tc0`, or with an `alpha` of 0, stays as it is.
 */
import { zeros, zip8High, zip8Low } from "../../simd.ts";
import { DEEP, type Sample } from "../variant.ts";
import {
  average,
  averageDown,
  bytes127,
  bytes128,
  clip1,
  clipDeep,
  splat,
  threeTap,
  words2,
} from "./samples.ts";

/** @register */
export let p3: v128;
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
/** @register */
export let q3: v128;

/** `max(a - b, 0)`. @inline */
function excess(a: v128, b: v128): v128 {
  return v128.sub_sat<Sample>(a, b);
}

/** @inline */
function isZero(lanes: v128): v128 {
  return v128.eq<Sample>(lanes, zeros());
}

/** @inline */
function distance(a: v128, b: v128): v128 {
  return v128.or(excess(a, b), excess(b, a));
}

/** The lanes where `value >= limit`. @inline */
function reaches(value: v128, limit: v128): v128 {
  return isZero(excess(limit, value));
}

/** The lanes where filterSamplesFlag (8-460) is 0. @inline */
function unfiltered(alpha: v128, beta: v128): v128 {
  const sides = v128.max<Sample>(distance(p1, p0), distance(q1, q0));
  return isZero(
    v128.min<Sample>(excess(alpha, distance(p0, q0)), excess(beta, sides)),
  );
}

/**
 * Moves p0 and q0 by the delta of 8-467, without leaving the lanes. It equals
 * `((q0 - p0) + ((p1 - q1) >> 2) + 1) >> 1`. In 8 bits that is a rounded average,
 * whose terms are held with a bias of 128; `q0 - p0` saturates only where tc
 * limits the result.
 * @inline
 */
function moveInner(tc: v128): void {
  if (DEEP) {
    const twice = i16x8.add(
      i16x8.sub(q0, p0),
      i16x8.shr_s(i16x8.sub(p1, q1), 2),
    );
    const wanted = i16x8.shr_s(i16x8.sub(twice, splat(-1)), 1);
    const step = i16x8.min_s(i16x8.max_s(wanted, i16x8.neg(tc)), tc);
    p0 = clipDeep(i16x8.add(p0, step));
    q0 = clipDeep(i16x8.sub(q0, step));
    return;
  }
  const bias = bytes128();
  const outer = i8x16.avgr_u(i8x16.avgr_u(p1, v128.not(q1)), bytes127());
  const inner = i8x16.sub_sat_u(
    i8x16.add_sat_u(bias, i8x16.sub_sat_u(q0, p0)),
    i8x16.sub_sat_u(p0, q0),
  );
  const delta = i8x16.avgr_u(outer, inner);
  const up = i8x16.min_u(i8x16.sub_sat_u(delta, bias), tc);
  const down = i8x16.min_u(i8x16.sub_sat_u(bias, delta), tc);
  p0 = i8x16.sub_sat_u(i8x16.add_sat_u(p0, up), down);
  q0 = i8x16.sub_sat_u(i8x16.add_sat_u(q0, down), up);
}

/** p'1 (8-470): the mean of p2 and `middle`, kept within tc0 of p1. @inline */
function moveOuter(x1: v128, x2: v128, middle: v128, tc0: v128): v128 {
  const low = v128.max<Sample>(averageDown(x2, middle), excess(x1, tc0));
  return v128.min<Sample>(low, v128.add_sat<Sample>(x1, tc0));
}

/** The lanes that the filter for bS < 4 changes. @inline */
function filtered(alpha: v128, beta: v128, tc0: v128): v128 {
  const wanted = DEEP ? i16x8.gt_s(tc0, splat(-1)) : i8x16.gt_s(tc0, splat(-1));
  return v128.andnot(wanted, unfiltered(alpha, beta));
}

/** @inline */
function normalLuma(alpha: v128, beta: v128, tc0: v128): void {
  const on = filtered(alpha, beta, tc0);
  const ap = v128.andnot(on, reaches(distance(p2, p0), beta));
  const aq = v128.andnot(on, reaches(distance(q2, q0), beta));
  const middle = average(p0, q0);
  const newP1 = moveOuter(p1, p2, middle, v128.and(tc0, ap));
  const newQ1 = moveOuter(q1, q2, middle, v128.and(tc0, aq));
  // A mask is -1, so this adds 1 for each smooth side (8-465).
  moveInner(v128.sub<Sample>(v128.sub<Sample>(v128.and(tc0, on), ap), aq));
  p1 = newP1;
  q1 = newQ1;
}

/** @inline */
function normalChroma(alpha: v128, beta: v128, tc0: v128): void {
  const tc = v128.sub<Sample>(tc0, splat(-1));
  // The -1 of an unfiltered lane gives 0, or less once it is scaled to the depth.
  moveInner(
    v128.andnot(DEEP ? i16x8.max_s(tc, zeros()) : tc, unfiltered(alpha, beta)),
  );
}

/** `(2 * x1 + x0 + y1 + 2) >> 2` (8-480). @inline */
function weakInner(x1: v128, x0: v128, y1: v128): v128 {
  return threeTap(x0, x1, y1);
}

/** @inline */
function strongChroma(alpha: v128, beta: v128): void {
  const off = unfiltered(alpha, beta);
  p0 = v128.bitselect(p0, weakInner(p1, p0, q1), off);
  q0 = v128.bitselect(q0, weakInner(q1, q0, p1), off);
}

/** @register */
let strong0: v128;
/** @register */
let strong1: v128;
/** @register */
let strong2: v128;

/** @inline */
function widen(samples: v128, high: bool): v128 {
  if (DEEP) return samples;
  return high ? zip8High(samples, zeros()) : zip8Low(samples, zeros());
}

/** @inline */
function roundedQuarter(sum: v128): v128 {
  return i16x8.shr_u(i16x8.add(sum, words2()), 2);
}

/**
 * 8-477 to 8-479 for 8 lanes of side x, whose other side is y. The sums of eight
 * are halved on the way, so that those of 14 bits fit too.
 * @inline
 */
function strongHalf(
  x3: v128,
  x2: v128,
  x1: v128,
  x0: v128,
  y0: v128,
  y1: v128,
  high: bool,
): void {
  const wide2 = widen(x2, high);
  const three = i16x8.add(
    i16x8.add(widen(x1, high), widen(x0, high)),
    widen(y0, high),
  );
  const four = i16x8.add(three, wide2);
  const ends = i16x8.shr_u(i16x8.add(wide2, widen(y1, high)), 1);
  const outer = i16x8.add(widen(x3, high), wide2);
  strong0 = roundedQuarter(i16x8.add(three, ends));
  strong1 = roundedQuarter(four);
  strong2 = roundedQuarter(i16x8.add(outer, i16x8.shr_u(four, 1)));
}

/** Leaves x'0, x'1 and x'2 of one side in `strong0` to `strong2`. @inline */
function strongSide(
  x3: v128,
  x2: v128,
  x1: v128,
  x0: v128,
  y0: v128,
  y1: v128,
  off: v128,
  weak: v128,
): void {
  strongHalf(x3, x2, x1, x0, y0, y1, false);
  if (!DEEP) {
    const low0 = strong0, low1 = strong1, low2 = strong2;
    strongHalf(x3, x2, x1, x0, y0, y1, true);
    strong0 = clip1(low0, strong0);
    strong1 = clip1(low1, strong1);
    strong2 = clip1(low2, strong2);
  }
  const weak0 = v128.bitselect(x0, weakInner(x1, x0, y1), off);
  strong0 = v128.bitselect(weak0, strong0, weak);
  strong1 = v128.bitselect(x1, strong1, weak);
  strong2 = v128.bitselect(x2, strong2, weak);
}

/** @inline */
function strongLuma(alpha: v128, beta: v128): void {
  const off = unfiltered(alpha, beta);
  const limit = v128.add<Sample>(v128.shr<Sample>(alpha, 2), splat(2));
  const weak = v128.or(off, reaches(distance(p0, q0), limit)); // 8-476
  strongSide(
    p3,
    p2,
    p1,
    p0,
    q0,
    q1,
    off,
    v128.or(weak, reaches(distance(p2, p0), beta)),
  );
  const newP0 = strong0, newP1 = strong1;
  p2 = strong2;
  strongSide(
    q3,
    q2,
    q1,
    q0,
    p0,
    p1,
    off,
    v128.or(weak, reaches(distance(q2, q0), beta)),
  );
  p1 = newP1;
  p0 = newP0;
  q0 = strong0;
  q1 = strong1;
  q2 = strong2;
}

/** Filters the sets of samples in the registers. @inline */
export function filterLanes(
  luma: bool,
  strong: bool,
  alpha: v128,
  beta: v128,
  tc0: v128,
): void {
  if (luma) {
    if (strong) strongLuma(alpha, beta);
    else normalLuma(alpha, beta, tc0);
  } else if (strong) strongChroma(alpha, beta);
  else normalChroma(alpha, beta, tc0);
}

/** Fills the registers with the four samples nearest to the edge. @inline */
export function setInner(a: v128, b: v128, c: v128, d: v128): void {
  p1 = a, p0 = b, q0 = c, q1 = d;
}

/** The same for the four beyond those. @inline */
export function setOuter(a: v128, b: v128, c: v128, d: v128): void {
  p3 = a, p2 = b, q2 = c, q3 = d;
}
