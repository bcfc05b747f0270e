/** The samples behind a `VideoFrame`, in any pixel format of WebCodecs. @module */
import type { ColorSpace } from "../../core/color_space.ts";
import type { FrameFormat } from "../../core/picture.ts";
import { FORMATS, type PlaneFormat } from "../../hw/host/pixels/formats.ts";
import type { Rect } from "../../hw/host/pixels/job.ts";
import type { PixelSource } from "../frame/pixels/copy.ts";
import { refuse } from "./arguments.ts";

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

/** "Pick Color Space", where none is given. */
export function defaultColorSpace(format: VideoPixelFormat): ColorSpace {
  const fullRange = isRgb(format);
  const transfer = fullRange ? "iec61966-2-1" : "bt709";
  const matrix = fullRange ? "rgb" : "bt709";
  return { primaries: "bt709", transfer, matrix, fullRange };
}
