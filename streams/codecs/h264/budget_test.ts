import assert from "node:assert/strict";
import fc from "fast-check";
import { slowTest } from "../../../verify/harness/property.ts";
import { ByteBuffer } from "../../../core/byte_buffer.ts";
import { MAX_PARAMETER_BYTES } from "../../../core/h264/buffering.ts";
import { parseSps } from "../../../core/h264/sps.ts";
import { excessOf } from "../../../core/h264/support.ts";
import {
  nalOf,
  pps,
  reorderVui,
  slice,
  sps,
  ue,
} from "../../../core/h264/test_streams.ts";
import { limitsOf } from "../../../core/limits.ts";
import { decodeEmbedded } from "../../../hw/host/runtime/wasm.ts";
import { WASM } from "../../../hw/modules/h264.ts";
import { WASM as DEEP_WASM } from "../../../hw/modules/h264_deep.ts";
import { DecodeStream, H264Decoder, NalStream, probe } from "../../../mod.ts";
import { annexB, chunked, collect, fixture, play } from "../../test_support.ts";
import { memoryOfSequence } from "./budget.ts";

const CLIP = fixture("cabac-pyramid-weights-matrices.264");

/** The sample format of an SPS. A `chroma` of 4 is separate planes. */
const formatBits = ([chroma, lumaExtra, chromaExtra, bypass]) =>
  ue(Math.min(chroma, 3)) + (chroma < 3 ? "" : chroma - 3) + ue(lumaExtra) +
  ue(chromaExtra) + bypass + "0";

/** Decodes on a new instance, and gives the bytes of its two growing buffers. */
async function measure(bytes, options) {
  const { grow } = WebAssembly.Memory.prototype;
  const { append } = ByteBuffer.prototype;
  let [module, unit] = [0, 0];
  WebAssembly.Memory.prototype.grow = function (pages) {
    const before = grow.call(this, pages);
    module = Math.max(module, this.buffer.byteLength);
    return before;
  };
  ByteBuffer.prototype.append = function (...args) {
    append.apply(this, args);
    unit = Math.max(unit, this.capacity);
  };
  try {
    const h264 = await WebAssembly.compile(decodeEmbedded(WASM));
    const h264_deep = await WebAssembly.compile(decodeEmbedded(DEEP_WASM));
    const stream = new DecodeStream({
      modules: { h264, h264_deep },
      ...options,
    });
    await chunked(bytes, 65536).pipeThrough(stream).pipeTo(
      new WritableStream(),
    );
    return { module, unit };
  } finally {
    WebAssembly.Memory.prototype.grow = grow;
    ByteBuffer.prototype.append = append;
  }
}

Deno.test("each limit admits a stream at it, and names itself one past it", async () => {
  const { memory } = await probe(CLIP);
  const needs = {
    maxWidth: 176,
    maxHeight: 96,
    maxPixels: 176 * 96,
    maxLevel: 1.1,
    maxReferences: 4,
    maxReorder: 2,
    maxMemory: memory,
  };
  assert.equal((await play(CLIP, needs)).frames.length, 20);
  for (const [name, value] of Object.entries(needs)) {
    const less = name === "maxLevel" ? 1 : value - 1;
    const { error, frames } = await play(CLIP, { [name]: less });
    assert.deepEqual([error?.code, frames], ["limit", []], name);
    assert(error.message.includes(`${name} of ${less}`), error.message);
  }
  const cropped = fixture("baseline-slices-crop.264");
  assert.ifError((await play(cropped, { maxWidth: 170, maxHeight: 90 })).error);
  assert.throws(() => new DecodeStream({ maxWidth: "wide" }), TypeError);
  assert.throws(() => new DecodeStream({ maxWork: NaN }), TypeError);
});

Deno.test("a level or a crop that understates the picture does not pass", async () => {
  const big = { level: 10, widthInMbs: 120, heightInMapUnits: 68 };
  const stream = (spec) =>
    annexB([sps(spec), pps(), slice({ type: "IDR", poc: 0 })]);
  const { error } = await play(stream(big), { maxLevel: 3.1 });
  assert.match(error.message, /maxLevel/);
  const tiny = stream({ ...big, crop: [0, 950, 0, 540] });
  assert.match((await play(tiny, { maxWidth: 640 })).error.message, /maxWidth/);
});

Deno.test("the work budget stops at the same frame however the input is cut", async () => {
  using decoder = await H264Decoder.create();
  decoder.push(CLIP);
  decoder.flush();
  while (decoder.next() !== "needs-input");
  const { work } = decoder.stats;
  assert.ifError((await play(CLIP, { maxWork: work })).error);
  const decode = (size) =>
    collect(
      chunked(CLIP, size).pipeThrough(new DecodeStream({ maxWork: work / 2 })),
    );
  const { frames, error } = await decode(CLIP.length);
  assert.match(error.message, /maxWork/);
  assert(frames.length > 2 && frames.length < 20);
  assert.deepEqual((await decode(13)).frames, frames);
});

