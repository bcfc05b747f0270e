/**
 * Sample arrays, for oracles that follow the standard's formulas one sample at
 * a time. They share neither code nor tables with the decoder.
 *
 * @module
 */

/** What the samples of a picture are. */
export interface Format {
  readonly chromaArrayType: 1 | 2 | 3;
  /** BitDepthY and BitDepthC. */
  readonly depths: readonly [number, number];
  /** qpprime_y_zero_transform_bypass_flag. */
  readonly bypass: boolean;
}

/** 8-bit 4:2:0, which needs no deep module. */
export const PLAIN: Format = {
  chromaArrayType: 1,
  depths: [8, 8],
  bypass: false,
};

export function depthOf(format: Format, plane: number): number {
  return format.depths[Math.min(plane, 1)];
}

/** QpBdOffsetY or QpBdOffsetC. */
export function qpBdOffset(format: Format, plane: number): number {
  return 6 * (depthOf(format, plane) - 8);
}

/** TransformBypassModeFlag of a macroblock with this QPY. */
export function isLossless(format: Format, qp: number): boolean {
  return format.bypass && qp + qpBdOffset(format, 0) === 0;
}

/** Whether a plane is treated as luma is. */
export function isLikeLuma(format: Format, plane: number): boolean {
  return plane === 0 || format.chromaArrayType === 3;
}

/** One colour component of a frame or a field. */
export class Plane {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly samples: Uint16Array;

  constructor(
    width: number,
    height: number,
    depth: number,
    samples?: Uint16Array,
  ) {
    this.width = width;
    this.height = height;
    this.depth = depth;
    this.samples = samples ?? new Uint16Array(width * height);
  }

  /** The sample nearest to (x, y) (8-239, 8-240 and 8-262 to 8-269). */
  at(x: number, y: number): number {
    const row = clip3(0, this.height - 1, y);
    return this.samples[row * this.width + clip3(0, this.width - 1, x)];
  }

  /** Sets each sample of a block from its place within the block. */
  fill(block: Block, sample: Sampler): void {
    for (let y = 0; y < block.height; y++) {
      const start = (block.y + y) * this.width + block.x;
      for (let x = 0; x < block.width; x++) {
        this.samples[start + x] = sample(x, y);
      }
    }
  }

  clone(): Plane {
    return new Plane(this.width, this.height, this.depth, this.samples.slice());
  }
}

/** Y, Cb and Cr. */
export type Picture = readonly Plane[];

export type Sampler = (x: number, y: number) => number;

export interface Block {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The width and height of a macroblock in a plane. */
export function mbSize(format: Format, plane: number): [number, number] {
  if (isLikeLuma(format, plane)) return [16, 16];
  return [8, 8 * format.chromaArrayType];
}

/** 5-8. */
export function clip3(low: number, high: number, value: number): number {
  return value < low ? low : value > high ? high : value;
}

/** 5-6 and 5-7. */
export function clip1(value: number, depth: number = 8): number {
  return clip3(0, 2 ** depth - 1, value);
}

export function sum(count: number, term: (i: number) => number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += term(i);
  return total;
}

/** Table 8-15, from qPI = 30 on. */
// deno-fmt-ignore
const QPC = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39];

/** QPY or QPC of a plane (8.5.8), given the offsets of Cb and Cr. */
export function planeQp(
  plane: number,
  qp: number,
  chromaQpOffsets: readonly number[],
  format: Format = PLAIN,
): number {
  if (plane === 0) return qp;
  const qPI = clip3(
    -qpBdOffset(format, 1),
    51,
    qp + chromaQpOffsets[plane - 1],
  );
  return qPI < 30 ? qPI : QPC[qPI - 30];
}
