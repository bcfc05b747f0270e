import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decode as decodePng } from "fast-png";
import { probe, readPackets } from "../../../mod.ts";
import {
  frameFor,
  framesOf,
  streamOf,
} from "../../../verify/features/containers/reading.ts";
import { digestStream } from "../../../verify/conformance/digest.ts";
import { contactSheet, readFrames, thumbnail } from "../../image/mod.ts";
import { container, digests, editBox, words } from "./test_support.ts";

const untidy = (name) => container(`untidy/${name}`);
const bothWays = (bytes) => [bytes, streamOf(bytes)];
const pixels = ({ items }) => items.map(({ md5 }) => md5);
const timesOf = ({ items }) =>
  items.map(({ timestamp }) => timestamp - items[0].timestamp);
const multiples = (length, step) => Array.from({ length }, (_, i) => i * step);

/** By the MD5 of FFmpeg's frames of the tidy file that they were made from. */
const SAME_FRAMES = {
  "a89c428c3eec0bfbe017664c0bc457f3": [
    "flv-annexb.flv",
    "flv-no-header.flv",
    "fmp4-empty-edit-zero-extended.mp4",
    "mkv-segment-size0.mkv",
    "mkv-zlib-video.mkv",
    "mov-cmov.mov",
    "mov-pnot-first.mov",
    "mp4-annexb-samples.mp4",
    "mp4-dva1.mp4",
    "mp4-ilst-short-cprt.mp4",
    "mp4-motion-photo-tracks.mp4",
  ],
  "67240e6714e9fad34aa2896c4e3028df": [
    "mkv-vfw-h264.mkv",
    "mp4-stts-negative.mp4",
  ],
  "5c680586a21d046749aa54e5565167ad": [
    "fmp4-second-init.mp4",
    "fmp4-two-stsd.mp4",
  ],
};
for (const [md5, names] of Object.entries(SAME_FRAMES)) {
  for (const name of names) {
    Deno.test(`${name} gives the frames of the tidy file`, async () => {
      const digest = await digestStream(untidy(name), {});
      assert.deepEqual([digest.md5, digest.damage], [md5, []]);
    });
  }
}

Deno.test("wrong times are mended, and a seek agrees with them", async () => {
  for (
    const name of [
      "flv-zero-cts.flv",
      "mp4-no-ctts.mp4",
      "mp4-ctts-outlier.mp4",
      "mp4-stts-negative.mp4",
    ]
  ) {
    const all = await framesOf(untidy(name));
    assert.deepEqual(timesOf(all), multiples(36, 40_000), name);
    for (const at of [0.47, 0.55, 0.79, 1.3]) {
      const { items } = await framesOf(untidy(name), { at: [at] });
      assert.deepEqual(items, [frameFor(all.items, at)], name);
    }
  }
});

Deno.test("samples without durations, or all with one time, get times", async () => {
  const mp4 = editBox(
    container("mjpeg.mov"),
    "moov/trak/mdia/minf/stbl/stts",
    () => words(0, 1, 6, 0),
  );
  const ivf = Buffer.from(container("vp8.ivf"));
  for (let at = 32; at < ivf.length; at += 12 + ivf.readUInt32LE(at)) {
    ivf.fill(0, at + 4, at + 12);
  }
  assert.deepEqual(timesOf(await framesOf(ivf)), multiples(20, 100_000));
  const [first, second, ...rest] = timesOf(await framesOf(mp4));
  assert.deepEqual([first, rest.length], [0, 4]);
  assert(Math.abs(second - 40_000) < 100);
});

Deno.test("recordings that are joined end to end play on", async () => {
  for (
    const name of [
      "live.webm",
      "open-gop.mkv",
      "open-gop.flv",
      "fragmented.mp4",
    ]
  ) {
    const once = pixels(await framesOf(container(name)));
    const twice = Buffer.concat([container(name), container(name)]);
    for (const source of bothWays(twice)) {
      const all = await framesOf(source);
      assert.deepEqual(
        [pixels(all), all.faults],
        [[...once, ...once], []],
        name,
      );
      assert.deepEqual(timesOf(all), multiples(2 * once.length, 1e5), name);
      const at = 0.15 * once.length;
      const { items } = await framesOf(twice, { at: [at] });
      assert.deepEqual(items, [frameFor(all.items, at)], name);
    }
    assert.equal((await probe(twice)).duration, once.length / 5, name);
  }
});

