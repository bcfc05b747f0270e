/**
 * Holds every photo of the corpus to its MD5, to that of its displayed form, and
 * its thumbnail to the displayed shape and to the photo scaled whole.
 *
 * Usage: corpus.ts [--match TEXT] [--threads N] [--out FOLDER]
 *
 * @module
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { parseArgs } from "node:util";
import { type Frame, probe } from "../../../mod.ts";
import { thumbnail } from "../../../streams/image/mod.ts";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { decodePhoto, meanDifference, pixelsOfPng } from "./support.ts";

/** By width. At 160 most photos give their embedded picture, which its maker has scaled and coded apart. */
const MAX_MEAN_DIFFERENCES = [[160, 10], [640, 2]];

interface Shape {
  readonly width: number;
  readonly height: number;
  readonly md5: string;
}

function md5Of(frame: Frame, upright: boolean): string {
  const bytes = new Uint8Array(frame.allocationSize({ upright }));
  frame.copyTo(bytes, { upright });
  return createHash("md5").update(bytes).digest("hex");
}

const { values: { match = "", threads = "1", out } } = parseArgs({
  options: {
    match: { type: "string" },
    threads: { type: "string" },
    out: { type: "string" },
  },
});
const entries: (Shape & { file: string; displayed?: Shape })[] = JSON.parse(
  await Deno.readTextFile(`${DEFAULT_CORPUS}/manifest-hevc.json`),
);
let [count, failures] = [0, 0];
for (const entry of entries) {
  const { file, displayed = entry } = entry;
  if (!file.startsWith("heic/") || !file.includes(match)) continue;
  count++;
  try {
    const bytes = await Deno.readFile(`${DEFAULT_CORPUS}/${file}`);
    const options = { threads: Number(threads), strict: true };
    const frame = await decodePhoto(bytes, options);
    assert.equal(md5Of(frame, false), entry.md5, "the MD5 differs");
    assert.equal(
      md5Of(frame, true),
      displayed.md5,
      "the displayed MD5 differs",
    );
    const info = await probe(bytes);
    assert.deepEqual(
      [info.width, info.height, info.displayWidth, info.displayHeight],
      [entry.width, entry.height, displayed.width, displayed.height],
    );
    const differences = [];
    for (const [width, bound] of MAX_MEAN_DIFFERENCES) {
      const png = await thumbnail(bytes, { ...options, width });
      const small = pixelsOfPng(png);
      const height = Math.round(displayed.height * width / displayed.width);
      assert.deepEqual([small.width, small.height], [width, height]);
      const difference = meanDifference(small, frame);
      assert(difference <= bound, `a thumbnail differs by ${difference}`);
      differences.push(difference);
      if (out) {
        await Deno.writeFile(`${out}/${file.slice(5)}.${width}.png`, png);
      }
    }
    const report = differences.map((value) => value.toFixed(2)).join(", ");
    console.log(`pass ${file}: thumbnails differ by ${report}`);
  } catch (error) {
    failures++;
    console.log(`FAIL  ${file}: ${error}`);
  }
}
console.log(`${count - failures} of ${count} photos pass`);
Deno.exit(failures > 0 || count === 0 ? 1 : 0);
