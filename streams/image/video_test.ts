import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { decode as decodePng } from "fast-png";
import jpeg from "jpeg-js";
import { probe, readPackets } from "../../mod.ts";
import { makeFrame } from "../../verify/features/pixels/pictures.ts";
import { pathOf } from "../../verify/harness/source_files.ts";
import {
  container,
  editBox,
  serveRange,
  words,
} from "../input/containers/test_support.ts";
import { OpenedSource } from "../input/opened_source.ts";
import { chunked, collect, fixture, pixelsOf } from "../test_support.ts";
import {
  contactSheet,
  openVideo,
  readFrames,
  thumbnail,
  toJpeg,
} from "./mod.ts";
import { haveOwnKeyFrames } from "./parallel_sampler.ts";
import { Sampler } from "./sampler.ts";
import { makeStoryboard } from "./storyboard.ts";

const PATH = pathOf("fixtures/containers/open-gop.mp4");
const FILE = fixture("containers/open-gop.mp4");
const { frames: FRAMES } = await collect(readFrames(FILE));
const { frameRate: RATE, duration: DURATION } = await probe(FILE);

/** Frames of vertical bars at these times, whose contrast `gain` gives from 0 to 1. */
function bars(times, gain) {
  return drawn(times, (time, x) => x % 4 < 2 ? 0 : 200 * gain(time));
}

function drawn(times, greyAt) {
  return ReadableStream.from(times.map((time) =>
    Object.assign(
      makeFrame({
        width: 32,
        height: 16,
        colorSpace: { fullRange: true },
        sample: (plane, x, y) => plane ? 128 : Math.round(greyAt(time, x, y)),
      }),
      { timestamp: Math.round(time * 1e6) },
    )
  ));
}
const tenths = (count) => Array.from({ length: count }, (_, i) => i / 10);

Deno.test("every kind of source is described alike, and serves several jobs at once", async () => {
  const handle = await open(PATH);
  const poster = await thumbnail(FILE, { at: DURATION / 2 });
  for (
    const source of [
      FILE,
      PATH,
      pathToFileURL(PATH),
      handle,
      createReadStream(PATH),
      new Response(FILE),
      chunked(FILE, 777),
    ]
  ) {
    using video = await openVideo(source);
    assert.deepEqual(video.info, await probe(FILE));
    const results = await Promise.all([
      video.thumbnail({ at: "50%" }),
      collect(video.frames()),
    ]);
    assert.deepEqual(results, [poster, { frames: FRAMES }]);
  }
  await handle.close();
  assert.deepEqual(await thumbnail(chunked(FILE, 777), { at: "50%" }), poster);
  await assert.rejects(openVideo(new Response("", { status: 404 })), {
    name: "NetworkError",
    status: 404,
  });
  await assert.rejects(openVideo(chunked(FILE, 777), { maxBufferBytes: 0 }), {
    code: "limit",
  });
});

Deno.test("a file whose video is not decoded is still described", async () => {
  using video = await openVideo(fixture("containers/mpeg4.mp4"));
  const { codec, container, unsupported, displayWidth, duration } = video.info;
  assert.deepEqual([codec, container, displayWidth > 0, duration > 0], [
    "mpeg4",
    "mp4",
    true,
    true,
  ]);
  for (const job of ["thumbnail", "storyboard", "preview"]) {
    await assert.rejects(video[job](), {
      code: "unsupported",
      message: unsupported,
    });
  }
  await assert.rejects(probe(fixture("containers/mpeg4.mp4")), {
    info: video.info,
  });
  using sound = await openVideo(fixture("containers/audio-only.m4a"));
  assert.deepEqual([
    sound.info.codec,
    sound.info.tracks.map((t) => `${t.type} ${t.codec}`),
  ], [null, ["audio aac"]]);
  using ogg = await openVideo(fixture("theora/audio-only.ogg"));
  assert.deepEqual([ogg.info.codec, ogg.info.tracks[0].type], [null, "audio"]);
});

Deno.test("a stream of sound alone is refused, also when it ends while it is searched", async () => {
  for (const name of ["theora/audio-only.ogg", "containers/audio-only.m4a"]) {
    await assert.rejects(probe(chunked(fixture(name), 100)), {
      name: "DecodeError",
    });
  }
});

Deno.test("a raw stream has a duration too, and a closed video refuses work", async () => {
  const video = await openVideo(fixture("containers/bare.mjpeg"));
  assert.equal(video.info.duration, 6 / 25);
  video.close();
  await assert.rejects(video.thumbnail(), { name: "InvalidStateError" });
});

