import assert from "node:assert/strict";
import * as bunny from "mediabunny";
import { readFrames } from "../image/mod.ts";
import { annexB, fixture, picturesOf, play } from "../test_support.ts";
import { EncodedVideoChunk, installWebCodecs, VideoDecoder } from "./mod.ts";

const CONFIG = { codec: "avc1.64001f" };
const PYRAMID = "cabac-pyramid-weights-matrices.264";
const BASELINE = "baseline-slices-crop.264";

const chunk = (data, type = "key", timestamp = 0, duration = undefined) =>
  new EncodedVideoChunk({ type, timestamp, duration, data });
const unitsOf = (name) => picturesOf(fixture(name)).map(annexB);
const chunksOf = (name) =>
  unitsOf(name).map((data, i) => chunk(data, i ? "delta" : "key", i));
const named = (name) => ({ name });

function start(config = CONFIG, options = undefined, onFrame = () => {}) {
  const frames = [], errors = [];
  const decoder = new VideoDecoder({
    output: (frame) => onFrame(frames.push(frame)),
    error: (error) => errors.push(error),
  }, options);
  if (config) decoder.configure(config);
  return { decoder, frames, errors };
}

async function decodeAll(chunks, config = CONFIG, options = undefined) {
  const { decoder, frames } = start(config, options);
  for (const chunk of chunks) decoder.decode(chunk);
  await decoder.flush();
  decoder.close();
  return frames;
}

const bytesOf = (frames, options = undefined) =>
  Promise.all(frames.map(async (frame) => {
    const bytes = new Uint8Array(frame.allocationSize(options));
    await frame.copyTo(bytes, options);
    return bytes;
  }));

function uninstall() {
  for (const name of ["Decoder", "Frame", "ColorSpace"]) {
    delete globalThis[`Video${name}`];
  }
  delete globalThis.EncodedVideoChunk;
}

async function readMp4(name) {
  const source = new bunny.BufferSource(fixture(`containers/${name}`));
  const input = new bunny.Input({ source, formats: bunny.ALL_FORMATS });
  const track = await input.getPrimaryVideoTrack();
  const packets = new bunny.EncodedPacketSink(track).packets();
  return {
    input,
    config: await track.getDecoderConfig(),
    chunks: await Array.fromAsync(
      packets,
      (p) => chunk(p.data, p.type, Math.round(p.timestamp * 1e6), 1e5),
    ),
  };
}

Deno.test("Annex B chunks give the frames of the plain decoder, as I420 and RGBA", async () => {
  for (const name of [PYRAMID, BASELINE, "mbaff-cabac.264", "metadata.264"]) {
    const frames = await decodeAll(chunksOf(name));
    const { frames: expected } = await play(fixture(name));
    for (const options of [undefined, { format: "RGBA" }]) {
      assert.deepEqual(
        await bytesOf(frames, options),
        await bytesOf(expected, options),
      );
    }
    assert.equal(frames[0].displayWidth, expected[0].displayWidth);
  }
});

Deno.test("The format may change at any key chunk, also to a deep one", async () => {
  const names = [BASELINE, "high-422-10-mbaff.264", "high-444.264", BASELINE];
  const chunks = names.flatMap(chunksOf);
  const frames = await decodeAll(chunks, { codec: "avc1.f4001f" });
  const expected = [];
  for (const name of names) {
    expected.push(...(await play(fixture(name))).frames);
  }
  assert.deepEqual(frames.map((f) => f.format), expected.map((f) => f.format));
  for (const options of [undefined, { format: "RGBA" }]) {
    assert.deepEqual(
      await bytesOf(frames, options),
      await bytesOf(expected, options),
    );
  }
});

Deno.test("avcC chunks keep their times, and decoding starts at any key chunk", async () => {
  const { config, chunks } = await readMp4("open-gop.mp4");
  const expected = await Array.fromAsync(
    readFrames(fixture("containers/open-gop.mp4")),
  );
  const { decoder, frames } = start(config);
  const third = chunks.filter(({ type }) => type === "key")[2];
  for (const from of [0, chunks.indexOf(third)]) {
    for (const chunk of chunks.slice(from)) decoder.decode(chunk);
    await decoder.flush();
    const got = frames.splice(0);
    const want = expected.filter((f) => f.timestamp >= chunks[from].timestamp);
    assert.deepEqual(got.map((f) => f.timestamp), want.map((f) => f.timestamp));
    assert.deepEqual(await bytesOf(got), await bytesOf(want));
  }
  decoder.close();
});

