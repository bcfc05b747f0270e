import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { slowTest } from "../../../verify/harness/property.ts";
import { DecodeError, DecodeStream, probe } from "../../../mod.ts";
import { readFrames } from "../../image/mod.ts";
import { chunked } from "../../test_support.ts";
import { frameRateOf } from "../probe.ts";
import {
  container,
  digests,
  editBox,
  EXPECTED,
  words,
} from "./test_support.ts";

const decode = (bytes, options = {}, size = 1000) =>
  digests(chunked(bytes, size).pipeThrough(new DecodeStream(options)));
/** As a stream, and as a source that can seek. */
const WAYS = [
  decode,
  (bytes, options = {}) => digests(readFrames(bytes, options)),
];
const pixelsOnly = (frames) => frames.map((frame) => frame.split(" ")[1]);
const ALL = EXPECTED["open-gop.mp4"];

for (const [name, frames] of Object.entries(EXPECTED)) {
  Deno.test(`${name} gives FFmpeg's frames and times`, async () => {
    for (const way of WAYS) {
      assert.deepEqual(await way(container(name), { strict: true }), {
        frames,
      });
    }
  });
}

Deno.test("chunk size, borrowing and threads change nothing", async () => {
  for (const name of ["open-gop.mp4", "open-gop.mkv", "two-programs.m2t"]) {
    const expected = { frames: EXPECTED[name] };
    assert.deepEqual(
      await decode(container(name), { borrow: true }, 7),
      expected,
    );
    assert.deepEqual(
      await decode(container(name), { threads: 2 }, 1e6),
      expected,
    );
  }
});

Deno.test("a file in another codec is refused, and that is named", async () => {
  for (
    const [name, code, message] of [
      ["audio-only.m4a", "unrecognized", /no video track/],
      ["mpeg2.m2t", "unsupported", /MPEG-2/],
      ["mpeg4.mp4", "unsupported", /MPEG-4 Part 2/],
      ["mpeg4.avi", "unsupported", /MPEG-4 Part 2/],
      ["screen.flv", "unsupported", /Screen Video/],
      ["audio-only.avi", "unrecognized", /no video track/],
      ["audio-only.flv", "unrecognized", /no video track/],
    ]
  ) {
    const { error } = await decode(container(name));
    assert.equal(error.code, code);
    assert.match(error.message, message);
    await assert.rejects(probe(container(name)), message);
  }
});

Deno.test("a container that cannot be read is named", async () => {
  const ivf = new TextEncoder().encode(".RMF".padEnd(2000));
  assert.match((await decode(ivf)).error.message, /RealMedia file.*H.264/);
});

Deno.test("frames come while a container is still arriving", async () => {
  for (const name of ["index-first.mov", "fragmented.mp4", "open-gop.m2t"]) {
    const bytes = container(name);
    const decoder = new DecodeStream();
    decoder.writable.getWriter().write(bytes.subarray(0, bytes.length * 0.8));
    const reader = decoder.readable.getReader();
    assert.equal((await reader.read()).value.width, 96);
    await reader.cancel();
  }
});

Deno.test("only an index at the end makes a stream need maxBufferBytes", async () => {
  const options = { maxBufferBytes: 8000 };
  const { error, frames } = await decode(container("open-gop.mp4"), options);
  assert.deepEqual([error.code, frames], ["limit", []]);
  assert.match(error.message, /index at the end.*maxBufferBytes of 8000/);
  assert.deepEqual(await decode(container("index-first.mov"), options), {
    frames: ALL,
  });
});

Deno.test("a stream that never gets to a frame ends at maxBufferBytes", async () => {
  const head = container("open-gop.m2t").subarray(0, 3 * 188);
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(head),
    pull: (controller) => controller.enqueue(new Uint8Array(18800).fill(0x47)),
  });
  const decoder = new DecodeStream({ maxBufferBytes: 1e5 });
  const { error } = await digests(endless.pipeThrough(decoder));
  assert.match(error.message, /without a frame.*maxBufferBytes/);
});

