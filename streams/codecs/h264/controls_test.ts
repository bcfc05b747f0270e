import assert from "node:assert/strict";
import fc from "fast-check";
import { share, slowTest } from "../../../verify/harness/property.ts";
import config from "../../../deno.json" with { type: "json" };
import {
  DecodeStream,
  FrameStream,
  H264Decoder,
  NalStream,
  SliceStream,
  VERSION,
} from "../../../mod.ts";
import {
  annexB,
  chunked,
  drain,
  fixture,
  isSlice,
  picturesOf,
  pixelsOf,
  play,
  summary,
  unitsOf,
} from "../../test_support.ts";

const OPEN_GOP = fixture("open-gop.264");
const BASELINE = fixture("baseline-slices-crop.264");
const KEEPS = {
  "none": () => true,
  "non-reference": (frame) => frame.metadata().reference,
  "b": (frame) => frame.type !== "B",
  "non-key": (frame) => frame.type === "I",
  "all": () => false,
};

Deno.test("a skip mode leaves the other frames and their times as they are", async () => {
  for (const clip of [OPEN_GOP, BASELINE, fixture("mbaff-cabac.264")]) {
    const { frames } = await play(clip);
    for (const [skip, keeps] of Object.entries(KEEPS)) {
      const result = await play(clip, { skip, strict: true });
      assert.ifError(result.error);
      assert.deepEqual(
        result.frames.map(summary),
        frames.filter(keeps).map(summary),
      );
    }
  }
});

slowTest("skip modes can be switched at any picture", async () => {
  const modes = fc.array(
    fc.tuple(fc.constantFrom(...Object.keys(KEEPS)), fc.nat(6)),
    { maxLength: 4 },
  ).map((runs) => runs.flatMap(([skip, length]) => Array(length).fill(skip)));
  for (const clip of [OPEN_GOP, fixture("intra-refresh.264")]) {
    const expected = (await play(clip)).frames.map(summary);
    const property = fc.asyncProperty(modes, async (modes) => {
      using decoder = await H264Decoder.create({ strict: true });
      const frames = picturesOf(clip).flatMap((units, i) => {
        decoder.update({ skip: modes[i] ?? "none" });
        decoder.push(annexB(units), { endsPicture: true });
        return drain(decoder);
      });
      decoder.flush();
      const given = frames.concat(drain(decoder)).map(summary);
      assert.deepEqual(given, expected.filter((one) => given.includes(one)));
      assert.equal(given.at(-1), expected.at(-1));
      assert.equal(given.length + decoder.stats.skipped, expected.length);
    });
    await fc.assert(property, { seed: 264, numRuns: share(60) });
  }
});

Deno.test("streams are updated and counted as decoders are", async () => {
  const slices = () =>
    chunked(BASELINE).pipeThrough(new NalStream()).pipeThrough(
      new SliceStream(),
    );
  const cases = [
    [chunked(BASELINE), new DecodeStream()],
    [slices(), new FrameStream()],
  ];
  for (const [input, stream] of cases) {
    let types = "";
    for await (const { type } of input.pipeThrough(stream)) {
      if ((types += type).length === 3) stream.update({ skip: "non-key" });
    }
    const { bytes, work, ...counts } = stream.stats;
    assert.equal(types, "IPPI");
    assert.deepEqual(counts, {
      frames: 4,
      concealed: 0,
      skipped: 8,
      damage: 0,
    });
    assert(bytes > 0.9 * BASELINE.length && bytes <= BASELINE.length);
    assert(work > 4 * 66 + bytes / 16);
    assert.throws(() => stream.update({ strict: true }), /only skip/);
    assert.throws(() => stream.update({ degrade: 5 }), TypeError);
  }
});

Deno.test("headers alone give the stream's description", async () => {
  using decoder = await H264Decoder.create({ skip: "all" });
  assert.equal(decoder.info, undefined);
  decoder.push(annexB(unitsOf(BASELINE).slice(0, 1)));
  decoder.flush();
  assert.deepEqual([drain(decoder), decoder.info.width], [[], 170]);
  decoder.push(OPEN_GOP);
  decoder.flush();
  assert.deepEqual([drain(decoder), decoder.info.profile], [[], "High"]);
  assert.equal(decoder.stats.skipped, 30);
});

Deno.test("each degrade level changes more, and the first two spare references", async () => {
  const levels = await Promise.all(
    [0, 1, 2, 3, 4].map((degrade) =>
      play(fixture("temporal-direct.264"), { degrade, strict: true })
    ),
  );
  assert.equal(new Set(levels.map(({ pixels }) => pixels.join())).size, 5);
  const references = levels.map(({ frames }) =>
    frames.filter(KEEPS["non-reference"]).map(pixelsOf).join()
  );
  assert.deepEqual(
    references.map((pixels) => pixels === references[0]),
    [true, true, true, false, false],
  );
});

Deno.test("with noDelay a picture comes out of the push of its last slice", async () => {
  for (const clip of [BASELINE, OPEN_GOP]) {
    using decoder = await H264Decoder.create({ noDelay: true, strict: true });
    const pixels = picturesOf(clip).map((units, timestamp) => {
      const frames = units.map((unit) => {
        decoder.push(annexB([unit]), { timestamp });
        return drain(decoder);
      });
      const [frame] = frames.pop();
      assert.deepEqual([frames.flat(), frame.timestamp], [[], timestamp]);
      return pixelsOf(frame);
    });
    assert.deepEqual(pixels, (await play(clip, { order: "decode" })).pixels);
    assert.deepEqual(pixels.sort(), (await play(clip)).pixels.sort());
  }
  const ordered = await play(OPEN_GOP, { noDelay: true, order: "display" });
  assert.deepEqual(ordered.pixels, (await play(OPEN_GOP)).pixels);
});

Deno.test("with noDelay a stream gives a frame while its input stays open", async () => {
  const stream = new DecodeStream({ noDelay: true });
  stream.writable.getWriter().write(annexB(picturesOf(OPEN_GOP)[0]));
  const reader = stream.readable.getReader();
  assert.equal((await reader.read()).value.type, "I");
  await reader.cancel();
});

Deno.test("endsPicture finishes a picture that lacks slices", async () => {
  using decoder = await H264Decoder.create();
  const [first, second] = picturesOf(BASELINE);
  decoder.push(annexB(first), { endsPicture: true });
  decoder.push(annexB(second.slice(0, -1)), { endsPicture: true });
  assert.deepEqual(drain(decoder).map((f) => f.concealed), [false, true]);
  assert.equal(decoder.stats.concealed, 1);
  assert.equal(decoder.stats.damage, 1);
});

Deno.test("a damaged length ends with its sample", async () => {
  const [[sps, pps, ...first], ...rest] = picturesOf(BASELINE);
  const prefixed = (unit) => [unit.length >> 8, unit.length & 255, ...unit];
  const description = Uint8Array.from(
    [1, 66, 0, 30, 0xff, 0xe1, prefixed(sps), 1, prefixed(pps)].flat(),
  );
  using decoder = await H264Decoder.create({ description });
  [first, ...rest].forEach((units, i) => {
    const sample = units.filter(isSlice).flatMap((u) => [0, 0, ...prefixed(u)]);
    if (i === 3) sample[0] = 0x7f;
    decoder.push(Uint8Array.from(sample), { endsPicture: true });
  });
  const pixels = drain(decoder).map(pixelsOf);
  assert.equal(pixels.length, 12);
  assert.deepEqual(pixels.slice(8), (await play(BASELINE)).pixels.slice(8));
});

Deno.test("VERSION is that of the package", () => {
  assert.equal(VERSION, config.version);
});
