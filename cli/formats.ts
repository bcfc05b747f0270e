/** Turns frames into the bytes that `--format` asks for. @module */
import type { CopyOptions, Frame, PixelFormat } from "../mod.ts";
import { oneOf } from "./arguments.ts";

/** `--format` takes FFmpeg's names. */
const FORMATS: Readonly<Record<string, PixelFormat>> = {
  yuv420p: "I420",
  yuv422p: "I422",
  yuv440p: "I440",
  yuv444p: "I444",
  nv12: "NV12",
  nv21: "NV21",
  yuyv422: "YUY2",
  uyvy422: "UYVY",
  gray: "GRAY",
  rgb565: "RGB565",
  rgb24: "RGB",
  bgr24: "BGR",
  rgba: "RGBA",
  bgra: "BGRA",
};

/** A planar format at 9 to 16 bits, such as `yuv420p10le` or `I420P10`. */
const DEEP = /^(?:yuv|i)(420|422|440|444)p(9|1[0-6])(?:le)?$/i;

/** Reads the value of `--format`. The library's names are taken too. */
export function parseFormat(name: string): PixelFormat {
  const [, sampling, depth] = DEEP.exec(name) ?? [];
  if (depth) return `I${sampling}P${depth}` as PixelFormat;
  return Object.values(FORMATS).find((format) =>
    format === name.toUpperCase()
  ) ??
    FORMATS[oneOf("--format", name.toLowerCase(), Object.keys(FORMATS))!];
}

let scratch = new Uint8Array();

/** The frame's pixels without padding. They are valid until the next call. */
export function pixelsOf(frame: Frame, options: CopyOptions): Uint8Array {
  const size = frame.allocationSize(options);
  if (scratch.length < size) scratch = new Uint8Array(size);
  frame.copyTo(scratch, options);
  return scratch.subarray(0, size);
}

/** The size of the picture that `copyTo` gives. */
export function sizeOf(
  frame: Frame,
  options: CopyOptions,
): { width: number; height: number } {
  const grey = { ...options, format: "GRAY" } as const;
  const area = frame.allocationSize(grey);
  // A plane takes its stride for each row, so this counts the rows.
  const height =
    frame.allocationSize({ ...grey, layout: [{ offset: 0, stride: 65535 }] }) /
    65535;
  return { width: area / height, height };
}
