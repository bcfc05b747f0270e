import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DecodeStream, probe } from "../../../mod.ts";
import { readFrames } from "../../image/mod.ts";
import { chunked } from "../../test_support.ts";
import { container, digests, EXPECTED } from "./test_support.ts";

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

const MJPEG = Buffer.from(container("mjpeg.avi"));
const { frames: MJPEG_FRAMES } = await decode(MJPEG);

/** `mjpeg.avi` without its index, and with what `change` makes of each frame. */
function remuxed(change, padded = true) {
  const starts = offsetsOf(MJPEG, "00dc").slice(0, 6);
  const chunks = starts.map((at, i) => {
    const size = MJPEG.readUInt32LE(at + 4);
    const data = change(MJPEG.subarray(at + 8, at + 8 + size), i);
    const head = Buffer.from("00dcsize");
    head.writeUInt32LE(data.length, 4);
    return [head, data, Buffer.alloc(padded ? data.length & 1 : 0)];
  });
  return Buffer.concat([MJPEG.subarray(0, starts[0]), ...chunks.flat()]);
}

const filled = (data, size) => Buffer.concat([data], size);

Deno.test("an AVI that was written to a pipe is whole, and its duration is measured", async () => {
  const file = remuxed((data) => data);
  file.writeUInt32LE(2 ** 30, file.indexOf("strh") + 40);
  assert.deepEqual(await decode(file), { frames: MJPEG_FRAMES, damage: [] });
  assert.equal((await probe(file)).duration, 0.6);
});

Deno.test("AVI chunks of odd sizes need no padding", async () => {
  assert.deepEqual(await decode(remuxed((data) => filled(data, 999), false)), {
    frames: MJPEG_FRAMES,
    damage: [],
  });
});

Deno.test("a maker's own FourCC is told by the first sample", async () => {
  for (
    const [name, fourCc] of [
      ["mjpeg.avi", "AVI1"],
      ["h263.avi", "ZyGo"],
      ["sorenson.avi", "S263"],
    ]
  ) {
    const file = Buffer.from(container(name));
    file.write(fourCc, file.indexOf("strf") + 24);
    const { frames } = await decode(container(name));
    assert.deepEqual(await decode(file), { frames, damage: [] });
  }
});

Deno.test("a sample past maxUnitBytes is refused by that name", async () => {
  const options = { maxUnitBytes: 70_000 };
  const swollen = (...indices) =>
    remuxed((data, i) => indices.includes(i) ? filled(data, 70_001) : data);
  const reason = /70001 bytes is past the limit maxUnitBytes/;
  const lone = await decode(swollen(2), options);
  assert.deepEqual(lone.frames, MJPEG_FRAMES.toSpliced(2, 1));
  assert.match(lone.damage.join(), reason);
  for (const indices of [[0, 1], [2, 3], [5]]) {
    const { frames, error } = await decode(swollen(...indices), options);
    assert.deepEqual(frames, MJPEG_FRAMES.slice(0, indices[0]));
    assert.match(error.message, reason);
  }
  for (const name of ["mjpeg.avi", "sorenson.flv", "open-gop.flv"]) {
    const { error } = await decode(container(name), { maxUnitBytes: 9 });
    assert.match(error.message, /maxUnitBytes/, name);
  }
  // Neither large audio nor a wrong size is a picture past the limit.
  const audio = swollen(2);
  audio.write("01wb", offsetsOf(audio, "00dc")[2]);
  assert.equal((await decode(audio, options)).frames.length, 5);
  const wrong = swollen();
  wrong.writeUInt32LE(2 ** 30, offsetsOf(wrong, "00dc")[2] + 4);
  const { frames, damage } = await decode(wrong, options);
  assert.equal(frames.length, 5);
  assert.match(damage.join(), /is damaged/);
});

Deno.test("an FLV's stated rate holds if its times agree", async () => {
  for (const [stated, rate] of [[10.01, 10.01], [25, 10]]) {
    const file = Buffer.from(container("sorenson.flv"));
    file.writeDoubleBE(stated, file.indexOf("framerate") + 10);
    assert.equal((await probe(file)).frameRate, rate);
  }
});

Deno.test("further tracks of Enhanced RTMP are passed over", async () => {
  const file = Buffer.from(container("open-gop.flv"));
  const at = videoTagsOf(file)[5];
  const tag = Buffer.from(
    "0900000900000000000000" + "960061766331010164" + "00000014",
    "hex",
  );
  const mixed = Buffer.concat([file.subarray(0, at), tag, file.subarray(at)]);
  assert.deepEqual(await decode(mixed), { frames: FLV, damage: [] });
});

Deno.test("an AVI that misstates its length is measured", async () => {
  for (const length of [7, 50, 99]) {
    const file = Buffer.from(container("open-gop.avi"));
    file.writeUInt32LE(length, file.indexOf("strh") + 8 + 32);
    assert.equal((await probe(file)).duration, 5);
  }
});

Deno.test("the duration of FFmpeg's FLV in a pipe leaves out the delay of B frames", async () => {
  const file = container("untidy/flipped-packet-type.flv");
  assert.equal((await probe(chunked(file, 1000))).duration, 6);
});
