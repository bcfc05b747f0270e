/** A checked request to write pixels, and how its source is read. @module */
import type { ColorSpace } from "../../../core/color_space.ts";
import type { FrameMetadata } from "../../../core/metadata.ts";
import type { BitDepth, FrameFormat, Plane } from "../../../core/picture.ts";
import { PLANAR_FORMATS, type PlaneFormat } from "./formats.ts";

/** A size in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A part of a picture. */
export interface Rect extends Size {
  readonly x: number;
  readonly y: number;
}

/** The pixels that a sample covers: 1 or 2 in each direction. */
export type Span = Pick<PlaneFormat, "spanX" | "spanY">;

/** A picture whose planes are known to be long enough. */
export interface Picture extends Size {
  readonly format: FrameFormat;
  readonly bitDepth?: BitDepth;
  /** Whether a conversion to RGB is to be that of libjpeg. */
  readonly jfif?: boolean;
  readonly planes: readonly Plane[];
  readonly colorSpace: ColorSpace;
  /** The code point in H.264 Table E-5, for a matrix that has no name. */
  readonly matrixCoefficients?: number;
  /** Whether the rows, those of chroma too, alternate between two fields. */
  readonly interlaced?: boolean;
  /** Tells the peak of HDR. */
  metadata?(): FrameMetadata;
}

/** A turn clockwise, and then a mirroring from left to right. */
export interface Turn {
  readonly rotation: 0 | 90 | 180 | 270;
  readonly flip: boolean;
}

/** What to write: `rect` of `picture`, at the job's own size. */
export interface Job extends Size {
  readonly picture: Picture;
  /** Its corner lies on a chroma sample. */
  readonly rect: Rect;
  /** Whether planes of G, B and R stay so, rather than become Y, Cb and Cr. */
  readonly keepsRgb: boolean;
  /** The part of `rect` to scale, if not all. It may lie between samples. */
  readonly window?: Rect;
  /** What RGB is to be converted to. By default it keeps the picture's colours. */
  readonly rgbSpace?: "srgb" | "display-p3";
}

/** A plane to fill, and its place in the destination. */
export interface Target {
  readonly format: PlaneFormat;
  readonly offset: number;
  readonly stride: number;
}

/** Whether the job resamples. */
export function isScaled({ rect, window, width, height }: Job): boolean {
  return window !== undefined || width !== rect.width || height !== rect.height;
}

/** The bits in a sample of plane `index`. */
export function depthOf({ format, bitDepth }: Picture, index: number): number {
  return bitDepth?.[index === 0 ? "luma" : "chroma"] ??
    PLANAR_FORMATS[format][index].depth;
}

/** The part of one source plane that lies under a job's rectangle. */
export class Region implements Span {
  readonly spanX: number;
  readonly spanY: number;
  /** Bits in a sample, and the bytes that hold it. */
  readonly depth: number;
  readonly bytes: number;
  /** The size in samples. */
  readonly width: number;
  readonly height: number;
  /** Bytes in a row. */
  readonly length: number;
  readonly stride: number;
  readonly #buffer: ArrayBufferLike;
  readonly #start: number;

  constructor({ picture, rect }: Pick<Job, "picture" | "rect">, index: number) {
    const { data, stride } = picture.planes[index];
    const { spanX, spanY, bytes } = PLANAR_FORMATS[picture.format][index];
    this.spanX = spanX;
    this.spanY = spanY;
    this.depth = depthOf(picture, index);
    this.bytes = bytes;
    this.width = Math.ceil(rect.width / spanX);
    this.height = Math.ceil(rect.height / spanY);
    this.length = this.width * bytes;
    this.stride = stride;
    this.#buffer = data.buffer;
    this.#start = data.byteOffset + rect.y / spanY * stride +
      rect.x / spanX * bytes;
  }

  /** A view from the first sample of row `y` to the last of `count` rows. */
  rows(y: number, count = 1): Uint8Array {
    return new Uint8Array(
      this.#buffer,
      this.#start + y * this.stride,
      (count - 1) * this.stride + this.length,
    );
  }

  /** Copies all the rows, and nothing that lies between them. */
  copyTo(destination: Uint8Array, offset: number, stride: number): void {
    if (stride === this.length && this.stride === this.length) {
      destination.set(this.rows(0, this.height), offset);
      return;
    }
    for (let y = 0; y < this.height; y++) {
      destination.set(this.rows(y), offset + y * stride);
    }
  }
}
