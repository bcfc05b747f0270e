/** `VideoFrame.copyTo`. @module */
import type { FrameFormat, Plane } from "../../core/picture.ts";
import { rowBytes, rowCount } from "../../hw/host/pixels/formats.ts";
import type { Rect } from "../../hw/host/pixels/job.ts";
import { copyPixels, type PlaneLayout } from "../frame/pixels/copy.ts";
import { layOut } from "../frame/pixels/plan.ts";
import { oneOf, refuse } from "./arguments.ts";
import {
  isRgb,
  parseRect,
  planesOf,
  type Raster,
  type VideoPixelFormat,
} from "./raster.ts";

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

  /** From one RGB format to another, in place. */
  #swizzle(bytes: Uint8Array, swaps: boolean, fillsAlpha: boolean): void {
    const { width, height } = this.#rect;
    const [{ offset, stride }] = this.#layout;
    for (let row = 0; row < height; row++) {
      const start = offset + row * stride;
      for (let at = start; at < start + 4 * width; at += 4) {
        if (swaps) [bytes[at], bytes[at + 2]] = [bytes[at + 2], bytes[at]];
        if (fillsAlpha) bytes[at + 3] = 255;
      }
    }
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
