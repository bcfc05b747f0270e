/**
 * The deblocking filters a sample at a time, for what is too rare to slow the SIMD
 * ones down: more than 12 bits, and PCM or lossless units that must stay as they
 * are. Bit 0 of `kept` says so of side P, and bit 1 of side Q.
 *
 * A side of a line is given by its sample at the edge and the step away from it.
 */
import { clip3 } from "../../simd.ts";
import { ctx } from "../context.ts";
import { maxSample } from "../format.ts";
import { type Sample, SAMPLE_SIZE } from "../variant.ts";

function sampleOf(side: usize, step: isize, i: i32): i32 {
  return load<Sample>(side + i * step);
}

/** Changes a sample by `delta`, but by no more than `limit`. */
function adjust(at: usize, delta: i32, limit: i32, component: i32): void {
  const value = i32(load<Sample>(at)) + clip3(-limit, limit, delta);
  store<Sample>(at, clip3(0, maxSample(component), value));
}

/** dp or dq of a line. */
function curvature(side: usize, step: isize): i32 {
  return abs(
    sampleOf(side, step, 2) - 2 * sampleOf(side, step, 1) +
      sampleOf(side, step, 0),
  );
}

/** dSam (8.7.2.5.6). */
function isFlat(q: usize, step: isize, beta: i32, tc: i32): bool {
  const p0 = sampleOf(q, step, -1), q0 = sampleOf(q, step, 0);
  const dpq = curvature(q - step, -step) + curvature(q, step);
  const spans = abs(sampleOf(q, step, -4) - p0) +
    abs(sampleOf(q, step, 3) - q0);
  return 2 * dpq < beta >> 2 && spans < beta >> 3 &&
    abs(p0 - q0) < 5 * tc + 1 >> 1;
}

/** The strong filter on one side, given two samples of the other. */
function strongSide(
  side: usize,
  step: isize,
  other0: i32,
  other1: i32,
  tc: i32,
): void {
  const s0 = sampleOf(side, step, 0), s1 = sampleOf(side, step, 1);
  const s2 = sampleOf(side, step, 2), s3 = sampleOf(side, step, 3);
  const inner = s1 + s0 + other0;
  adjust(side, (s2 + 2 * inner + other1 + 4 >> 3) - s0, 2 * tc, 0);
  adjust(side + step, (s2 + inner + 2 >> 2) - s1, 2 * tc, 0);
  adjust(side + 2 * step, (2 * s3 + 3 * s2 + inner + 4 >> 3) - s2, 2 * tc, 0);
}

/** The weak filter on one side. `limit1` is 0 unless dEp or dEq is 1. */
function weakSide(side: usize, step: isize, delta: i32, limit1: i32): void {
  const mean = sampleOf(side, step, 2) + sampleOf(side, step, 0) + 1 >> 1;
  adjust(side + step, mean - sampleOf(side, step, 1) + delta >> 1, limit1, 0);
  adjust(side, delta, abs(delta), 0);
}

function lumaSegment(
  q: usize,
  step: isize,
  along: isize,
  beta: i32,
  tc: i32,
  kept: i32,
): void {
  const last = q + 3 * along;
  const dp = curvature(q - step, -step) + curvature(last - step, -step);
  const dq = curvature(q, step) + curvature(last, step);
  if (dp + dq >= beta) return;
  const strong = isFlat(q, step, beta, tc) && isFlat(last, step, beta, tc);
  const side = beta + (beta >> 1) >> 3;
  for (; q <= last; q += along) {
    const p0 = sampleOf(q, step, -1), p1 = sampleOf(q, step, -2);
    const q0 = sampleOf(q, step, 0), q1 = sampleOf(q, step, 1);
    const rough = 9 * (q0 - p0) - 3 * (q1 - p1) + 8 >> 4;
    if (strong) {
      if (!(kept & 1)) strongSide(q - step, -step, q0, q1, tc);
      if (!(kept & 2)) strongSide(q, step, p0, p1, tc);
    } else if (abs(rough) < 10 * tc) {
      const delta = clip3(-tc, tc, rough);
      if (!(kept & 1)) {
        weakSide(q - step, -step, delta, dp < side ? tc >> 1 : 0);
      }
      if (!(kept & 2)) weakSide(q, step, -delta, dq < side ? tc >> 1 : 0);
    }
  }
}

/** Filters the `segments`, a bit each, of the luma edge whose first q0 is `at`. */
export function filterLumaScalar(
  at: usize,
  vertical: bool,
  segments: i32,
  beta: i32,
  tc: i32,
  kept: i32,
): void {
  if (kept == 3) return;
  const step = select<isize>(SAMPLE_SIZE, ctx.stride, vertical);
  const along = select<isize>(ctx.stride, SAMPLE_SIZE, vertical);
  if (segments & 1) lumaSegment(at, step, along, beta, tc, kept);
  if (segments & 2) lumaSegment(at + 4 * along, step, along, beta, tc, kept);
}

/** Filters the segment of a chroma plane whose first q0 is `at`. */
export function filterChromaScalar(
  at: usize,
  vertical: bool,
  tc: i32,
  kept: i32,
): void {
  const step = select<isize>(SAMPLE_SIZE, ctx.stride, vertical);
  for (let line = 0; line < 4; line++) {
    const inner = sampleOf(at, step, 0) - sampleOf(at, step, -1);
    const outer = sampleOf(at, step, -2) - sampleOf(at, step, 1);
    const delta = 4 * inner + outer + 4 >> 3;
    if (!(kept & 1)) adjust(at - step, delta, tc, 1);
    if (!(kept & 2)) adjust(at, -delta, tc, 1);
    at += select<usize>(ctx.stride, SAMPLE_SIZE, vertical);
  }
}
