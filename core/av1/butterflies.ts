/**
 * The inverse DCT and ADST (7.13.2) as lists of steps, from which the build
 * makes straight code.
 *
 * @module
 */
import { COS128_LOOKUP } from "./tables/transform.ts";

/** B(a, b, angle, flip) if it has an angle, and else H(a, b, flip). */
export interface Step {
  readonly a: number;
  readonly b: number;
  readonly angle?: number;
  readonly flip: number;
}

/** A transform of the array T. */
export interface Network {
  /** For each place in T, the input that starts there. */
  readonly inputs: readonly number[];
  readonly steps: readonly Step[];
  /** For each output, its place in T and whether it is negated. */
  readonly outputs: readonly (readonly [number, boolean])[];
}

export function cos128(angle: number): number {
  const angle2 = angle & 255;
  if (angle2 <= 64) return COS128_LOOKUP[angle2];
  if (angle2 <= 128) return -COS128_LOOKUP[128 - angle2];
  if (angle2 <= 192) return -COS128_LOOKUP[angle2 - 128];
  return COS128_LOOKUP[256 - angle2];
}

export function sin128(angle: number): number {
  return cos128(angle - 64);
}

function brev(numBits: number, x: number): number {
  let t = 0;
  for (let i = 0; i < numBits; i++) t |= (x >> i & 1) << numBits - 1 - i;
  return t;
}

const B = (a: number, b: number, angle: number, flip: number): Step => (
  { a, b, angle, flip }
);
const H = (a: number, b: number, flip: number): Step => ({ a, b, flip });

/** A numbered step: the least n that has it, the counts of i and j, and what it invokes. */
type Stage = readonly [number, number, number, (i: number, j: number) => Step];

// deno-fmt-ignore
const DCT: readonly Stage[] = [
  [6, 16, 1, (i) => B(32 + i, 63 - i, 63 - 4 * brev(4, i), 0)],
  [5, 8, 1, (i) => B(16 + i, 31 - i, 6 + (brev(3, 7 - i) << 3), 0)],
  [6, 16, 1, (i) => H(32 + i * 2, 33 + i * 2, i & 1)],
  [4, 4, 1, (i) => B(8 + i, 15 - i, 12 + (brev(2, 3 - i) << 4), 0)],
  [5, 8, 1, (i) => H(16 + 2 * i, 17 + 2 * i, i & 1)],
  [6, 4, 2, (i, j) => B(62 - i * 4 - j, 33 + i * 4 + j, 60 - 16 * brev(2, i) + 64 * j, 1)],
  [3, 2, 1, (i) => B(4 + i, 7 - i, 56 - 32 * i, 0)],
  [4, 4, 1, (i) => H(8 + 2 * i, 9 + 2 * i, i & 1)],
  [5, 2, 2, (i, j) => B(30 - 4 * i - j, 17 + 4 * i + j, 24 + (j << 6) + (1 - i << 5), 1)],
  [6, 8, 2, (i, j) => H(32 + i * 4 + j, 35 + i * 4 - j, i & 1)],
  [2, 2, 1, (i) => B(2 * i, 2 * i + 1, 32 + 16 * i, 1 - i)],
  [3, 2, 1, (i) => H(4 + 2 * i, 5 + 2 * i, i)],
  [4, 2, 1, (i) => B(14 - i, 9 + i, 48 + 64 * i, 1)],
  [5, 4, 2, (i, j) => H(16 + 4 * i + j, 19 + 4 * i - j, i & 1)],
  [6, 2, 4, (i, j) => B(61 - i * 8 - j, 34 + i * 8 + j, 56 - i * 32 + (j >> 1) * 64, 1)],
  [2, 2, 1, (i) => H(i, 3 - i, 0)],
  [3, 1, 1, () => B(6, 5, 32, 1)],
  [4, 2, 2, (i, j) => H(8 + 4 * i + j, 11 + 4 * i - j, i)],
  [5, 4, 1, (i) => B(29 - i, 18 + i, 48 + (i >> 1) * 64, 1)],
  [6, 4, 4, (i, j) => H(32 + 8 * i + j, 39 + 8 * i - j, i & 1)],
  [3, 4, 1, (i) => H(i, 7 - i, 0)],
  [4, 2, 1, (i) => B(13 - i, 10 + i, 32, 1)],
  [5, 2, 4, (i, j) => H(16 + i * 8 + j, 23 + i * 8 - j, i)],
  [6, 8, 1, (i) => B(59 - i, 36 + i, i < 4 ? 48 : 112, 1)],
  [4, 8, 1, (i) => H(i, 15 - i, 0)],
  [5, 4, 1, (i) => B(27 - i, 20 + i, 32, 1)],
  [6, 8, 1, (i) => H(32 + i, 47 - i, 0)],
  [6, 8, 1, (i) => H(48 + i, 63 - i, 1)],
  [5, 16, 1, (i) => H(i, 31 - i, 0)],
  [6, 8, 1, (i) => B(55 - i, 40 + i, 32, 1)],
  [6, 32, 1, (i) => H(i, 63 - i, 0)],
];

