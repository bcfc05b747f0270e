/** Turns a frame into the picture that a viewer should see. @module */
import { DecodeError } from "../../core/errors.ts";
import { type Plane, planeSize, samplingOf } from "../../core/picture.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import { copyPixels, type PixelSource } from "../frame/pixels/copy.ts";

/** Grey, RGB or RGBA pixels, in rows without padding. */
export interface Bitmap {
  readonly width: number;
  readonly height: number;
  readonly channels: 1 | 3 | 4;
  readonly data: Uint8Array;
}

/** A width and a height, either of which may be left open. */
export interface Box {
  readonly width?: number;
  readonly height?: number;
}

/** The most that a side of an image may be asked to have. */
export const MAX_SIDE = 16384;
/** As many as the frame of a photo may have by default. */
const MAX_PIXELS = 8192 * 8192;
/** Table E-1 ends at 32:11. Far more than that is a mistake in the file. */
const MAX_STRETCH = 8;

/** By how much a picture is scaled to fit `box`: infinitely, if that is open. */
export function scaleToFit(box: Box, width: number, height: number): number {
  const across = box.width ?? Infinity, down = box.height ?? Infinity;
  // A box of the picture's own shape, but for rounding, is filled.
  return Math.round(height * across / width) <= down
    ? across / width
    : down / height;
}

/** The size of the upright picture with square pixels, scaled to fit `box`. */
export function fit(frame: Frame, box: Box): Required<Box> {
  const { displayWidth, displayHeight } = frame;
  const shown = frame.crop ?? frame;
  const stretch = displayWidth * displayHeight / (shown.width * shown.height);
  let [width, height] = stretch > MAX_STRETCH
    ? [shown.width, shown.height]
    : [displayWidth, displayHeight];
  const { coded, downscale } = frame.metadata();
  if (downscale && (box.width ?? box.height)) {
    // A reduced size is rounded up, which must not change the shape.
    width *= coded.width / frame.width;
    height *= coded.height / frame.height;
  }
  if (frame.rotation % 180 !== 0) [width, height] = [height, width];
  const scale = scaleToFit(box, width, height);
  const side = (length: number): number =>
    Math.max(1, Math.round(scale === Infinity ? length : length * scale));
  return { width: side(width), height: side(height) };
}

/**
 * A black bitmap.
 *
 * @throws {DecodeError} If it would be larger than any video or photo.
 */
export function createBitmap(
  width: number,
  height: number,
  channels: Bitmap["channels"],
): Bitmap {
  if (width * height > MAX_PIXELS || Math.max(width, height) > 65535) {
    throw new DecodeError(
      "limit",
      `An image of ${width}x${height} is past the limit of ${MAX_PIXELS} pixels, or 65535 a side`,
    );
  }
  return {
    width,
    height,
    channels,
    data: new Uint8Array(width * height * channels),
  };
}

/** Deinterlaces, scales, converts to RGB, rotates and mirrors. */
export function render(
  frame: Frame,
  box: Box,
  pixelsModule?: WebAssembly.Module,
): Bitmap {
  const upright = fit(frame, box);
  const sideways = frame.rotation % 180 !== 0;
  const width = sideways ? upright.height : upright.width;
  const height = sideways ? upright.width : upright.height;
  const bitmap = createBitmap(width, height, 3);
  const options = {
    format: "RGB",
    // Where chroma is halved, a rectangle starts on an even sample.
    rect: frame.crop &&
      { ...frame.crop, x: frame.crop.x & ~1, y: frame.crop.y & ~1 },
    width,
    height,
  } as const;
  if (frame.interlaced || frame.metadata().fieldOrder !== "progressive") {
    copyPixels(deinterlace(frame), bitmap.data, options, pixelsModule);
  } else frame.copyTo(bitmap.data, options);
  return orient(bitmap, frame);
}

/**
 * Keeps the field that comes first. A sample of the other stays as far as it
 * lies between those above and below it, which is not so in the teeth of a comb.
 */
function deinterlace(frame: Frame): PixelSource {
  const firstRow = frame.metadata().fieldOrder === "bottom-first" ? 0 : 1;
  const { bytes } = samplingOf(frame.format);
  const planes = frame.planes.map(({ data, stride }, i): Plane => {
    const { width: length, height } = planeSize(frame, i);
    const copy = data.slice(0, (height - 1) * stride + length);
    const samples = bytes === 1 ? copy : new Uint16Array(copy.buffer);
    const width = length / bytes, pitch = stride / bytes;
    for (let y = firstRow; y < height && height > 1; y += 2) {
      const above = (y > 0 ? y - 1 : y + 1) * pitch;
      const below = (y + 1 < height ? y + 1 : y - 1) * pitch;
      for (let x = 0, at = y * pitch; x < width; x++, at++) {
        const a = samples[above + x];
        const b = samples[below + x];
        samples[at] = Math.max(
          Math.min(a, b),
          Math.min(Math.max(a, b), samples[at]),
        );
      }
    }
    return { data: copy, stride };
  });
  return { ...frame as DecodedFrame, planes, interlaced: false };
}

/** Rotates clockwise and then mirrors left to right, as WebCodecs does. */
export function orient(
  source: Bitmap,
  { rotation, flip }: Pick<Frame, "rotation" | "flip">,
): Bitmap {
  if (rotation === 0 && !flip) return source;
  const { width: w, height: h, channels, data } = source;
  const target = rotation % 180 === 0
    ? createBitmap(w, h, channels)
    : createBitmap(h, w, channels);
  // The source pixel at the top left, and the steps to the right and down.
  let [origin, right, down] = {
    0: [0, 1, w],
    90: [(h - 1) * w, -w, 1],
    180: [h * w - 1, -1, -w],
    270: [w - 1, w, -1],
  }[rotation];
  if (flip) [origin, right] = [origin + (target.width - 1) * right, -right];
  for (let y = 0, to = 0; y < target.height; y++) {
    for (let x = 0; x < target.width; x++) {
      const from = (origin + y * down + x * right) * channels;
      for (let i = 0; i < channels; i++) target.data[to++] = data[from + i];
    }
  }
  return target;
}
