import { DecodeError } from "../../core/errors.ts";
import { hasAlpha } from "../../core/picture.ts";
import { checkOptions, inRange } from "../decode/option_rules.ts";
import { WANTED_SCALE } from "../decode/reduction.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { encoderFor, IMAGE_RULES, type ImageOptions } from "./encode.ts";
import { MAX_SIDE, render, scaleToFit } from "./render.ts";
import { Sampler } from "./sampler.ts";

/** Options for {@linkcode thumbnail}. */
export interface ThumbnailOptions extends ImageOptions, ReadOptions {
  /**
   * Seconds from the start of the video track, 0 by default. The picture is the first frame
   * at that time or later; past the end, the last frame.
   */
  readonly at?: number;
  /** The width in pixels. By default the video's own, with square pixels. */
  readonly width?: number;
  /** The height in pixels. With `width` too, the picture fits within both. */
  readonly height?: number;
}

/**
 * Makes a PNG or JPEG file of one frame: upright, with square pixels, in the
 * video's own colours and without the combs of interlacing.
 *
 * @example A JPEG, 320 pixels wide
 * ```ts
 * import assert from "node:assert/strict";
 * import { thumbnail } from "@framepipe/decoder/image";
 *
 * const video = await Deno.readFile("fixtures/containers/open-gop.mp4");
 * const jpeg = await thumbnail(video, { at: 1, width: 320, format: "jpeg" });
 * assert.deepEqual([...jpeg.subarray(0, 2)], [0xff, 0xd8]);
 * ```
 *
 * @throws {DecodeError} If the source gives no picture, or is past a limit.
 * @throws {RangeError} If `at` is negative, or a size is out of range.
 * @throws {DOMException} `NetworkError`, if a URL cannot be read.
 */
export async function thumbnail(
  source: FrameSource,
  options: ThumbnailOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const { at = 0, modules } = options;
  const side = inRange(1, MAX_SIDE, "whole number");
  checkOptions(options, {
    ...READ_RULES,
    ...IMAGE_RULES,
    at: inRange(0),
    width: side,
    height: side,
  });
  const encode = encoderFor(options);
  const reducing = {
    ...options,
    [WANTED_SCALE]: scaleToFit.bind(null, options),
  };
  const sampler = new Sampler(source, reducing, "borrowed");
  let bitmap;
  try {
    const frame = await sampler.at(at, true);
    if (!frame) throw noFrame();
    const keepsAlpha = hasAlpha(frame.format) && options.format !== "jpeg";
    bitmap = render(frame, options, modules?.pixels, keepsAlpha);
    frame.close();
  } finally {
    sampler.close();
  }
  return await encode(bitmap);
}

/** The error for a source that ends without a frame, and without saying why. */
export function noFrame(): DecodeError {
  return new DecodeError(
    "truncated",
    "The input ends before its first picture",
  );
}
