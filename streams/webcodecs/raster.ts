/** The samples behind a `VideoFrame`, in any pixel format of WebCodecs. @module */
import type { ColorSpace } from "../../core/color_space.ts";
import type { FrameFormat, Plane } from "../../core/picture.ts";
import {
  FORMATS,
  type PlaneFormat,
  rowBytes,
  rowCount,
} from "../../hw/host/pixels/formats.ts";
import type { Rect } from "../../hw/host/pixels/job.ts";
import {
  copyPixels,
  type PixelSource,
  type PlaneLayout,
} from "../frame/pixels/copy.ts";
import { layOut } from "../frame/pixels/plan.ts";
import { oneOf, refuse } from "./arguments.ts";

/** How a {@linkcode VideoFrame}'s pixels are arranged in bytes. */
export type VideoPixelFormat =
  | `I${420 | 422 | 444}${"" | "A"}${"" | "P10" | "P12"}`
  | "NV12"
  | "RGBA"
  | "RGBX"
  | "BGRA"
  | "BGRX";

/** Planes, and what their samples mean. */
export interface Raster extends Omit<PixelSource, "format"> {
  readonly format: VideoPixelFormat;
  /** A compiled `pixels.wasm`, for runtimes that cannot compile bytes. */
  readonly module?: WebAssembly.Module;
}

const PLANAR = /^I4(20|22|44)A?(P1[02])?$/;

/** Whether a format is RGBA, RGBX, BGRA or BGRX. */
export function isRgb(format: string): boolean {
  return /^(RGB|BGR)[AX]$/.test(format);
}

/** The "equivalent opaque format". */
export function opaque(format: VideoPixelFormat): VideoPixelFormat {
  return format.replace("A", isRgb(format) ? "X" : "") as VideoPixelFormat;
}

/** The planes of a format. One that WebCodecs does not have is a `TypeError`. */
export function planesOf(format: VideoPixelFormat): readonly PlaneFormat[] {
  if (isRgb(format)) return FORMATS.RGBA;
  if (format === "NV12") return FORMATS.NV12;
  if (!PLANAR.test(format)) refuse("format", "a VideoPixelFormat", format);
  return FORMATS[format as FrameFormat];
}

/** "Parse Visible Rect". */
export function parseRect(
  raster: Pick<Raster, "format" | "width" | "height">,
  rect: Partial<Rect>,
): Rect {
  const { x = 0, y = 0, width = 0, height = 0 } = rect;
  const text = `${width}x${height} at ${x},${y}`;
  if (
    !(x >= 0 && y >= 0 && width >= 1 && height >= 1) ||
    x + width > raster.width || y + height > raster.height
  ) refuse("a rect", `a part of ${raster.width}x${raster.height}`, text);
  const [left, top] = [Math.trunc(x), Math.trunc(y)];
  if (planesOf(raster.format).some((p) => left % p.spanX || top % p.spanY)) {
    refuse("a rect", `aligned to the samples of ${raster.format}`, text);
  }
  return {
    x: left,
    y: top,
    width: Math.trunc(width),
    height: Math.trunc(height),
  };
}

/** Options for {@linkcode VideoFrame.copyTo}. */
export interface VideoFrameCopyToOptions {
  /** The part to copy, by default the `visibleRect`. */
  rect?: { x?: number; y?: number; width?: number; height?: number };
  /** The place of each plane. By default they follow each other with no gaps. */
  layout?: PlaneLayout[];
  /** RGBA, RGBX, BGRA or BGRX, to convert. By default the frame's own. */
  format?: VideoPixelFormat;
  /** Of an RGB result. Only `"srgb"` is supported. */
  colorSpace?: "srgb" | "display-p3";
}

/** A copy whose arguments are sound: "Parse VideoFrameCopyToOptions". */
export class Copy {
  /** The bytes that the destination must have. */
  readonly size: number;
  readonly #source: Raster;
  readonly #rect: Rect;
  readonly #format: VideoPixelFormat;
  readonly #layout: PlaneLayout[];
  /** Whether sRGB was asked for by name. Only then are HDR and wide colour converted. */
  readonly #colorSpace: "srgb" | undefined;

