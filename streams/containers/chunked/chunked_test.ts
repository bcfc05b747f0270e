import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DecodeStream, probe } from "../../../mod.ts";
import { readFrames } from "../../image/mod.ts";
import { chunked } from "../../test_support.ts";
import { container, digests, EXPECTED } from "../test_support.ts";

async function decode(bytes, options = {}, size = 1000) {
  const damage = [];
  const onEvent = ({ error }) => error && damage.push(error.message);
  const decoder = new DecodeStream({ ...options, onEvent });
  return {
    ...await digests(chunked(bytes, size).pipeThrough(decoder)),
    damage,
  };
}

const ALL = EXPECTED["open-gop.mp4"];
const FLV = EXPECTED["open-gop.flv"];

function offsetsOf(file, text) {
  const movi = file.indexOf("movi");
  return [...file.toString("latin1").matchAll(new RegExp(text, "g"))]
    .map(({ index }) => index).filter((at) => at > movi);
}

function videoTagsOf(file) {
  const tags = [];
  for (let at = 13; at < file.length; at += 15 + file.readUIntBE(at + 1, 3)) {
    if (file[at] === 9) tags.push(at);
  }
  return tags;
}

Deno.test("B frames in AVI, which has no times to show them at, get theirs", async () => {
  for (const options of [{}, { threads: 2 }]) {
    assert.deepEqual(await decode(container("open-gop.avi"), options, 7), {
      frames: ALL,
      damage: [],
    });
  }
  const { frames } = await decode(container("open-gop-avcc.avi"));
  assert.deepEqual(frames.slice(0, 8), ALL.slice(0, 8));
});

Deno.test("frames of AVI and FLV are found by their time", async () => {
  for (const [name, all] of [["open-gop.avi", ALL], ["open-gop.flv", FLV]]) {
    for (const i of [0, 7, 18, 19, 20, 21, 34, 49]) {
      const frames = readFrames(container(name), { at: [i / 10] });
      assert.deepEqual(await digests(frames), { frames: [all[i]] }, name);
    }
  }
});

Deno.test("probe tells what AVI and FLV say", async () => {
  for (const format of ["avi", "flv"]) {
    const info = await probe(chunked(container(`open-gop.${format}`), 100));
    assert.deepEqual(
      [info.container, Math.round(info.duration), info.frameRate, info.width],
      [format, 5, 10, 96],
    );
  }
});

Deno.test("an AVI recording that was never finished is read", async () => {
  const whole = Buffer.from(container("open-gop.avi"));
  const file = Buffer.concat([
    whole.subarray(0, whole.lastIndexOf("idx1")),
    Buffer.alloc(5001),
  ]);
  file.writeUInt32LE(0, 4);
  file.writeUInt32LE(0, file.indexOf("movi") - 4);
  file.writeUInt32LE(0, file.indexOf("strh") + 40);
  assert.deepEqual(await decode(file), { frames: ALL, damage: [] });
});

Deno.test("a wrong size swallows no other frame", async () => {
  for (const size of [1, 3000, 0xfffff0]) {
    const avi = Buffer.from(container("open-gop.avi"));
    avi.writeUInt32LE(size, offsetsOf(avi, "00dc")[12] + 4);
    const flv = Buffer.from(container("open-gop.flv"));
    flv.writeUIntBE(size, videoTagsOf(flv)[12] + 1, 3);
    for (const [file, all] of [[avi, ALL], [flv, FLV]]) {
      const { frames, error, damage } = await decode(file);
      assert.ifError(error);
      assert.match(damage.join(), /file is damaged.*at byte/);
      const pixels = (list) => list.map((frame) => frame.split(" ")[1]);
      assert.deepEqual(frames.slice(0, 5), all.slice(0, 5));
      assert.deepEqual(pixels(frames.slice(-25)), pixels(all.slice(-25)));
    }
  }
});

Deno.test("a cut in AVI or FLV is told, after the frames before it", async () => {
  const avi = Buffer.from(container("open-gop.avi"));
  const flv = Buffer.from(container("open-gop.flv"));
  const [chunk, tag] = [offsetsOf(avi, "00dc")[30], videoTagsOf(flv)[30]];
  for (
    const [file, all, cuts] of [
      [avi, ALL, [chunk, chunk + 3, chunk + 12]],
      [flv, FLV, [tag + 3, tag + 18]],
    ]
  ) {
    for (const end of cuts) {
      const { frames, error, damage } = await decode(file.subarray(0, end));
      assert.ifError(error);
      assert.deepEqual(frames.slice(0, 25), all.slice(0, 25));
      assert.match(damage.at(-1), /is cut short, after/);
    }
  }
});

Deno.test("a live FLV gives frames as they come, and not endless noise", async () => {
  const file = container("open-gop.flv");
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(file),
    pull: (controller) => controller.enqueue(new Uint8Array(9999).fill(7)),
  });
  const decoder = new DecodeStream({ maxBufferBytes: 1e5 });
  const { frames, error } = await digests(endless.pipeThrough(decoder));
  assert.deepEqual(frames, FLV);
  assert.match(error.message, /without a frame.*maxBufferBytes/);
});