Deno.test("an endless unit is refused, also one of zeros", async () => {
  for (const fill of [0x55, 0]) {
    for (const Stream of [DecodeStream, NalStream]) {
      const chunk = new Uint8Array(2 ** 16).fill(fill);
      const endless = new ReadableStream({
        start: (controller) => controller.enqueue(CLIP),
        pull: (controller) => controller.enqueue(chunk),
      });
      await assert.rejects(
        endless.pipeThrough(new Stream({ maxUnitBytes: 2 ** 20 }))
          .pipeTo(new WritableStream()),
        { code: "limit", message: /maxUnitBytes/ },
      );
    }
  }
});

Deno.test("a stream that fills every buffer stays within its plan", () =>
  fillBuffers());

slowTest("so does one in each deep format", async () => {
  for (
    const format of [[0, 4, 0, 0], [1, 0, 0, 1], [2, 2, 2, 0], [3, 0, 0, 0]]
  ) {
    await fillBuffers(formatBits(format));
  }
});

async function fillBuffers(high = undefined) {
  const size = { widthInMbs: 80, heightInMapUnits: 45, high };
  const padded = ({ data }, length) => {
    const unit = new Uint8Array(length).fill(0x55);
    unit.set(data);
    return unit;
  };
  // It starts without a reference, its slices grow, and B frames come ever later.
  const units = [
    sps({ ...size, refs: 3, vui: reorderVui(0) }),
    pps(),
    ...[1, 2, 3, 4, 5, 6, 7].map((n) =>
      padded(slice({ type: "P", frameNum: n, poc: n }), 3 ** n * 4096)
    ),
    slice({ type: "IDR", poc: 0, data: (ue(3) + "111").repeat(3600) }),
    ...Array.from({ length: 40 }, (_, i) =>
      slice({
        type: i % 4 ? "B" : "P",
        frameNum: (i + 3 >> 2) + 1,
        poc: i % 4 ? 1 : 20 + i,
        data: ue(3600),
      })),
  ];
  const bytes = annexB(units);
  const { memory } = await probe(bytes);
  const { module, unit } = await measure(bytes, {
    maxMemory: memory,
    showUnrecovered: true,
  });
  const used = module + unit + MAX_PARAMETER_BYTES;
  assert(used <= memory && used > 0.75 * memory, `${used} of ${memory}`);
}

Deno.test("the plan for limits covers every sequence that they admit", async () => {
  const limits = fc.record({
    maxWidth: fc.integer({ min: 16, max: 2000 }),
    maxHeight: fc.integer({ min: 16, max: 2000 }),
    maxPixels: fc.integer({ min: 256, max: 4e6 }),
    maxLevel: fc.constantFrom(1.3, 3, 3.1, 4, 5.1),
    maxReferences: fc.nat(16),
    maxReorder: fc.nat(16),
  }, { requiredKeys: ["maxWidth"] });
  const sequence = fc.record({
    widthInMbs: fc.integer({ min: 1, max: 125 }),
    heightInMapUnits: fc.integer({ min: 1, max: 125 }),
    level: fc.constantFrom(10, 13, 30, 40),
    refs: fc.nat(16),
    vui: fc.option(fc.nat(16).map(reorderVui), { nil: undefined, freq: 2 }),
    high: fc.option(
      fc.tuple(fc.nat(4), fc.nat(6), fc.nat(6), fc.nat(1)).map(formatBits),
      { nil: undefined, freq: 3 },
    ),
  }).map((spec) => parseSps(sps(spec).data));
  let admitted = 0;
  const sequences = fc.array(sequence, { minLength: 100 });
  await fc.assert(
    fc.asyncProperty(limits, sequences, async (options, sequences) => {
      const plan = await H264Decoder.planMemory(options);
      const all = limitsOf(options);
      for (const sps of sequences.filter((sps) => !excessOf(sps, all))) {
        assert(memoryOfSequence(sps, all) <= plan);
        admitted++;
      }
    }),
    { seed: 264, numRuns: 60 },
  );
  assert(admitted > 200);
  const exact = {
    maxWidth: 176,
    maxHeight: 96,
    maxReferences: 4,
    maxReorder: 2,
  };
  const needs = async (spec) => {
    const size = { widthInMbs: 11, heightInMapUnits: 6, vui: reorderVui(2) };
    return (await probe(annexB([sps({ ...size, ...spec })]), exact)).memory;
  };
  // The worst stream has both the largest samples and the buffers of Extended.
  const memory = await needs({ high: formatBits([4, 6, 6, 0]) }) +
    await needs({ profile: 88 }) -
    await needs({ high: formatBits([1, 0, 0, 0]) });
  assert(await H264Decoder.planMemory(exact) < 1.1 * memory);
});

Deno.test("a long PPS counts as work each time that a new SPS has it read again", async () => {
  const size = { widthInMbs: 400, heightInMapUnits: 400 };
  const map = ue(1) + ue(6) + ue(400 * 400 - 1) + "01".repeat(200 * 400);
  const broken = nalOf(0x41, "111");
  const turn = [sps(size), broken, sps({ ...size, level: 31 }), broken];
  const units = [pps({ sliceGroups: map }), ...Array(20).fill(turn).flat()];
  const { error } = await play(annexB(units), { maxWork: 10_000 });
  assert.match(error.message, /maxWork/);
});
