/** A checked request to write pixels, and how its source is read. @module */
import type { ColorSpace } from "../../../core/color_space.ts";
import type { Plane } from "../../../core/picture.ts";
import type { PlaneFormat } from "./formats.ts";

/** A size in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A part of a picture. Its corner lies on even coordinates. */
export interface Rect extends Size {
  readonly x: number;
  readonly y: number;
}

/** An 8-bit 4:2:0 picture whose planes are known to be long enough. */
export interface Picture extends Size {
  readonly planes: readonly Plane[];
  readonly colorSpace: ColorSpace;
  /** The code point in H.264 Table E-5, for a matrix that has no name. */
  readonly matrixCoefficients?: number;
  /** Whether the rows, those of chroma too, alternate between two fields. */
  readonly interlaced?: boolean;
}

/** What to write: `rect` of `picture`, at the job's own size. */
export interface Job extends Size {
  readonly picture: Picture;
  readonly rect: Rect;
}

/** A plane to fill, and its place in the destination. */
export interface Target {
  readonly format: PlaneFormat;
  readonly offset: number;
  readonly stride: number;
}

/** Whether the job changes the size. */
export function isScaled({ rect, width, height }: Job): boolean {
  return width !== rect.width || height !== rect.height;
}

/** The part of one source plane that lies under a job's rectangle. */
export class Region {
  /** Pixels that a sample spans, in each direction. */
  readonly span: number;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  readonly #buffer: ArrayBufferLike;
  readonly #start: number;

  constructor({ picture, rect }: Job, index: number) {
    const { data, stride } = picture.planes[index];
    const span = this.span = index === 0 ? 1 : 2;
    this.width = Math.ceil(rect.width / span);
    this.height = Math.ceil(rect.height / span);
    this.stride = stride;
    this.#buffer = data.buffer;
    this.#start = data.byteOffset + (rect.y * stride + rect.x) / span;
  }

  /** A view from the first sample of row `y` to the last of `count` rows. */
  rows(y: number, count = 1): Uint8Array {
    return new Uint8Array(
      this.#buffer,
      this.#start + y * this.stride,
      (count - 1) * this.stride + this.width,
    );
  }

  /** Copies all the rows, and nothing that lies between them. */
  copyTo(destination: Uint8Array, offset: number, stride: number): void {
    if (stride === this.width && this.stride === this.width) {
      destination.set(this.rows(0, this.height), offset);
      return;
    }
    for (let y = 0; y < this.height; y++) {
      destination.set(this.rows(y), offset + y * stride);
    }
  }
}
