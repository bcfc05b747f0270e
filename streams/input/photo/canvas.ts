/** The planes in which the tiles of a photo are joined, whole or reduced. @module */
import {
  type BitDepth,
  type FrameFormat,
  type Plane,
  planeSize,
  samplingOf,
} from "../../../core/picture.ts";
import type { Rectangle } from "../../frame/presentation.ts";

type Samples = Uint8Array | Uint16Array;

/** A photo, and how many times smaller it is wanted. */
export interface CanvasShape {
  readonly format: FrameFormat;
  readonly width: number;
  readonly height: number;
  readonly downscale: number;
}

/** The size of the frame. A part of a pixel counts as one, as in JPEG. */
export function reducedSize(
  { width, height, downscale }: CanvasShape,
): { width: number; height: number } {
  return {
    width: Math.ceil(width / downscale),
    height: Math.ceil(height / downscale),
  };
}

/** The bytes that a canvas takes. */
export function canvasBytes(shape: CanvasShape): number {
  return sizesOf(shape).reduce(
    (sum, { width, height }) => sum + width * height,
    0,
  );
}

function sizesOf(shape: CanvasShape): { width: number; height: number }[] {
  const picture = { format: shape.format, ...reducedSize(shape) };
  return [0, 1, 2].map((index) => planeSize(picture, index));
}

/**
 * A reduced sample is the mean of a square of the photo's. No filter reaches
 * past that square, so a tile needs nothing of its neighbours and leaves no seam.
 */
export class Canvas {
  readonly planes: readonly Plane[];
  readonly #shape: CanvasShape;

  constructor(shape: CanvasShape) {
    this.#shape = shape;
    this.planes = sizesOf(shape).map(({ width, height }) => ({
      data: new Uint8Array(width * height),
      stride: width,
    }));
  }

  /** Places a tile, of which what lies outside the photo is cut off. */
  add(place: Rectangle, planes: readonly Plane[], depth: BitDepth): void {
    const { format, downscale } = this.#shape;
    const { shiftX, shiftY, bytes } = samplingOf(format);
    this.planes.forEach((plane, index) => {
      const [x, y] = index === 0 ? [0, 0] : [shiftX, shiftY];
      const across = spanOf(place.x, place.width, this.#shape.width, x);
      const down = spanOf(place.y, place.height, this.#shape.height, y);
      const [from, to] = [planes[index], plane].map(({ data, stride }) => ({
        samples: bytes === 1
          ? data
          : new Uint16Array(data.buffer, data.byteOffset, data.length >> 1),
        pitch: stride / bytes,
      }));
      const max = 2 ** (index === 0 ? depth.luma : depth.chroma) - 1;
      if (downscale === 1) copy(from, to, across, down);
      else reduce(from, to, across, down, downscale, max);
    });
  }

  /** Stands in for a tile that is lost. */
  addGrey(place: Rectangle, depth: BitDepth): void {
    const { bytes } = samplingOf(this.#shape.format);
    const planes = [depth.luma, depth.chroma, depth.chroma].map((bits) => {
      const row = new (bytes === 1 ? Uint8Array : Uint16Array)(place.width);
      return {
        data: new Uint8Array(row.fill(1 << bits - 1).buffer),
        stride: 0,
      };
    });
    this.add(place, planes, depth);
  }
}

interface Rows {
  readonly samples: Samples;
  readonly pitch: number;
}

/** Along one axis of a plane: the samples that a tile gives, and all that there are. */
interface Span {
  readonly start: number;
  readonly end: number;
  readonly whole: number;
}

function spanOf(
  at: number,
  length: number,
  whole: number,
  shift: number,
): Span {
  return {
    start: at + shift >> shift,
    end: Math.min(at + length, whole) + shift >> shift,
    whole: whole + shift >> shift,
  };
}

function copy(from: Rows, to: Rows, across: Span, down: Span): void {
  const width = across.end - across.start;
  for (let y = down.start, at = 0; y < down.end; y++, at += from.pitch) {
    to.samples.set(
      from.samples.subarray(at, at + width),
      y * to.pitch + across.start,
    );
  }
}

/** Where a square lies in several tiles, each adds its share of the mean. */
function reduce(
  from: Rows,
  to: Rows,
  across: Span,
  down: Span,
  side: number,
  max: number,
): void {
  const source = from.samples, target = to.samples;
  const { start, end, whole } = across;
  const sums = new Int32Array(end - start);
  for (let top = down.start - down.start % side; top < down.end; top += side) {
    sums.fill(0);
    const bottom = Math.min(top + side, down.end);
    for (let y = Math.max(top, down.start); y < bottom; y += 2) {
      const at = (y - down.start) * from.pitch;
      if (y + 1 < bottom) addTwoRows(sums, source, at, at + from.pitch);
      else for (let x = 0; x < sums.length; x++) sums[x] += source[at + x];
    }
    const rows = Math.min(side, down.whole - top);
    let at = top / side * to.pitch + Math.floor(start / side);
    for (let left = start - start % side; left < end; left += side, at++) {
      const last = Math.min(left + side, end) - start;
      let sum = 0;
      for (let x = Math.max(left - start, 0); x < last; x++) sum += sums[x];
      const area = rows * Math.min(side, whole - left);
      target[at] = Math.min(max, target[at] + ((sum + (area >> 1)) / area | 0));
    }
  }
}

function addTwoRows(
  sums: Int32Array,
  samples: Samples,
  a: number,
  b: number,
): void {
  for (let x = 0; x < sums.length; x++) {
    sums[x] += samples[a + x] + samples[b + x];
  }
}
