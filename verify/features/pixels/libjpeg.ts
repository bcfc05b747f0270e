/** Holds the conversion of JPEG pictures against `djpeg`. @module */
import assert from "node:assert/strict";
import { copyPixels } from "../../../streams/frame/pixels/copy.ts";
import { makePicture } from "./pictures.ts";
import { run } from "./run.ts";

const SAMPLINGS = [["I420", 2, 2], ["I422", 2, 1], ["I444", 1, 1]] as const;
const SIZES = [[1, 1], [2, 5], [4, 4], [5, 2], [6, 1], [33, 17], [318, 240]];

/** An Adobe segment which says that the components are not YCbCr. */
// deno-fmt-ignore
const NO_TRANSFORM = [255, 238, 0, 14, 65, 100, 111, 98, 101, 0, 100, 0, 0, 0, 0, 0];

/** Noise as a JPEG file, whose first segment is JFIF's. */
function makeJpeg(width: number, height: number, sampling: string): Uint8Array {
  const header = new TextEncoder().encode(`P6 ${width} ${height} 255\n`);
  const [{ data }] = makePicture({ width: 3 * width, height }).planes;
  const args = (path: string) => ["-quality", "97", "-sample", sampling, path];
  return run("cjpeg", args, Uint8Array.from([...header, ...data]));
}

/** Throws unless every picture is equal. Returns how many there were. */
export function checkAgainstLibjpeg(): number {
  for (const [format, spanX, spanY] of SAMPLINGS) {
    for (const [width, height] of SIZES) {
      const jpeg = makeJpeg(width, height, `${spanX}x${spanY}`);
      const length = 3 * width * height;
      // Passed off as RGB and not smoothed, the planes come out as they are.
      const relabelled = [255, 216, ...NO_TRANSFORM, ...jpeg.subarray(20)];
      const raw = run(
        "djpeg",
        (path) => ["-nosmooth", path],
        Uint8Array.from(relabelled),
      )
        .subarray(-length);
      const picture = makePicture({
        format,
        width,
        height,
        jfif: true,
        sample: (plane, x, y) =>
          raw[
            3 * (plane ? y * spanY * width + x * spanX : y * width + x) + plane
          ],
      });
      const rgb = new Uint8Array(length);
      copyPixels(picture, rgb, { format: "RGB" });
      const expected = run("djpeg", (path) => [path], jpeg).subarray(-length);
      assert.equal(
        rgb.findIndex((byte, i) => byte !== expected[i]),
        -1,
        `${format}, ${width}x${height}`,
      );
    }
  }
  return SAMPLINGS.length * SIZES.length;
}
