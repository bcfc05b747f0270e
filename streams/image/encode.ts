/** Chooses between PNG and JPEG. @module */
import { inRange, oneOf, type Rules } from "../decode/option_rules.ts";
import { encodePng } from "./png.ts";
import type { Bitmap } from "./render.ts";

/** The kind of image file to make. */
export interface ImageOptions {
  /** `"png"` by default. */
  readonly format?: "png" | "jpeg";
  /** For JPEG, from 1 to 100. 85 by default. */
  readonly quality?: number;
}

/** An image format, with its options set. */
export type Encoder = (bitmap: Bitmap) => Promise<Uint8Array<ArrayBuffer>>;

export const IMAGE_RULES: Rules<ImageOptions> = {
  format: oneOf("png", "jpeg"),
  quality: inRange(1, 100),
};

/** The encoder that checked `options` ask for. */
export function encoderFor({ format, quality = 85 }: ImageOptions): Encoder {
  if (format !== "jpeg") return encodePng;
  return async (bitmap) =>
    (await import("./jpeg.ts")).encodeJpeg(bitmap, quality);
}
