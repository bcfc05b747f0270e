import assert from "node:assert/strict";
import { pps, slice, sps, ue } from "../../../core/h264/test_streams.ts";
import { DecodeStream, H264Decoder, NalStream } from "../../../mod.ts";
import {
  annexB,
  chunked,
  drain,
  fixture,
  isSlice,
  play,
  summary,
  unitsOf,
} from "../../test_support.ts";

const PYRAMID = fixture("cabac-pyramid-weights-matrices.264");
const BASELINE = fixture("baseline-slices-crop.264");

function decodeAll(decoder, bytes) {
  decoder.push(bytes);
  decoder.flush();
  return drain(decoder);
}

/** Cuts a clip before the first slice of each picture but the first. */
async function accessUnits(bytes) {
  const nals = await Array.fromAsync(
    chunked(bytes).pipeThrough(new NalStream()),
  );
  const cuts = nals.filter(({ type, data }) => type <= 5 && data[1] >= 0x80)
    .map((nal) => nal.byteOffset - 3).with(0, 0);
  return cuts.map((start, i) => bytes.subarray(start, cuts[i + 1]));
}

Deno.test("push only queues, and next decodes at most one picture", async () => {
  using decoder = await H264Decoder.create();
  // Besides its bytes, each picture costs 66 macroblocks and a unit's 8.
  const pictures = () =>
    Math.floor((decoder.stats.work - decoder.stats.bytes / 16) / 74);
  decoder.push(PYRAMID);
  decoder.flush();
  assert.equal(decoder.stats.work, 0);
  for (let before = 0; decoder.next() !== "needs-input"; before = pictures()) {
    assert(pictures() <= before + 1);
  }
  assert.equal(pictures(), 20);
});

Deno.test("the caller's timestamps follow their pictures", async () => {
  using decoder = await H264Decoder.create();
  const units = await accessUnits(PYRAMID);
  units.forEach((unit, timestamp) => decoder.push(unit, { timestamp }));
  decoder.flush();
  const frames = drain(decoder);
  const times = frames.map((frame) => frame.timestamp);
  assert.deepEqual(times.toSorted((a, b) => a - b), [...units.keys()]);
  // Only a B frame is decoded after a frame that is shown after it.
  const late = frames.filter((_, i) => times[i] > Math.min(...times.slice(i)));
  assert(late.length > 0 && late.every((frame) => frame.type === "B"));
});

Deno.test("a flush gives each picture at once, and needs no key frame", async () => {
  using decoder = await H264Decoder.create({ strict: true });
  const expected = decodeAll(decoder, BASELINE).map((
    frame,
  ) => [summary(frame)]);
  decoder.reset();
  const units = await accessUnits(BASELINE);
  const frames = units.map((unit) => decodeAll(decoder, unit).map(summary));
  assert.deepEqual(frames, expected);
});

Deno.test("reset drops held frames and errors, and keeps parameter sets", async () => {
  using decoder = await H264Decoder.create({ maxWidth: 176 });
  decoder.push(fixture("demo.264"));
  assert.throws(() => drain(decoder), /maxWidth/);
  assert.throws(() => decoder.next(), /maxWidth/);
  decoder.reset();
  const expected = decodeAll(decoder, PYRAMID).map(summary);
  decoder.push(PYRAMID);
  for (let i = 0; i < 5; i++) decoder.next();
  decoder.reset();
  const idr = PYRAMID.findIndex((_, i) =>
    PYRAMID.subarray(i, i + 4).join() === "0,0,1,101"
  );
  assert.deepEqual(
    decodeAll(decoder, PYRAMID.subarray(idr)).map(summary),
    expected,
  );
});

Deno.test("frames outlive their decoder, which then refuses work", async () => {
  const decoder = await H264Decoder.create();
  const frames = decodeAll(decoder, BASELINE);
  const before = frames.map(summary);
  decoder.dispose();
  decoder.dispose();
  assert.throws(() => decoder.next(), { name: "InvalidStateError" });
  using other = await H264Decoder.create();
  decodeAll(other, PYRAMID);
  assert.deepEqual(frames.map(summary), before);
});

Deno.test("push checks its arguments", async () => {
  using decoder = await H264Decoder.create();
  assert.throws(() => decoder.push("bytes"), TypeError);
  assert.throws(() => decoder.push(PYRAMID, { timestamp: NaN }), TypeError);
});

Deno.test("a callback may reset or dispose of the decoder", async () => {
  const damaged = annexB(unitsOf(BASELINE).toSpliced(8, 1));
  const resized = annexB([...unitsOf(BASELINE), ...unitsOf(PYRAMID)]);
  const expected = (await play(PYRAMID)).frames.map(summary);
  const cases = [
    ["onEvent", damaged],
    ["onEvent", resized],
  ];
  for (const [callback, bytes] of cases) {
    for (const method of ["reset", "dispose"]) {
      let given = -1;
      using decoder = await H264Decoder.create({
        [callback]() {
          if (given >= 0) return;
          given = decoder.stats.frames;
          assert.throws(() => decoder.next(), { name: "InvalidStateError" });
          decoder[method]();
          if (method === "dispose") return;
          decoder.push(PYRAMID);
          decoder.flush();
        },
      });
      const frames = decodeAll(decoder, bytes).slice(given).map(summary);
      assert.deepEqual(frames, method === "reset" ? expected : []);
    }
  }
});

Deno.test("a flush before any picture is an error only once", async () => {
  const cases = [
    [[], /empty/],
    [[7, 7, 7], /no NAL unit/],
    [[0, 0, 1, 0xc7, 5], /no SPS/],
    [[0, 0, 1, 9, 16], /no H.264 picture/],
  ];
  for (const [bytes, message] of cases) {
    using decoder = await H264Decoder.create();
    assert.throws(() => decodeAll(decoder, Uint8Array.from(bytes)), message);
    assert.equal(decodeAll(decoder, PYRAMID).length, 20);
  }
});

Deno.test("with noDelay, zeros before a tiny first picture do not hold it up", async () => {
  using decoder = await H264Decoder.create({ noDelay: true });
  const intra = (ue(3) + "111").repeat(2);
  const picture = [sps(), pps(), slice({ type: "IDR", poc: 0, data: intra })];
  decoder.push(Uint8Array.of(0, 0, ...annexB(picture)));
  assert.equal(drain(decoder).length, 1);
});

Deno.test("a wrong option is refused at once, and shown as it was given", () => {
  assert.throws(() => new DecodeStream({ degrade: "1" }), /received "1"/);
  assert.throws(() => new DecodeStream({ maxWidth: "9" }), /received "9"/);
  const modules = { h264: new Uint8Array(8) };
  assert.throws(() => new DecodeStream({ modules }), /modules.h264/);
});

Deno.test("a description's buffer may be reused once the stream is made", async () => {
  const description = annexB(unitsOf(PYRAMID).slice(0, 2));
  const stream = new DecodeStream({ description });
  description.fill(0);
  const slices = annexB(unitsOf(PYRAMID).filter(isSlice));
  const frames = await Array.fromAsync(chunked(slices).pipeThrough(stream));
  assert.equal(frames.length, 20);
});
