/** What a container says about showing its frames. @module */
import { type ColorSpace, colorSpaceOf } from "../../core/color_space.ts";
import type { FrameMetadata } from "../../core/metadata.ts";

/** A rectangle of pixels. */
export interface Rectangle {
  /** The left edge. */
  readonly x: number;
  /** The top edge. */
  readonly y: number;
  /** The number of columns. */
  readonly width: number;
  /** The number of rows. */
  readonly height: number;
}

/** A member is absent where the container is silent. The stream's own colour comes first. */
export interface Presentation extends
  Pick<
    FrameMetadata,
    "pixelAspectRatio" | "colorCodes" | "masteringDisplay" | "contentLightLevel"
  > {
  /** As on a frame. */
  readonly rotation?: 0 | 90 | 180 | 270;
  readonly flip?: boolean;
  readonly fullRange?: boolean;
  /** The part to show, of a picture that the container takes to have the size `of`. */
  readonly crop?: Rectangle & {
    readonly of: { readonly width: number; readonly height: number };
  };
  /** From a `dvcC` or `dvvC` box. Compatibility 0 means that the base layer is not fit to show. */
  readonly dolbyVision?: {
    readonly profile: number;
    readonly compatibility: number;
  };
}

/** Completes the colour space that a stream states, or corrects one that it only assumes. */
export function presentedColor(
  own: ColorSpace,
  { colorCodes, fullRange }: Presentation,
  isAssumed = false,
): ColorSpace {
  if (!colorCodes && fullRange === undefined) return own;
  const { primaries = 2, transfer = 2, matrix = 2 } = colorCodes ?? {};
  const stated = colorSpaceOf(primaries, transfer, matrix, fullRange ?? null);
  const [first, second] = isAssumed ? [stated, own] : [own, stated];
  return {
    primaries: first.primaries ?? second.primaries,
    transfer: first.transfer ?? second.transfer,
    matrix: first.matrix ?? second.matrix,
    fullRange: first.fullRange ?? second.fullRange,
  };
}

/** The part of a frame to show, unless that is all of it or the crop is for another size. */
export function presentedCrop(
  frame: { readonly width: number; readonly height: number },
  { crop }: Presentation,
  downscale = 1,
): Rectangle | undefined {
  if (!crop) return undefined;
  const [x, y, width, height, ofWidth, ofHeight] = [
    crop.x,
    crop.y,
    crop.width,
    crop.height,
    crop.of.width,
    crop.of.height,
  ].map((length) => Math.floor(length / downscale));
  // Some writers repeat a crop that the stream has made already.
  const applies = frame.width - ofWidth >>> 1 === 0 &&
    frame.height - ofHeight >>> 1 === 0;
  const within = x >= 0 && y >= 0 && width > 0 && height > 0 &&
    x + width <= frame.width && y + height <= frame.height;
  const cuts = width < frame.width || height < frame.height;
  return applies && within && cuts ? { x, y, width, height } : undefined;
}

/** The size with square pixels. One side is stretched, and none shrunk. */
export function stretchedSize(
  { width, height }: Pick<Rectangle, "width" | "height">,
  [across, down]: readonly [number, number],
): Pick<Rectangle, "width" | "height"> {
  return {
    width: Math.round(width * Math.max(across / down, 1)),
    height: Math.round(height * Math.max(down / across, 1)),
  };
}
