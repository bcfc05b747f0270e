// What every codec's decoder keeps to.
import assert from "node:assert/strict";
import { CODEC_NAMES } from "../../core/codecs.ts";
import {
  createDecoder,
  DecodeStream,
  planMemory,
  probe,
  readPackets,
} from "../../mod.ts";
import { chunked, collect, fixture, pixelsOf } from "../test_support.ts";

/** A clip of each codec, in a container, which starts with a key frame. */
const CLIPS = {
  h264: "containers/open-gop.mp4",
  hevc: "hevc/open-gop.mp4",
  vp8: "vp8/scene.webm",
  vp9: "vp9/scene.webm",
  av1: "av1/scene.webm",
  jpeg: "containers/mjpeg.avi",
  h263: "containers/h263.3gp",
  theora: "containers/theora.mkv",
};

Deno.test("every codec has a clip for the tests of decoders", () => {
  assert.deepEqual(Object.keys(CLIPS).sort(), CODEC_NAMES.toSorted());
});

/** Hands `take` each frame that the decoder can give now. */
async function drain(decoder, take) {
  for (;;) {
    const result = decoder.next();
    if (typeof result === "object") take(result);
    else if (!await decoder.wait() && result === "needs-input") return;
  }
}

function feed(decoder, packets) {
  for (const { data, timestamp } of packets) {
    decoder.push(data, { timestamp, endsPicture: true });
  }
  decoder.flush();
}

