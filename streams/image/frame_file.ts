/** Image files of frames that the caller has. @module */
import { hasAlpha } from "../../core/picture.ts";
import { checkOptions, oneOf } from "../decode/option_rules.ts";
import type { Frame } from "../frame/frame.ts";
import type { CopyOptions } from "../frame/pixels/copy.ts";
import { planCopy } from "../frame/pixels/plan.ts";
import { encoderFor, IMAGE_RULES } from "./encode.ts";
import { encodePng } from "./png.ts";
import type { Bitmap } from "./render.ts";

/** Which part of a frame to take, and at what size, as for `copyTo`. */
export type ShapeOptions = Pick<
  CopyOptions,
  "rect" | "width" | "height" | "fit" | "upright"
>;

const CHANNELS = { GRAY: 1, RGB: 3, RGBA: 4 } as const;

function bitmapOf(
  frame: Frame,
  format: keyof typeof CHANNELS,
  shape: ShapeOptions,
): Bitmap {
  const { rect, width, height, fit, upright } = shape;
  const options = {
    rect,
    width,
    height,
    fit,
    upright,
    format,
    colorSpace: "srgb",
  } as const;
  const { size, allocationSize } = planCopy(frame, options);
  const data = new Uint8Array(allocationSize);
  frame.copyTo(data, options);
  return { ...size, channels: CHANNELS[format], data };
}

/**
 * Makes a PNG file of the pixels that `frame.copyTo` gives in sRGB. The `format`
 * is `"RGB"` by default, or `"RGBA"` for a frame with alpha. Unlike `thumbnail`
 * it does not deinterlace, and turns only with `upright`. The frame is left open,
 * and is no longer needed once the call has returned.
 *
 * @example The first frame, in grey
 * ```ts
 * import assert from "node:assert/strict";
 * import { readFrames, toPng } from "@framepipe/decoder/image";
 *
 * const video = await Deno.readFile("fixtures/demo.264");
 * for await (const frame of readFrames(video, { at: [0] })) {
 *   const png = await toPng(frame, { format: "GRAY" });
 *   assert.equal(new DataView(png.buffer).getUint32(16), frame.width);
 *   frame.close();
 * }
 * ```
 *
 * @throws {TypeError} If PNG has no such format.
 */
export async function toPng(
  frame: Frame,
  options: ShapeOptions & { readonly format?: "RGB" | "RGBA" | "GRAY" } = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions(options, { format: oneOf("RGB", "RGBA", "GRAY") });
  const { format = hasAlpha(frame.format) ? "RGBA" : "RGB" } = options;
  return await encodePng(bitmapOf(frame, format, options));
}

/**
 * As {@linkcode toPng}, for JPEG. The `quality` is from 1 to 100, 85 by default.
 *
 * @throws {RangeError} If it is not.
 */
export async function toJpeg(
  frame: Frame,
  options: ShapeOptions & { readonly quality?: number } = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const { quality } = checkOptions(options, { quality: IMAGE_RULES.quality });
  return await encoderFor({ format: "jpeg", quality })(
    bitmapOf(frame, "RGB", options),
  );
}