Deno.test("the duration of raw H.263 goes by its own times", async () => {
  const file = container("bare.h263");
  const times = await Array.fromAsync(
    readFrames(file),
    (frame) => frame.timestamp / 1e6,
  );
  using video = await openVideo(file);
  const last = video.info.duration - times.at(-1);
  assert.ok(last > 0 && last < 0.15, `${video.info.duration} for ${times}`);
});

Deno.test("all jobs on one URL fetch no byte twice", async () => {
  const file = fixture("demo.264"), ranges = [];
  const fetch = (url, init) => {
    ranges.push(init.headers.range.match(/\d+/g).map(Number));
    return Promise.resolve(serveRange(new Request(url, init), file));
  };
  using video = await openVideo("http://localhost/clip", { fetch });
  await video.thumbnail({ at: "auto", width: 32 });
  await video.storyboard({ every: 2, width: 32 });
  await video.preview({ width: 32, fps: 2 });
  await collect(video.frames({ start: 1, end: 2, fps: 1 }));
  ranges.sort((a, b) => a[0] - b[0]);
  assert.ok(
    ranges.length > 0 &&
      ranges.every(([start], i) => i === 0 || start > ranges[i - 1][1]),
  );
});

Deno.test("the poster is the first frame that is not black, blank or fading", async () => {
  const brightness = async (gain) =>
    decodePng(await thumbnail(bars(tenths(100), gain), { at: "auto" })).data.at(
      -1,
    );
  assert.equal(await brightness((time) => time < 0.4 ? 0.5 : 1), 100);
  assert.equal(
    await brightness((time) => time < 2.5 ? 0 : time < 4 ? 0.6 : 1),
    120,
  );
  assert.equal(await brightness((time) => Math.min(1, time / 4)), 200);
  // Where none is good, the best.
  assert.equal(await brightness((time) => time < 1 ? 0 : 0.05), 10);
});

Deno.test("the poster is no title, no blank between bars and no fade between them", async () => {
  const scene = (x) => x % 4 < 2 ? 40 : 200;
  const between = (greyAt) => (time, x) =>
    x < 8 || x >= 24 ? 0 : greyAt(time, x);
  const openings = {
    title: (time, x, y) =>
      time > 2.5 ? scene(x) : y >> 1 === 4 && x > 8 && x < 24 ? 255 : 20,
    blank: between((time, x) => time > 2.5 ? scene(x) : 128),
    fade: between((time, x) =>
      255 - (255 - scene(x)) * Math.min(1, time / 2.5)
    ),
  };
  for (const [name, greyAt] of Object.entries(openings)) {
    assert.deepEqual(
      await thumbnail(drawn(tenths(50), greyAt), { at: "auto" }),
      await thumbnail(drawn([4], greyAt)),
      name,
    );
  }
});

Deno.test("a thumbnail fits, covers, or stays as small as the video", async () => {
  const sizeOf = async (options) => {
    const { width, height, data } = decodePng(
      await thumbnail(bars([0], () => 1), options),
    );
    return [width, height, data.at(-1)];
  };
  const box = { width: 64, height: 64 };
  assert.deepEqual(await sizeOf(box), [64, 32, 200]);
  assert.deepEqual(await sizeOf({ ...box, fit: "contain" }), [64, 64, 0]);
  assert.deepEqual(await sizeOf({ ...box, fit: "cover" }), [64, 64, 200]);
  assert.deepEqual(await sizeOf({ ...box, enlarge: false }), [32, 16, 200]);
  assert.deepEqual(await sizeOf({ ...box, fit: "cover", enlarge: false }), [
    16,
    16,
    200,
  ]);
});

