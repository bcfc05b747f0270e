/**
 * The transforms of DC levels (8.5.10, 8.5.11), in 32 bits. Each `scale` is
 * `LevelScale4x4(qP % 6, 0, 0) << (qP / 6)`.
 */
import { zip32High, zip32Low, zip64High, zip64Low } from "../../simd.ts";
import { DEEP, type Level, LEVEL_SIZE } from "../variant.ts";
import { roundOff6, take } from "./transform.ts";

/** @register */
let f0: v128;
/** @register */
let f1: v128;
/** @register */
let f2: v128;
/** @register */
let f3: v128;

/** One dimension of 8-320, or the vertical one of 8-325. @inline */
function hadamard4(a: v128, b: v128, c: v128, d: v128): void {
  const sum01 = i32x4.add(a, b), difference01 = i32x4.sub(a, b);
  const sum23 = i32x4.add(c, d), difference23 = i32x4.sub(c, d);
  f0 = i32x4.add(sum01, sum23);
  f1 = i32x4.sub(sum01, sum23);
  f2 = i32x4.sub(difference01, difference23);
  f3 = i32x4.add(difference01, difference23);
}

/** The `i`-th four levels. @inline */
function fourAt(levels: usize, i: i32): v128 {
  const at = levels + 4 * i * LEVEL_SIZE;
  return DEEP ? v128.load(at) : v128.load16x4_s(at);
}

/** Stores eight values of `(f * scale + 32) >> 6` (8-321, 8-322, 8-328, 8-329). @inline */
function storeScaled(levels: usize, a: v128, b: v128, scale: i32): void {
  const low = roundOff6(i32x4.mul(a, i32x4.splat(scale)));
  const high = roundOff6(i32x4.mul(b, i32x4.splat(scale)));
  v128.store(levels, DEEP ? low : i16x8.narrow_i32x4_s(low, high));
  if (DEEP) v128.store(levels, high, 16);
}

/** Turns the Intra_16x16 DC levels into dcY, in place and row by row. @inline */
export function transformLumaDc(levels: usize, scale: i32): void {
  hadamard4(
    fourAt(levels, 0),
    fourAt(levels, 1),
    fourAt(levels, 2),
    fourAt(levels, 3),
  );
  const a0 = zip32Low(f0, f1), a1 = zip32High(f0, f1);
  const a2 = zip32Low(f2, f3), a3 = zip32High(f2, f3);
  hadamard4(
    zip64Low(a0, a2),
    zip64High(a0, a2),
    zip64Low(a1, a3),
    zip64High(a1, a3),
  );
  storeScaled(levels, f0, f1, scale);
  storeScaled(levels + 8 * LEVEL_SIZE, f2, f3, scale);
}

/** The sum and the difference of each two values. @inline */
function hadamard2(pairs: v128): v128 {
  const swapped = v128.shuffle<u32>(pairs, pairs, 1, 0, 3, 2);
  return i32x4.add(swapped, i32x4.mul(pairs, i32x4(1, -1, 1, -1)));
}

/** Turns the eight chroma DC levels of a 4:2:2 plane into dcC, in place. */
export function transformTallChromaDc(levels: usize, scale: i32): void {
  const upper = hadamard2(fourAt(levels, 0)),
    lower = hadamard2(fourAt(levels, 1));
  hadamard4(upper, zip64High(upper, upper), lower, zip64High(lower, lower));
  storeScaled(levels, zip64Low(f0, f1), zip64Low(f2, f3), scale);
}

/** Takes the four chroma DC levels of a 4:2:0 plane, and gives dcC as i32. @inline */
export function takeChromaDc(levels: usize, scale: i32): v128 {
  const c0 = i32(load<Level>(levels)),
    c1 = i32(load<Level>(levels, LEVEL_SIZE));
  const c2 = i32(load<Level>(levels, 2 * LEVEL_SIZE));
  const c3 = i32(load<Level>(levels, 3 * LEVEL_SIZE));
  take(levels);
  const f = i32x4(
    c0 + c1 + (c2 + c3),
    c0 - c1 + (c2 - c3),
    c0 + c1 - (c2 + c3),
    c0 - c1 - (c2 - c3),
  );
  return i32x4.shr_s(i32x4.mul(f, i32x4.splat(scale)), 5);
}
