/** What the property tests of pixel conversion share. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import type { Rect } from "../../../hw/host/pixels/job.ts";
import {
  allocationSize,
  type CopyOptions,
  copyPixels,
  type PixelSource,
} from "../../../streams/frame/pixels/copy.ts";
import { spanOf } from "./oracle.ts";

/** The formats whose pixels hold red, green and blue. */
export const RGB_FORMATS: readonly string[] = [
  "RGB565",
  "RGB",
  "BGR",
  "RGBA",
  "RGBX",
  "BGRA",
  "BGRX",
];

/** A length that is often very short. */
export function side(max: number): fc.Arbitrary<number> {
  return fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max }));
}

function part(length: number, step: number): fc.Arbitrary<readonly number[]> {
  return fc.oneof(
    fc.constant([0, length]),
    fc.nat(Math.floor((length - 1) / step)).chain((i) =>
      fc.integer({ min: 1, max: length - step * i }).map((n) => [step * i, n])
    ),
  );
}

/** Any valid part of a picture. */
export function rectOf(
  picture: Pick<PixelSource, "format" | "width" | "height">,
): fc.Arbitrary<Rect> {
  const [spanX, spanY] = spanOf(picture, 1);
  return fc.tuple(part(picture.width, spanX), part(picture.height, spanY))
    .map(([[x, width], [y, height]]) => ({ x, y, width, height }));
}

/** The pixels, in a buffer of their own. */
export function copy(picture: PixelSource, options?: CopyOptions): Uint8Array {
  const bytes = new Uint8Array(allocationSize(picture, options));
  copyPixels(picture, bytes, options);
  return bytes;
}

/** The channels of a pixel, in the order of an RGB format. */
export function layPixel(
  format: string,
  [R, G, B]: readonly number[],
): number[] {
  const channels: Record<string, number> = { R, G, B, A: 255, X: 255 };
  return [...format.replace("565", "")].map((name) => channels[name]);
}

/** Compares the samples in `bytes` with their exact values. */
export function assertClose(
  format: string,
  bytes: Uint8Array,
  expected: readonly number[],
  tolerance: number,
): void {
  const samples = /P\d/.test(format) ? new Uint16Array(bytes.buffer) : bytes;
  let actual = [...samples].map((sample) => [sample, sample]);
  if (format === "RGB565") {
    // A field stands for all the bytes that have its top bits.
    actual = [...new Uint16Array(bytes.buffer)].flatMap((word) => {
      const r = word >> 11 << 3,
        g = (word >> 5 & 63) << 2,
        b = (word & 31) << 3;
      return [[r, r + 7], [g, g + 3], [b, b + 7]];
    });
  }
  assert.equal(actual.length, expected.length);
  actual.forEach(([low, high], i) => {
    if (expected[i] >= low - tolerance && expected[i] <= high + tolerance) {
      return;
    }
    assert.fail(`Value ${i} is ${low}..${high}, not ${expected[i]}`);
  });
}