Deno.test("a storyboard has a tile and a cue for every span", async () => {
  using video = await openVideo(FILE);
  const every = DURATION / 4.5;
  const { images, tiles, vtt } = await video.storyboard({
    every,
    width: 40,
    columns: 2,
    rows: 2,
    format: "png",
    url: (index) => `a b\n\n-->#${index}`,
  });
  assert.deepEqual(
    tiles.map(({ image, x, y }) => [image, x, y / tiles[0].height]),
    [[0, 0, 0], [0, 40, 0], [0, 0, 1], [0, 40, 1], [1, 0, 0]],
  );
  assert.deepEqual(tiles.map(({ end }) => end), [
    ...tiles.slice(1).map(({ start }) => start),
    DURATION,
  ]);
  assert.deepEqual(
    decodePng(images[1]).data,
    decodePng(await video.thumbnail({ at: 4 * every, width: 40 })).data,
  );
  assert.match(
    vtt,
    /^WEBVTT\n(\n\d\d:\d\d:\d\d\.\d{3} --> [\d:.]{12}\na%20b%0A%0A--%3E%23\d#xywh=\d+,\d+,40,\d+\n){5}$/,
  );
  const dense = await video.storyboard({ every: 0.25 / RATE, width: 8 });
  assert.equal(dense.tiles.length, 4 * FRAMES.length);
});

Deno.test("a raw stream's storyboard has the frames at its tiles' times", async () => {
  const file = fixture("yard.264");
  const source = await OpenedSource.open(file, {});
  // With this length the tiles are 2 s apart by default too.
  const make = (every) => makeStoryboard(source, 101, { every, width: 16 });
  assert.deepEqual((await make()).images, (await make(2)).images);
  source.close();
});

Deno.test("a share of a length that is not known is refused", async () => {
  const packets = await Array.fromAsync(readPackets(FILE));
  const { description } = packets[0].config;
  const bare = Buffer.concat(packets.map(({ data }) => data));
  using video = await openVideo(bare, { description });
  assert.equal(video.info.duration, null);
  const refusal = { code: "unsupported", message: /length is not known/ };
  await assert.rejects(video.thumbnail({ at: "50%" }), refusal);
  await assert.rejects(video.storyboard(), refusal);
});

Deno.test("a storyboard's key frames are the same on threads, also with damage", async () => {
  const packets = await Array.fromAsync(readPackets(FILE));
  const { data } = packets.findLast(({ key }) => key);
  const at = Buffer.from(FILE).indexOf(data) + (data.length >> 1);
  for (const file of [FILE, FILE.slice().fill(0xff, at, at + 40)]) {
    using video = await openVideo(file);
    const make = async (threads) => {
      const events = [], onEvent = (event) => events.push(event);
      const job = { keyFrame: true, every: DURATION / 7, width: 32 };
      return [await video.storyboard({ ...job, threads, onEvent }), events];
    };
    const expected = await make(1);
    assert.equal(expected[1].length > 0, file !== FILE);
    assert.deepEqual(await make(2), expected);
  }
});

Deno.test("tiles that share a key frame do not go to several decoders", async () => {
  // The clip has a key frame every second.
  const source = await OpenedSource.open(FILE, {});
  assert(await haveOwnKeyFrames(source, {}, { every: 1.2, count: 4 }));
  assert(!await haveOwnKeyFrames(source, {}, { every: 0.4, count: 12 }));
  source.close();
});

Deno.test("a contact sheet has no gap where the video stands still", async () => {
  const sheet = decodePng(
    await contactSheet(bars([0, 6, 6.1], (time) => time ? 1 : 0.5), {
      columns: 3,
      rows: 2,
      width: 96,
    }),
  );
  const corner = (column, row) =>
    sheet.data[3 * (96 * 16 * row + 32 * column + 31)];
  assert.deepEqual([corner(0, 0), corner(2, 0), corner(0, 1), corner(2, 1)], [
    100,
    100,
    100,
    200,
  ]);
});

Deno.test("start, end and fps pick frames by their time", async () => {
  const picked = async (options) =>
    (await collect(readFrames(FILE, options))).frames.map((frame) =>
      FRAMES.indexOf(frame)
    );
  assert.deepEqual(await picked({ start: 3 / RATE, end: 6 / RATE }), [3, 4, 5]);
  assert.deepEqual(
    await picked({ start: 1 / RATE, end: 8 / RATE, every: 3 / RATE }),
    [1, 4, 7],
  );
  assert.deepEqual(await picked({ end: 2 / RATE, fps: 2 * RATE }), [
    0,
    1,
    1,
    2,
  ]);
  assert.equal((await picked({ fps: 3 * RATE })).length, 3 * FRAMES.length);
  assert.deepEqual(await picked({ start: 2 * DURATION }), []);
  assert.throws(() => readFrames(FILE, { at: [0], start: 0 }), TypeError);
});

/** An AVI file of 50 frames, whose header states so many. */
function aviStating(length) {
  const file = container("open-gop.avi");
  const at = Buffer.from(file).indexOf("strh") + 40;
  new DataView(file.buffer).setUint32(at, length, true);
  return file;
}

Deno.test("fps loses no frame to a stated duration that is too short", async () => {
  const { frames } = await collect(readFrames(aviStating(5), { fps: 5 }));
  assert.equal(frames.length, 25);
});

Deno.test("a last frame that stays for years lets timers in, and heeds the signal", async () => {
  const stop = new AbortController();
  const options = { fps: 25, start: 10, signal: stop.signal };
  // One frame, which lasts for 2^26 seconds.
  const file = Object.entries({
    "edts/elst": () => words(0, 0),
    "mdia/mdhd": (old) => old.toSpliced(12, 4, ...words(1)),
    "mdia/minf/stbl/stts": () => words(0, 1, 1, 2 ** 26),
  }).reduce(
    (file, [box, change]) => editBox(file, `moov/trak/${box}`, change),
    container("wide-pixels.mp4"),
  );
  await assert.rejects(async () => {
    let count = 0;
    for await (const frame of readFrames(file, options)) {
      frame.close();
      if (++count === 2) setTimeout(() => stop.abort());
      if (count > 1e5) break;
    }
  }, { name: "AbortError" });
});

Deno.test("a job's own signal ends its wait for the source, and no other job", async () => {
  let stall = () => {};
  const slow = {
    stat: () => ({ size: FILE.length, isFile: () => true }),
    async read(buffer, _, length, position) {
      await stall();
      buffer.set(FILE.subarray(position, position + length));
      return { bytesRead: length };
    },
  };
  using video = await openVideo(slow);
  const stop = new AbortController(), resumed = Promise.withResolvers();
  stall = () => (stop.abort(), resumed.promise);
  await assert.rejects(video.thumbnail({ signal: stop.signal }), {
    name: "AbortError",
  });
  resumed.resolve();
  assert.deepEqual(await video.thumbnail(), await thumbnail(FILE));
});

Deno.test("a tile is not much higher than wide, whatever shape a file claims", async () => {
  const tall = editBox(
    container("wide-pixels.mp4"),
    "moov/trak/mdia/minf/stbl/stsd",
    (stsd) => {
      stsd.splice(Buffer.from(stsd).indexOf("pasp") + 4, 8, ...words(1, 8));
      return stsd;
    },
  );
  using video = await openVideo(tall);
  const { tiles: [tile] } = await video.storyboard({ width: 16 });
  assert.deepEqual([tile.width, tile.height], [16, 64]);
});

Deno.test("keyFrame as a video's default leaves all frames to be read", async () => {
  using video = await openVideo(FILE, { keyFrame: true });
  assert.deepEqual((await collect(video.frames())).frames, FRAMES);
});

Deno.test("a clone outlives its frame, also a borrowed one", async () => {
  for (const borrow of [false, true]) {
    const clones = [];
    for await (const frame of readFrames(FILE, { borrow })) {
      clones.push(frame.clone());
      frame.close();
      frame.close();
      assert.throws(() => frame.clone(), { name: "InvalidStateError" });
    }
    assert.deepEqual(
      clones.map((frame) => `${frame.timestamp} ${pixelsOf(frame)}`),
      FRAMES,
    );
    const { width, height } = jpeg.decode(
      await toJpeg(clones[0], { width: 20, height: 30, fit: "cover" }),
    );
    assert.deepEqual([width, height], [20, 30]);
  }
});

Deno.test("a preview is a GIF that loops, with a delay for each picture", async () => {
  using video = await openVideo(FILE);
  const gif = await video.preview({
    width: 48,
    start: 0,
    duration: 4 / RATE,
    fps: RATE,
  });
  const text = String.fromCharCode(...gif);
  assert.match(text, /^GIF89a0\0[^]*NETSCAPE2\.0/);
  assert.equal(
    text.split(`!\xf9\x04\0${String.fromCharCode(100 / RATE)}\0`).length - 1,
    4,
  );
});

Deno.test("a storyboard of key frames needs no more memory than one of them", async () => {
  using video = await openVideo(fixture("hevc/short-gop.mp4"));
  const options = { keyFrame: true, width: 16 };
  let [low, maxMemory] = [0, 2 ** 26];
  while (maxMemory - low > 1024) {
    const middle = (low + maxMemory) / 2;
    await video.thumbnail({ ...options, maxMemory: middle })
      .then(() => maxMemory = middle, () => low = middle);
  }
  const job = { ...options, every: 1 / video.info.frameRate };
  assert.deepEqual(
    await video.storyboard({ ...job, maxMemory }),
    await video.storyboard(job),
  );
});

Deno.test("a path may be named for a time of day", async () => {
  await assert.rejects(openVideo("door-09:30:00.mp4"), { code: "ENOENT" });
});

Deno.test("a key frame stands in for the exact one only if it is near", async () => {
  // It has ten frames a second, and a key frame at 0.8 s.
  const file = fixture("hevc/open-gop.mp4");
  for (const [slack, time] of [[0.3, 0.8], [0.1, 1]]) {
    const sampler = new Sampler(file, {}, "borrowed");
    await sampler.at(0, true, slack);
    const found = pixelsOf(await sampler.at(1, true, slack));
    sampler.close();
    const [frame] = await Array.fromAsync(readFrames(file, { at: [time] }));
    assert.equal(found, pixelsOf(frame));
  }
});
