/** Turns a frame into the picture that a viewer should see. @module */
import { DecodeError } from "../../core/errors.ts";
import type { FrameMetadata } from "../../core/metadata.ts";
import { inRange, type Rule } from "../decode/option_rules.ts";
import { WANTED_SCALE } from "../decode/reduction.ts";
import type { DecodedFrame, Frame } from "../frame/frame.ts";
import { turned, viewOf } from "../frame/pixels/placement.ts";
import { type CopyOptions, copyPixels } from "../frame/pixels/copy.ts";
import { deinterlace } from "./deinterlace.ts";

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

/** How a picture is put into a box. */
export interface Fitting extends Box, Pick<CopyOptions, "fit"> {
  readonly enlarge?: boolean;
}

/** The most that a side of an image may be asked to have. */
export const MAX_SIDE = 16384;
export const SIDE_RULE: Rule = inRange(1, MAX_SIDE, "whole number");
/** For the columns or the rows of a sheet. */
export const GRID_RULE: Rule = inRange(1, 64, "whole number");
/** As many as the frame of a photo may have by default. */
const MAX_PIXELS = 8192 * 8192;

/** Whether the image is to have just the shape of the box. */
function fills(box: Fitting): box is Fitting & Required<Box> {
  return box.fit !== undefined && box.width !== undefined &&
    box.height !== undefined;
}

/** By how much a picture is scaled to fit `box`: infinitely, if that is open. */
function scaleToFit(box: Fitting, width: number, height: number): number {
  const across = box.width ?? Infinity, down = box.height ?? Infinity;
  if (fills(box) && box.fit !== "contain") {
    return Math.max(across / width, down / height);
  }
  // A box of the picture's own shape, but for rounding, is filled.
  return Math.round(height * across / width) <= down
    ? across / width
    : down / height;
}

/** `options`, which now let a codec decode at a reduced size that is enough for `box`. */
export function reducedFor<T extends object>(options: T, box: Fitting): T {
  return { ...options, [WANTED_SCALE]: scaleToFit.bind(null, box) };
}

/** The size of the upright picture with square pixels, scaled to fit `box`. */
export function fit(
  frame: Frame,
  box: Fitting,
  { coded, downscale }: FrameMetadata = frame.metadata(),
): Required<Box> {
  const { standsFor } = frame as DecodedFrame;
  let { width, height } = standsFor ?? viewOf(frame, true);
  if (downscale && !standsFor && (box.width ?? box.height)) {
    // A reduced frame's sides are rounded up, so the shape is taken from the full size.
    const full = turned(coded, frame.rotation),
      reduced = turned(frame, frame.rotation);
    width *= full.width / reduced.width;
    height *= full.height / reduced.height;
  }
  let scale = scaleToFit(box, width, height);
  const allowed = box.enlarge === false || scale === Infinity
    ? Math.min(scale, 1)
    : scale;
  if (fills(box)) {
    [width, height, scale] = [box.width, box.height, allowed / scale];
  } else scale = allowed;
  const side = (length: number): number =>
    Math.max(1, Math.round(length * scale));
  return { width: side(width), height: side(height) };
}

/**
 * A black bitmap, in the bytes of `spare` if they are enough.
 *
 * @throws {DecodeError} If it would be larger than any video or photo.
 */
export function createBitmap(
  width: number,
  height: number,
  channels: Bitmap["channels"],
  spare?: Uint8Array,
): Bitmap {
  if (width * height > MAX_PIXELS || Math.max(width, height) > 65535) {
    throw new DecodeError(
      "limit",
      `An image of ${width}x${height} is past the limit of ${MAX_PIXELS} pixels, or 65535 a side`,
    );
  }
  const size = width * height * channels;
  const data = spare && spare.length >= size
    ? spare.subarray(0, size).fill(0)
    : new Uint8Array(size);
  return { width, height, channels, data };
}

/** Deinterlaces, scales, converts to sRGB, rotates and mirrors. For `spare`, see `createBitmap`. */
export function render(
  frame: Frame,
  box: Fitting,
  pixelsModule?: WebAssembly.Module,
  keepsAlpha = false,
  spare?: Uint8Array,
): Bitmap {
  const metadata = frame.metadata();
  const { width, height } = fit(frame, box, metadata);
  const bitmap = createBitmap(width, height, keepsAlpha ? 4 : 3, spare);
  const options = {
    format: keepsAlpha ? "RGBA" : "RGB",
    colorSpace: "srgb",
    upright: true,
    fit: fills(box) ? box.fit : "fill",
    width,
    height,
  } as const;
  if (frame.interlaced || metadata.fieldOrder !== "progressive") {
    const source = deinterlace(frame, width, height);
    copyPixels(source, bitmap.data, options, pixelsModule);
  } else frame.copyTo(bitmap.data, options);
  return bitmap;
}

/** Puts a picture in the middle of a sheet's cell, and gives that cell's corner. */
export function paste(
  picture: Bitmap,
  sheet: Bitmap,
  cell: Required<Box>,
  column: number,
  row: number,
): { x: number; y: number } {
  const [x, y] = [column * cell.width, row * cell.height];
  const left = x + (cell.width - picture.width >> 1);
  const top = y + (cell.height - picture.height >> 1);
  const { channels } = sheet, length = picture.width * channels;
  for (let line = 0; line < picture.height; line++) {
    sheet.data.set(
      picture.data.subarray(line * length, (line + 1) * length),
      ((top + line) * sheet.width + left) * channels,
    );
  }
  return { x, y };
}