Deno.test("a file that is cut short gives its first frames, and says so", async () => {
  for (const name of ["index-first.mov", "open-gop.mkv"]) {
    const cut = container(name).subarray(0, 7000);
    for (const way of WAYS) {
      const events = [];
      const { frames, error } = await way(cut, {
        onEvent: (event) => events.push(event),
      });
      assert.ifError(error);
      assert.deepEqual(frames.slice(0, 15), EXPECTED[name].slice(0, 15));
      assert.match(events.at(-1).error.message, /cut short/);
      const strict = await way(cut, { strict: true });
      assert.deepEqual([strict.frames, strict.error.code], [
        frames,
        "truncated",
      ]);
    }
  }
  for (const way of WAYS) {
    const { error } = await way(container("open-gop.mp4").subarray(0, 7000));
    assert.match(error.message, /no whole index/);
  }
});

/** The Matroska fixture as it is written live: nothing tells where it ends. */
function liveMatroska(ids) {
  const file = Buffer.from(container("open-gop.mkv"));
  for (const id of ids) {
    for (let at = 0; (at = file.indexOf(id, at, "hex") + 4) > 3;) {
      const length = Math.clz32(file[at]) - 23;
      file.fill(0xff, at, at + length)[at] = 0xff >> length - 1;
    }
  }
  return new Uint8Array(file);
}

slowTest("a cut is noticed also where no length is promised", async () => {
  const fragments = Buffer.from(container("fragmented.mp4"));
  const moof = fragments.lastIndexOf("moof") - 4;
  const mdat = fragments.lastIndexOf("mdat") - 4;
  const inFragment = [moof + 3, moof + 20, mdat, mdat + 5, mdat + 30];
  for (
    const [file, cuts] of [
      [container("fragmented.mp4"), inFragment],
      [liveMatroska(["18538067"]), [5000, 7001]],
      [liveMatroska(["18538067", "1f43b675"]), [5000, 7001]],
      [container("open-gop.m2t"), [188 * 100 + 1, 188 * 150 + 187]],
      [container("time-codes.m2ts"), [192 * 40 + 100]],
    ]
  ) {
    for (
      const way of [...WAYS, (bytes, options) => decode(bytes, options, 7)]
    ) {
      for (const end of [...cuts, Infinity]) {
        const events = [];
        const onEvent = ({ error }) => events.push(`${error?.message}`);
        const { frames, error } = await way(file.subarray(0, end), { onEvent });
        assert.ifError(error);
        assert.ok(frames.length > 0);
        const told = events.filter((text) => /is cut short, after/.test(text));
        assert.equal(told.length, end < Infinity ? 1 : 0, `Cut at ${end}`);
      }
    }
  }
});

Deno.test("a transport stream without parameter sets says so", async () => {
  const file = Buffer.from(container("open-gop.m2t"));
  for (let at; (at = file.indexOf("00000167", 0, "hex")) >= 0;) {
    file[at + 3] = 12;
  }
  for (const way of WAYS) {
    const { error } = await way(new Uint8Array(file));
    assert.equal(error.code, "missing-parameter-set");
  }
});

Deno.test("a source's own failure comes after the good frames", async () => {
  const failure = new Error("Unplugged");
  for (const read of [(s) => s.pipeThrough(new DecodeStream()), readFrames]) {
    const source = ReadableStream.from(function* () {
      yield container("index-first.mov").subarray(0, 7000);
      throw failure;
    }());
    const { frames, error } = await digests(read(source));
    assert.equal(error, failure);
    assert.deepEqual(frames.slice(0, 15), ALL.slice(0, 15));
  }
});