Deno.test("a seek keeps parameter sets that were replaced on its way", async () => {
  for (
    const name of ["mp4-pps-changed-earlier.mp4", "mkv-pps-changed-earlier.mkv"]
  ) {
    const { items } = await framesOf(untidy(name));
    // A large file is not read through.
    const large = Buffer.concat([untidy(name), Buffer.alloc(5e6)]);
    for (const bytes of [untidy(name), large]) {
      assert.deepEqual(await framesOf(bytes, { at: [3.472] }), {
        items: [items[87]],
        faults: [],
      }, name);
    }
  }
});

Deno.test("where video stands still, a time has the frame on screen", async () => {
  const file = editBox(
    editBox(container("mjpeg.mov"), "moov/trak/edts/elst", () => words(0, 0)),
    "moov/trak/mdia/minf/stbl/stts",
    (stts) => {
      const step = Buffer.from(stts).readUInt32BE(12);
      return words(0, 3, 2, step, 1, 50 * step, 3, step);
    },
  );
  const { items: all } = await framesOf(file);
  assert.equal(all[3].timestamp, 5.2e6);
  for (const open of [() => file, () => readFrames(file)]) {
    for (const [at, index] of [[0.15, 2], [3, 2], [4.9, 2], [4.96, 3]]) {
      const frames = await Array.fromAsync(readFrames(open(), { at: [at] }));
      assert.deepEqual(frames.map((f) => f.timestamp), [all[index].timestamp]);
    }
    const frames = await Array.fromAsync(readFrames(open(), { every: 1 }));
    assert.deepEqual(frames.map((f) => f.timestamp), [0, 2e5, 5.2e6]);
  }
});

const SHAPES = {
  "mkv-pixelcrop.mkv": [96, 48],
  "mov-clap.mov": [80, 48],
  "mp4-tkhd-aspect.mp4": [192, 64],
  "mp4-matrix-aspect.mp4": [192, 64],
  "mp4-two-stsd-pasp.mp4": [96, 64],
  "sei-orientation.mp4": [64, 96],
};
Deno.test("a container's crop, size and matrix shape a thumbnail", async () => {
  for (const [name, size] of Object.entries(SHAPES)) {
    const png = decodePng(await thumbnail(untidy(name), { at: 0.11 }));
    assert.deepEqual([png.width, png.height], size, name);
  }
});

Deno.test("a flipped bit costs a fragment, a cluster or a tag, and is told", async () => {
  for (
    const [name, least] of [
      ["flipped-traf-size.mp4", 125],
      ["flipped-cluster.mkv", 125],
      ["flipped-packet-type.flv", 149],
    ]
  ) {
    for (const source of bothWays(untidy(name))) {
      const { items, faults } = await framesOf(source);
      assert(items.length >= least, name);
      assert.match(faults[0], /file is damaged.*at byte/);
    }
  }
});

Deno.test("reading goes on after a fragment of zeros, and a seek into it tells", async () => {
  const file = Buffer.from(container("fragmented.mp4"));
  const moof = file.indexOf("moof", file.indexOf("moof") + 4) - 4;
  file.fill(0, moof, moof + file.readUInt32BE(moof));
  const whole = await framesOf(container("fragmented.mp4"));
  for (const source of bothWays(file)) {
    const { items, faults } = await framesOf(source);
    assert.deepEqual(items.slice(-20), whole.items.slice(-20));
    assert.match(faults[0], /file is damaged/);
  }
  assert.match((await framesOf(file, { at: [1.2] })).faults[0], /is damaged/);
});

Deno.test("a seek fails with its source, or at a limit", async () => {
  const failure = new Error("Unplugged");
  for (const name of ["index-first.mov", "open-gop.mkv", "open-gop.flv"]) {
    const failing = () =>
      ReadableStream.from(function* () {
        yield container(name).subarray(0, 6000);
        throw failure;
      }());
    for (const options of [{ every: 4 }, { at: [4], keyFrame: true }]) {
      await assert.rejects(
        Array.fromAsync(readFrames(failing(), options)),
        (error) => error === failure,
      );
    }
    const options = { at: 4.9, keyFrame: true, maxWork: 30 };
    await assert.rejects(thumbnail(container(name), options), /maxWork/);
  }
});

