import assert from "node:assert/strict";
import { NalType } from "../../../core/hevc/nal.ts";
import expected from "../../../fixtures/hevc/hevc.json" with { type: "json" };
import {
  createDecoder,
  DecodeStream,
  planMemory,
  probe,
  readPackets,
} from "../../../mod.ts";
import { HEVC_SOURCE } from "../../../verify/codecs/hevc/damage.ts";
import { recipeOf } from "../../../verify/codecs/hevc/generate/recipe.ts";
import { buildStream } from "../../../verify/codecs/hevc/generate/stream.ts";
import {
  unitsOf as fieldsOf,
  withValue,
} from "../../../verify/codecs/h26x/units.ts";
import { concat, md5Of, samplesOf } from "../../../verify/harness/bytes.ts";
import { EncodedVideoChunk, VideoDecoder } from "../../webcodecs/mod.ts";
import {
  decode,
  drain,
  eventsOf,
  joined,
  read,
  sei,
  unitsOf,
} from "./test_support.ts";

const bytesOf = (units) => joined(units.map(({ data }) => data));
const hashesOf = ({ frames }) => frames.map(({ samples }) => md5Of(samples));
const piped = (bytes, options) =>
  Array.fromAsync(
    ReadableStream.from([bytes]).pipeThrough(new DecodeStream(options)),
  );

/** A stream in which each header field with one of these names has another value. */
function edited(bytes, values) {
  return bytesOf(
    fieldsOf(HEVC_SOURCE, bytes).map((unit) =>
      unit.fields.reduce(
        (unit, { name }, i) =>
          name in values ? withValue(HEVC_SOURCE, unit, i, values[name]) : unit,
        unit,
      )
    ),
  );
}

Deno.test("x265's streams are recognised, and give FFmpeg's frames on both paths", async () => {
  for (const [name, hashes] of Object.entries(expected)) {
    for (const entropy of ["packed", "software"]) {
      const frames = await piped(read(name), { entropy, strict: true });
      assert.deepEqual(
        frames.map((frame) => md5Of(samplesOf(frame))),
        hashes,
        `${name} ${entropy}`,
      );
    }
  }
});

Deno.test("size, depth and chroma format may change at a key frame", async () => {
  const names = ["open-gop.265", "422.265", "hdr.265", "refresh.265"];
  const outcome = await decode(concat(...names.map(read)));
  assert.deepEqual(hashesOf(outcome), names.flatMap((name) => expected[name]));
  assert.deepEqual(eventsOf(outcome), ["resize", "resize", "resize"]);
});

Deno.test("each of the three kinds of picture hash is checked on request", async () => {
  for (
    const [name, kind] of [["open-gop.265", "MD5"], ["422.265", "CRC"], [
      "hdr.265",
      "checksum",
    ]]
  ) {
    const sound = await decode(read(name), { checkHash: true });
    assert.deepEqual([hashesOf(sound), sound.events], [expected[name], []]);
    const units = unitsOf(name),
      { data } = units.findLast(({ type }) => type === NalType.SuffixSei);
    data[data.length - 2] ^= 0x40;
    assert.deepEqual((await decode(bytesOf(units))).events, []);
    const { events, frames } = await decode(bytesOf(units), {
      checkHash: true,
    });
    assert.match(events[0].error.message, new RegExp(`Cr plane .* ${kind}`));
    assert.equal(frames.filter(({ concealed }) => concealed).length, 1);
  }
  assert.deepEqual(
    eventsOf(await decode(read("refresh.265"), { checkHash: true })),
    ["warning"],
  );
  assert.deepEqual(
    (await decode(read("open-gop.265"), { checkHash: true, degrade: 3 }))
      .events,
    [],
  );
});

