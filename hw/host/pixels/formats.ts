/** The pixel formats: the shape of each plane, and what fills it. @module */
import {
  type BitDepth,
  type FrameFormat,
  hasAlpha,
  samplingOf,
} from "../../../core/picture.ts";

/**
 * How pixels are arranged in bytes. Names list the bytes in memory order, as
 * those of WebCodecs do. The X byte is 255, and so is A
 * unless the frame has alpha.
 *
 * - `"I420"`: planes of Y, Cb and Cr, with chroma halved in both directions.
 * - `"I422"`, `"I440"`, `"I444"`: the same, with chroma halved across, downward,
 *   or not at all.
 * - `"I420A"` and so on: those with a plane of alpha.
 * - `"I420P10"` and so on: those three in 16-bit words, at 9 to 16 bits.
 * - `"NV12"`, `"NV21"`: I420 with one plane of Cb Cr, or Cr Cb, pairs.
 * - `"YUY2"`, `"UYVY"`: interleaved 4:2:2, as Y Cb Y Cr or Cb Y Cr Y.
 * - `"GRAY"`: a byte per pixel, from 0 for black to 255 for white.
 * - `"RGB565"`: a little-endian 16-bit word per pixel, red in the top bits.
 */
export type PixelFormat =
  | FrameFormat
  | "NV12"
  | "NV21"
  | "YUY2"
  | "UYVY"
  | "GRAY"
  | "RGB565"
  | "RGB"
  | "BGR"
  | "RGBA"
  | "RGBX"
  | "BGRA"
  | "BGRX";

/** One plane of a format. An element is its smallest repeating unit. */
export interface PlaneFormat {
  /** What an element holds. A number names the one source plane in it. */
  readonly content: 0 | 1 | 2 | 3 | "chroma" | "4:2:2" | "gray" | "rgb";
  /** Bytes in an element. */
  readonly bytes: number;
  /** Bits in a sample. */
  readonly depth: number;
  /** Pixels that an element spans horizontally. */
  readonly spanX: number;
  /** Pixels that an element spans vertically. */
  readonly spanY: number;
  /** Whether Cr precedes Cb, chroma precedes luma, or blue precedes red. */
  readonly swapped: boolean;
}

function plane(
  content: PlaneFormat["content"],
  bytes: number,
  spanX = 1,
  spanY = 1,
  swapped = false,
): PlaneFormat {
  return { content, bytes, depth: 8, spanX, spanY, swapped };
}

const LUMA = plane(0, 1);
const RGBA = [plane("rgb", 4)];
const BGRA = [plane("rgb", 4, 1, 1, true)];

/** The planes of a frame, by default all at the depth that `format` names. */
export function planarFormat(
  format: FrameFormat,
  bitDepth?: BitDepth,
): PlaneFormat[] {
  const { shiftX, shiftY, depth, bytes } = samplingOf(format);
  const { luma = depth, chroma = depth } = bitDepth ?? {};
  return ([0, 1, 2, 3] as const).slice(0, hasAlpha(format) ? 4 : 3).map((
    index,
  ) =>
    index % 3 === 0
      ? { ...plane(index, bytes), depth: luma }
      : { ...plane(index, bytes, 1 << shiftX, 1 << shiftY), depth: chroma }
  );
}

/** The planes of each format that a frame can have. */
export const PLANAR_FORMATS = Object.fromEntries(
  ["", "P9", "P10", "P11", "P12", "P13", "P14", "P15", "P16"]
    .flatMap((depth) => [depth, `A${depth}`])
    .flatMap((depth) => [420, 422, 440, 444].map((name) => `I${name}${depth}`))
    .map((format) => [format, planarFormat(format as FrameFormat)]),
) as Readonly<Record<FrameFormat, PlaneFormat[]>>;

/** The planes of each format. */
export const FORMATS: Readonly<Record<PixelFormat, readonly PlaneFormat[]>> = {
  ...PLANAR_FORMATS,
  NV12: [LUMA, plane("chroma", 2, 2, 2)],
  NV21: [LUMA, plane("chroma", 2, 2, 2, true)],
  YUY2: [plane("4:2:2", 4, 2)],
  UYVY: [plane("4:2:2", 4, 2, 1, true)],
  GRAY: [plane("gray", 1)],
  RGB565: [plane("rgb", 2)],
  RGB: [plane("rgb", 3)],
  BGR: [plane("rgb", 3, 1, 1, true)],
  RGBA,
  RGBX: RGBA,
  BGRA,
  BGRX: BGRA,
};

/** The bytes in each row of a plane, for a picture `width` pixels wide. */
export function rowBytes(format: PlaneFormat, width: number): number {
  return Math.ceil(width / format.spanX) * format.bytes;
}

/** The rows in a plane, for a picture `height` pixels high. */
export function rowCount(format: PlaneFormat, height: number): number {
  return Math.ceil(height / format.spanY);
}