Deno.test("counts that a file cannot hold cost nothing", async () => {
  for (const source of bothWays(untidy("million-samples.mp4"))) {
    const { items, faults } = await framesOf(source);
    assert.deepEqual([items.length, faults.length > 0], [4, true]);
  }
  const { faults } = await framesOf(untidy("many-edits.mp4"));
  assert.match(faults[0], /edit list would have each frame decoded/);
  const chunks = await framesOf(streamOf(untidy("stsc-first-chunk-0.mov")));
  assert.equal(chunks.items.length, 50);
  await contactSheet(untidy("slow-clock.avi"), { columns: 2, rows: 2 });
});

Deno.test("sampling takes no step for each second of an absurd time", async () => {
  const ivf = Buffer.from(container("vp8.ivf")).fill(0x7f, 36, 44);
  // A frame, then weeks of nothing, then a frame that stands for weeks, and one more.
  const edits = [[100, 2048], [2e9, -1], [2e9, 50 * 1024], [100, 2048]];
  const mp4 = editBox(
    container("open-gop.mp4"),
    "moov/trak/edts/elst",
    () => words(0, 4, ...edits.flatMap((edit) => [...edit, 0x10000])),
  );
  for (const file of [ivf, mp4]) {
    for (const keyFrame of [false, true]) {
      const { items } = await framesOf(file, { every: 0.01, keyFrame });
      assert(items.length > 0);
    }
  }
});

Deno.test("an abort ends a search through junk", async () => {
  for (
    const name of ["live.webm", "fragmented.mp4", "open-gop.flv", "vp8.ivf"]
  ) {
    const controller = new AbortController();
    let chunks = 0;
    const endless = new ReadableStream({
      start: (stream) => stream.enqueue(container(name)),
      pull(stream) {
        if (++chunks === 20) controller.abort();
        stream.enqueue(new Uint8Array(9999).fill(0xf7));
      },
    });
    const { signal } = controller;
    await assert.rejects(Array.fromAsync(readPackets(endless, { signal })), {
      name: "AbortError",
    });
    assert(chunks < 25);
  }
});

Deno.test("probe on a live stream stops at the first picture", async () => {
  for (
    const name of ["live.webm", "fragmented.mp4", "open-gop.flv", "vp8.ivf"]
  ) {
    const file = Buffer.from(container(name));
    const [{ data }] = await Array.fromAsync(readPackets(file));
    // FLV confirms a tag by the four bytes after it.
    const head = file.subarray(0, file.indexOf(data) + data.length + 4);
    const live = new ReadableStream({
      start: (stream) => stream.enqueue(head),
    });
    assert((await probe(live)).width > 0);
  }
});

Deno.test("a key frame that has a leading picture's time gets its own", async () => {
  const file = untidy("open-gop-dash.mp4");
  for (const source of bothWays(file)) {
    assert.deepEqual(
      timesOf(await framesOf(source)),
      multiples(21, 40_000),
    );
  }
  const all = pixels(await framesOf(file));
  for (const index of [5, 7, 8, 9]) {
    const found = await framesOf(file, { at: [index / 25] });
    assert.deepEqual(pixels(found), [all[index]]);
  }
});

Deno.test("a duration counts the frame before a last fragment of B frames", async () => {
  assert.equal(
    (await probe(untidy("open-gop-every-frame.mp4"))).duration,
    0.84,
  );
});

Deno.test("IVF files may be joined end to end", async () => {
  const file = container("vp8.ivf");
  const once = pixels(await framesOf(file));
  for (const source of bothWays(Buffer.concat([file, file]))) {
    const twice = await framesOf(source);
    assert.deepEqual(pixels(twice), [...once, ...once]);
    assert(timesOf(twice).every((time, i, all) => !i || time > all[i - 1]));
  }
});

Deno.test("a program stream may be joined far from a pack", async () => {
  const file = untidy("open-gop-packs.mpg");
  const all = pixels(await framesOf(file));
  const joined = Buffer.concat([new Uint8Array(1500).fill(0xff), file]);
  for (const source of bothWays(joined)) {
    assert.deepEqual(pixels(await framesOf(source)), all);
  }
  for (const source of bothWays(joined)) {
    assert.equal((await probe(source)).container, "mpeg-ps");
  }
});

