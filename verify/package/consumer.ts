/**
 * A user's program, for Deno and Node. Its arguments are the folder of the
 * installed package, that of the fixtures, and the PNG file to write.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import fc from "fast-check";
import {
  DecodeStream,
  type Frame,
  H264Decoder,
  probe,
} from "@framepipe/decoder";
import { thumbnail } from "@framepipe/decoder/image";
import { h264Streams } from "@framepipe/decoder/verify";

const [installed, fixtures, output] = process.argv.slice(2);
const read = (path: string): Uint8Array<ArrayBuffer> =>
  new Uint8Array(readFileSync(path));

const clip = read(`${fixtures}/demo.264`);
const { md5 } = JSON.parse(readFileSync(`${fixtures}/fixtures.json`, "utf8"))
  .find(({ file }: { file: string }) => file === "demo.264");

function planesOf(frame: Frame): Uint8Array {
  const planes = new Uint8Array(frame.allocationSize());
  frame.copyTo(planes);
  frame.close();
  return planes;
}

/** Must come first: the library keeps the modules that it has compiled. */
async function thumbnailWithoutCompiling(
  video: Uint8Array,
): Promise<Uint8Array> {
  const { compile } = WebAssembly;
  const modules = {
    h264: await compile(read(`${installed}/hw/modules/h264.wasm`)),
    pixels: await compile(read(`${installed}/hw/modules/pixels.wasm`)),
  };
  WebAssembly.compile = () => assert.fail("It compiled from bytes");
  const png = await thumbnail(video, { at: 2, width: 64, modules });
  WebAssembly.compile = compile;
  return png;
}

async function decodeStream(): Promise<Uint8Array[]> {
  const hash = createHash("md5"), all = [];
  const frames = new Blob([clip]).stream().pipeThrough(new DecodeStream());
  for await (const frame of frames) all.push(planesOf(frame));
  for (const planes of all) hash.update(planes);
  assert.equal(hash.digest("hex"), md5);
  return all;
}

/**
 * Compares the frames from the first wait for a worker on, or with `all` every one,
 * and gives whether there were any. A reader that compares is too slow to have to wait.
 */
async function decodeWithThreads(
  expected: readonly Uint8Array[],
  all: boolean,
): Promise<boolean> {
  const decoder = await H264Decoder.create({ threads: 2, borrow: true });
  decoder.push(clip);
  decoder.flush();
  let count = 0, from = all ? 0 : Infinity;
  for (;;) {
    const result = decoder.next();
    if (typeof result === "object") {
      const isRight = count < from ||
        Buffer.compare(planesOf(result), expected[count]) === 0;
      assert.ok(isRight, `With threads, frame ${count} is wrong`);
      count++;
    } else if (await decoder.wait()) from = Math.min(from, count);
    else if (result === "needs-input") break;
  }
  decoder.dispose();
  assert.equal(count, expected.length);
  return from < count;
}

const video = read(`${fixtures}/containers/open-gop.mp4`);
const precompiled = await thumbnailWithoutCompiling(video);
const png = await thumbnail(video, { at: 2, width: 64 });
assert.deepEqual(png, precompiled);
writeFileSync(output, png);

const jpeg = await thumbnail(video, { format: "jpeg" });
assert.deepEqual([...jpeg.subarray(0, 2)], [0xff, 0xd8]);

const expected = await decodeStream();
// Until a worker is up, this thread stands in for it. Later decoders reuse the workers.
for (let round = 0, withWorkers = 0; withWorkers < 2; round++) {
  assert.ok(round < 20, `Workers took part in only ${withWorkers} rounds`);
  if (await decodeWithThreads(expected, false)) withWorkers++;
}
await decodeWithThreads(expected, true);
await fc.assert(
  fc.asyncProperty(h264Streams(fc), async ({ bytes, frames }) => {
    assert.equal((await probe(bytes)).width, frames[0].width);
  }),
  { numRuns: 2, seed: 1 },
);