for (const [codec, name] of Object.entries(CLIPS)) {
  const file = fixture(name);
  const packets = await Array.fromAsync(readPackets(file));
  const { description } = packets[0].config;
  const create = (options) => createDecoder(codec, { description, ...options });
  const run = async (options, input = packets) => {
    using decoder = await create(options);
    const pixels = [], times = [];
    feed(decoder, input);
    const error = await drain(decoder, (frame) => {
      pixels.push(pixelsOf(frame));
      times.push(frame.timestamp);
    }).catch((error) => error);
    return { pixels, times, error, stats: decoder.stats };
  };
  const whole = await run();
  /** The first key frame is whole, and the picture after it is not. */
  const damaged = packets.with(1, {
    ...packets[1],
    data: packets[1].data.subarray(0, 7),
  });

  Deno.test(`${codec}: packets give the frames of the file, at their own times`, async () => {
    const { frames } = await collect(
      chunked(file, 999).pipeThrough(new DecodeStream()),
    );
    assert.ok(frames.length > 1);
    assert.deepEqual(
      whole.pixels,
      frames.map((frame) => frame.replace(/^\S+ /, "")),
    );
    assert.deepEqual(
      whole.times,
      packets.map((p) => p.timestamp).sort((a, b) => a - b),
    );
    const { stats } = whole;
    assert.deepEqual([stats.frames, stats.damage, whole.error], [
      frames.length,
      0,
      undefined,
    ]);
    assert.deepEqual((await run({ threads: 2 })).pixels, whole.pixels);
  });

  Deno.test(`${codec}: reset starts anew, and frames outlive their decoder`, async () => {
    const decoder = await create({ strict: true });
    feed(decoder, packets);
    while (typeof decoder.next() !== "object") await decoder.wait();
    decoder.reset();
    assert.equal(decoder.next(), "needs-input");
    const frames = [];
    feed(decoder, packets);
    await drain(decoder, (frame) => frames.push(frame));
    const { width, height } = decoder.info;
    assert.deepEqual([width, height], [frames[0].width, frames[0].height]);
    decoder.dispose();
    decoder.dispose();
    assert.deepEqual(frames.map(pixelsOf), whole.pixels);
    for (const call of ["next", "flush", "reset"]) {
      assert.throws(() => decoder[call](), { name: "InvalidStateError" });
    }
    frames[0][Symbol.dispose]();
    assert.throws(() => pixelsOf(frames[0]), /closed/);
  });

  Deno.test(`${codec}: a frame is lent until the next is asked for`, async () => {
    using decoder = await create({ borrow: true });
    feed(decoder, packets);
    const pixels = [];
    let last;
    await drain(decoder, (frame) => {
      if (last) assert.throws(() => pixelsOf(last), /closed/);
      pixels.push(pixelsOf(last = frame));
    });
    assert.deepEqual(pixels, whole.pixels);
  });

  Deno.test(`${codec}: each limit that the input is past is named`, async () => {
    const { width, height, memory } = await probe(file);
    for (
      const limit of [
        { maxWidth: width - 1 },
        { maxHeight: height - 1 },
        { maxPixels: width * height - 1 },
        { maxMemory: 20_000 },
        { maxUnitBytes: 40 },
        { maxWork: 1 },
      ]
    ) {
      const { error, pixels } = await run(limit);
      const [[name, value]] = Object.entries(limit);
      assert.deepEqual([error?.code, pixels], ["limit", []], name);
      assert.match(error.message, new RegExp(`${name} of ${value}\\b`));
    }
    assert.deepEqual((await run({ maxMemory: memory })).pixels, whole.pixels);
    assert.ok(
      await planMemory(codec, { maxWidth: width, maxHeight: height }) >= memory,
    );
  });

  Deno.test(`${codec}: skipping leaves the other frames as they are`, async () => {
    for (const skip of ["non-reference", "b", "non-key"]) {
      const { pixels, times, error } = await run({ skip });
      assert.deepEqual([error, times[0]], [undefined, whole.times[0]], skip);
      assert.deepEqual(
        pixels,
        times.map((time) => whole.pixels[whole.times.indexOf(time)]),
        skip,
      );
    }
    const { pixels, error } = await run({ skip: "all" });
    assert.deepEqual([pixels, error], [[], undefined]);
  });

  Deno.test(`${codec}: input without a picture is an error, once`, async () => {
    using decoder = await create();
    decoder.flush();
    await assert.rejects(drain(decoder, assert.fail), { name: "DecodeError" });
    const pixels = [];
    feed(decoder, packets);
    await drain(decoder, (frame) => pixels.push(pixelsOf(frame)));
    assert.deepEqual(pixels, whole.pixels);
  });

  Deno.test(`${codec}: damage is an event, or with strict an error after the good frame`, async () => {
    const lenient = await run({}, damaged);
    assert.deepEqual([lenient.error, lenient.pixels[0]], [
      undefined,
      whole.pixels[0],
    ]);
    assert.ok(lenient.stats.damage > 0);
    const strict = await run({ strict: true }, damaged);
    assert.deepEqual([strict.error?.name, strict.pixels], ["DecodeError", [
      whole.pixels[0],
    ]]);
  });

  Deno.test(`${codec}: a callback may throw, reset or dispose, but not decode`, async () => {
    const stop = new Error("stop");
    for (
      const [action, outcome] of [
        [() => assert.fail(stop), stop],
        [(decoder) => decoder.next(), { name: "InvalidStateError" }],
        [(decoder) => decoder.reset()],
        [(decoder) => decoder.dispose()],
      ]
    ) {
      let calls = 0;
      using decoder = await create({
        onEvent: () => (calls++, action(decoder)),
      });
      feed(decoder, damaged);
      const work = async () => {
        while (decoder.next() !== "needs-input") await decoder.wait();
      };
      if (outcome) {
        await assert.rejects(work, outcome);
        assert.throws(() => decoder.next(), outcome);
      } else await work();
      assert.equal(calls, 1);
    }
  });
}

Deno.test("a misspelt option gives a warning that names the right one", async () => {
  const events = [];
  using _ = await createDecoder("h264", {
    maxPixel: 1,
    mine: 1,
    onEvent: (e) => events.push(e),
  });
  assert.deepEqual(events.map(({ type }) => type), ["warning"]);
  assert.match(events[0].message, /"maxPixel".*"maxPixels"/);
});
