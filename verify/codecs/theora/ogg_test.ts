import assert from "node:assert/strict";
import fc from "fast-check";
import { OggFramer } from "../../../core/ogg/framer.ts";
import { theoraInOgg } from "../../../core/theora/ogg_mapping.ts";
import { Dice, times } from "../../harness/dice.ts";
import { concat } from "../../harness/bytes.ts";
import { decode } from "./decode.ts";
import { writeIdentification } from "./model/headers.ts";
import { mapToOgg, seal, writePages } from "./model/ogg.ts";
import { writeStream } from "./model/stream.ts";
import { PLAIN } from "./properties.ts";

const stream = writeStream({
  ...PLAIN,
  widthInMbs: 1,
  heightInMbs: 1,
  lastIndex: 1,
  frames: 1,
});
const [key] = stream.packets;
const empty = new Uint8Array(0);
const FRAMES = [key, empty, empty, key, empty, empty];

/** The pages of a link at 25 frames a second: two of headers, then one for each `perPage` frames. */
function link(
  {
    serial = 1,
    first = 0,
    perPage = 1,
    frames = FRAMES,
    edit = (packet) => packet,
    ...fields
  } = {},
) {
  const headers = stream.headers.with(
    0,
    writeIdentification(stream.shape, stream.region, fields),
  );
  const packets = mapToOgg(headers, frames, first)
    .map((packet, i) =>
      i < 3 ? packet : edit({ ...packet, flush: (i - 2) % perPage === 0 })
    );
  return writePages(new Dice(0), serial, packets);
}

const other = (serial, signature) =>
  writePages(
    new Dice(0),
    serial,
    times(
      4,
      () => ({
        data: new TextEncoder().encode(signature),
        granule: 9n,
        flush: true,
      }),
    ),
  );

const play = (pages, options) => decode([concat(...pages)], options);
const millisecondsOf = async (pages) =>
  (await play(pages)).timestamps.map((time) => time / 1000);
const from = (start, count = 6) => times(count, (i) => start + 40 * i);

Deno.test("Packets of any size come out of pages of any size, cut anywhere", () => {
  const size = fc.oneof(
    fc.nat(600),
    fc.constantFrom(0, 255, 510, 255 * 255, 70000),
  );
  fc.assert(
    fc.property(
      fc.array(size, { maxLength: 8 }),
      fc.integer({ min: 1, max: 255 }),
      fc.nat(),
      (sizes, most, seed) => {
        const dice = new Dice(seed);
        const frames = sizes.map((size, i) => new Uint8Array(size).fill(i));
        const bytes = concat(
          ...writePages(dice, 7, mapToOgg(stream.headers, frames), most),
        );
        const framer = new OggFramer(
          { Theora: theoraInOgg },
          Infinity,
          (error) => assert.fail(error),
        );
        const packets = [];
        for (let at = 0; at < bytes.length;) {
          const chunk = bytes.slice(at, at += dice.magnitude(200000));
          framer.push(chunk);
          for (let packet; (packet = framer.next());) {
            packets.push(packet.data.slice());
            if (packet.data.length > 0) {
              assert.equal(bytes[packet.byteOffset], packet.data[0]);
            }
          }
          chunk.fill(0);
        }
        framer.end();
        assert.equal(framer.next(), undefined);
        assert.deepEqual(packets, [...stream.headers, ...frames]);
      },
    ),
    { seed: 1, numRuns: 30 },
  );
});

Deno.test("Times come from granule positions, in either version and from any start", async () => {
  for (const revision of [0, 1]) {
    for (const perPage of [1, 4, 6]) {
      assert.deepEqual(
        await millisecondsOf(link({ revision, perPage })),
        from(0),
      );
      assert.deepEqual(
        await millisecondsOf(link({ revision, perPage, first: 2 ** 33 })),
        from(40 * 2 ** 33),
      );
    }
  }
  const ntsc = await play(link({ frameRate: [30000, 1001] }));
  assert.deepEqual(ntsc.timestamps.slice(0, 4), [0, 33367, 66733, 100100]);
});

Deno.test("Frames are counted where granule positions are absent, stuck or absurd", async () => {
  for (const granule of [-1n, 0n, 2n ** 63n - 1n]) {
    assert.deepEqual(
      await millisecondsOf(
        link({ edit: (packet) => ({ ...packet, granule }) }),
      ),
      from(0),
    );
  }
});

Deno.test("Times keep rising across links, even with one serial number", async () => {
  const pages = [
    ...link({ first: 25 }),
    ...other(3, "OpusHead"),
    ...link({ first: 1000, frameRate: [50, 1] }),
    ...link(),
  ];
  assert.deepEqual(await millisecondsOf(pages), [
    ...from(1000),
    ...times(6, (i) => 1240 + 20 * i),
    ...from(1360),
  ]);
});

