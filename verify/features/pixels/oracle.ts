/**
 * Pixel conversion in floating point, one sample at a time, from the equations
 * of H.264 E.2.1. It shares no code with the converter.
 *
 * @module
 */
import type { PixelSource } from "../../../streams/frame/pixels/copy.ts";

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

/** The value of `matrix_coefficients` for planes of G, B and R. */
export const GBR = 0;

function clip(value: number, max: number): number {
  return Math.min(max, Math.max(0, value));
}

/** The pixels that a sample of a plane covers, across and down. */
export function spanOf(
  { format }: Pick<PixelSource, "format">,
  plane: number,
): number[] {
  if (plane === 0 || format.startsWith("I444")) return [1, 1];
  if (format.startsWith("I440")) return [1, 2];
  return format.startsWith("I422") ? [2, 1] : [2, 2];
}

/** The bits in a sample of a plane. */
export function depthOf({ bitDepth }: PixelSource, plane: number): number {
  return plane === 0 ? bitDepth!.luma : bitDepth!.chroma;
}

/** The sample for a signal of 0 to 1, or if `centred` of -0.5 to 0.5. */
function encode(
  signal: number,
  picture: PixelSource,
  depth: number,
  centred: boolean,
): number {
  if (picture.colorSpace.fullRange) {
    return (2 ** depth - 1) * signal + (centred ? 2 ** (depth - 1) : 0);
  }
  const excursion = centred && picture.matrixCoefficients !== YCGCO ? 224 : 219;
  return 2 ** (depth - 8) * (excursion * signal + (centred ? 128 : 16));
}

function isLossless(picture: PixelSource): boolean {
  return picture.matrixCoefficients === YCGCO &&
    picture.format.startsWith("I444") &&
    depthOf(picture, 1) === depthOf(picture, 0) + 1;
}

/** The signal for which a sample of a plane stands. */
function decode(sample: number, picture: PixelSource, plane: number): number {
  const centred = plane > 0 && picture.matrixCoefficients !== GBR;
  // Lossless YCgCo has chroma of twice the size.
  const doubled = centred && isLossless(picture);
  const depth = depthOf(picture, doubled ? 0 : plane);
  const [zero, one] = [0, 1].map((x) => encode(x, picture, depth, centred));
  return (sample / (doubled ? 2 : 1) - zero) / (one - zero);
}

/**
 * Red, green and blue in 0..255, clipped but not rounded.
 *
 * @param whole Whether the samples are the picture's own, not resampled ones.
 */
export function toRgb(
  samples: readonly number[],
  picture: PixelSource,
  whole: boolean,
): number[] {
  const matrix = picture.matrixCoefficients!;
  const [y, pb, pr] = samples.map((value, i) => decode(value, picture, i));
  let rgb;
  if (matrix === GBR) rgb = [pr, y, pb];
  else if (whole && isLossless(picture)) {
    const [cg, co] = samples.slice(1).map((c) => c - 2 ** depthOf(picture, 0));
    const t = samples[0] - (cg >> 1), b = t - (co >> 1);
    rgb = [b + co, t + cg, b].map((value) => decode(value, picture, 0));
  } else if (matrix === YCGCO) rgb = [y - pb + pr, y + pb, y - pb - pr];
  else {
    const [kr, kb] = WEIGHTS[matrix];
    const r = y + pr * (1 - kr) / 0.5, b = y + pb * (1 - kb) / 0.5;
    rgb = [r, (y - kr * r - kb * b) / (1 - kr - kb), b];
  }
  return rgb.map((value) => clip(255 * value, 255));
}

/** The signal of Y, Cb or Cr, given a way to get each plane's sample. */
function signalOf(
  sampleOf: (plane: number) => number,
  picture: PixelSource,
  plane: number,
): number {
  const signal = (i: number): number => decode(sampleOf(i), picture, i);
  if (picture.matrixCoefficients !== GBR) return signal(plane);
  const [g, b, r] = [0, 1, 2].map(signal);
  const y = 0.299 * r + 0.587 * g + 0.114 * b;
  return [y, (b - y) / 1.772, (r - y) / 1.402][plane];
}

