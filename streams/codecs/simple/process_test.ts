import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { H263Decoder, JpegDecoder, TheoraDecoder } from "../../../mod.ts";
import { drain, fixture, pixelsOf } from "../../test_support.ts";

const cut = (bytes, pattern) =>
  Buffer.from(bytes).toString("latin1").split(pattern)
    .map((text) => Buffer.from(text, "latin1"));

/** Six pictures each. In H.263 and Theora the first and fourth are key frames. */
const CLIPS = [
  [JpegDecoder, fixture("containers/bare.mjpeg")],
  [H263Decoder, fixture("containers/bare.h263")],
  [TheoraDecoder, fixture("containers/bare.ogv")],
];
const JPEGS = cut(CLIPS[0][1], /(?=\xff\xd8\xff)/);
const H263 = cut(CLIPS[1][1], /(?=\0\0[\x80-\x83])/);
const SMALL = JPEGS[0];
const LARGE = fixture("jpeg/baseline-420.jpg");
/** SOF9 in the place of SOF0. */
const ARITHMETIC = Buffer.from(SMALL);
ARITHMETIC[ARITHMETIC.indexOf("\xff\xc0", "latin1") + 1] = 0xc9;
const halfOf = (bytes) => bytes.subarray(0, bytes.length >> 1);

/** Decodes `chunks`. `log` has frames and events in the order in which they came. */
async function run(Decoder, chunks, options = {}) {
  const [frames, log] = [[], []];
  using decoder = await Decoder.create({
    onEvent: ({ type, error }) => log.push(error?.code ?? type),
    ...options,
  });
  let error;
  try {
    for (const chunk of chunks) decoder.push(...[chunk].flat());
    decoder.flush();
    for (let result; (result = decoder.next()) !== "needs-input";) {
      if (result === "pending") continue;
      frames.push(result);
      log.push(result.type + (result.concealed ? "?" : ""));
    }
  } catch (thrown) {
    error = thrown;
  }
  return {
    error,
    log: log.join(" "),
    pixels: frames.map(pixelsOf),
    times: frames.map(({ timestamp }) => timestamp),
    stats: decoder.stats,
  };
}

const { pixels: H263_PIXELS } = await run(H263Decoder, H263);

for (const [Decoder, clip] of CLIPS) {
  const { name } = Decoder;

  Deno.test(`${name} gives the same frames however its input is cut`, async () => {
    const whole = await run(Decoder, [clip]);
    assert.equal(new Set(whole.pixels).size, 6);
    const { frames, bytes, damage } = whole.stats;
    assert.deepEqual([frames, bytes, damage], [6, clip.length, 0]);
    for (const size of [1, 7, 1000]) {
      // One buffer takes every chunk, as soon as the decoder lets go of it.
      using decoder = await Decoder.create();
      const buffer = new Uint8Array(size), got = [];
      for (let at = 0; at < clip.length; at += size) {
        const chunk = clip.subarray(at, at + size);
        buffer.set(chunk);
        decoder.push(buffer.subarray(0, chunk.length));
        decoder.push(new Uint8Array(0));
        got.push(...drain(decoder));
        buffer.fill(0xaa);
      }
      decoder.flush();
      got.push(...drain(decoder));
      assert.deepEqual(got.map(pixelsOf), whole.pixels);
      assert.deepEqual(got.map(({ timestamp }) => timestamp), whole.times);
    }
  });
}

Deno.test("a time goes to the first picture that begins in its bytes or after", async () => {
  const [a, b, c, d] = JPEGS;
  const { times } = await run(JpegDecoder, [
    [a.subarray(0, 9), { timestamp: 7 }],
    [a.subarray(9), { timestamp: 1e6 }],
    Buffer.concat([b, c]),
    [d, { timestamp: -5 }],
  ]);
  assert.deepEqual(times, [7, 1e6, 1.04e6, -5]);
});

Deno.test("a stream's own clock goes on from the caller's last time", async () => {
  const own = (await run(H263Decoder, H263)).times;
  const { times } = await run(
    H263Decoder,
    H263.with(2, [H263[2], { timestamp: 5e6 }]),
  );
  assert.deepEqual(times, own.map((t, i) => i < 2 ? t : t - own[2] + 5e6));
});

Deno.test("a picture is finished by the next, or by a word from the caller", async () => {
  for (
    const [options, pushOptions, count] of [
      [{}, {}, 0],
      [{}, { endsPicture: true }, 1],
      [{ noDelay: true }, {}, 1],
    ]
  ) {
    using decoder = await H263Decoder.create({ ...options, strict: true });
    decoder.push(H263[0], pushOptions);
    const frames = drain(decoder);
    assert.equal(frames.length, count);
    // After a flush the stream goes on without a key frame.
    for (const picture of H263.slice(1)) {
      decoder.flush();
      decoder.push(picture);
    }
    decoder.flush();
    assert.deepEqual([...frames, ...drain(decoder)].map(pixelsOf), H263_PIXELS);
  }
});

