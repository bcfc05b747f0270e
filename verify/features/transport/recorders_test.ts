import assert from "node:assert/strict";
import { probe, readPackets } from "../../../mod.ts";
import { chunked, fixture } from "../../../streams/test_support.ts";
import { ascii, bigEndian, concat } from "../../harness/bytes.ts";
import {
  assertPlays,
  delayed,
  H264,
  HEVC,
  pixels,
  repeated,
  TICKS,
  watch,
} from "./test_support.ts";
import {
  dhavFrame,
  PACK,
  pes,
  programStream,
  streamMap,
  TransportWriter,
} from "./writers.ts";

const IMKH = concat(
  ascii("IMKH"),
  [1, 1, 0, 0, 2, 0, 0, 1],
  new Uint8Array(28),
);
const dhav = (pictures, options) =>
  concat(...pictures.map((picture) => dhavFrame(picture, options)));

/** Packets of 300 bytes, each with the time of the first picture that begins in it. */
function cutAnywhere(pictures) {
  const data = concat(...pictures.map((picture) => picture.data));
  const payloads = [];
  for (let at = 0; at < data.length; at += 300) {
    payloads.push({ data: data.subarray(at, at + 300) });
  }
  let at = 0;
  for (const { data, time } of pictures) {
    payloads[Math.floor(at / 300)].time ??= time;
    at += data.length;
  }
  return payloads;
}

for (const [name, clip, codec] of [["H.264", H264, 8], ["HEVC", HEVC, 12]]) {
  const { pictures, streamType, frames } = clip;
  const mapped = concat(PACK, streamMap(streamType), programStream(pictures));
  const kinds = {
    "a program stream with a map": mapped,
    "a program stream that is cut into packets anywhere": programStream(
      cutAnywhere(pictures),
    ),
    "a program stream whose packets have no length": programStream(
      pictures,
      true,
    ),
    "a program stream behind an IMKH header": concat(IMKH, mapped),
    "a program stream behind another recorder's header": concat(
      ascii("REC2"),
      new Uint8Array(300).fill(9),
      mapped,
    ),
    "a DHAV file": dhav(pictures, { codec }),
    "a DHAV file whose counter wraps": dhav(delayed(pictures, 90 * 65_300), {
      codec,
    }),
    "a DHAV file with a header, sound, padding and a second channel": concat(
      ascii("DAHUA"),
      new Uint8Array(1019).fill(1),
      ...pictures.flatMap((picture, i) => [
        dhavFrame(picture, { codec }),
        dhavFrame(H264.pictures[0], { type: 0xf0 }),
        dhavFrame(H264.pictures[i], { channel: 1 }),
        new Uint8Array(i),
      ]),
    ),
  };
  for (const [kind, bytes] of Object.entries(kinds)) {
    Deno.test(`${name} in ${kind}`, async () => {
      await assertPlays(() => bytes, frames);
      assert.deepEqual(await watch(chunked(bytes, 7)), { frames, damage: [] });
      assert.equal((await probe(bytes)).duration, 0.96);
    });
  }

  Deno.test(`the packets of raw ${name} have the times of their frames`, async () => {
    const raw = concat(...pictures.map(({ data }) => data));
    for (const source of [raw, chunked(raw, 5)]) {
      const packets = await Array.fromAsync(readPackets(source));
      assert.deepEqual(
        packets.map((
          { data, timestamp, key },
        ) => [data, Math.round(timestamp * 0.09), key]),
        pictures.map(({ data, time }, i) => [data, time, i % 8 === 0]),
      );
    }
  });
}

Deno.test("FFmpeg's program stream, in the syntax of MPEG-1, plays", () =>
  assertPlays(() => fixture("transport/h264.mpg"), H264.frames));

Deno.test("recordings that are joined play on", async () => {
  for (
    const part of [
      concat(IMKH, programStream(H264.pictures)),
      dhav(H264.pictures),
    ]
  ) {
    await assertPlays(() => concat(part, part), repeated(H264, 2));
  }
});

Deno.test("a hole in a recording is told, and the next key frame is exact", async () => {
  for (const bytes of [programStream(H264.pictures), dhav(H264.pictures)]) {
    const at = bytes.length >> 1;
    const seen = await watch(
      concat(bytes.subarray(0, at), bytes.subarray(at + 333)),
    );
    assert.match(seen.damage.join(), /is damaged/);
    assert.deepEqual(seen.frames.slice(-8), H264.frames.slice(-8));
    assert.match(
      (await watch(bytes.subarray(0, at))).damage.join(),
      /cut short/,
    );
  }
});

Deno.test("raw Motion JPEG and H.263 have packets, and DHAV may hold JPEG", async () => {
  for (const name of ["bare.h263", "bare.mjpeg"]) {
    const raw = fixture(`containers/${name}`);
    const packets = await Array.fromAsync(readPackets(raw));
    assert.deepEqual(concat(...packets.map(({ data }) => data)), raw);
    assert.equal(packets.length, (await watch(raw)).frames.length);
    assert.ok(packets[0].key);
  }
  const raw = fixture("containers/bare.mjpeg");
  const pictures = await Array.fromAsync(
    readPackets(raw),
    ({ data, timestamp }) => ({ data, time: timestamp * 0.09 }),
  );
  assert.deepEqual(await watch(dhav(pictures, { codec: 3 })), await watch(raw));
});

