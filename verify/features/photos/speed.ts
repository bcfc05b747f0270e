/**
 * Times a 12-megapixel photo to upright RGBA, in turns with `libheif-js`, and
 * fails unless it takes at most half the processor time.
 *
 * Usage: speed.ts FOLDER_IN_WHICH_LIBHEIF_JS_IS_INSTALLED [PHOTO]
 *
 * @module
 */
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { decodePhoto, leastTimes } from "./support.ts";

const [
  folder,
  path = `${DEFAULT_CORPUS}/heic/iphone-8-plus-portrait.heic`,
] = Deno.args;
const libheif = createRequire(resolve(folder, "package.json"))(
  "libheif-js/wasm-bundle",
);
const bytes = await Deno.readFile(path);

async function ours(): Promise<void> {
  const frame = await decodePhoto(bytes);
  const options = { format: "RGBA", upright: true } as const;
  frame.copyTo(new Uint8Array(frame.allocationSize(options)), options);
}

async function theirs(): Promise<void> {
  const [image] = new libheif.HeifDecoder().decode(bytes);
  const [width, height] = [image.get_width(), image.get_height()];
  const data = new Uint8ClampedArray(4 * width * height);
  const result = await new Promise((done) =>
    image.display({ data, width, height }, done)
  );
  if (!result) throw new Error("libheif-js gave no picture");
  image.free();
}

const [own, peer] = await leastTimes(5, ours, theirs);
console.log(
  `framepipe ${own.toFixed(0)} ms, libheif-js ${peer.toFixed(0)} ms: ${
    (peer / own).toFixed(2)
  } times as fast`,
);
Deno.exit(peer >= 2 * own ? 0 : 1);
