/**
 * Pixel conversion in floating point, one sample at a time, from the equations
 * of H.264 E.2.1. It shares no code with the converter.
 *
 * @module
 */
import type { PixelSource } from "../../streams/pixels/copy.ts";

/** A plane of unrounded samples, by row and then column. */
export type Samples = number[][];

/** KR and KB by `matrix_coefficients` (Table E-5). */
const WEIGHTS: Readonly<Record<number, readonly [number, number]>> = {
  1: [0.2126, 0.0722],
  4: [0.30, 0.11],
  5: [0.299, 0.114],
  6: [0.299, 0.114],
  7: [0.212, 0.087],
  9: [0.2627, 0.0593],
};
const YCGCO = 8;

/** The values of `matrix_coefficients` that {@linkcode toRgb} knows. */
export const MATRICES: readonly number[] = [
  ...Object.keys(WEIGHTS).map(Number),
  YCGCO,
];

function clip(value: number): number {
  return Math.min(255, Math.max(0, value));
}

/** Red, green and blue in 0..255, clipped but not rounded. */
export function toRgb(
  [y, cb, cr]: readonly number[],
  matrix: number,
  fullRange: boolean,
): number[] {
  const luma = (value: number) => fullRange ? value / 255 : (value - 16) / 219;
  if (matrix === YCGCO) {
    const t = y - (cb - 128);
    const rgb = [t + (cr - 128), y + (cb - 128), t - (cr - 128)];
    return rgb.map((value) => clip(255 * luma(value)));
  }
  const [kr, kb] = WEIGHTS[matrix];
  const [pb, pr] = [cb, cr].map((c) => (c - 128) / (fullRange ? 255 : 224));
  const r = luma(y) + pr * (1 - kr) / 0.5;
  const b = luma(y) + pb * (1 - kb) / 0.5;
  const g = (luma(y) - kr * r - kb * b) / (1 - kr - kb);
  return [r, g, b].map((value) => clip(255 * value));
}

/** Makes a plane from a function of column and row. */
export function tabulate(
  width: number,
  height: number,
  sample: (x: number, y: number) => number,
): Samples {
  return Array.from(
    { length: Math.ceil(height) },
    (_, y) => Array.from({ length: Math.ceil(width) }, (_, x) => sample(x, y)),
  );
}

/** The sample of a plane that colours the pixel at `x`, `y`. */
export function sampleAt(
  { planes, height, interlaced }: PixelSource,
  plane: number,
  x: number,
  y: number,
): number {
  const { data, stride } = planes[plane];
  if (plane === 0) return data[y * stride + x];
  let row = Math.floor(y / 2);
  if (interlaced) {
    // Each field is a 4:2:0 picture of its own.
    const all = Array.from({ length: Math.ceil(height / 2) }, (_, i) => i);
    const field = all.filter((i) => i % 2 === y % 2);
    row = field[Math.floor(row / 2)] ?? field.at(-1) ?? 0;
  }
  return data[row * stride + Math.floor(x / 2)];
}

/** Keys' cubic convolution kernel with a = -1/2. */
function keys(x: number): number {
  const a = -0.5;
  if (x <= 1) return (a + 2) * x ** 3 - (a + 3) * x ** 2 + 1;
  return x < 2 ? a * x ** 3 - 5 * a * x ** 2 + 8 * a * x - 4 * a : 0;
}

function resampleLine(line: number[], index: number, ratio: number): number {
  let sum = 0, total = 0;
  line.forEach((value, i) => {
    const distance = Math.abs(i + 0.5 - (index + 0.5) * ratio);
    const weight = keys(distance / Math.max(1, ratio));
    sum += weight * value;
    total += weight;
  });
  return sum / total;
}

/**
 * Resamples a plane and clips it. A size may end in half a sample, as chroma
 * does in a picture of odd size.
 */
export function resample(
  plane: Samples,
  [fromWidth, fromHeight]: readonly number[],
  [width, height]: readonly number[],
): Samples {
  const columns = tabulate(
    plane.length,
    width,
    (y, x) => resampleLine(plane[y], x, fromWidth / width),
  );
  return tabulate(
    width,
    height,
    (x, y) => clip(resampleLine(columns[x], y, fromHeight / height)),
  );
}