  constructor(source: Raster, visible: Rect, options: VideoFrameCopyToOptions) {
    const { rect = visible, format = source.format, layout } = options;
    const { colorSpace = "srgb" } = options;
    oneOf("colorSpace", colorSpace, ["srgb", "display-p3"]);
    const planes = planesOf(format);
    this.#source = source;
    this.#rect = parseRect(source, rect);
    this.#format = format;
    this.#colorSpace = options.colorSpace && "srgb";
    if (isRgb(format) ? colorSpace !== "srgb" : format !== source.format) {
      throw new DOMException(
        `Cannot convert ${source.format} to ${format} in ${colorSpace}`,
        "NotSupportedError",
      );
    }
    const { targets, allocationSize } = layOut(planes, this.#rect, layout);
    this.#layout = targets.map(({ offset, stride }) => ({ offset, stride }));
    this.size = allocationSize;
  }

  /** Writes the pixels, and returns where each plane lies. */
  writeTo(bytes: Uint8Array): PlaneLayout[] {
    if (bytes.length < this.size) {
      const rule = `at least ${this.size} bytes long`;
      refuse("the destination", rule, bytes.length);
    }
    const from = this.#source.format;
    const to = this.#format;
    if (isRgb(to) && !isRgb(from)) this.#convert(bytes);
    else {
      this.#copyPlanes(bytes);
      if (from !== to) this.#swizzle(bytes, from[0] !== to[0], from[3] === "X");
    }
    return this.#layout;
  }

  #copyPlanes(bytes: Uint8Array): void {
    const { x, y, width, height } = this.#rect;
    planesOf(this.#format).forEach((format, i) => {
      const { data, stride } = this.#source.planes[i];
      const target = this.#layout[i];
      const length = rowBytes(format, width);
      const rows = rowCount(format, height);
      const start = rowCount(format, y) * stride + rowBytes(format, x);
      const whole = stride === length && target.stride === length;
      for (let row = 0; row < (whole ? 1 : rows); row++) {
        const at = start + row * stride;
        bytes.set(
          data.subarray(at, at + (whole ? rows * length : length)),
          target.offset + row * target.stride,
        );
      }
    });
  }

  #swizzle(bytes: Uint8Array, swaps: boolean, fillsAlpha: boolean): void {
    this.#eachPixel((at) => {
      const first = bytes[at];
      if (swaps) [bytes[at], bytes[at + 2]] = [bytes[at + 2], first];
      if (fillsAlpha) bytes[at + 3] = 255;
    });
  }

  #convert(bytes: Uint8Array): void {
    const source = this.#source;
    const [luma, pairs] = source.planes;
    const planes = source.format === "NV12"
      ? [luma, unweave(pairs, source, 0), unweave(pairs, source, 1)]
      : source.planes;
    const format = this.#format as "RGBA";
    const options = {
      format,
      rect: this.#rect,
      layout: this.#layout,
      colorSpace: this.#colorSpace,
    };
    const planar = source.format === "NV12"
      ? "I420"
      : source.format as FrameFormat;
    copyPixels(
      { ...source, format: planar, planes },
      bytes,
      options,
      source.module,
    );
  }

  /** Visits the pixels of an RGB result. */
  #eachPixel(visit: (at: number) => void): void {
    const { width, height } = this.#rect;
    const [{ offset, stride }] = this.#layout;
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        visit(offset + row * stride + 4 * column);
      }
    }
  }
}

/** Cb or Cr, out of NV12's plane of pairs. */
function unweave(pairs: Plane, size: Raster, index: 0 | 1): Plane {
  const stride = size.width + 1 >> 1;
  const rows = size.height + 1 >> 1;
  const data = new Uint8Array(stride * rows);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < stride; x++) {
      data[y * stride + x] = pairs.data[y * pairs.stride + 2 * x + index];
    }
  }
  return { data, stride };
}

/** "Pick Color Space", where none is given. */
export function defaultColorSpace(format: VideoPixelFormat): ColorSpace {
  const fullRange = isRgb(format);
  const transfer = fullRange ? "iec61966-2-1" : "bt709";
  const matrix = fullRange ? "rgb" : "bt709";
  return { primaries: "bt709", transfer, matrix, fullRange };
}