Deno.test("a transport stream is followed through lost bytes", async () => {
  const file = container("open-gop.m2t");
  const expected = EXPECTED["open-gop.m2t"];
  const torn = Uint8Array.from([
    ...file.subarray(77, 20000),
    ...file.subarray(20333),
  ]);
  for (const way of WAYS) {
    const { frames, error } = await way(torn);
    assert.ifError(error);
    assert.deepEqual(frames.slice(0, 10), expected.slice(0, 10));
    assert.deepEqual(frames.slice(-10), expected.slice(-10));
  }
});

Deno.test("edits are played in their order, and hide all else", async () => {
  // Each is a duration in ms, and a media time of 1024 a frame after two frames.
  const edits = [[500, -1], [300, 33 * 1024], [400, 10 * 1024]];
  const file = editBox(
    container("open-gop.mp4"),
    "moov/trak/edts/elst",
    () => words(0, 3, ...edits.flatMap((edit) => [...edit, 0x10000])),
  );
  const shown = pixelsOnly([...ALL.slice(31, 34), ...ALL.slice(8, 12)])
    .map((md5, i) => `${(5 + i) * 1e5} ${md5}`);
  for (const way of WAYS) assert.deepEqual(await way(file), { frames: shown });
  assert.deepEqual(await digests(readFrames(file, { at: [0.1, 0.4, 9] })), {
    frames: [shown[1], shown[4], shown[6]],
  });
  assert.equal((await probe(file)).duration, 0.7);
});

Deno.test("a sample is decoded with its own description", async () => {
  const stsd = "moov/trak/mdia/minf/stbl/stsd";
  let other;
  editBox(
    container("intra-refresh.mp4"),
    stsd,
    (content) => other = content.slice(8),
  );
  const file = editBox(container("open-gop.mp4"), stsd, (content) => [
    ...words(0, 2),
    ...content.slice(8),
    ...other,
  ]);
  assert.deepEqual(await decode(file), { frames: ALL });
});

Deno.test("Packets that are fields do not double the frame rate", () => {
  for (
    const [frameRate, interlaced, packetRate, expected] of [
      [25, true, 50, 25],
      [null, true, 50, 25],
      [null, true, 60000 / 1001, 29.97003],
      [null, true, 25, 25],
      [null, false, 50, 50],
      [50, true, 50, 50],
    ]
  ) assert.equal(frameRateOf({ frameRate, interlaced }, packetRate), expected);
});

Deno.test("probe tells what the container says", async () => {
  for (
    const [name, format] of [
      ["open-gop.mp4", "mp4"],
      ["fragmented.mp4", "mp4"],
      ["open-gop.mkv", "matroska"],
      ["open-gop.m2t", "mpeg-ts"],
    ]
  ) {
    const info = await probe(new Blob([container(name)]));
    assert.deepEqual(
      [
        info.container,
        info.duration,
        info.frameRate,
        info.width,
        info.rotation,
      ],
      [format, 5, 10, 96, 0],
    );
  }
  const wide = await probe(chunked(container("wide-pixels.mp4"), 100));
  assert.deepEqual(wide.pixelAspectRatio, [2, 1]);
});

slowTest("damage anywhere ends in frames or in a DecodeError", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(
        "index-first.mov",
        "fragmented.mp4",
        "open-gop.mkv",
        "two-programs.m2t",
        "open-gop.flv",
        "mjpeg.avi",
      ),
      fc.array(
        fc.tuple(fc.noBias(fc.nat(2500)), fc.constantFrom(0, 1, 0x7f, 0xff)),
        {
          minLength: 1,
          maxLength: 8,
        },
      ),
      fc.boolean(),
      async (name, changes, seeks) => {
        const bytes = container(name);
        for (const [at, value] of changes) bytes[at] = value;
        const { frames, error } = seeks
          ? await digests(readFrames(bytes, { at: [3] }))
          : await decode(bytes);
        assert.ok(
          error ? error instanceof DecodeError : frames.length > 0,
          error?.stack,
        );
      },
    ),
    { seed: 1, numRuns: Number(Deno.env.get("RUNS") ?? 60) },
  ));
