import assert from "node:assert/strict";
import fc from "fast-check";
import { decode as decodePng } from "fast-png";
import jpeg from "jpeg-js";
import { container } from "../input/containers/test_support.ts";
import { encodeJpeg } from "./jpeg.ts";
import { toPng } from "./frame_file.ts";
import { encodePng } from "./png.ts";
import { readFrames } from "./read_frames.ts";

const side = fc.integer({ min: 1, max: 40 });
// Long runs and hard edges reach the rare codes, as noise does the large ones.
const bitmaps = fc.tuple(
  side,
  side,
  fc.uint8Array({ minLength: 1, size: "large" }),
  side,
)
  .map(([width, height, samples, run]) => ({
    width,
    height,
    channels: 3,
    data: Uint8Array.from(
      { length: 3 * width * height },
      (_, i) => samples[Math.floor(i / run) % samples.length],
    ),
  }));

Deno.test("another decoder reads a PNG back exactly", async () => {
  const check = async (bitmap) => {
    const { width, height, channels, data } = decodePng(
      await encodePng(bitmap),
      {
        checkCrc: true,
      },
    );
    assert.deepEqual({ width, height, channels, data }, { ...bitmap });
  };
  await fc.assert(fc.asyncProperty(bitmaps, check), { seed: 1, numRuns: 30 });
  await check({
    width: 300,
    height: 200,
    channels: 3,
    data: new Uint8Array(180000).map((_, i) => i * i % 251),
  });
});

Deno.test("another decoder reads a JPEG of the best quality back to within rounding", () =>
  fc.assert(
    fc.property(bitmaps, (bitmap) => {
      const options = { formatAsRGBA: false, tolerantDecoding: false };
      const { width, height, data } = jpeg.decode(
        encodeJpeg(bitmap, 100),
        options,
      );
      assert.deepEqual([width, height], [bitmap.width, bitmap.height]);
      assert.ok(
        bitmap.data.every((value, i) => Math.abs(value - data[i]) <= 5),
      );
    }),
    { seed: 1, numRuns: 100 },
  ));

Deno.test("toPng holds what copyTo gives, though the frame is closed at once", async () => {
  for (const [format, channels] of [["GRAY", 1], ["RGB", 3], ["RGBA", 4]]) {
    const video = container("wide-pixels.mp4");
    const [frame] = await Array.fromAsync(readFrames(video, { at: [0] }));
    const pixels = new Uint8Array(frame.allocationSize({ format }));
    frame.copyTo(pixels, { format });
    await assert.rejects(toPng(frame, { format: "BGR" }), TypeError);
    const file = toPng(frame, { format });
    frame.close();
    const png = decodePng(await file, { checkCrc: true });
    assert.deepEqual([png.width, png.channels, png.data], [
      frame.width,
      channels,
      pixels,
    ]);
  }
});