Deno.test("skip leaves the other frames as they are", async () => {
  for (
    const [skip, kept] of [
      ["b", [0, 1, 2, 3, 4, 5]],
      ["non-reference", [0, 1, 2, 3, 4, 5]],
      ["non-key", [0, 3]],
      ["all", []],
    ]
  ) {
    const { pixels, stats, error } = await run(H263Decoder, H263, { skip });
    assert.ifError(error);
    assert.deepEqual(pixels, kept.map((i) => H263_PIXELS[i]));
    assert.deepEqual([stats.skipped, stats.damage], [6 - kept.length, 0]);
    const jpeg = await run(JpegDecoder, JPEGS, { skip });
    assert.equal(jpeg.pixels.length, skip === "all" ? 0 : 6);
  }
});

Deno.test("when skipping ends, frames come from the next key frame on", async () => {
  using decoder = await H263Decoder.create({ skip: "non-key", strict: true });
  for (const picture of H263.slice(0, 2)) {
    decoder.push(picture, { endsPicture: true });
  }
  assert.equal(drain(decoder).length, 1);
  decoder.update({ skip: "none" });
  for (const picture of H263.slice(2)) decoder.push(picture);
  decoder.flush();
  assert.deepEqual(drain(decoder).map(pixelsOf), H263_PIXELS.slice(3));
});

Deno.test("a stream that is joined asks once for a key frame", async () => {
  const joined = await run(H263Decoder, H263.slice(1));
  assert.equal(joined.log, "missing-reference key-frame-needed I P P");
  assert.deepEqual(joined.pixels, H263_PIXELS.slice(3));
  const shown = await run(H263Decoder, H263.slice(1), {
    showUnrecovered: true,
  });
  assert.equal(shown.log, "missing-reference key-frame-needed P? P? I P P");
  const { error } = await run(H263Decoder, H263.slice(1, 3));
  assert.equal(error.code, "missing-reference");
});

const DAMAGED = H263.with(1, halfOf(H263[1]));

Deno.test("damage is told before its frame, and marks those up to a key frame", async () => {
  const { log, stats } = await run(H263Decoder, DAMAGED);
  assert.equal(log, "I truncated missing-slice key-frame-needed P? P? I P P");
  assert.deepEqual([stats.frames, stats.concealed, stats.damage], [6, 2, 2]);
  const off = await run(H263Decoder, DAMAGED, { concealment: "off" });
  assert.deepEqual(off.pixels, H263_PIXELS.toSpliced(1, 2));
});

Deno.test("strict ends at damage, after the frames before it, until reset", async () => {
  using decoder = await H263Decoder.create({ strict: true });
  decoder.push(Buffer.concat(DAMAGED));
  assert.throws(() => drain(decoder), ({ location }) => {
    return location.byteOffset === H263[0].length;
  });
  assert.equal(decoder.stats.frames, 1);
  assert.throws(() => decoder.next(), { name: "DecodeError" });
  decoder.reset();
  decoder.push(Buffer.concat(H263.slice(3)));
  decoder.flush();
  assert.deepEqual(drain(decoder).map(pixelsOf), H263_PIXELS.slice(3));
});

Deno.test("a change of size is told before its frame", async () => {
  const { log } = await run(JpegDecoder, [SMALL, LARGE, LARGE, SMALL]);
  assert.equal(log, "I resize I I resize I");
});

Deno.test("one refusal is damage; a second, or one at the end, is final", async () => {
  const lone = await run(JpegDecoder, [SMALL, ARITHMETIC, SMALL]);
  assert.deepEqual([lone.log, lone.error], ["I unsupported I", undefined]);
  for (
    const [chunks, options] of [
      [[SMALL, ARITHMETIC, ARITHMETIC, SMALL]],
      [[SMALL, ARITHMETIC]],
      [[SMALL, ARITHMETIC, SMALL], { strict: true }],
    ]
  ) {
    const { log, error } = await run(JpegDecoder, chunks, options);
    assert.deepEqual([log, error.code], ["I", "unsupported"]);
    assert.match(error.message, /JPEG with arithmetic/);
    assert.equal(error.location.byteOffset, SMALL.length);
  }
});

Deno.test("maxWork ends decoding after the frames that it paid for", async () => {
  const { stats } = await run(H263Decoder, H263.slice(0, 3));
  const { pixels, error } = await run(H263Decoder, H263, {
    maxWork: stats.work,
    noDelay: true,
  });
  assert.deepEqual(pixels, H263_PIXELS.slice(0, 3));
  assert.match(error.message, /maxWork/);
});

Deno.test("one call of next does not search a large chunk whole", async () => {
  using decoder = await JpegDecoder.create();
  decoder.push(new Uint8Array(2 ** 22));
  assert.equal(decoder.next(), "pending");
  assert.ok(decoder.stats.bytes < 2 ** 20);
});
