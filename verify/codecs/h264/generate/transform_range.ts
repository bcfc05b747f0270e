/**
 * Measures how near the inverse transforms of 8.5.10 to 8.5.13 come to the
 * 8 + BitDepth bits that a valid stream must keep them within.
 *
 * @module
 */

/** The tightest of those bounds: the rounding term of 32 must fit too. */
export function limitOf(bitDepth: number): number {
  return 2 ** (7 + bitDepth) - 33;
}

/** Transforms a line in place, and gives the largest of its inner values. */
type Pass = (d: number[], at: number, step: number) => number;

const { abs, max } = Math;

const pass4: Pass = (d, at, step) => {
  const d0 = d[at], d1 = d[at + step];
  const d2 = d[at + 2 * step], d3 = d[at + 3 * step];
  const e2 = (d1 >> 1) - d3, e3 = d1 + (d3 >> 1);
  d[at] = d0 + d2 + e3;
  d[at + step] = d0 - d2 + e2;
  d[at + 2 * step] = d0 - d2 - e2;
  d[at + 3 * step] = d0 + d2 - e3;
  // Neither input of a butterfly is larger than both of its outputs.
  return 0;
};

const pass8: Pass = (d, at, step) => {
  const d1 = d[at + step], d3 = d[at + 3 * step];
  const d5 = d[at + 5 * step], d7 = d[at + 7 * step];
  const e1 = -d3 + d5 - d7 - (d7 >> 1), e3 = d1 + d7 - d3 - (d3 >> 1);
  const e5 = -d1 + d7 + d5 + (d5 >> 1), e7 = d3 + d5 + d1 + (d1 >> 1);
  const odd = [e7 - (e1 >> 2), (e3 >> 2) - e5, e3 + (e5 >> 2), e1 + (e7 >> 2)];
  pass4(d, at, 2 * step);
  const even = odd.map((_, i) => d[at + 2 * i * step]);
  for (let i = 0; i < 4; i++) {
    d[at + i * step] = even[i] + odd[i];
    d[at + (7 - i) * step] = even[i] - odd[i];
  }
  return max(abs(e1), abs(e3), abs(e5), abs(e7));
};

const hadamard4: Pass = (d, at, step) => {
  const a = d[at], b = d[at + step], c = d[at + 2 * step], e = d[at + 3 * step];
  d[at] = a + b + c + e;
  d[at + step] = a + b - c - e;
  d[at + 2 * step] = a - b - c + e;
  d[at + 3 * step] = a - b + c - e;
  return 0;
};

/** The largest magnitude among some values. */
export function peakOf(values: readonly number[]): number {
  let peak = 0;
  for (const value of values) peak = max(peak, abs(value));
  return peak;
}

function separable(d: number[], size: number, pass: Pass): number {
  let peak = peakOf(d);
  for (let i = 0; i < size; i++) peak = max(peak, pass(d, i * size, 1));
  peak = max(peak, peakOf(d));
  for (let i = 0; i < size; i++) peak = max(peak, pass(d, i, size));
  return max(peak, peakOf(d));
}

/** The largest value in the transform of a scaled block, which it overwrites. */
export function transformPeak(d: number[]): number {
  return d.length === 16 ? separable(d, 4, pass4) : separable(d, 8, pass8);
}

/** The matrix f of a DC block c, in raster order (8-320, 8-324, 8-325). */
export function transformDc(c: readonly number[]): number[] {
  const f = [...c];
  if (f.length === 16) {
    separable(f, 4, hadamard4);
    return f;
  }
  if (f.length === 8) {
    for (const column of [0, 1]) hadamard4(f, column, 2);
    return f.map((value, i) => i % 2 ? f[i - 1] - value : value + f[i + 1]);
  }
  const [a, b, d, e] = c;
  return [a + b + d + e, a - b + d - e, a + b - d - e, a - b - d + e];
}
