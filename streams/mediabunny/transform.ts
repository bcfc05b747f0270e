/** `VideoSample.transform` without a canvas. @module */
import type {
  VideoSample,
  VideoSampleTransformationDescription as Description,
} from "mediabunny";
import type { ColorSpace } from "../../core/color_space.ts";
import type { FrameFormat } from "../../core/picture.ts";
import { PLANAR_FORMATS } from "../../hw/host/pixels/formats.ts";
import type { Rect, Size, Turn } from "../../hw/host/pixels/job.ts";
import { type Bitmap, createBitmap, paste } from "../image/render.ts";
import { stepsOf } from "../../hw/host/pixels/write_plane.ts";
import { sourceOf, turned } from "../frame/pixels/placement.ts";
import { copyPixels } from "../frame/pixels/copy.ts";
import { defaultColorSpace, isRgb } from "../webcodecs/raster.ts";
import { rgbaSample } from "./resource.ts";

/** Gives an RGBA sample, or `null` for a format that is left to others. */
export async function transform(
  sample: VideoSample,
  description: Description,
  module?: WebAssembly.Module,
): Promise<VideoSample | null> {
  const chroma = PLANAR_FORMATS[sample.format as FrameFormat]?.[1];
  if (!chroma && !isRgb(sample.format ?? "")) return null;
  const { width, height, rotation, flip, alpha } = description;
  const { crop, size } = applyFit(description);
  // Scaling comes before turning, which is then done on fewer pixels.
  const unturned = turned(size, rotation);
  const scaled = createBitmap(unturned.width, unturned.height, 4);
  const rect = sourceRect(sample, crop, description);
  if (chroma && rect.x % chroma.spanX === 0 && rect.y % chroma.spanY === 0) {
    await scaleYuv(sample, rect, scaled, module);
  } else await scaleRgb(sample, rect, scaled, module);
  const bitmap = centre(orient(scaled, { rotation, flip }), width, height);
  if (alpha === "discard") layOnBlack(bitmap.data);
  const { timestamp, duration, encodeOptions } = sample;
  return rgbaSample(bitmap, { timestamp, duration, encodeOptions });
}

/** The part of the upright picture that shows, and the size that it gets. */
function applyFit(
  { crop: { left, top, ...part }, fit, width, height }: Description,
): { crop: Rect; size: Size } {
  const scales = [width / part.width, height / part.height];
  const crop = { x: left, y: top, ...part };
  if (fit === "contain") {
    const side = (length: number): number =>
      Math.max(1, Math.round(length * Math.min(...scales)));
    return {
      crop,
      size: { width: side(part.width), height: side(part.height) },
    };
  }
  if (fit === "cover") {
    crop.width = width / Math.max(...scales);
    crop.height = height / Math.max(...scales);
    crop.x += (part.width - crop.width) / 2;
    crop.y += (part.height - crop.height) / 2;
  }
  return { crop, size: { width, height } };
}

/** Takes `crop` back through the flip, the rotation and the pixels' shape. */
function sourceRect(
  sample: VideoSample,
  crop: Rect,
  { rotation, flip }: Description,
): Rect {
  const { width: across, height: down } = sample.visibleRect;
  const square = {
    width: sample.squarePixelWidth,
    height: sample.squarePixelHeight,
  };
  const area = { x: 0, y: 0, width: across, height: down };
  const exact = sourceOf(crop, {
    ...turned(square, rotation),
    area,
    rotation,
    flip,
  });
  const [x, width] = span(exact.x, exact.width, across);
  const [y, height] = span(exact.y, exact.height, down);
  return { x, y, width, height };
}

/** A part of a side, as the nearest whole pixels: at least one. */
function span(start: number, length: number, side: number): [number, number] {
  const from = Math.max(0, Math.min(Math.round(start), side - 1));
  const to = Math.min(Math.round(start + length), side);
  return [from, Math.max(1, to - from)];
}

/** Turns and mirrors RGBA pixels. */
function orient(source: Bitmap, turn: Turn): Bitmap {
  if (turn.rotation === 0 && !turn.flip) return source;
  const { width, height } = turned(source, turn.rotation);
  const target = createBitmap(width, height, 4);
  const [from, to] = [source, target].map(({ data }) =>
    new Uint32Array(data.buffer)
  );
  const { origin, right, down } = stepsOf(source, turn, 1, width);
  for (let y = 0, at = 0; y < source.height; y++) {
    for (let x = 0; x < source.width; x++) {
      to[origin + y * down + x * right] = from[at++];
    }
  }
  return target;
}

async function scaleYuv(
  sample: VideoSample,
  rect: Rect,
  { data, width, height }: Bitmap,
  module?: WebAssembly.Module,
): Promise<void> {
  const bytes = new Uint8Array(sample.allocationSize());
  const planes = (await sample.copyTo(bytes))
    .map(({ offset, stride }) => ({ data: bytes.subarray(offset), stride }));
  const colorSpace = sample.colorSpace as ColorSpace;
  const format = sample.format as FrameFormat;
  const source = { ...sample.visibleRect, format, planes, colorSpace };
  const options = { format: "RGBA", colorSpace: "srgb" } as const;
  copyPixels(source, data, { ...options, rect, width, height }, module);
}

/** The scaler knows planes, so each channel goes through it as a grey picture. */
async function scaleRgb(
  sample: VideoSample,
  rect: Rect,
  { data, width, height }: Bitmap,
  module?: WebAssembly.Module,
): Promise<void> {
  // mediabunny's own types lack `format` unless the DOM's are loaded as well.
  const asRgba = { format: "RGBA" } as Parameters<VideoSample["copyTo"]>[1];
  const rgba = new Uint8Array(sample.allocationSize(asRgba));
  const [{ stride }] = await sample.copyTo(rgba, asRgba);
  const plane = {
    data: new Uint8Array(rect.width * rect.height),
    stride: rect.width,
  };
  const source = {
    ...rect,
    format: "I420",
    planes: [plane, plane, plane],
    colorSpace: defaultColorSpace("RGBA"),
  } as const;
  const grey = new Uint8Array(width * height);
  for (let channel = 0; channel < 4; channel++) {
    for (let y = 0, to = 0; y < rect.height; y++) {
      const row = (rect.y + y) * stride + 4 * rect.x + channel;
      for (let x = 0; x < rect.width; x++) plane.data[to++] = rgba[row + 4 * x];
    }
    copyPixels(source, grey, { format: "GRAY", width, height }, module);
    for (let i = 0; i < grey.length; i++) data[4 * i + channel] = grey[i];
  }
}

/** Puts a bitmap in the middle of a transparent one. */
function centre(inner: Bitmap, width: number, height: number): Bitmap {
  if (inner.width === width && inner.height === height) return inner;
  const outer = createBitmap(width, height, 4);
  paste(inner, outer, outer, 0, 0);
  return outer;
}

function layOnBlack(rgba: Uint8Array): void {
  for (let at = 0; at < rgba.length; at += 4) {
    const alpha = rgba[at + 3];
    if (alpha === 255) continue;
    for (let i = at; i < at + 3; i++) rgba[i] = rgba[i] * alpha / 255 + 0.5;
    rgba[at + 3] = 255;
  }
}
