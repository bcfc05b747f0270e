import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { decode } from "fast-png";
import { YARD } from "../../fixtures/make/motion.ts";
import { H264Decoder, JpegDecoder, probe } from "../../mod.ts";
import { checkConsistent } from "../../verify/features/motion/consistency.ts";
import { framesOf } from "../../verify/features/motion/properties.ts";
import { judge } from "../../verify/features/motion/scenes.ts";
import { nalsOf } from "../../verify/features/rtp/sender.ts";
import { readFrames } from "../image/mod.ts";
import { drawSideData, MacroblockType, MotionDetector } from "./mod.ts";

const read = (name) =>
  Deno.readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const yard = read("yard.264");
const ONLY = { sideData: "only" };
// A failure then prints a short line for each frame.
const digestOf = ({ sideData }) =>
  createHash("md5").update(
    JSON.stringify(sideData, (_, value) =>
      ArrayBuffer.isView(value) ? value.join() : value),
  ).digest("hex");
const sideDataOf = (frames) => frames.map(digestOf);
const detect = (frames, options) => {
  const detector = new MotionDetector(options);
  return frames.map((frame) => detector.detect(frame));
};

Deno.test("the detector finds the thing and nothing else, also at key frames", async () => {
  const frames = await framesOf(yard, ONLY);
  assert.deepEqual(judge(YARD, frames), {
    still: 38,
    alarms: 0,
    moving: 22,
    found: 22,
    keys: 2,
    foundKeys: 2,
    tight: 22,
  });
  const { activity, regions: [{ dx, dy, area }] } = detect(frames)[44];
  assert.ok(Math.hypot(dx - YARD.thing.dx, dy - YARD.thing.dy) < 1);
  assert.equal(activity, area / (YARD.width * YARD.height));
});

Deno.test("the detector's options leave out what is small or slow", async () => {
  const frames = await framesOf(yard, ONLY);
  for (const options of [{ minArea: 5000 }, { minSpeed: 6 }]) {
    assert.ok(detect(frames, options).every(({ activity }) => activity === 0));
  }
  assert.throws(() => new MotionDetector({ minArea: 0 }), RangeError);
  assert.throws(() => new MotionDetector({ minSpeed: NaN }), RangeError);
  frames[0].close();
  assert.throws(() => detect(frames), /no side data/);
});

Deno.test("a region does not outlast a run of key frames, or a change of size", async () => {
  const frames = await framesOf(yard, ONLY);
  const [other] = await framesOf(read("open-gop.264"), ONLY);
  for (const tail of [Array(8).fill(frames[48]), [other]]) {
    const motions = detect([...frames.slice(0, 48), ...tail]);
    assert.equal(motions[47].regions.length, 1);
    assert.deepEqual(motions.at(-1).regions, []);
  }
});

Deno.test("side data comes with each frame of containers and captures", async () => {
  const expected = sideDataOf(
    await framesOf(read("containers/open-gop.mp4"), ONLY),
  );
  for (const name of ["mp4", "mkv", "m2t", "flv", "avi"]) {
    const bytes = read(`containers/open-gop.${name}`);
    assert.deepEqual(sideDataOf(await framesOf(bytes, ONLY)), expected);
    assert.deepEqual(
      sideDataOf(await Array.fromAsync(readFrames(bytes, ONLY))),
      expected,
    );
  }
  const times = (frames) => frames.map(({ timestamp }) => timestamp);
  const captured = await framesOf(read("camera.pcap"), ONLY);
  captured.forEach((frame) => checkConsistent(frame));
  assert.deepEqual(
    times(captured),
    times(await framesOf(read("camera.pcap"), {})),
  );
});

Deno.test("side data is the same with threads, borrowed, and in recycled buffers", async () => {
  const expected = sideDataOf(await framesOf(yard, ONLY));
  assert.deepEqual(
    sideDataOf(await framesOf(yard, { sideData: true, threads: 2 })),
    expected,
  );
  for (const borrow of [true, false]) {
    let index = 0;
    for await (const frame of readFrames(yard, { ...ONLY, borrow })) {
      assert.equal(digestOf(frame), expected[index++]);
      frame.close();
    }
    assert.equal(index, YARD.frames);
  }
});

Deno.test("a lost slice leaves concealed macroblocks, with samples or without", async () => {
  const nals = nalsOf(read("pan-slices.264"));
  const lost = nals.findIndex((nal) => (nal[0] & 31) === 1) + 2;
  const bytes = Uint8Array.from(
    nals.toSpliced(lost, 1).flatMap((nal) => [0, 0, 1, ...nal]),
  );
  for (const sideData of [true, "only"]) {
    const frames = await framesOf(bytes, { sideData });
    frames.forEach((frame) => checkConsistent(frame));
    const concealed = frames.flatMap(({ sideData }) =>
      [...sideData.types.keys()].filter((i) =>
        sideData.types[i] === MacroblockType.Concealed
      )
    );
    const { columns } = frames[0].sideData;
    assert.deepEqual(
      concealed,
      Array.from({ length: columns }, (_, i) => 2 * columns + i),
    );
  }
});

Deno.test("side data alone has no pixels, and needs less memory", async () => {
  const demo = read("demo.264");
  // Less than the plan by the samples of two frames.
  const maxMemory = (await probe(demo)).memory - 3 * 1280 * 720;
  const first = async (options) => {
    for await (const frame of readFrames(demo, options)) return frame;
  };
  await assert.rejects(first({ maxMemory }), /maxMemory/);
  const frame = await first({ maxMemory, ...ONLY });
  assert.throws(() => frame.planes, /has no pixels/);
  await assert.rejects(drawSideData(frame), /has no pixels/);
  assert.equal((await first({})).sideData, undefined);
});

Deno.test("other codecs are refused by name, and other modes at once", async () => {
  await assert.rejects(JpegDecoder.create(ONLY), /side data of JPEG/);
  await assert.rejects(
    framesOf(read("containers/h263.avi"), ONLY),
    /of H\.263/,
  );
  await assert.rejects(
    framesOf(read("containers/bare.ogv"), ONLY),
    /of Theora/,
  );
  await assert.rejects(H264Decoder.create({ sideData: "all" }), TypeError);
});

Deno.test("each overlay draws its own marks, and a region its box", async () => {
  const frame = (await framesOf(read("pcm-cabac.264"), { sideData: true })).at(
    -1,
  );
  const draw = async (options) => decode(await drawSideData(frame, options));
  const pictures = await Promise.all(
    [[], ["vectors"], ["partitions"], ["qp"]].map((overlays) =>
      draw({ overlays })
    ),
  );
  assert.equal(new Set(pictures.map(({ data }) => data.join())).size, 4);
  const regions = [{ x: 8, y: 4, width: 16, height: 8 }];
  const { data, width } = await draw({ overlays: [], regions });
  assert.equal(width, 6 * frame.width);
  assert.deepEqual([...data.subarray(3 * (24 * width + 48)).slice(0, 3)], [
    70,
    255,
    110,
  ]);
  await assert.rejects(draw({ overlays: ["bits"] }), TypeError);
});