Deno.test("frames that a cut has left without their references are told of", async () => {
  for (const source of bothWays(container("cut-refresh.mp4"))) {
    const events = [];
    const onEvent = ({ type, message }) => events.push(`${type}: ${message}`);
    const { frames } = await digests(readFrames(source, { onEvent }));
    const lost = (parseInt(frames[0]) / 1e6).toFixed(3);
    assert.ok(lost > 0);
    assert.deepEqual(events, [
      `warning: The video is cut between key frames, so ${lost} s at its start cannot be decoded`,
    ]);
  }
  const onEvent = assert.fail;
  await thumbnail(container("trimmed.mp4"), { onEvent });
  await thumbnail(container("intra-refresh.mp4"), { at: 4.2, onEvent });
});

Deno.test("a contact sheet is filled although the video has no picture at its start", async () => {
  const options = { columns: 4, rows: 1, width: 4 * 32 };
  const { data, channels } = decodePng(
    await contactSheet(container("cut-refresh.mp4"), options),
  );
  assert.ok(data.subarray(-32 * channels).some((value) => value > 0));
});

Deno.test("piped Matroska has the video's own duration, from its first frame", async () => {
  // Another muxer states the time from the first cluster on.
  const other = Buffer.from(container("late.mkv"));
  other.write("mkvm", other.indexOf("Lavf"));
  other.writeDoubleBE(500, other.indexOf("448988", "hex") + 3);
  for (const source of [...bothWays(container("late.mkv")), streamOf(other)]) {
    assert.equal((await probe(source)).duration, 0.5);
  }
});

Deno.test("VP8 in Ogg has the frames and times that it has in IVF", async () => {
  const all = (await framesOf(container("vp8.ivf"))).items.slice(0, 12);
  const file = container("vp8.ogv");
  for (const source of bothWays(file)) {
    assert.deepEqual(await framesOf(source), { items: all, faults: [] });
  }
  assert.deepEqual((await framesOf(file, { at: [0.7] })).items, [all[7]]);
  const { codec, duration } = await probe(file);
  assert.deepEqual([codec, duration], ["vp8", 1.2]);
});

Deno.test("samples that a wrong size has moved are told of", async () => {
  // The second sample's size grows by 1.
  const file = editBox(
    container("index-first.mov"),
    "moov/trak/mdia/minf/stbl/stsz",
    (stsz) => stsz.with(19, stsz[19] + 1),
  );
  assert.match(`${(await framesOf(file)).faults}`, /holds no picture/);
});

Deno.test("a file that ends inside a fragment's box header is cut, not damaged", async () => {
  const file = Buffer.from(container("fragmented.mp4"));
  const moof = file.lastIndexOf("moof") - 4;
  for (const bytes of [1, 7]) {
    const { faults } = await framesOf(file.subarray(0, moof + bytes));
    assert.match(faults.join(), /cut short/);
  }
});

Deno.test("samples that begin in the header of their mdat box are not decoded", async () => {
  const file = Buffer.from(container("fragmented.mp4"));
  const dataOffset = file.indexOf("trun", file.lastIndexOf("moof")) + 12;
  file.writeUInt32BE(file.readUInt32BE(dataOffset) - 4, dataOffset);
  const { faults } = await framesOf(file);
  assert.match(faults.join(), /samples lie outside it/);
});

Deno.test("a Matroska block whose size takes in the next loses no frame, and is told", async () => {
  const whole = container("open-gop.mkv");
  const packets = await Array.fromAsync(readPackets(whole));
  const text = Buffer.from(whole);
  // Two SimpleBlocks in a row, the first with a size of two bytes.
  const places = packets.map(({ data }) => text.indexOf(data));
  const i = places.findIndex((at, i) =>
    whole[at - 7] === 0xa3 && whole[at - 6] >> 6 === 1 &&
    places[i + 1] - at - packets[i].data.length <= 7
  );
  const size = places[i + 1] + packets[i + 1].data.length - places[i] + 4;
  const damaged = whole.slice();
  damaged.set([0x40 | size >> 8, size], places[i] - 6);
  const read = await Array.fromAsync(readPackets(damaged));
  assert.deepEqual(
    read.map(({ data }) => data),
    packets.map(({ data }) => data),
  );
  assert.match(read[i].loss.message, /takes in the blocks/);
});