Deno.test("probe and frames tell what the VUI and the messages say", async () => {
  const info = await probe(read("hdr.265"));
  const colorSpace = {
    primaries: "bt2020",
    transfer: "hlg",
    matrix: "bt2020-ncl",
    fullRange: false,
  };
  assert.deepEqual(info, {
    ...info,
    codec: "hevc",
    codecString: "hvc1.2.4.L60.90",
    profile: "Main 10",
    level: "2",
    width: 70,
    height: 66,
    format: "I420P10",
    interlaced: false,
    colorSpace,
    pixelAspectRatio: [4, 3],
    frameRate: 10,
  });
  assert.equal((await probe(read("422.265"))).profile, "Main 4:2:2 12");
  // Without the messages of the second key frame, those of the first still hold.
  const units = unitsOf("hdr.265"),
    first = units.findIndex(({ poc }) => poc === 0);
  const frames = await piped(
    bytesOf(
      units.filter(({ type }, i) => i < first || type !== NalType.PrefixSei),
    ),
  );
  assert.deepEqual(frames.map(({ timestamp }) => timestamp), [
    0,
    1e5,
    2e5,
    3e5,
    4e5,
    5e5,
  ]);
  assert.deepEqual(frames[4].colorSpace, colorSpace);
  const metadata = frames[4].metadata();
  assert.deepEqual(metadata.coded, { width: 72, height: 72, x: 0, y: 0 });
  assert.deepEqual(metadata.colorCodes, {
    primaries: 9,
    transfer: 14,
    matrix: 9,
  });
  assert.deepEqual(metadata.contentLightLevel, {
    max: 1000,
    maxFrameAverage: 400,
  });
  assert.deepEqual(metadata.masteringDisplay.red, { x: 0.68, y: 0.32 });
  assert.deepEqual([
    metadata.chromaLocation,
    metadata.bitRate,
    metadata.pictureOrder,
  ], [2, 200_000, 1]);
});

Deno.test("captions stay with their frame, and an orientation lasts as it says", async () => {
  const turn = (persists) =>
    sei(47, (bits) => bits.u(20, 0x4000 << 1 | persists));
  const captions = sei(4, (bits) => bits.u(24, 0xb50031));
  const before = {
    1: [turn(0), captions],
    3: [turn(1)],
    5: [sei(47, (bits) => bits.flag(true))],
  };
  const frames = await piped(
    bytesOf(
      unitsOf("refresh.265").flatMap((
        unit,
      ) => [...before[unit.poc] ?? [], unit]),
    ),
  );
  assert.deepEqual(frames.slice(0, 7).map(({ rotation }) => rotation), [
    0,
    270,
    0,
    270,
    270,
    0,
    0,
  ]);
  assert.deepEqual(
    frames.slice(0, 3).map((frame) => frame.metadata().userData),
    [
      [],
      [{ data: Uint8Array.of(0xb5, 0, 0x31) }],
      [],
    ],
  );
});

Deno.test("a frame leaves as soon as the stream's reordering allows", async () => {
  const delays = async (name, options) => {
    using decoder = await createDecoder("hevc", { noDelay: true, ...options });
    const frames = [], waiting = new Set();
    let pictures = 0;
    for (const unit of unitsOf(name)) {
      if (unit.first) waiting.add(pictures++ - frames.length);
      decoder.push(bytesOf([unit]));
      await drain(decoder, frames);
    }
    return Math.max(...waiting);
  };
  assert.equal(await delays("refresh.265", { order: "display" }), 0);
  assert.equal(await delays("open-gop.265", { order: "display" }), 2);
  assert.equal(await delays("open-gop.265", {}), 0);
});

Deno.test("a stream that understates its buffer loses no frame, and keeps to maxMemory", async () => {
  const bytes = edited(read("open-gop.265"), {
    sps_max_dec_pic_buffering_minus1: 0,
  });
  assert.deepEqual(
    hashesOf(await decode(bytes, { strict: true })).sort(),
    expected["open-gop.265"].toSorted(),
  );
  const { error } = await decode(bytes, {
    maxMemory: (await probe(bytes)).memory,
  });
  assert.match(error.message, /maxMemory/);
});

Deno.test("a garbled VUI, an empty window and a missing VPS cost no frame", async () => {
  const units = unitsOf("hdr.265").filter(({ type }) => type !== NalType.Vps)
    .map((unit) =>
      unit.type === NalType.Sps
        ? { data: concat(unit.data.subarray(0, -14), [0x80]) }
        : unit
    );
  assert.deepEqual(
    hashesOf(await decode(bytesOf(units), { strict: true })),
    expected["hdr.265"],
  );
  const { frames } = await decode(
    edited(read("hdr.265"), { conf_win_left_offset: 99 }),
  );
  assert.deepEqual([frames.length, frames[0].width], [6, 72]);
});

Deno.test("screen content coding is refused by name, after the good frames", async () => {
  const scc = edited(
    buildStream(recipeOf(1, { tools: { chroma444: true } })).bytes,
    { sps_scc_extension_flag: 1 },
  );
  await assert.rejects(probe(scc), {
    code: "unsupported",
    message: /screen content coding/,
  });
  const { frames, error } = await decode(concat(read("refresh.265"), scc), {
    checkHash: true,
  });
  assert.deepEqual([frames.length, error.code], [24, "unsupported"]);
  assert.match(error.message, /screen content coding/);
});

