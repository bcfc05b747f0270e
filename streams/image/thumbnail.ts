import { hasAlpha } from "../../core/picture.ts";
import { checkOptions, inRange, oneOf, rule } from "../decode/option_rules.ts";
import { type FrameSource, READ_RULES, type ReadOptions } from "./clip.ts";
import { encoderFor, IMAGE_RULES, type ImageOptions } from "./encode.ts";
import { type Bitmap, reducedFor, render, SIDE_RULE } from "./render.ts";
import type { Frame } from "../frame/frame.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import type { VideoSource } from "../input/sources/source.ts";
import { findPoster } from "./poster.ts";
import { noFrame, Sampler } from "./sampler.ts";

/** Options for {@linkcode thumbnail}. */
export interface ThumbnailOptions extends ImageOptions, ReadOptions {
  /**
   * Seconds from the start of the video track, 0 by default; past the end, the
   * last frame. Or a share of its length, such as `"50%"`. Or `"auto"`, for an
   * early frame that is not black, blank or fading.
   */
  readonly at?: number | `${number}%` | "auto";
  /**
   * The width in pixels, up to 16384. By default the video's own, with square
   * pixels.
   */
  readonly width?: number;
  /** The height in pixels. With `width` too, the picture fits within both. */
  readonly height?: number;
  /** Gives just that width and height: with black bars, with its sides cut off, or stretched. */
  readonly fit?: "contain" | "cover" | "fill";
  /** With `false`, a video that is smaller than asked for keeps its size. */
  readonly enlarge?: boolean;
}

const PERCENTAGE = /^(100(\.0*)?|\d?\d(\.\d*)?)%$/;
const NAMED_TIME = rule(
  'seconds, a percentage up to "100%", or "auto"',
  (at) => at === "auto" || PERCENTAGE.test(`${at}`),
  RangeError,
);

/**
 * Makes a PNG or JPEG file of one frame: upright, with square pixels, in sRGB
 * and without the combs of interlacing.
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
  if (!PERCENTAGE.test(`${options.at}`)) {
    return await makeThumbnail(source, options);
  }
  // The length of a stream is known only at its end.
  const { openVideo } = await import("./video.ts");
  const { at: _, ...reading } = options;
  const video = await openVideo(source as VideoSource, reading);
  return await video.thumbnail(options).finally(video.close);
}

/** The work of `thumbnail`. Only a percentage needs the `duration`, in seconds. */
export async function makeThumbnail(
  source: FrameSource | OpenedSource,
  options: ThumbnailOptions,
  duration?: () => number,
): Promise<Uint8Array<ArrayBuffer>> {
  const { at = 0, modules } = options;
  checkOptions(options, {
    ...READ_RULES,
    ...IMAGE_RULES,
    at: typeof at === "string" ? NAMED_TIME : inRange(0),
    width: SIDE_RULE,
    height: SIDE_RULE,
    fit: oneOf("contain", "cover", "fill"),
    enlarge: oneOf(true, false),
  });
  const encode = encoderFor(options);
  const reducing = reducedFor(options, options);
  const draw = (frame: Frame): Bitmap => {
    const keepsAlpha = hasAlpha(frame.format) && options.format !== "jpeg";
    return render(frame, options, modules?.pixels, keepsAlpha);
  };
  const sampler = new Sampler(source, reducing, "borrowed");
  let bitmap;
  try {
    if (at === "auto") {
      bitmap = await findPoster(sampler, options.keyFrame, draw);
    } else {
      const time = typeof at === "number"
        ? at
        : parseFloat(at) / 100 * duration!();
      const frame = await sampler.at(time, true);
      bitmap = frame && draw(frame);
      frame?.close();
    }
  } finally {
    sampler.close();
  }
  if (!bitmap) throw noFrame();
  return await encode(bitmap);
}
