/** The block warp (7.11.3.5), in which each sample has a filter of its own. */
import {
  slide,
  zeros,
  zip16High,
  zip16Low,
  zip32High,
  zip32Low,
  zip64High,
  zip64Low,
  zip8High,
  zip8Low,
} from "../../simd.ts";
import { longPower, narrowed } from "../lanes.ts";
import type { Warp } from "../motion/warp_model.ts";
import { FIRST_PASS, PREDICTION_STRIDE } from "../scratch.ts";
import { WARPED_FILTERS } from "../tables.ts";
import { DEEP } from "../variant.ts";
import { emitSums, firstShift } from "./prediction.ts";

/** Rounds a position, and moves it to the middle of the table. */
const CENTRE = (64 << 10) + 512;

/** @inline */
function filterAt(position: i32): v128 {
  return v128.load(WARPED_FILTERS + (position >> 10 << 4));
}

// deno-fmt-ignore
/** The sums of four samples. Each of `a` to `d` has a pair of inputs for each. @inline */
function fourSums(position: i32, step: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const f0 = filterAt(position), f1 = filterAt(position + step);
  const f2 = filterAt(position + 2 * step), f3 = filterAt(position + 3 * step);
  const low01 = zip32Low(f0, f1), low23 = zip32Low(f2, f3);
  const high01 = zip32High(f0, f1), high23 = zip32High(f2, f3);
  return i32x4.add(
    i32x4.add(
      i32x4.dot_i16x8_s(a, zip64Low(low01, low23)),
      i32x4.dot_i16x8_s(b, zip64High(low01, low23)),
    ),
    i32x4.add(
      i32x4.dot_i16x8_s(c, zip64Low(high01, high23)),
      i32x4.dot_i16x8_s(d, zip64High(high01, high23)),
    ),
  );
}

/** Predicts 8x8 samples from the 15x15 at `src`. `sx4` and `sy4` are the standard's. */
export function warpBlock(
  mode: i32,
  dst: usize,
  dstStride: i32,
  other: usize,
  src: usize,
  stride: i32,
  warp: Warp,
  sx4: i32,
  sy4: i32,
): void {
  const alpha = warp.alpha, beta = warp.beta;
  const round = longPower(firstShift() - 1);
  let position = sx4 - 4 * alpha - 7 * beta + CENTRE, last = zeros();
  // Each row is stored interleaved with the one before it.
  for (let at = FIRST_PASS; at < FIRST_PASS + 15 * 32; at += 32) {
    const samples = v128.load(src);
    const a = DEEP ? samples : zip8Low(samples, zeros());
    const b = DEEP ? v128.load(src, 16) : zip8High(samples, zeros());
    const next = slide(a, b, 1);
    const p0 = zip16Low(a, next), p4 = zip16High(a, next);
    const afterB = slide(b, b, 1);
    const p8 = zip16Low(b, afterB), p12 = zip16High(b, afterB);
    const p2 = slide(p0, p4, 4), p6 = slide(p4, p8, 4);
    const low = fourSums(position, alpha, p0, p2, p4, p6);
    const p10 = slide(p8, p12, 4);
    const high = fourSums(position + 4 * alpha, alpha, p4, p6, p8, p10);
    const row = narrowed(low, high, round, firstShift());
    v128.store(at, zip16High(last, row), 16);
    v128.store(at, zip16Low(last, row));
    last = row;
    src += stride;
    position += beta;
  }
  const gamma = warp.gamma, delta = warp.delta;
  position = sy4 - 4 * gamma - 4 * delta + CENTRE;
  for (let at = FIRST_PASS + 32; at < FIRST_PASS + 9 * 32; at += 32) {
    // deno-fmt-ignore
    const high = fourSums(
      position + 4 * gamma, gamma,
      v128.load(at, 16), v128.load(at, 80), v128.load(at, 144), v128.load(at, 208),
    );
    // deno-fmt-ignore
    const low = fourSums(
      position, gamma,
      v128.load(at), v128.load(at, 64), v128.load(at, 128), v128.load(at, 192),
    );
    emitSums(mode, dst, other, low, high);
    dst += dstStride;
    other += PREDICTION_STRIDE;
    position += delta;
  }
}
