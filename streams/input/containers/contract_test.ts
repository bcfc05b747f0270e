import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import {
  framesOf,
  packetsOf,
} from "../../../verify/features/containers/reading.ts";
import { readFrames } from "../../image/mod.ts";
import { fixture } from "../../test_support.ts";
import { readTrack } from "../container_track.ts";
import { durationOf } from "../measure.ts";
import { formatOf, openContainer } from "../open.ts";
import { sizedSource } from "../sources/source.ts";
import { inflate } from "./inflate.ts";
import { parseEdits } from "./mp4/edits.ts";
import { once } from "./search.ts";
import { container, editBox, words } from "./test_support.ts";

const CONTEXT = { limits: DEFAULT_LIMITS, spend() {} };
const bytesOf = (...parts) => Buffer.concat(parts.map((p) => Buffer.from(p)));

async function open(file, onRead = () => {}) {
  const source = sizedSource(file.length, (start, end) => {
    onRead(start, end);
    return Promise.resolve(file.subarray(start, end));
  });
  return await openContainer(source, await formatOf(source), CONTEXT);
}

Deno.test("tracks, size and duration are told, whatever the codec", async () => {
  for (
    const [name, expected, seconds] of [
      ["open-gop.mp4", "video h264 96 54, audio aac 8000", 5],
      ["open-gop.flv", "video h264 96 54, audio aac 8000", 5],
      ["mjpeg.avi", "video jpeg 48 32, audio pcm 2001", 0.6],
      ["live.webm", "video vp8 48 32", 2],
      ["vp8.ivf", "video vp8 48 32", 2],
      ["bare.ogv", "video theora 48 32", 0.6],
      ["mpeg4.mp4", "video mpeg4 64 64", 1 / 30],
      ["screen.flv", "video flashsv 16 16", 1 / 30],
      ["audio-only.m4a", "audio aac 8000", 0.2],
    ]
  ) {
    const opened = await open(container(name));
    const tracks = opened.tracks.map(({ type, codec, ...track }) =>
      [type, codec, track.width, track.height, track.sampleRate].filter(Boolean)
        .join(" ")
    );
    assert.equal(tracks.join(", "), expected);
    const duration = await durationOf(opened, CONTEXT) / 1e6;
    assert(Math.abs(duration - seconds) < 0.001, `${name} lasts ${duration}`);
  }
});

Deno.test("several tracks read one container at once, and its index once", async () => {
  const file = Buffer.from(container("open-gop.mp4"));
  const table = file.indexOf("stco");
  let reads = 0;
  const opened = await open(file, (start, end) => {
    // Reading ahead of the last samples runs into the index.
    reads += Number(
      start > file.indexOf("moov") - 5 && start <= table && end > table,
    );
  });
  const before = reads;
  const tracks = await Promise.all(
    [0, 1].map(() => readTrack(opened, CONTEXT)),
  );
  for (const { data } of (await packetsOf(file)).items) {
    for (const track of tracks) {
      assert.deepEqual((await track.next()).data, data);
    }
  }
  assert.equal(reads, before);
});

/** A P3 display, as SMPTE ST 2086 codes it: green, blue, red, white and luminance. */
const MASTERED = words(
  13250 << 16 | 34500,
  7500 << 16 | 3000,
  34000 << 16 | 16000,
  15635 << 16 | 16450,
  1e7,
  50,
);
const HDR = {
  contentLightLevel: { max: 1000, maxFrameAverage: 400 },
  masteringDisplay: {
    red: { x: 0.68, y: 0.32 },
    green: { x: 0.265, y: 0.69 },
    blue: { x: 0.15, y: 0.06 },
    white: { x: 0.3127, y: 0.329 },
    maxLuminance: 1000,
    minLuminance: 0.005,
  },
};

Deno.test("a sample entry's colours and Dolby Vision profile are told", async () => {
  const box = (
    type,
    ...body
  ) => [...words(8 + body.length), ...Buffer.from(type), ...body];
  const boxes = [
    ...box("colr", ...Buffer.from("nclx"), 0, 9, 0, 16, 0, 9),
    ...box("clli", 3, 232, 1, 144),
    ...box("mdcv", ...MASTERED),
    ...box("dvcC", 1, 0, 5 << 1, 0, 0),
  ];
  const file = editBox(
    container("untidy/mp4-dva1.mp4"),
    "moov/trak/mdia/minf/stbl/stsd",
    (stsd) => [
      ...stsd.slice(0, 8),
      ...words(stsd.length - 8 + boxes.length),
      ...stsd.slice(12),
      ...boxes,
    ],
  );
  const events = [];
  const [frame] = await Array.fromAsync(
    readFrames(file, { at: [0], onEvent: (event) => events.push(event) }),
  );
  assert.equal(frame.colorSpace.transfer, "pq");
  const { contentLightLevel, masteringDisplay } = frame.metadata();
  assert.deepEqual({ contentLightLevel, masteringDisplay }, HDR);
  assert.match(events[0].message, /Dolby Vision profile 5/);
});