/** Y, Cb or Cr in `depth` bits and the picture's range, clipped but not rounded. */
export function toYCbCr(
  sampleOf: (plane: number) => number,
  picture: PixelSource,
  plane: number,
  depth: number,
): number {
  if (picture.matrixCoefficients !== GBR && depth === depthOf(picture, plane)) {
    return sampleOf(plane);
  }
  const signal = signalOf(sampleOf, picture, plane);
  return clip(encode(signal, picture, depth, plane > 0), 2 ** depth - 1);
}

/** Grey in 0..255, clipped but not rounded. */
export function toGray(
  sampleOf: (plane: number) => number,
  picture: PixelSource,
): number {
  return clip(255 * signalOf(sampleOf, picture, 0), 255);
}

/** Makes a plane from a function of column and row. */
export function tabulate<T = number>(
  width: number,
  height: number,
  sample: (x: number, y: number) => T,
): T[][] {
  return Array.from(
    { length: Math.ceil(height) },
    (_, y) => Array.from({ length: Math.ceil(width) }, (_, x) => sample(x, y)),
  );
}

/** The sample of a plane that colours the pixel at `x`, `y`. */
export function sampleAt(
  picture: PixelSource,
  plane: number,
  x: number,
  y: number,
): number {
  const { planes, format, height, interlaced } = picture;
  const { data, stride } = planes[plane];
  const [spanX, spanY] = spanOf(picture, plane);
  const column = Math.floor(x / spanX);
  let row = Math.floor(y / spanY);
  if (interlaced && spanY === 2) {
    // Each field is a 4:2:0 picture of its own.
    const all = Array.from({ length: Math.ceil(height / 2) }, (_, i) => i);
    const field = all.filter((i) => i % 2 === y % 2);
    row = field[Math.floor(row / 2)] ?? field.at(-1) ?? 0;
  }
  if (!format.includes("P")) return data[row * stride + column];
  const at = row * stride + 2 * column;
  return data[at] + 256 * data[at + 1];
}

/** A plane under `rect`, in samples that each cover `spanX` by `spanY` pixels. */
export function cropped(
  picture: PixelSource,
  plane: number,
  { x, y, width, height }: Record<"x" | "y" | "width" | "height", number>,
  [spanX, spanY]: readonly number[],
): Samples {
  // Where chroma stays 4:2:0, its rows are copied as they are.
  const staysHalved = spanY === 2 && spanOf(picture, plane)[1] === 2;
  const from = staysHalved ? { ...picture, interlaced: false } : picture;
  return tabulate(width / spanX, height / spanY, (u, v) => {
    const columns = spanX === 1 ? [u] : [2 * u, 2 * u + 1];
    const top = 4 * Math.floor(v / 2) + v % 2;
    const pair = from.interlaced ? [top, top + 2] : [2 * v, 2 * v + 1];
    const covered = (spanY === 1 ? [v] : pair).filter((j) => j < height)
      .flatMap((j) =>
        columns.filter((i) => i < width)
          .map((i) => sampleAt(from, plane, x + i, y + j))
      );
    return covered.reduce((sum, value) => sum + value) / covered.length;
  });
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
 * Resamples a plane and clips it to `max`. A size may end in half a sample, as chroma
 * does in a picture of odd size.
 */
export function resample(
  plane: Samples,
  [fromWidth, fromHeight]: readonly number[],
  [width, height]: readonly number[],
  max: number,
): Samples {
  const columns = tabulate(
    plane.length,
    width,
    (y, x) => resampleLine(plane[y], x, fromWidth / width),
  );
  return tabulate(
    width,
    height,
    (x, y) => clip(resampleLine(columns[x], y, fromHeight / height), max),
  );
}
