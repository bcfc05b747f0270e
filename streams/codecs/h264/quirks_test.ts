import assert from "node:assert/strict";
import { RtpDecodeStream } from "../../rtp/mod.ts";
import {
  pps,
  reorderVui,
  slice,
  sps,
  ue,
} from "../../../core/h264/test_streams.ts";
import { H264Decoder, probe } from "../../../mod.ts";
import {
  annexB,
  drain,
  fixture,
  isSlice,
  picturesOf,
  play,
  unitsOf,
} from "../../test_support.ts";

const CLIP = fixture("baseline-slices-crop.264");
const PYRAMID = fixture("cabac-pyramid-weights-matrices.264");
const withSps = (clip, change) =>
  annexB(unitsOf(clip).map((u) => (u[0] & 31) === 7 ? change(u) : u));
/** Two Intra_16x16 macroblocks: mid-grey, or a step brighter. */
const GREY = (ue(3) + "111").repeat(2);
const BRIGHT = ue(3) + "11" + "0101" + ue(3) + "111";
const SKIPPED = ue(2);

async function assertSameFrames(bytes, clip, options?) {
  const { pixels, error } = await play(bytes, { strict: true, ...options });
  assert.ifError(error);
  assert.deepEqual(pixels, (await play(clip)).pixels);
}

Deno.test("camera: a byte follows the stop bit of the SPS", async () => {
  await assertSameFrames(withSps(CLIP, (u) => Uint8Array.of(...u, 4)), CLIP);
  const reolink = "67640033ac1514a0a03da1000004f6000063380404".match(/../g);
  const unit = Uint8Array.from(reolink, (hex) => parseInt(hex, 16));
  const { width, height } = await probe(annexB([unit]));
  assert.deepEqual([width, height], [640, 480]);
});

Deno.test("camera: the VUI is cut short or garbled", async () => {
  for (let length = 10; length < unitsOf(PYRAMID)[0].length; length++) {
    const cut = withSps(CLIP, (u) => u.subarray(0, length));
    await assertSameFrames(cut, CLIP);
    const garbled = withSps(CLIP, (u) => u.slice().fill(0xfe, length));
    await assertSameFrames(garbled, CLIP);
  }
});

Deno.test("camera: the VUI has no bitstream restriction", async () => {
  const framesAfterFirst = async (spec, options?) => {
    using decoder = await H264Decoder.create(options);
    const idr = slice({
      type: "IDR",
      poc: spec.poc ? undefined : 0,
      data: GREY,
    });
    decoder.push(annexB([sps(spec), pps(), idr]), { endsPicture: true });
    return drain(decoder).length;
  };
  assert.equal(await framesAfterFirst({}), 0);
  assert.equal(await framesAfterFirst({ poc: ue(2) }), 1);
  assert.equal(await framesAfterFirst({ vui: reorderVui(0) }), 1);
  assert.equal(await framesAfterFirst({}, { noDelay: true }), 1);
  assert.equal(
    await framesAfterFirst({}, { noDelay: true, order: "display" }),
    1,
  );
});

/** The units of pictures such as "IDR0 P4 B2". A count takes `tick` microseconds. */
function cameraUnits(pictures, tick, spec = {}) {
  let references = 0;
  return pictures.split(" ").map((name, i) => {
    const [, type, count] = /([A-Z]+)(.+)/.exec(name);
    const frameNum = type === "IDR" ? references = 0 : references;
    if (type !== "B") references++;
    const data = type === "IDR" ? GREY : SKIPPED;
    const coded = slice({ type, poc: count & 63, frameNum, data });
    const sets = i === 0 ? [sps({ refs: 2, ...spec }), pps()] : [];
    const timestamp = tick * count;
    return { codec: "h264", data: annexB([...sets, coded]), timestamp };
  });
}
const PROMPT = { noDelay: true, order: "display", strict: true };

