/** A short loop, as an animated GIF. @module */
import { DecodeError } from "../../core/errors.ts";
import { checkOptions, inRange } from "../decode/option_rules.ts";
import type { OpenedSource } from "../input/opened_source.ts";
import { READ_RULES, type ReadOptions } from "./clip.ts";
import { findPoster } from "./poster.ts";
import { type Box, fit, reducedFor, render, SIDE_RULE } from "./render.ts";
import { noFrame, Sampler } from "./sampler.ts";

/**
 * Options for {@linkcode Video.preview}. All pictures together may have 2^26
 * pixels.
 */
export interface PreviewOptions extends ReadOptions {
  /** The second at which it starts. By default that of the poster, or less to have room. */
  readonly start?: number;
  /** Its length in seconds, 3 by default. */
  readonly duration?: number;
  /** Pictures per second, up to 50. 10 by default. */
  readonly fps?: number;
  /** The width in pixels. By default 320, unless `height` is given. */
  readonly width?: number;
  /** The height in pixels. With `width` too, the picture fits within both. */
  readonly height?: number;
}

/** What is used of gifenc, which has no types. */
interface Gifenc {
  quantize(rgba: Uint8Array, colors: number): number[][];
  applyPalette(rgba: Uint8Array, palette: number[][]): Uint8Array;
  GIFEncoder(): {
    writeFrame(
      indices: Uint8Array,
      width: number,
      height: number,
      options: { palette: number[][]; delay: number },
    ): void;
    finish(): void;
    bytes(): Uint8Array<ArrayBuffer>;
  };
}

/** In all its pictures. A GIF takes up to a byte and a half for each. */
const MAX_PIXELS = 2 ** 26;

/** The time that a palette takes grows with the square of the colours that it is made from. */
const PALETTE_PIXELS = 8192;

/** Pixels from all over a picture. The golden ratio keeps them off any pattern in it. */
function sampleOf(rgba: Uint8Array): Uint8Array {
  const pixels = new Uint32Array(rgba.buffer);
  if (pixels.length <= PALETTE_PIXELS) return rgba;
  const sample = new Uint32Array(PALETTE_PIXELS).map((_, i) =>
    pixels[Math.floor(i * 0.6180339887498949 % 1 * pixels.length)]
  );
  return new Uint8Array(sample.buffer);
}

async function posterTime(
  source: OpenedSource,
  options: ReadOptions,
): Promise<number> {
  const sampler = new Sampler(source, options, "borrowed");
  return await findPoster(sampler, options.keyFrame, (_, time) => time)
    .finally(() => sampler.close()) ?? 0;
}

/** `length` is that of the video, in seconds. */
export async function makePreview(
  source: OpenedSource,
  length: number,
  options: PreviewOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions(options, {
    ...READ_RULES,
    start: inRange(0),
    duration: inRange(0.01, 600),
    // Browsers slow down a GIF whose delays are under two hundredths of a second.
    fps: inRange(0.01, 50),
    width: SIDE_RULE,
    height: SIDE_RULE,
  });
  const { duration = 3, fps = 10, height, width = height ? undefined : 320 } =
    options;
  const reducing = reducedFor(options, { width, height });
  const start = options.start ??
    (length > duration
      ? Math.min(await posterTime(source, reducing), length - duration)
      : 0);
  const count = Math.max(
    1,
    Math.round(Math.min(duration, length - start) * fps),
  );
  // Node loads its CommonJS build, and a bundler the other.
  const loaded = await import("gifenc") as unknown as Gifenc & {
    default: Gifenc;
  };
  const { GIFEncoder, quantize, applyPalette } =
    "quantize" in (loaded as object) ? loaded : loaded.default;
  const gif = GIFEncoder();
  const sampler = new Sampler(source, reducing, "borrowed");
  let size: Required<Box> | undefined;
  /** The picture that is on screen. It is written when its end is known. */
  let shown: { readonly rgba: Uint8Array; readonly from: number } | undefined;
  const writeUpTo = (index: number): void => {
    if (!shown || !size) return;
    const [from, to] = [shown.from, index].map((i) =>
      Math.round(100 * i / fps)
    );
    const palette = quantize(sampleOf(shown.rgba), 256);
    gif.writeFrame(applyPalette(shown.rgba, palette), size.width, size.height, {
      palette,
      delay: 10 * (to - from),
    });
  };
  try {
    for (let i = 0; i < count && !sampler.ended; i++) {
      const frame = await sampler.at(start + i / fps, true);
      if (!frame) continue;
      size ??= fit(frame, { width, height });
      if (size.width * size.height * count > MAX_PIXELS) {
        throw new DecodeError(
          "limit",
          `A preview of ${count} pictures of ${size.width}x${size.height} is past the limit of ${MAX_PIXELS} pixels`,
        );
      }
      writeUpTo(i);
      shown = {
        rgba: render(
          frame,
          { ...size, fit: "contain" },
          options.modules?.pixels,
          true,
        ).data,
        from: i,
      };
      frame.close();
    }
  } finally {
    sampler.close();
  }
  if (!shown) throw noFrame();
  writeUpTo(count);
  gif.finish();
  return gif.bytes();
}
