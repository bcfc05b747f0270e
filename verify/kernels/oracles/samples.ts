/**
 * Sample arrays, for oracles that follow the standard's formulas one sample at
 * a time. They share neither code nor tables with the decoder.
 *
 * @module
 */

/** One colour component of a frame or a field. */
export class Plane {
  readonly width: number;
  readonly height: number;
  readonly samples: Uint8Array;

  constructor(width: number, height: number, samples?: Uint8Array) {
    this.width = width;
    this.height = height;
    this.samples = samples ?? new Uint8Array(width * height);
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
    return new Plane(this.width, this.height, this.samples.slice());
  }
}

/** Y, Cb and Cr in 4:2:0. */
export type Picture = readonly Plane[];

export type Sampler = (x: number, y: number) => number;

export interface Block {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export function square(x: number, y: number, size: number): Block {
  return { x, y, width: size, height: size };
}

/** The width and height of a macroblock in a plane. */
export function mbSize(plane: number): number {
  return plane === 0 ? 16 : 8;
}

/** 5-8. */
export function clip3(low: number, high: number, value: number): number {
  return value < low ? low : value > high ? high : value;
}

/** 5-6 and 5-7. */
export function clip1(value: number): number {
  return clip3(0, 255, value);
}

export function sum(count: number, term: (i: number) => number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += term(i);
  return total;
}

/** Table 8-15, from qPI = 30 on. */
// deno-fmt-ignore
const QPC = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39];

/** The quantisation parameter of a plane (8.5.8), given the offsets of Cb and Cr. */
export function planeQp(
  plane: number,
  qp: number,
  chromaQpOffsets: readonly number[],
): number {
  if (plane === 0) return qp;
  const qPI = clip3(0, 51, qp + chromaQpOffsets[plane - 1]);
  return qPI < 30 ? qPI : QPC[qPI - 30];
}
