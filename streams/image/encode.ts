/** Chooses between PNG and JPEG. @module */
import { encodePng } from "./png.ts";
import type { Bitmap } from "./render.ts";
import { checkRange } from "./sampler.ts";

/** The kind of image file to make. */
export interface ImageOptions {
  /** `"png"` by default. */
  readonly format?: "png" | "jpeg";
  /** For JPEG, from 1 to 100. 85 by default. */
  readonly quality?: number;
}

/** An image format, with its options set. */
export type Encoder = (bitmap: Bitmap) => Promise<Uint8Array<ArrayBuffer>>;

/**
 * The encoder that `options` ask for.
 *
 * @throws {TypeError} If the format is unknown.
 * @throws {RangeError} If the quality is out of range.
 */
export function encoderFor(
  { format = "png", quality = 85 }: ImageOptions,
): Encoder {
  checkRange("quality", quality, 1, 100);
  if (format === "png") return encodePng;
  if (format === "jpeg") {
    return async (bitmap) =>
      (await import("./jpeg.ts")).encodeJpeg(bitmap, quality);
  }
  throw new TypeError(
    `Cannot use format as it must be "png" or "jpeg": received ${format}`,
  );
}
