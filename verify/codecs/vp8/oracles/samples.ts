/** A plane of samples, for the scalar oracles. @module */
import { clamp } from "../../../harness/dice.ts";

export class Samples {
  readonly width: number;
  readonly height: number;
  /** It clips what is stored. */
  readonly data: Uint8ClampedArray;

  constructor(width: number, height: number) {
    this.width = width;
    this.height = height;
    this.data = new Uint8ClampedArray(width * height);
  }

  /** The sample at any position, as a reference frame repeats its edges without end (RFC 6386, 18). */
  at(x: number, y: number): number {
    return this
      .data[
        clamp(y, 0, this.height - 1) * this.width + clamp(x, 0, this.width - 1)
      ];
  }

  /** Sets each sample of a square, from its place within that. */
  fill(
    x: number,
    y: number,
    size: number,
    value: (column: number, row: number) => number,
  ): void {
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        this.data[(y + row) * this.width + x + column] = value(column, row);
      }
    }
  }
}