Deno.test("threads give the same frames", async () => {
  const chunks = chunksOf(PYRAMID);
  assert.deepEqual(
    await bytesOf(await decodeAll(chunks, CONFIG, { threads: 2 })),
    await bytesOf(await decodeAll(chunks)),
  );
});

Deno.test("chunks with one timestamp keep their own durations", async () => {
  const [a, b, c] = unitsOf(BASELINE);
  const frames = await decodeAll(
    [chunk(a, "key", -5, 11), chunk(b, "delta", -5, 22), chunk(c, "delta", -5)],
  );
  assert.deepEqual(
    frames.map((f) => [f.timestamp, f.duration]),
    [[-5, 11], [-5, 22], [-5, null]],
  );
});

Deno.test("the configuration overrides shape, colour and orientation", async () => {
  const [frame] = await decodeAll(chunksOf(BASELINE).slice(0, 1), {
    ...CONFIG,
    displayAspectWidth: 3,
    displayAspectHeight: 1,
    rotation: -80,
    flip: true,
    colorSpace: { matrix: "bt2020-ncl", fullRange: true },
  });
  const { codedWidth, displayWidth, displayHeight, rotation, flip } = frame;
  assert.deepEqual(
    [codedWidth, displayWidth, displayHeight, rotation, flip],
    [170, 90, 270, 270, true],
  );
  assert.equal(frame.colorSpace.matrix, "bt2020-ncl");
  assert.equal(frame.colorSpace.fullRange, true);
});

Deno.test("each method checks the state", async () => {
  assert.throws(() => new VideoDecoder({}), TypeError);
  const { decoder, errors } = start(null);
  const [key] = chunksOf(BASELINE);
  const invalid = named("InvalidStateError");
  for (const state of ["unconfigured", "closed"]) {
    assert.equal(decoder.state, state);
    assert.throws(() => decoder.decode(key), invalid);
    await assert.rejects(decoder.flush(), invalid);
    if (state === "closed") break;
    decoder.configure(CONFIG);
    assert.equal(decoder.state, "configured");
    await decoder.flush();
    decoder.decode(key);
    const flushed = decoder.flush();
    decoder.close();
    await assert.rejects(flushed, named("AbortError"));
  }
  for (const method of ["configure", "reset", "close"]) {
    assert.throws(() => decoder[method](CONFIG), invalid);
  }
  assert.deepEqual(errors, []);
});

Deno.test("a true key chunk is due after configure and after flush", async () => {
  const [key, delta] = unitsOf(BASELINE);
  const { decoder, frames } = start();
  for (const count of [1, 2]) {
    for (const wrong of [chunk(key, "delta"), chunk(delta, "key")]) {
      assert.throws(() => decoder.decode(wrong), named("DataError"));
    }
    decoder.decode(chunk(key));
    await decoder.flush();
    assert.equal(frames.length, count);
  }
  decoder.close();
});

Deno.test("configurations are invalid, unsupported or cloned", async () => {
  for (
    const config of [
      {},
      { codec: " " },
      { ...CONFIG, codedWidth: 16 },
      { ...CONFIG, displayAspectWidth: 0, displayAspectHeight: 1 },
      { ...CONFIG, description: "text" },
      { ...CONFIG, colorSpace: { matrix: "bt601" } },
    ]
  ) {
    await assert.rejects(VideoDecoder.isConfigSupported(config), TypeError);
    assert.throws(() => start(config), TypeError);
  }
  const codecs = [
    "vp8.0",
    "avc1",
    "avc1.53001f",
    "avc1.4D401D",
    " avc1.42001e",
  ];
  for (
    const config of [
      ...codecs.map((codec) => ({ codec })),
      { ...CONFIG, codedWidth: 20000, codedHeight: 16 },
      { ...CONFIG, description: Uint8Array.of(1, 2) },
    ]
  ) {
    assert.ok(!(await VideoDecoder.isConfigSupported(config)).supported);
    const { decoder, errors } = start(config);
    await assert.rejects(decoder.flush(), named("NotSupportedError"));
    assert.deepEqual([errors.length, decoder.state], [1, "closed"]);
  }
  const codec = "avc3.42E01E";
  assert.deepEqual(await VideoDecoder.isConfigSupported({ codec, later: 1 }), {
    supported: true,
    config: {
      codec,
      hardwareAcceleration: "no-preference",
      rotation: 0,
      flip: false,
    },
  });
});