Deno.test("camera: with noDelay, undeclared B frames are in order and others do not wait", async () => {
  // The pictures in decoding order, and the order counts that each lets out.
  // A warning shows as "!".
  for (
    const [pictures, expected, tick = 20_000, spec] of [
      ["IDR0 P2 P4 P6 IDR0 P2", "0|2|4|6|0|2"],
      ["IDR0 P4 P8 P12", "0||4 8|12"],
      ["IDR0 P2 P8 B4 B6 P10", "0|2||4|6 8|10"],
      ["IDR0 P8 B4 B2 B6 P10", "0|||||2 4 6 8 10"],
      ["IDR0 P4 B2 B1 B3 P6 B5", "0|||1 2|3 4||5 6"],
      ["IDR0 P2 B1 P4 B3", "0||1 2||3 4", 40_000],
      ["IDR0 P2 P4", "0|2|4", 40_000, { profile: 66 }],
      ["IDR4 B0 B2 P10 B6", "|||0 2 4|6"],
      ["IDR0 P4 B2 IDR0 B-2 P4", "0|||2 4||-2 0"],
      ["IDR0 P2 B1 P4 B3", "0|2|!|1|3"],
      ["IDR0 B-2 P4", "0|!|-2"],
    ]
  ) {
    let given;
    const onEvent = ({ type }) => type === "warning" && given.push("!");
    using decoder = await H264Decoder.create({ ...PROMPT, onEvent });
    const all = cameraUnits(pictures, tick, spec).map(({ data, timestamp }) => {
      given = [];
      decoder.push(data, { timestamp });
      for (const frame of drain(decoder)) given.push(frame.timestamp / tick);
      return given.join(" ");
    });
    assert.equal(all.join("|"), expected);
  }
});

Deno.test("camera: with noDelay, the order is not guessed while input is at hand", async () => {
  const timeOf = ({ timestamp }) => timestamp;
  for (const pictures of ["IDR0 P2 B1 P4 B3", "IDR0 B-4 B-2 P6 B2 B4"]) {
    const units = cameraUnits(pictures, 1);
    const expected = units.map(timeOf).sort((a, b) => a - b);
    using decoder = await H264Decoder.create(PROMPT);
    for (const { data, timestamp } of units) decoder.push(data, { timestamp });
    const early = drain(decoder);
    decoder.flush();
    assert.deepEqual([...early, ...drain(decoder)].map(timeOf), expected);
    const frames = ReadableStream.from(units).pipeThrough(
      new RtpDecodeStream(PROMPT),
    );
    assert.deepEqual(await Array.fromAsync(frames, timeOf), expected);
  }
  // With none at hand, each frame comes before the next unit.
  const { readable, writable } = new RtpDecodeStream(PROMPT);
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  for (const unit of cameraUnits("IDR0 P2 P4", 20_000)) {
    writer.write(unit);
    assert.equal(timeOf((await reader.read()).value), unit.timestamp);
  }
  await reader.cancel();
});

Deno.test("camera: the level is too low for the size and the references", async () => {
  await assertSameFrames(withSps(PYRAMID, (u) => u.with(3, 9)), PYRAMID);
  const { frames, events } = await play(annexB([
    sps({ level: 10, widthInMbs: 95, heightInMapUnits: 45, refs: 5 }),
    pps(),
    slice({ type: "IDR", poc: 0, data: BRIGHT + (ue(3) + "111").repeat(4273) }),
    ...[1, 2, 3, 4].map((frameNum) =>
      slice({
        type: "I",
        frameNum,
        poc: 2 * frameNum,
        data: (ue(3) + "111").repeat(4275),
      })
    ),
    slice({ type: "P", frameNum: 5, poc: 10, modify: [0, 4], data: ue(4275) }),
  ]));
  assert.deepEqual(frames.map((f) => f.planes[0].data[0] > 128).map(Number), [
    1,
    0,
    0,
    0,
    0,
    1,
  ]);
  assert.deepEqual(events, []);
});

