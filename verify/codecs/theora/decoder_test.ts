import assert from "node:assert/strict";
import { OggFramer } from "../../../core/ogg/framer.ts";
import { theoraInOgg } from "../../../core/theora/ogg_mapping.ts";
import md5s from "../../../fixtures/theora/theora.json" with { type: "json" };
import { PlainInstance } from "../../../hw/host/runtime/arena.ts";
import { HEAP_START } from "../../../hw/host/theora/layout.ts";
import { DecodeStream, probe, TheoraDecoder } from "../../../mod.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { Dice, times } from "../../harness/dice.ts";
import { concat, md5Of, samplesOf } from "../../harness/bytes.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { runScript } from "../../harness/programs.ts";
import { pathOf } from "../../harness/source_files.ts";
import { decode } from "./decode.ts";
import { writeIdentification } from "./model/headers.ts";
import { lace, mapToOgg, writePages } from "./model/ogg.ts";
import { toOgg, writeStream } from "./model/stream.ts";
import { PLAIN } from "./properties.ts";

const ogg = (name) => fixture(`theora/${name}`);
const chain = concat(...Object.keys(md5s).map(ogg));
const stream = writeStream(PLAIN);
const description = lace(stream.headers);
const wasm = Deno.readFileSync(pathOf("hw/modules/theora.wasm"));
const LARGE = {
  ...PLAIN,
  widthInMbs: 16,
  heightInMbs: 12,
  frames: 1,
  lastIndex: 1,
};

Deno.test("Both paths decode a chain of the Theora fixtures as FFmpeg does", async () => {
  for (const entropy of ["packed", "software"]) {
    const { pictures, timestamps, damage } = await decode([chain], { entropy });
    assert.deepEqual(pictures.map(md5Of), Object.values(md5s).flat());
    assert.deepEqual(timestamps, times(32, (i) => 100000 * i));
    assert.deepEqual(damage, []);
  }
});

Deno.test("A Theora frame has the colours, shape and rate that its header declares", async () => {
  const id = writeIdentification(stream.shape, [41, 30, 3, 5], {
    aspect: [16, 11],
    frameRate: [25, 2],
    colorSpace: 2,
  });
  const bytes = toOgg({ ...stream, headers: stream.headers.with(0, id) });
  const [frame] = await Array.fromAsync(
    ReadableStream.from([bytes]).pipeThrough(new DecodeStream()),
  );
  assert.deepEqual([frame.width, frame.height, frame.format, frame.type], [
    41,
    30,
    "I420",
    "I",
  ]);
  assert.deepEqual(frame.colorSpace, {
    primaries: "bt470bg",
    transfer: "bt709",
    matrix: "bt470bg",
    fullRange: false,
  });
  const { coded, pixelAspectRatio, frameRate } = frame.metadata();
  assert.deepEqual([coded, pixelAspectRatio, frameRate], [
    { width: 48, height: 48, x: 3, y: 13 },
    [16, 11],
    12.5,
  ]);
});

Deno.test("A Theora frame that ends early keeps its low frequencies", async () => {
  const file = await decode([ogg("422.ogv")]);
  const framer = new OggFramer({ Theora: theoraInOgg }, Infinity, assert.fail);
  framer.push(ogg("422.ogv"));
  const [id, comment, setup, key] = times(4, () => framer.next().data.slice());
  const errorAt = async (share, options) => {
    const { pictures: [picture], concealed, damage } = await decode(
      [key.subarray(0, share * key.length)],
      { description: lace([id, comment, setup]), ...options },
    );
    assert.deepEqual([concealed, damage], [[true], [
      "The Theora frame ends early",
    ]]);
    return picture.reduce(
      (sum, sample, i) => sum + Math.abs(sample - file.pictures[0][i]),
      0,
    );
  };
  const [grey, half, most] = [
    await errorAt(0.02),
    await errorAt(0.5),
    await errorAt(0.9),
  ];
  assert.ok(grey > 4 * half && half > most, `${[grey, half, most]}`);
  assert.equal(await errorAt(0.9, { concealment: "frame-copy" }), grey);
});

Deno.test("A token that overfills its block repeats the frame before", async () => {
  const bits = new BitWriter();
  bits.u(12 + 8, 0);
  const put = (hti, token) =>
    bits.code(stream.setup.tables[hti].find((row) => row[1] === token)[0]);
  times(54, () => put(0, 9));
  bits.u(8, 0);
  put(16, 8);
  bits.u(6, 63);
  for (const entropy of ["packed", "software"]) {
    const { pictures, damage } = await decode(
      [stream.packets[0], bits.bytes()],
      { description, entropy },
    );
    assert.deepEqual(pictures[1], pictures[0]);
    assert.deepEqual(damage, [
      "A DCT token gives a block more than 64 coefficients",
    ]);
  }
});

Deno.test("Theora without a reference starts from grey, not from an earlier decoder", async () => {
  await decode(stream.packets, { description });
  const { pictures } = await decode([new Uint8Array(0)], {
    description,
    showUnrecovered: true,
  });
  assert.deepEqual(new Set(pictures[0]), new Set([128]));
});

