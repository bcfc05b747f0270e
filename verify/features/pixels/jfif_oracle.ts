/**
 * The arithmetic of libjpeg's default decoding, a pixel at a time. `libjpeg.ts`
 * holds the converter against the program itself.
 *
 * @module
 */
import type { PixelSource } from "../../../streams/frame/pixels/copy.ts";
import { sampleAt, spanOf } from "./oracle.ts";

function chromaAt(
  picture: PixelSource,
  plane: number,
  x: number,
  y: number,
): number {
  const [spanX, spanY] = spanOf(picture, plane);
  const own = sampleAt(picture, plane, x, y);
  if (spanX === 1 || Math.ceil(picture.width / 2) <= 2) return own;
  // The pixel next to this one that has another sample, where there is one.
  const beside = (at: number, side: number): number =>
    Math.max(0, Math.min(side - 1, at % 2 === 0 ? at - 1 : at + 1));
  const u = beside(x, picture.width), v = beside(y, picture.height);
  const across = sampleAt(picture, plane, u, y);
  if (spanY === 1) return 3 * own + across + 1 + x % 2 >> 2;
  const down = sampleAt(picture, plane, x, v);
  const diagonal = sampleAt(picture, plane, u, v);
  return 9 * own + 3 * across + 3 * down + diagonal + 8 - x % 2 >> 4;
}

/** Red, green and blue of one pixel. */
export function jfifPixel(
  picture: PixelSource,
  x: number,
  y: number,
): number[] {
  const fixed = (gain: number): number => Math.round(gain * 65536);
  const [cb, cr] = [1, 2].map((plane) => chromaAt(picture, plane, x, y) - 128);
  return [
    fixed(1.402) * cr,
    -fixed(0.34414) * cb - fixed(0.71414) * cr,
    fixed(1.772) * cb,
  ].map((term) => sampleAt(picture, 0, x, y) + (term + 32768 >> 16))
    .map((value) => Math.max(0, Math.min(255, value)));
}