Deno.test("each limit is named, and the memory that probe tells is enough", async () => {
  const bytes = read("open-gop.265"), { memory } = await probe(bytes);
  const limits = {
    maxWidth: 95,
    maxHeight: 63,
    maxPixels: 6000,
    maxLevel: 0.5,
    maxReferences: 2,
    maxReorder: 1,
  };
  for (
    const [name, value] of Object.entries({ ...limits, maxMemory: memory - 1 })
  ) {
    const { frames, error } = await decode(bytes, { [name]: value });
    assert.deepEqual([frames.length, error.code], [0, "limit"]);
    assert.match(error.message, new RegExp(name));
  }
  assert.equal((await decode(bytes, { maxMemory: memory })).frames.length, 20);
  const exact = {
    maxWidth: 96,
    maxHeight: 64,
    maxReferences: 4,
    maxReorder: 2,
  };
  assert.equal((await decode(bytes, exact)).frames.length, 20);
  assert.ok(memory <= await planMemory("hevc", exact));
  assert.ok(await planMemory("hevc", exact) < 4 * memory);
});

Deno.test("one SPS that damage has made too large does not end the stream", async () => {
  const good = read("open-gop.265"),
    bad = edited(bytesOf(unitsOf("refresh.265").slice(0, 8)), {
      pic_width_in_luma_samples: 20000,
    });
  const outcome = await decode(concat(good, bad, good));
  assert.deepEqual([outcome.frames.length, outcome.error], [40, undefined]);
  assert.deepEqual([...new Set(eventsOf(outcome))], [
    "limit",
    "key-frame-needed",
  ]);
});

Deno.test("side data has each block's motion and all bits, with or without samples", async () => {
  const bytes = read("refresh.265");
  const frames = await piped(bytes, { sideData: true });
  const bare = await piped(bytes, { sideData: "only" });
  assert.deepEqual(
    bare.map(({ sideData }) => sideData),
    frames.map(({ sideData }) => sideData),
  );
  const slices = unitsOf("refresh.265").filter(({ first }) => first);
  frames.forEach(
    ({ sideData: { columns, rows, order, bits, lists: [list] } }, i) => {
      assert.deepEqual([columns, rows, order], [6, 4, i]);
      const spent = bits.reduce((sum, count) => sum + count) / 8,
        { length } = slices[i].data;
      assert.ok(
        spent < length && spent > length - 20,
        `${spent} of ${length} bytes`,
      );
      assert.deepEqual(
        list.distances,
        list.references.map((index) => index < 0 ? 0 : -1),
      );
      assert.equal(list.vectors.some(Boolean), i > 0);
    },
  );
});

Deno.test("WebCodecs takes HEVC with an hvcC record, and says what it supports", async () => {
  const supports = async (codec) =>
    (await VideoDecoder.isConfigSupported({ codec })).supported;
  const strings = [
    "hvc1.1.6.L93.B0",
    "hev1.2.4.H153.90",
    "hvc1.4.10.L120",
    "hvc1.9.200.L93",
    "hvc1.1.6.L94.B0",
    "hvc1",
  ];
  assert.deepEqual(await Promise.all(strings.map(supports)), [
    true,
    true,
    true,
    false,
    false,
    false,
  ]);

  const packets = await Array.fromAsync(readPackets(read("open-gop.mp4")));
  const chunkOf = ({ data, timestamp }, key) =>
    new EncodedVideoChunk({ data, timestamp, type: key ? "key" : "delta" });
  const frames = [];
  const decoder = new VideoDecoder({
    output: (frame) => frames.push(frame),
    error: assert.fail,
  });
  decoder.configure({
    codec: "hvc1.1.6.L30.90",
    description: packets[0].config.description,
  });
  assert.throws(() => decoder.decode(chunkOf(packets[1], true)), {
    name: "DataError",
  });
  for (const packet of packets) decoder.decode(chunkOf(packet, packet.key));
  await decoder.flush();
  decoder.close();
  const hashes = [];
  for (const frame of frames) {
    const samples = new Uint8Array(frame.allocationSize());
    await frame.copyTo(samples);
    hashes.push(md5Of(samples));
    frame.close();
  }
  assert.deepEqual(hashes, expected["open-gop.mp4"]);
});

Deno.test("a description that is no hvcC record is refused", async () => {
  await assert.rejects(
    createDecoder("hevc", { description: Uint8Array.of(1, 2, 3) }),
    /hvcC record is cut short/,
  );
  await assert.rejects(
    createDecoder("hevc", { description: new Uint8Array(30).fill(7) }),
    /not an hvcC record/,
  );
});
