/**
 * Holds the corpus's PQ and HLG patches to their colours, and tone mapping to a
 * tenth of the time of a 640-pixel thumbnail of 1080p.
 *
 * @module
 */
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { leastTimes, pixelsOfPng } from "./support.ts";

const MAX_ERROR = 4;
const MAX_SHARE = 0.1;
/** Two rows of eight patches, 32 pixels a side, by the recipe of docs/reference/pixels.md. */
// deno-fmt-ignore
const PATCHES = {
  "54-pq-patches.265": [
    [0, 0, 0], [15, 15, 15], [63, 63, 63], [136, 136, 136], [186, 186, 186], [229, 229, 229], [250, 250, 250], [255, 255, 255],
    [246, 0, 0], [0, 234, 0], [0, 0, 234], [0, 234, 225], [245, 0, 208], [232, 226, 0], [243, 106, 83], [0, 134, 201],
  ],
  "55-hlg-patches.265": [
    [0, 0, 0], [16, 16, 16], [61, 61, 61], [101, 101, 101], [137, 137, 137], [229, 229, 229], [253, 253, 253], [255, 255, 255],
    [239, 0, 0], [0, 231, 0], [0, 0, 204], [0, 231, 222], [239, 0, 203], [232, 225, 0], [237, 140, 125], [92, 157, 199],
  ],
};

let passes = true;
for (const [name, colors] of Object.entries(PATCHES)) {
  const png = await thumbnail(`${DEFAULT_CORPUS}/hevc-ladder/${name}`);
  const { width, data } = pixelsOfPng(png);
  const error = Math.max(...colors.flatMap((color, i) => {
    const at = 3 * ((32 * (i >> 3) + 16) * width + 32 * (i & 7) + 16);
    return color.map((value, channel) => Math.abs(data[at + channel] - value));
  }));
  console.log(`${name}: within ${error}`);
  passes &&= error <= MAX_ERROR;
}

for (const name of ["android-hlg.mp4", "android-hdr10-sdr-container.mp4"]) {
  const bytes = await Deno.readFile(
    `${DEFAULT_CORPUS}/hevc-wild/${name}`,
  );
  const frames = readFrames(bytes).getReader();
  const frame = (await frames.read()).value!;
  await frames.cancel();
  const size = { format: "RGB", width: 640, height: 360 } as const;
  const rgb = new Uint8Array(frame.allocationSize(size));
  const [whole, mapped, plain] = await leastTimes(
    20,
    () => thumbnail(bytes, { width: 640, format: "jpeg" }),
    () => frame.copyTo(rgb, { ...size, colorSpace: "srgb" }),
    () => frame.copyTo(rgb, size),
  );
  const added = mapped - plain, share = added / (whole - added);
  console.log(
    `${name}: tone mapping adds ${added.toFixed(1)} ms to ${
      (whole - added).toFixed(1)
    }, or ${(100 * share).toFixed(1)}%`,
  );
  passes &&= share < MAX_SHARE;
}
Deno.exit(passes ? 0 : 1);
