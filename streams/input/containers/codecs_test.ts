import assert from "node:assert/strict";
import { DecodeStream, probe } from "../../../mod.ts";
import { readFrames } from "../../image/mod.ts";
import { chunked } from "../../test_support.ts";
import { container, digests } from "./test_support.ts";

const decode = (name) =>
  digests(
    chunked(container(name), 100).pipeThrough(
      new DecodeStream({ strict: true }),
    ),
  );

/** Six frames at ten a second, which FFmpeg copied from the first file to the others. */
const COPIES = {
  jpeg: ["bare.mjpeg", "mjpeg.avi", "mjpeg.mov", "mjpeg.mp4", "mjpeg.mkv"],
  h263: ["bare.h263", "h263.3gp", "h263.avi", "h263.mkv"],
  sorenson: ["sorenson.flv", "sorenson.avi", "sorenson.mov"],
  theora: ["bare.ogv", "theora.mkv", "theora.avi"],
};

for (const [codec, [source, ...copies]] of Object.entries(COPIES)) {
  Deno.test(`${codec} in a container is decoded, probed and sought`, async () => {
    const frames = (await decode(source)).frames
      .map((frame, i) => `${i * 1e5} ${frame.split(" ")[1]}`);
    assert.equal(new Set(frames.map((frame) => frame.split(" ")[1])).size, 6);
    for (const name of copies) {
      assert.deepEqual(await decode(name), { frames }, name);
      const sought = readFrames(container(name), { at: [0.1, 0.4] });
      assert.deepEqual(await digests(sought), {
        frames: [frames[1], frames[4]],
      }, name);
      const key = readFrames(container(name), { at: [0.5], keyFrame: true });
      assert.deepEqual(await digests(key), {
        frames: [frames[codec === "jpeg" ? 5 : 3]],
      }, name);
      const info = await probe(container(name));
      assert.deepEqual(
        [info.codec, info.frameRate, info.duration],
        [codec.replace("sorenson", "h263"), 10, 0.6],
        name,
      );
    }
  });
}