Deno.test("Bad Theora headers are refused with their cause", async () => {
  const [id, comment, setup] = stream.headers;
  const cases = [
    [[id.with(8, 3), comment, setup], /version 3\.3\.1/],
    [[id.with(11, 0), comment, setup], /FMBW as it must be in 1\.\.65535/],
    [[id.with(20, 1), comment, setup], /PICX as it must be in 0\.\.0/],
    [[id.with(41, 0xc8), comment, setup], /PF as the value 1/],
    [[id, comment, setup.subarray(0, -9)], /setup header ends early/],
    [
      [id, comment, concat(setup.subarray(0, -99), new Uint8Array(99))],
      /more than 32 entries/,
    ],
    [[id, comment, comment], /three headers in Xiph lacing/],
    [[id, setup], /three headers in Xiph lacing/],
  ];
  for (const [headers, message] of cases) {
    await assert.rejects(
      TheoraDecoder.create({ description: lace(headers) }),
      message,
    );
  }
  const huge = toOgg({
    ...stream,
    headers: [id.with(10, 255).with(12, 255), comment, setup],
  });
  assert.match(
    (await decode([huge], { maxWidth: 1e9 })).error.message,
    /262144 pixels on a side/,
  );
  const large = toOgg({ ...stream, headers: [id.with(10, 9), comment, setup] });
  assert.match((await decode([large])).error.message, /maxWidth/);
});

Deno.test("Theora stays within the memory that probe gives, above its tables", async () => {
  const theora = new WebAssembly.Module(wasm);
  const bytes = toOgg(writeStream(LARGE));
  await decode([bytes], { modules: { theora } });
  const { exports, bytes: memory } = PlainInstance.acquire(theora, HEAP_START);
  assert.ok(exports.staticEnd() <= HEAP_START);
  assert.ok(
    memory.length > 400000 && memory.length <= (await probe(bytes)).memory,
  );
});

Deno.test("Packets that outgrow their frame take the room of the largest alone", async () => {
  const stream = writeStream(LARGE);
  const memoryAfter = async (...sizes) => {
    const theora = new WebAssembly.Module(wasm);
    const packets = sizes.map((size) =>
      concat(stream.packets[0], new Uint8Array(size))
    );
    const pages = writePages(
      new Dice(0),
      1,
      mapToOgg(stream.headers, packets, 0),
    );
    const { pictures } = await decode(pages, { modules: { theora } });
    assert.equal(pictures.length, sizes.length);
    return PlainInstance.acquire(theora, HEAP_START).bytes.length;
  };
  assert.equal(await memoryAfter(2e5, 4.1e5, 5e5), await memoryAfter(5e5));
});

Deno.test("probe gives the duration of an Ogg file that can be read at its end", async () => {
  const { codec, container, duration, frameRate, width } = await probe(
    ogg("420-vorbis.ogv"),
  );
  assert.deepEqual([codec, container, duration, frameRate, width], [
    "theora",
    "ogg",
    2,
    10,
    101,
  ]);
  assert.equal((await probe(chain)).duration, 3.2);
  assert.equal((await probe(ReadableStream.from([chain]))).duration, null);
  const padded = concat(stream.packets[0], new Uint8Array(60000));
  const long = toOgg({ ...stream, packets: times(20, () => padded) });
  assert.equal((await probe(long)).duration, 0.8);
  assert.equal((await probe(concat(long, chain))).duration, 4);
  await assert.rejects(probe(ogg("audio-only.ogg")), /it holds Opus audio/);
});

Deno.test("A frame of an Ogg file is found by its time, from its key frame on", async () => {
  const all = Object.values(md5s).flat();
  const read = async (source, options) =>
    (await Array.fromAsync(readFrames(source, options)))
      .map((frame) => [frame.timestamp / 1e5, md5Of(samplesOf(frame))]);
  const expected = (...indices) => indices.map((i) => [i, all[i]]);
  for (const source of [() => chain, () => ReadableStream.from([chain])]) {
    assert.deepEqual(
      await read(source(), { at: [0.65, 1.9, 2.2, 2.9, 9] }),
      expected(7, 19, 22, 29, 31),
    );
    assert.deepEqual(
      await read(source(), { at: [1.2, 2.8], keyFrame: true }),
      expected(10, 26),
    );
    assert.deepEqual(await read(source(), {}), expected(...all.keys()));
  }
  // The 15 frames before its key frame would take more work than this.
  assert.deepEqual(
    await read(chain, { at: [1.6], maxWork: 500 }),
    expected(16),
  );
  await assert.rejects(read(chain, { maxWork: 500 }), /maxWork/);
});

Deno.test("The probe command reads an Ogg file at its end", async () => {
  const file = pathOf("fixtures/theora/422.ogv");
  const { out } = await runScript("cli/main.ts", "probe", file, "--json");
  assert.equal(JSON.parse(out).duration, 0.6);
});