Deno.test("damage closes the decoder after the good frames, unless strict is off", async () => {
  const [key, delta] = unitsOf(BASELINE);
  const cut = delta.subarray(0, delta.length >> 1);
  for (const data of [new Uint8Array(), cut]) {
    const { decoder, frames, errors } = start();
    decoder.decode(chunk(key));
    decoder.decode(chunk(data, "delta"));
    await assert.rejects(decoder.flush(), named("EncodingError"));
    assert.deepEqual([frames.length, errors.length], [1, 1]);
    assert.ok(errors[0] instanceof DOMException && errors[0].cause.code);
    assert.equal(decoder.state, "closed");
  }
  const chunks = [chunk(key), chunk(cut, "delta"), chunk(new Uint8Array())];
  assert.equal((await decodeAll(chunks, CONFIG, { strict: false })).length, 2);
});

Deno.test("dequeue tells of each fall in the queue", async () => {
  const { decoder } = start();
  const sizes = [];
  decoder.ondequeue = () => sizes.push(decoder.decodeQueueSize);
  const chunks = chunksOf(BASELINE).slice(0, 3);
  for (const chunk of chunks) decoder.decode(chunk);
  assert.equal(decoder.decodeQueueSize, 3);
  await decoder.flush();
  for (const chunk of chunks) decoder.decode(chunk);
  decoder.reset();
  await new Promise((resolve) => decoder.addEventListener("dequeue", resolve));
  assert.deepEqual(sizes, [2, 1, 0, 0]);
});

Deno.test("a reset inside the output callback drops the rest, and work can go on", async () => {
  let second;
  const chunks = chunksOf(PYRAMID);
  const { decoder, frames } = start(CONFIG, {}, (count) => {
    if (count > 1) return;
    decoder.reset();
    decoder.configure(CONFIG);
    decoder.decode(chunk(unitsOf(BASELINE)[0], "key", 99));
    second = decoder.flush();
  });
  for (const chunk of chunks) decoder.decode(chunk);
  await assert.rejects(decoder.flush(), named("AbortError"));
  await second;
  assert.deepEqual(frames.map((f) => f.timestamp), [0, 99]);
  decoder.close();
});

Deno.test("a new configuration loses no frame of the one before", async () => {
  const { decoder, frames } = start();
  for (const chunk of chunksOf(PYRAMID)) decoder.decode(chunk);
  decoder.configure({ ...CONFIG, rotation: 90 });
  decoder.decode(chunksOf(BASELINE)[0]);
  await decoder.flush();
  assert.deepEqual(frames.map((f) => f.rotation), [...Array(20).fill(0), 90]);
  decoder.close();
});

Deno.test("optimizeForLatency gives a frame for each chunk, but keeps declared reordering", async () => {
  const config = { ...CONFIG, optimizeForLatency: true };
  let wake;
  const { decoder } = start(config, {}, () => wake());
  for (const chunk of chunksOf(BASELINE)) {
    decoder.decode(chunk);
    await new Promise((resolve) => wake = resolve);
  }
  decoder.close();
  const times = async (config) =>
    (await decodeAll(chunksOf(PYRAMID), config)).map((f) => f.timestamp);
  assert.deepEqual(await times(config), await times(CONFIG));
});

Deno.test("once installed, a library that is written for browsers decodes", async () => {
  assert.equal(globalThis.VideoDecoder, undefined);
  installWebCodecs();
  try {
    const { input, config, chunks } = await readMp4("open-gop.mp4");
    const sink = new bunny.VideoSampleSink(await input.getPrimaryVideoTrack());
    const samples = await Array.fromAsync(sink.samples());
    const options = { format: "BGRA" };
    assert.deepEqual(
      await bytesOf(samples, options),
      await bytesOf(await decodeAll(chunks, config), options),
    );
    for (const sample of samples) sample.close();
  } finally {
    uninstall();
  }
});

Deno.test("the global decoder has the options that it was installed with", async () => {
  const chunks = chunksOf(BASELINE).toSpliced(1, 1);
  const countFrames = async (options) => {
    let count = 0;
    const init = { output: () => count++, error() {} };
    const decoder = new globalThis.VideoDecoder(init, options);
    assert.ok(decoder instanceof VideoDecoder);
    decoder.configure(CONFIG);
    for (const chunk of chunks) decoder.decode(chunk);
    await decoder.flush();
    decoder.close();
    return count;
  };
  assert.throws(() => installWebCodecs({ threads: -1 }), /threads/);
  installWebCodecs({ strict: false });
  try {
    assert.equal(await countFrames(), chunks.length);
    await assert.rejects(countFrames({ strict: true }), named("EncodingError"));
    await assert.rejects(decodeAll(chunks), named("EncodingError"));
  } finally {
    uninstall();
  }
});