Deno.test("other video in a recording is named", async () => {
  const mpeg2 = [{
    data: concat([0, 0, 1, 0xb3], new Uint8Array(99)),
    time: 0,
  }];
  await assert.rejects(watch(programStream(mpeg2)), /MPEG-2/);
  await assert.rejects(
    watch(dhav(H264.pictures, { codec: 1 })),
    /MPEG-4 Part 2/,
  );
  await assert.rejects(watch(dhav(H264.pictures, { type: 0xf0 })), /no video/);
});

Deno.test("a program stream is known wherever its first pack is cut", async () => {
  const file = concat(PACK, streamMap(0x1b), programStream(H264.pictures));
  const firstUnit = file.length - programStream(H264.pictures).length + 30;
  assert.deepEqual([...file.subarray(firstUnit, firstUnit + 4)], [0, 0, 0, 1]);
  for (let at = 1; at <= firstUnit + 8; at++) {
    const bytes = file.subarray(at);
    assert.equal((await probe(bytes)).container, "mpeg-ps", `at ${at}`);
    // A stream that opens with a whole NAL unit is not waited for.
    if (at === firstUnit || at === firstUnit + 1) continue;
    assert.equal((await probe(chunked(bytes, 99))).container, "mpeg-ps");
  }
});

Deno.test("a piped program stream that is cut at a NAL unit is known, or its packets are told of", async () => {
  const file = programStream(cutAnywhere(H264.pictures));
  const cuts = [...file.keys()].filter((at) =>
    file.subarray(at, at + 4).join() === "0,0,0,1" && file[at + 4] < 0x80
  );
  // Between two key frames, the next parameter sets are behind a pack.
  for (const at of cuts.slice(5, 8)) {
    const { frames } = await watch(chunked(file.subarray(at), 99));
    assert.deepEqual(pixels(frames), pixels(H264.frames.slice(8)));
  }
  const sps = cuts.find((at) => file[at + 4] === 0x67);
  const { damage } = await watch(chunked(file.subarray(sps), 99));
  assert.match(damage.join(), /forbidden_zero_bit/);
});

Deno.test("NAL units with lengths in a program stream are called that", async () => {
  for (const { pictures, streamType } of [H264, HEVC]) {
    // The length of this slice looks like the start code of an MPEG-4 picture.
    const slice = new Uint8Array(0x1b6).fill(0x41);
    const bytes = programStream(cutAnywhere(pictures.map(({ nals, time }) => ({
      data: concat(
        ...[...nals, slice].flatMap((nal) => [bigEndian(nal.length, 4), nal]),
      ),
      time,
    }))));
    for (const map of [[], streamMap(streamType)]) {
      await assert.rejects(
        watch(concat(PACK, map, bytes)),
        /lengths in place of start codes/,
      );
    }
  }
});

Deno.test("the last frame has all its ticks of fps, also where no duration is stated", async () => {
  const raw = concat(...H264.pictures.map(({ data }) => data));
  const packed = programStream(H264.pictures);
  for (const keyFrame of [false, true]) {
    for (const source of [packed, chunked(packed), raw]) {
      const { frames } = await watch(source, { fps: 100, keyFrame });
      assert.equal(frames.length, 4 * H264.frames.length);
    }
  }
});

Deno.test("a time belongs to the first picture that begins in its packet", async () => {
  const [a, b, c, ...rest] = H264.pictures;
  const delimited = concat([0, 0, 0, 1, 9, 0xf0], b.data);
  // The packet before ends with one zero of the picture, or with its delimiter.
  for (const at of [1, 6, 7]) {
    const bytes = programStream([
      { data: concat(a.data, delimited.subarray(0, at)), time: a.time },
      { data: concat(delimited.subarray(at), c.data), time: c.time },
      ...rest,
    ]);
    assert.deepEqual(await watch(bytes), { frames: H264.frames, damage: [] });
  }
});

Deno.test("times go on over an overlap that is shorter than the way between two stated ones", async () => {
  const sparse = (ticks) =>
    delayed(H264.pictures, ticks)
      .map(({ data, time }, i) => i % 8 ? { data } : { data, time });
  const bytes = programStream([...sparse(0), ...sparse(19 * TICKS)]);
  assert.deepEqual((await watch(bytes)).frames, repeated(H264, 2));
});

Deno.test("a program stream without packs is known, however many pictures a packet has", async () => {
  const data = concat(...H264.pictures.map(({ data }) => data));
  const packet = pes({ data, time: 0 });
  const bytes = concat([7], data, packet, packet);
  assert.equal((await probe(bytes)).container, "mpeg-ps");
});

Deno.test("a flipped bit in a first header does not cost the file", async () => {
  const { pictures, frames } = H264;
  const listing = [
    0,
    0,
    1,
    0xbb,
    0,
    9,
    0x80,
    0,
    1,
    0,
    0x21,
    0xff,
    0xe0,
    0xe0,
    0,
  ];
  for (
    const [file, at] of [
      [dhav(pictures), 6],
      [concat(PACK, listing, programStream(pictures)), 2 * PACK.length + 18],
      [
        new TransportWriter().tables([[0x100, 0x1b]]).video(pictures).bytes,
        188,
      ],
    ]
  ) {
    const seen = await watch(file.with(at, file[at] ^ 1));
    assert.deepEqual(seen.frames.slice(-8), frames.slice(-8));
  }
});
