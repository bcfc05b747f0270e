import assert from "node:assert/strict";
import * as bunny from "mediabunny";
import { slowTest } from "../../../harness/property.ts";
import {
  nalOf,
  pps,
  slice,
  sps,
  ue,
} from "../../../../core/h264/test_streams.ts";
import {
  DecodeStream,
  FrameStream,
  H264Decoder,
  NalStream,
  SliceStream,
} from "../../../../mod.ts";
import { recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { draftsOf, write } from "../../../features/rtp/sender.ts";
import { RtpDecodeStream } from "../../../../streams/rtp/mod.ts";
import {
  annexB,
  drain,
  pixelsOf,
  play,
  unitsOf,
} from "../../../../streams/test_support.ts";

const typeOf = (unit) => unit[0] & 31;

/** The units of each frame of a generated stream, which has no reordering. */
function framesOf(tools) {
  const frames = Array.from({ length: 8 }, (_, i) => ({
    seed: i + 1,
    macroblocks: Array.from({ length: 24 }, (_, mb) => 100 * i + mb + 1),
  }));
  const { bytes, frames: expected } = buildStream([{
    ...recipeOf(1)[0],
    seed: 0,
    widthInMbs: 6,
    heightInMbs: 4,
    tools: ["residual", "deblocking", "inter", "slices", ...tools],
    frames,
  }]);
  const offsets = expected.map((f) => f.byteOffset).sort((a, b) => a - b);
  return offsets.map((at, i) => unitsOf(bytes.subarray(at, offsets[i + 1])));
}

async function read(chunks, ...stages) {
  const frames = [];
  let stream = ReadableStream.from(chunks);
  for (const stage of stages) stream = stream.pipeThrough(stage);
  for await (const frame of stream) frames.push(frame);
  return frames;
}

async function muxed(frames, format) {
  const output = new bunny.Output({ format, target: new bunny.BufferTarget() });
  const source = new bunny.EncodedVideoPacketSource("avc");
  output.addVideoTrack(source);
  await output.start();
  const decoderConfig = {
    codec: "avc1.580015",
    codedWidth: 96,
    codedHeight: 64,
  };
  for (const [i, units] of frames.entries()) {
    const type = i === 0 ? "key" : "delta";
    const packet = new bunny.EncodedPacket(annexB(units), type, i / 25, 1 / 25);
    await source.add(packet, { decoderConfig });
  }
  await output.finalize();
  return [new Uint8Array(output.target.buffer)];
}

/** Each takes the units of frames, the ones among them to lose, and options. */
const WAYS_IN = {
  bytes(frames, options) {
    const chunks = [...annexB(frames.flat())].map((byte) =>
      Uint8Array.of(byte)
    );
    return read(chunks, new DecodeStream(options));
  },
  async units(frames, options) {
    using decoder = await H264Decoder.create({ ...options, noDelay: true });
    const seen = frames.flat().flatMap((unit) => {
      const bytes = annexB([unit]);
      decoder.push(bytes);
      const ready = drain(decoder);
      // A caller may use its buffer again.
      bytes.fill(0xaa);
      return ready;
    });
    decoder.flush();
    return [...seen, ...drain(decoder)];
  },
  stages: (frames, options) =>
    read(
      [annexB(frames.flat())],
      new NalStream(),
      new SliceStream(options),
      new FrameStream(options),
    ),
  threads: (frames, options) =>
    read([annexB(frames.flat())], new DecodeStream({ ...options, threads: 2 })),
  mp4: async (frames, options) =>
    read(
      await muxed(frames, new bunny.Mp4OutputFormat()),
      new DecodeStream(options),
    ),
  ts: async (frames, options) =>
    read(
      await muxed(frames, new bunny.MpegTsOutputFormat()),
      new DecodeStream(options),
    ),
  rtp(_frames, options, whole, lost) {
    const drafts = draftsOf(whole, (units) => units);
    return read(
      drafts.filter(({ payload }) => payload !== lost).map(write),
      new RtpDecodeStream({ ...options, maxDelay: Infinity }),
    );
  },
};

/** Decodes `whole` without the unit `lost` in every way, which must all agree. */
async function assertWaysAgree(whole, lost) {
  const frames = whole.map((units) => units.filter((unit) => unit !== lost));
  const describe = (all) =>
    all.map((frame) => [pixelsOf(frame), frame.concealed]);
  const expected = await play(annexB(frames.flat()), { order: "decode" });
  assert.equal(expected.frames.length, whole.length);
  for (const [name, way] of Object.entries(WAYS_IN)) {
    const codes = new Set();
    const onEvent = ({ error }) => error && codes.add(error.code);
    const seen = await way(frames, { onEvent, order: "decode" }, whole, lost);
    assert.deepEqual(describe(seen), describe(expected.frames), name);
    assert.deepEqual([...codes], lost ? ["missing-slice"] : [], name);
  }
  return expected;
}

Deno.test("all the Extended profile's tools at once decode alike by every way in", async () => {
  const whole = framesOf([
    "sliceGroups",
    "arbitraryOrder",
    "redundantSlices",
    "partitions",
    "switching",
  ]);
  const { frames } = await assertWaysAgree(whole);
  assert(frames.every(({ concealed }) => !concealed));
});

Deno.test("partitions and SP and SI slices decode in a stream that says Baseline or Main", async () => {
  const units = framesOf(["sliceGroups", "partitions", "switching"]).flat();
  const { pixels } = await play(annexB(units));
  assert.equal(pixels.length, 8);
  for (const profile of [66, 77]) {
    const relabelled = units.map((unit) =>
      typeOf(unit) === 7 ? unit.with(1, profile) : unit
    );
    const result = await play(annexB(relabelled), { strict: true });
    assert.ifError(result.error);
    assert.deepEqual(result.pixels, pixels);
  }
});

for (const [name, type] of [["B", 3], ["C", 4]]) {
  Deno.test(`a picture without partition ${name} comes out, flagged`, async () => {
    const whole = framesOf(["partitions"]);
    const has = (unit) => typeOf(unit) === type;
    const index = whole.findIndex((units, i) => i > 1 && units.some(has));
    const { frames } = await assertWaysAgree(whole, whole[index].find(has));
    assert.equal(frames.findIndex(({ concealed }) => concealed), index);
    const kept = whole.flat().filter((unit) => unit !== whole[index].find(has));
    const { error } = await play(annexB(kept), { strict: true });
    assert.match(error.message, new RegExp(`partition ${name}`));
  });
}

slowTest(
  "a redundant slice stands in for a lost one, in any picture",
  async () => {
    const whole = framesOf(["redundantSlices"]);
    const slices = await read(
      [annexB(whole.flat())],
      new NalStream(),
      new SliceStream(),
    );
    const units = whole.flat().filter((unit) => typeOf(unit) <= 5);
    const backed = new Set(
      slices.filter((s) => s.redundant).map((s) => s.picture),
    );
    assert(backed.has(0) && backed.size > 2);
    for (const picture of [...backed].slice(0, 3)) {
      const index = slices.findLastIndex((s) =>
        s.picture === picture && !s.redundant
      );
      const { frames } = await assertWaysAgree(whole, units[index]);
      assert.equal(frames.findIndex(({ concealed }) => concealed), picture);
      const kept = whole.flat().filter((unit) => unit !== units[index]);
      const { error } = await play(annexB(kept), { strict: true });
      assert.match(error.message, /Redundant slices stand in/);
    }
  },
);

Deno.test("a picture that is said to end does not wait for partitions", async () => {
  using decoder = await H264Decoder.create({ order: "decode" });
  for (const units of framesOf(["partitions"])) {
    decoder.push(annexB(units.filter((u) => typeOf(u) !== 4)), {
      endsPicture: true,
    });
    assert.equal(drain(decoder).length, 1);
  }
});

/** An Intra_16x16 macroblock of DC prediction, without levels. */
const FLAT = ue(3) + "111";

Deno.test("a redundant picture with MMCO 5 belongs to its IDR picture", async () => {
  const idr = { type: "IDR", poc: 0, redundant: 0, data: FLAT };
  const head = [
    sps({ profile: 66 }),
    pps({ redundant: true }),
    slice({ ...idr, data: FLAT + FLAT }),
    slice({ type: "P", frameNum: 1, poc: 2, redundant: 0, data: ue(2) }),
    sps({ profile: 66 }),
    slice(idr),
  ];
  const spare = slice({
    type: "P",
    frameNum: 2,
    poc: 4,
    redundant: 1,
    mmco: [5],
    data: ue(2),
  });
  const whole = await play(
    annexB([...head, slice({ ...idr, firstMb: 1 }), spare]),
  );
  assert.deepEqual([whole.frames.length, whole.events], [3, []]);
  const { error } = await play(annexB([...head, spare]), { strict: true });
  assert.match(error.message, /Redundant slices stand in for 1 /);
});

Deno.test("a picture's maps are made once, however many PPSs repeat them", async () => {
  const size = { profile: 66, widthInMbs: 120, heightInMapUnits: 68 };
  const stream = (mapOf) =>
    annexB([
      sps(size),
      ...[0, 1].map((id) => pps({ id, sliceGroups: mapOf(id) })),
      ...Array.from({ length: 120 * 68 }, (_, firstMb) =>
        slice({
          type: "IDR",
          poc: 0,
          firstMb,
          ppsId: firstMb % 2,
          data: FLAT,
        })),
    ]);
  const same = await play(stream(() => ue(1) + ue(1)));
  assert.deepEqual([same.frames.length, same.events], [1, []]);
  // Maps that keep changing would each take time in the size of the picture.
  const { error } = await play(stream((id) => ue(1 + id) + ue(1)), {
    strict: true,
  });
  assert.match(error.message, /differ in slice group map/);
});

Deno.test("redundant pictures cost a bounded amount of work", async () => {
  const size = { profile: 66, widthInMbs: 40, heightInMapUnits: 25 };
  const work = async (count) => {
    using decoder = await H264Decoder.create();
    decoder.push(annexB([
      sps(size),
      pps({ redundant: true }),
      slice({ type: "IDR", poc: 0, redundant: 0, data: FLAT }),
      ...Array.from(
        { length: count },
        (_, i) =>
          slice({
            type: "P",
            frameNum: 1,
            poc: 2,
            redundant: 1 + i,
            data: ue(999),
          }),
      ),
    ]));
    decoder.flush();
    assert.equal(drain(decoder).length, 2);
    return decoder.stats.work;
  };
  assert(await work(8) - await work(1) >= 7000);
  assert(await work(127) - await work(8) < 2000);
});

Deno.test("a still picture that is sent again is a frame, unless it is a mere duplicate", async () => {
  const idr = slice({ type: "IDR", poc: 0, data: FLAT + FLAT });
  const count = async (...units) =>
    (await play(annexB([sps(), pps(), idr, ...units]))).frames.length;
  assert.equal(await count(idr), 1);
  assert.equal(await count(sps(), idr), 2);
  assert.equal(await count(nalOf(10, ""), idr), 2);
  assert.equal(await count(idr, idr, idr), 4);
});