/** An element of Matroska, with a size of four bytes. */
function element(id, ...parts) {
  const body = bytesOf(...parts);
  return bytesOf(Buffer.from(id, "hex"), words(1 << 28 | body.length), body);
}

/** VP8 at ten frames a second, with `more` in its TrackEntry. */
function matroska(blocks, ...more) {
  const entry = [
    element("d7", [1]),
    element("83", [1]),
    element("86", "V_VP8"),
    element("23e383", words(1e8)),
  ];
  return bytesOf(
    element("1a45dfa3", element("4282", "webm")),
    element(
      "18538067",
      element("1654ae6b", element("ae", ...entry, ...more)),
      element(
        "1f43b675",
        element("e7", [0]),
        ...blocks.map((block) => element("a3", [0x81, 0, 0], block)),
      ),
    ),
  );
}

Deno.test("Matroska's three kinds of lace are split", async () => {
  const [a, b, c] = [300, 2, 5].map((size) => new Uint8Array(size).fill(size));
  for (
    const [head, frames] of [
      [[2, 2, 255, 45, 2], [a, b, c]],
      [[4, 2], [c, c, c]],
      [[6, 2, 0x41, 44, 0x40 | 8191 - 298 >> 8, 8191 - 298 & 255], [a, b, c]],
    ]
  ) {
    const { items, faults } = await packetsOf(
      matroska([bytesOf(head, ...frames)]),
    );
    assert.deepEqual([items.map(({ data }) => data), faults], [frames, []]);
    assert.deepEqual(items.map(({ timestamp }) => timestamp), [0, 1e5, 2e5]);
  }
});

Deno.test("Matroska's encodings are undone, bounded or named", async () => {
  const encoding = (...parts) => element("6d80", element("6240", ...parts));
  const stripped = element(
    "5034",
    element("4254", [3]),
    element("4255", [7, 8]),
  );
  const { items } = await packetsOf(matroska([[0, 9]], encoding(stripped)));
  assert.deepEqual([...items[0].data], [7, 8, 9]);

  const bomb = bytesOf([0], deflateSync(new Uint8Array(3e5)));
  const file = matroska([bomb], encoding(element("5034")));
  await assert.rejects(
    Array.fromAsync(readFrames(file, { maxUnitBytes: 1e5 })),
    /cannot be inflated within maxUnitBytes/,
  );

  const encrypted = matroska([[0, 9]], encoding(element("5033", [1])));
  assert.match((await framesOf(encrypted)).faults[0], /encrypted video/);
});

Deno.test("a turn in Matroska's projection is told", async () => {
  const [{ data }] = (await packetsOf(container("vp8.ivf"))).items;
  const roll = Buffer.alloc(4);
  roll.writeFloatBE(-90);
  const video = element("e0", element("7670", element("7675", roll)));
  const [frame] = await Array.fromAsync(
    readFrames(matroska([bytesOf([0x80], data)], video)),
  );
  assert.deepEqual([frame.rotation, frame.flip], [90, false]);
});

Deno.test("Matroska's colours are told", async () => {
  const [{ data }] = (await packetsOf(container("vp8.ivf"))).items;
  const { red, green, blue, white, maxLuminance, minLuminance } =
    HDR.masteringDisplay;
  // RFC 9559 numbers them in this order.
  const mastering = [red, green, blue, white].flatMap(({ x, y }) => [x, y])
    .concat(maxLuminance, minLuminance).map((value, i) =>
      element(
        (0x55d1 + i).toString(16),
        Buffer.from(Float64Array.of(value).buffer).reverse(),
      )
    );
  const colour = element(
    "55b0",
    ...Object.entries({
      "55b1": 9,
      "55b9": 2,
      "55ba": 16,
      "55bb": 12,
      "55bc": 1000,
      "55bd": 400,
    })
      .map(([id, value]) => element(id, words(value))),
    element("55d0", ...mastering),
  );
  const { video } = await open(
    matroska([bytesOf([0x80], data)], element("e0", colour)),
  );
  const { colorCodes, fullRange, contentLightLevel, masteringDisplay } =
    video.presentation;
  assert.deepEqual([colorCodes, fullRange], [{
    primaries: 12,
    transfer: 16,
    matrix: 9,
  }, true]);
  assert.deepEqual({ contentLightLevel, masteringDisplay }, HDR);
});

