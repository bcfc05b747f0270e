/** The samples that the scalar oracles work on. @module */

/** One plane. It has room for whole superblocks, beyond its visible size. */
export class Plane {
  readonly width: number;
  readonly height: number;
  readonly bitDepth: number;
  readonly #stride: number;
  readonly #samples: Uint16Array;

  constructor(width: number, height: number, bitDepth: number) {
    this.width = width;
    this.height = height;
    this.bitDepth = bitDepth;
    this.#stride = width + 64;
    this.#samples = new Uint16Array(this.#stride * (height + 64));
  }

  at(x: number, y: number): number {
    return this.#samples[y * this.#stride + x];
  }

  set(x: number, y: number, value: number): void {
    this.#samples[y * this.#stride + x] = value;
  }

  /** Clip1. */
  clip(value: number): number {
    return Math.min(Math.max(value, 0), (1 << this.bitDepth) - 1);
  }

  /** The visible samples, as raw output has them. */
  bytes(): Uint8Array {
    const { width, height } = this;
    const Samples = this.bitDepth > 8 ? Uint16Array : Uint8Array;
    const visible = new Samples(width * height);
    each(width, height, (x, y) => visible[y * width + x] = this.at(x, y));
    return new Uint8Array(visible.buffer);
  }
}

/** Round2, also of values past 32 bits. */
export function round2(value: number, bits: number): number {
  return Math.floor(value / 2 ** bits + 0.5);
}

/** Visits a rectangle in raster order. */
export function each(
  width: number,
  height: number,
  visit: (x: number, y: number) => void,
  stepX = 1,
  stepY = stepX,
): void {
  for (let y = 0; y < height; y += stepY) {
    for (let x = 0; x < width; x += stepX) visit(x, y);
  }
}