Deno.test("camera: a smart GOP predicts from a long-term reference, for minutes", async () => {
  const later = Array.from({ length: 3000 }, (_, i) =>
    slice({
      frameNum: (i + 1) % 16,
      ...i % 2
        ? { type: "P", modify: [2, 0], data: SKIPPED }
        : { type: "I", data: GREY },
    }));
  const { pixels, events } = await play(annexB([
    sps({ poc: ue(2), refs: 2 }),
    pps(),
    slice({ type: "IDR", idrFlags: "01", data: BRIGHT }),
    ...later,
  ]));
  assert.notEqual(pixels[0], pixels[1]);
  assert.deepEqual(
    pixels,
    Array.from({ length: 3001 }, (_, i) => pixels[i % 2]),
  );
  assert.deepEqual(events, []);
});

Deno.test("camera: it sends I pictures or intra refresh, and no IDR picture", async () => {
  for (const name of ["open-gop.264", "intra-refresh.264"]) {
    const clip = fixture(name);
    const joined = await play(annexB(picturesOf(clip).slice(3).flat()));
    const { pixels } = await play(clip);
    assert(joined.pixels.length >= 20);
    assert.deepEqual(joined.pixels, pixels.slice(-joined.pixels.length));
  }
});

Deno.test("camera: private SEI, SEI that overruns, and NAL type 0", async () => {
  const odd = [[6, 229, 1, 7, 128], [6, 240, 99, 1, 128], [6, 255], [0, 9], [6]]
    .map((bytes) => Uint8Array.from(bytes));
  const units = unitsOf(CLIP).flatMap((u) => isSlice(u) ? [...odd, u] : [u]);
  await assertSameFrames(annexB(units), CLIP);
});

Deno.test("camera: frame_num has gaps", async () => {
  for (const gaps of [true, false]) {
    const { pixels, events } = await play(annexB([
      sps({ poc: ue(2), gaps }),
      pps(),
      slice({ type: "IDR", data: BRIGHT }),
      slice({ type: "P", frameNum: 9, data: SKIPPED }),
    ]));
    assert.deepEqual(pixels, [pixels[0], pixels[0]]);
    assert.equal(events.includes("missing-reference"), !gaps);
  }
});

Deno.test("camera: it adds a PPS id, or changes the size, while running", async () => {
  const { frames, events } = await play(annexB([
    sps({ poc: ue(2) }),
    pps(),
    slice({ type: "IDR", data: GREY }),
    pps({ id: 7 }),
    slice({ type: "P", frameNum: 1, ppsId: 7, data: SKIPPED }),
    slice({ type: "P", frameNum: 2, data: SKIPPED }),
    ...picturesOf(CLIP)[0],
  ]));
  assert.deepEqual(frames.map(({ width }) => width), [32, 32, 32, 170]);
  assert.deepEqual(events, ["resize"]);
});

Deno.test("camera: it sends its parameter sets only at the start", async () => {
  const [sps, pps] = unitsOf(CLIP);
  const slices = annexB(unitsOf(CLIP).filter(isSlice));
  await assertSameFrames(slices, CLIP, { description: annexB([sps, pps]) });
  const bare = await play(slices);
  assert.match(bare.error.message, /names PPS 0/);
  assert.deepEqual(bare.events.slice(0, 3), [
    "missing-parameter-set",
    "key-frame-needed",
    "missing-parameter-set",
  ]);
  const { error } = await play(slices, { description: annexB([pps]) });
  assert.match(error.message, /names SPS 0/);
});

Deno.test("camera: it signals full range", async () => {
  const redOf = async (fullRange) => {
    const { frames: [frame] } = await play(annexB([
      sps({ poc: ue(2), vui: `00 1 101 ${+fullRange} 0 0 0000 0` }),
      pps(),
      slice({ type: "IDR", data: GREY }),
    ]));
    assert.equal(frame.colorSpace.fullRange, fullRange);
    const rgba = new Uint8Array(frame.allocationSize({ format: "RGBA" }));
    frame.copyTo(rgba, { format: "RGBA" });
    return rgba[0];
  };
  assert.deepEqual([await redOf(true), await redOf(false)], [128, 130]);
});
