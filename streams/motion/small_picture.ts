/**
 * Shrinks luma to four samples a cell, and measures how far two such pictures
 * differ in more than their light.
 *
 * @module
 */
import { samplingOf } from "../../core/picture.ts";
import type { Frame } from "../frame/frame.ts";
import type { Grid } from "./grid.ts";

/** The samples of a small picture, which has a border of one all round. */
export function createSmallPicture({ columns, rows }: Grid): Float32Array {
  return new Float32Array((2 * columns + 2) * (2 * rows + 2));
}

/** Fills `into` with means of luma, on the scale of 8 bits. */
export function shrink(frame: Frame, grid: Grid, into: Float32Array): void {
  const { width, height, planes: [luma] } = frame;
  const { buffer, byteOffset, length } = luma.data;
  const { bytes } = samplingOf(frame.format), stride = luma.stride / bytes;
  const data = bytes === 1
    ? luma.data
    : new Uint16Array(buffer, byteOffset, length >> 1);
  const side = grid.size / 2;
  const across = Math.min(side, width), down = Math.min(side, height);
  // Four rows of a square are enough to calm the noise.
  const skip = side / 4;
  const scale = 2 ** (8 - frame.bitDepth.luma) / across /
    Math.ceil(down / skip);
  for (let row = -1, at = 0; row <= 2 * grid.rows; row++) {
    const top = Math.max(0, Math.min(row * side, height - down));
    for (let column = -1; column <= 2 * grid.columns; column++) {
      const left = Math.max(0, Math.min(column * side, width - across));
      let sum = 0;
      for (let y = top; y < top + down; y += skip) {
        const start = y * stride + left;
        for (let i = start; i < start + across; i++) sum += data[i];
      }
      into[at++] = sum * scale;
    }
  }
}

/** Video's black. Light scales what lies above it. */
const BLACK = 16;
/** How much more or less contrast a place may get than its light explains. */
const SLACK = 1.2;
/** The share of a place's variance that coding and uneven light may change. */
const FORGIVEN = 0.03;

/** Compares the 4x4 samples around a cell, and keeps the result until the next. */
export class Comparison {
  /** The mean squared difference of all 16 samples, and of the cell's own four. */
  around = 0;
  within = 0;
  /** The first, with nothing forgiven for contrast. */
  whole = 0;
  readonly #columns: number;
  readonly #differences = new Float64Array(16);

  constructor({ columns }: Grid) {
    this.#columns = columns;
  }

  /** Takes out a gain, an offset and a slope, which is what light does to a small place. */
  run(now: Float32Array, then: Float32Array, cell: number): this {
    const columns = this.#columns, stride = 2 * columns + 2;
    const first = 2 * ((cell / columns | 0) * stride + cell % columns);
    let meanNow = 0, meanThen = 0, varianceNow = 0, varianceThen = 0;
    for (let i = 0; i < 16; i++) {
      const at = first + (i >> 2) * stride + (i & 3);
      meanNow += now[at] / 16;
      meanThen += then[at] / 16;
      varianceNow += now[at] * now[at] / 16;
      varianceThen += then[at] * then[at] / 16;
    }
    varianceNow -= meanNow * meanNow;
    varianceThen -= meanThen * meanThen;
    const light = Math.max(4, meanNow - BLACK) / Math.max(4, meanThen - BLACK);
    const gain = Math.min(
      Math.max(1, light) * SLACK,
      Math.max(
        Math.min(1, light) / SLACK,
        Math.sqrt((varianceNow + 1) / (varianceThen + 1)),
      ),
    );
    // The picture with more contrast is scaled down, so that no noise is scaled up.
    const ofNow = Math.min(1, 1 / gain), ofThen = Math.min(1, gain);
    const differences = this.#differences;
    let slopeX = 0, slopeY = 0;
    for (let i = 0; i < 16; i++) {
      const at = first + (i >> 2) * stride + (i & 3);
      const difference = differences[i] = ofNow * (now[at] - meanNow) -
        ofThen * (then[at] - meanThen);
      slopeX += difference * ((i & 3) - 1.5) / 20;
      slopeY += difference * ((i >> 2) - 1.5) / 20;
    }
    let around = 0, within = 0;
    for (let i = 0; i < 16; i++) {
      const x = (i & 3) - 1.5, y = (i >> 2) - 1.5;
      const rest = differences[i] - slopeX * x - slopeY * y;
      around += rest * rest;
      if (x * x + y * y < 1) within += rest * rest;
    }
    const forgiven = FORGIVEN *
      (ofNow * ofNow * varianceNow + ofThen * ofThen * varianceThen);
    this.whole = around / 16;
    this.around = this.whole - forgiven;
    this.within = within / 4 - forgiven;
    return this;
  }
}