Deno.test("Enhanced RTMP's tags give the frames of the plain ones", async () => {
  const file = Buffer.from(container("open-gop.flv"));
  const expected = await framesOf(file);
  const codec = Buffer.from("avc1");
  // What follows the frame type: plain, behind a modifier, and as one of several tracks.
  for (
    const [first, form] of [
      [(type) => type, () => [codec]],
      [() => 7, (type) => [[2, 0, 0, 0, type], codec]],
      [() => 6, (type) => [[type], codec, [0]]],
    ]
  ) {
    const parts = [file.subarray(0, 13)];
    for (let at = 13, end; at < file.length; at = end + 4) {
      end = at + 11 + file.readUIntBE(at + 1, 3);
      if (file[at] !== 9) continue;
      const type = file[at + 12];
      const body = bytesOf(
        [0x80 | file[at + 11] & 0x70 | first(type)],
        ...form(type),
        file.subarray(at + (type === 1 ? 13 : 16), end),
      );
      const head = [
        words(9 << 24 | body.length),
        file.subarray(at + 4, at + 11),
      ];
      parts.push(...head, body, words(11 + body.length));
    }
    assert.deepEqual(await framesOf(bytesOf(...parts)), expected);
  }
});

Deno.test("Matroska's DefaultDuration gives the stated frame rate", async () => {
  const [{ data }] = (await packetsOf(container("vp8.ivf"))).items;
  const { video } = await open(matroska([bytesOf([0x80], data)]));
  assert.equal(video.frameRate, 10);
});

Deno.test("zlib data may yield just as many bytes as its limit", async () => {
  const packed = deflateSync(new Uint8Array(100));
  assert.equal((await inflate(packed, 100)).length, 100);
  assert.equal(await inflate(packed, 99), undefined);
});

Deno.test("an edit list of either version gives the stretches that it names", () => {
  // Each entry has a duration, a media time and a rate, and each stretch from, to and shift.
  for (
    const [entries, stretches] of [
      [[[2, -1, 1], [3, 5, 1]], [[2, 5, 0]]],
      [[[2, 0, 1], [3, 2, 1]], [[0, 5, 0]]],
      [[[2, 0, 1], [0, 9, 1], [3, 4, 1]], [[0, 2, 0], [4, 7, -2]]],
      [[[2, 0, 1], [4, 2, 0.5], [1, 9, 1]], [[0, Infinity, 0]]],
      [[[0, 1, 1], [1, 9, 1]], [[0, Infinity, 0]]],
      [[[2, 0, 0.5], [1, 9, 1]], undefined],
    ]
  ) {
    for (const version of [0, 1]) {
      const field = (value) => version ? [value >> 31, value] : [value];
      const elst = words(
        version << 24,
        entries.length,
        ...entries.flatMap((
          [length, time, rate],
        ) => [
          ...field(600 * length),
          ...field(Math.max(1000 * time, -1)),
          rate * 0x10000,
        ]),
      );
      const { edits } = parseEdits(Uint8Array.from(elst), 600, 1000, false);
      assert.deepEqual(
        edits?.map(({ from, to, shift }) =>
          [from, to, shift].map((time) => time / 1e6)
        ),
        stretches,
      );
    }
  }
});

Deno.test("a load that is shared runs once, and again for those whom its failure is not for", async () => {
  const load = once((name) =>
    name === "a" ? Promise.reject("aborted") : Promise.resolve(name)
  );
  const results = await Promise.allSettled(["a", "b", "c"].map(load));
  assert.deepEqual(results.map(({ value, reason }) => value ?? reason), [
    "aborted",
    "b",
    "b",
  ]);
});

Deno.test("a photo has no length, although its tiles are numbered as times", async () => {
  const opened = await open(fixture("photos/grid.avif"));
  assert.equal(await durationOf(opened, CONTEXT), 0);
});