Deno.test("Other streams are skipped, a second Theora stream among them", async () => {
  const streams = [
    other(5, "fishead\0"),
    link(),
    link({ serial: 2, first: 50 }),
    other(6, "\x01vorbis"),
  ];
  const result = await play(
    times(8, (i) => streams.flatMap((pages) => pages[i] ?? [])).flat(),
  );
  assert.deepEqual(result, await play(link()));
});

Deno.test("A lost page is reported, keeps the times, and marks frames up to a key frame", async () => {
  const pages = link();
  const lost = await play(pages.toSpliced(3, 1));
  assert.deepEqual(lost.timestamps, [0, 80000, 120000, 160000, 200000]);
  assert.deepEqual(lost.concealed, [false, true, false, false, false]);
  assert.match(
    lost.damage.join(),
    /^An Ogg page is missing from the video \(at byte \d+\)$/,
  );

  pages[3][8] ^= 1;
  const damaged = await play(pages);
  assert.deepEqual(damaged.concealed, lost.concealed);
  assert.equal(
    damaged.damage[0],
    `An Ogg page has a wrong checksum (at byte ${
      concat(...pages.slice(0, 3)).length
    })`,
  );
});

Deno.test("Junk, a damaged audio page and a repeated page cost no frame", async () => {
  const pages = link();
  const clean = await play(pages);
  const audio = other(9, "\x01vorbis")[1].fill(1, 28);
  for (
    const extra of [
      new TextEncoder().encode("OggOggS\0".repeat(40)),
      audio,
      pages[2],
    ]
  ) {
    const result = await play(pages.toSpliced(3, 0, extra));
    assert.equal(result.damage.length, 1);
    assert.deepEqual({ ...result, damage: [] }, clean);
  }
});

Deno.test("A packet that lacks a page is dropped whole", async () => {
  const long = concat(key, new Uint8Array(2000));
  const pages = writePages(
    new Dice(0),
    1,
    mapToOgg(stream.headers, [key, long, key]),
    2,
  );
  for (const index of [-2, -3, -4]) {
    assert.deepEqual((await play(pages.toSpliced(index, 1))).timestamps, [
      0,
      80000,
    ]);
  }
  const cut = await play(pages.slice(0, -2));
  assert.deepEqual(cut.timestamps, [0]);
  assert.match(cut.damage.join(), /ends inside a packet/);
  assert.match(
    (await decode([concat(...pages).subarray(0, -1)])).damage[0],
    /ends inside an Ogg page/,
  );
  // A page at a time, as a live source gives them.
  assert.deepEqual(await decode(pages, { noDelay: true }), await play(pages));
});

Deno.test("A packet past maxUnitBytes is dropped", async () => {
  const frames = [key, concat(key, new Uint8Array(100000)), key];
  const { timestamps, damage } = await play(link({ frames }), {
    maxUnitBytes: 9000,
  });
  assert.deepEqual(timestamps, [0, 80000]);
  assert.match(damage.join(), /maxUnitBytes of 9000/);
});

Deno.test("A file without Theora is refused with what it holds", async () => {
  const [[a, ...rest], [b]] = [other(1, "\x01vorbis"), other(2, "OVP80")];
  const { error } = await play([a, b, ...rest]);
  assert.equal(error.code, "unsupported");
  assert.match(
    error.message,
    /without Theora video: it holds Vorbis audio, VP8 video$/,
  );
  assert.equal(
    (await play(link().slice(1))).error.code,
    "missing-parameter-set",
  );
  // After a start in the middle of a link, the next one plays.
  assert.equal(
    (await play([...link().slice(3), ...link()])).pictures.length,
    6,
  );
});

Deno.test("A chain may open with audio, but endless audio is refused", async () => {
  const audio = other(7, "\x01vorbis");
  const { pictures, damage } = await play([...audio, ...link()]);
  assert.deepEqual([pictures.length, damage], [6, []]);
  const cut = await play([...audio, audio[1].subarray(0, 30)]);
  assert.match(cut.error.message, /it holds Vorbis audio$/);

  const framer = new OggFramer({ Theora: theoraInOgg }, Infinity, assert.fail);
  framer.push(
    concat(audio[0], ...times(2 ** 21 / audio[1].length | 0, () => audio[1])),
  );
  assert.throws(() => framer.next(), /it holds Vorbis audio$/);
});

Deno.test("Junk that claims a large page again and again costs few checksums", () => {
  const claim = seal(new Uint8Array(32).fill(255));
  claim.set(new TextEncoder().encode("OggS\0"));
  const junk = concat(...times(8192, () => claim));
  const { getInt32 } = DataView.prototype;
  let words = 0;
  DataView.prototype.getInt32 = function (...args) {
    words++;
    return getInt32.apply(this, args);
  };
  try {
    const framer = new OggFramer({ Theora: theoraInOgg }, Infinity, () => {});
    framer.push(concat(junk, new Uint8Array(65536), ...link()));
    assert.deepEqual(framer.next().data, stream.headers[0]);
  } finally {
    DataView.prototype.getInt32 = getInt32;
  }
  assert.ok(
    4 * words > junk.length && 4 * words < 24 * junk.length,
    `${words}`,
  );
});