const ADST8: readonly Stage[] = [
  [3, 4, 1, (i) => B(2 * i, 2 * i + 1, 60 - 16 * i, 1)],
  [3, 4, 1, (i) => H(i, 4 + i, 0)],
  [3, 2, 1, (i) => B(4 + 3 * i, 5 + i, 48 - 32 * i, 1)],
  [3, 2, 2, (i, j) => H(4 * j + i, 2 + 4 * j + i, 0)],
  [3, 2, 1, (i) => B(2 + 4 * i, 3 + 4 * i, 32, 1)],
];

const ADST16: readonly Stage[] = [
  [4, 8, 1, (i) => B(2 * i, 2 * i + 1, 62 - 8 * i, 1)],
  [4, 8, 1, (i) => H(i, 8 + i, 0)],
  [4, 2, 1, (i) => B(8 + 2 * i, 9 + 2 * i, 56 - 32 * i, 1)],
  [4, 2, 1, (i) => B(13 + 2 * i, 12 + 2 * i, 8 + 32 * i, 1)],
  [4, 4, 2, (i, j) => H(8 * j + i, 4 + 8 * j + i, 0)],
  [4, 2, 2, (i, j) => B(4 + 8 * j + 3 * i, 5 + 8 * j + i, 48 - 32 * i, 1)],
  [4, 2, 4, (i, j) => H(4 * j + i, 2 + 4 * j + i, 0)],
  [4, 4, 1, (i) => B(2 + 4 * i, 3 + 4 * i, 32, 1)],
];

const upTo = (length: number): number[] => [...Array(length).keys()];

function stepsOf(stages: readonly Stage[], n: number): Step[] {
  return stages.flatMap(([least, is, js, step]) =>
    n < least ? [] : upTo(is).flatMap((i) => upTo(js).map((j) => step(i, j)))
  );
}

/** The inverse DCT of `1 << n` values, for `n` from 2 to 6 (7.13.2.3). */
export function inverseDct(n: number): Network {
  return {
    inputs: upTo(1 << n).map((i) => brev(n, i)),
    steps: stepsOf(DCT, n),
    outputs: upTo(1 << n).map((i) => [i, false]),
  };
}

/** The inverse ADST of 8 or 16 values (7.13.2.4 to 7.13.2.8). */
export function inverseAdst(n: number): Network {
  return {
    inputs: upTo(1 << n).map((i) => i & 1 ? i - 1 : (1 << n) - i - 1),
    steps: stepsOf(n === 3 ? ADST8 : ADST16, n),
    outputs: upTo(1 << n).map((i) => [brev(n, i ^ i >> 1), i % 2 === 1]),
  };
}
