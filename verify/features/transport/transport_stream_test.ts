import assert from "node:assert/strict";
import { probe, readPackets } from "../../../mod.ts";
import { serveRange } from "../../../streams/input/containers/test_support.ts";
import { chunked, fixture } from "../../../streams/test_support.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import {
  annexB,
  assertPlays,
  delayed,
  H264,
  HEVC,
  pixels,
  repeated,
  TICKS,
  watch,
} from "./test_support.ts";
import { pes, TransportWriter } from "./writers.ts";

const writer = () => new TransportWriter();
const id3 = (size) =>
  concat(
    ascii("ID3"),
    [4, 0, 0, 0, 0, size >> 7, size & 127],
    Array(size).fill(0x47),
  );

for (
  const [name, clip, delimiter] of [["H.264", H264, [9, 0xf0]], ["HEVC", HEVC, [
    70,
    1,
    0x50,
  ]]]
) {
  const { pictures, streamType, frames } = clip;
  const program = [[0x100, streamType]];
  const plain = (payloads) => writer().tables(program).video(payloads).bytes;
  const timed = (test) =>
    pictures.map(({ data, time }, i) => ({
      data,
      time: test(i) ? time : undefined,
    }));
  const sets = (nals) => nals.slice(0, name === "HEVC" ? 3 : 2);
  const isKey = (i) => i % 8 === 0;
  const kinds = {
    "a time for each picture": plain(pictures),
    "a time for every other picture": plain(timed((i) => i % 2 === 0)),
    "times for key frames only": plain(timed(isKey)),
    "no time for the first pictures": plain(timed((i) => i > 2)),
    "no time at all": plain(timed(() => false)),
    "five pictures in a packet": plain(
      pictures.flatMap(({ time }, i) =>
        i % 5 ? [] : {
          time,
          data: concat(...pictures.slice(i, i + 5).map((p) => p.data)),
        }
      ),
    ),
    "a packet for each unit, all with the picture's time": plain(
      pictures.flatMap(({ nals, time }) =>
        nals.map((nal) => ({ data: annexB([nal]), time }))
      ),
    ),
    "a packet for each unit, of which only the first has the right time": plain(
      pictures.flatMap(({ nals, time }) =>
        [delimiter, ...nals].map((nal, i) => ({
          data: annexB([nal]),
          time: i ? time : time + 2 * TICKS,
        }))
      ),
    ),
    "a delimiter before each unit": plain(
      pictures.map(({ nals, time }, i) => ({
        time,
        data: annexB(
          isKey(i)
            ? [
              ...sets(nals).flatMap((nal) => [delimiter, nal]),
              delimiter,
              ...nals.slice(sets(nals).length),
            ]
            : nals,
        ),
      })),
    ),
    "the sets at the end of the packet before": plain(
      pictures.map(({ nals, time }, i) => ({
        time,
        data: annexB([
          ...i > 0 && isKey(i) ? nals.slice(sets(nals).length) : nals,
          ...isKey(i + 1) ? sets(pictures[i + 1]?.nals ?? []) : [],
        ]),
      })),
    ),
    "PES headers that straddle packets": pictures.reduce((ts, picture, i) =>
      ts.write(0x100, pes(picture), 1 + i % 14), writer().tables(program))
      .bytes,
    "a clock that wraps": plain(delayed(pictures, 2 ** 33 - 9 * TICKS)),
    "a clock that jumps back": plain([
      ...delayed(pictures.slice(0, 8), 5 * TICKS),
      ...pictures.slice(8),
    ]),
    "a clock that jumps ahead by hours": plain([
      ...pictures.slice(0, 16),
      ...delayed(pictures.slice(16), 1e9),
    ]),
    "one damaged time": plain(pictures.map((p, i) =>
      i === 9 ? { ...p, time: p.time + 2 ** 19 } : p
    )),
    "a video PID that moves":
      writer().tables(program).video(pictures.slice(0, 8)).tables([[
        0x200,
        streamType,
      ]]).video(pictures.slice(8), 0x200).bytes,
    "an empty first program":
      writer().tables([[0x300, 0x1b]], program).video(pictures).bytes,
    "a second program that comes first": pictures.reduce(
      (ts, picture, i) =>
        ts.video([H264.pictures[23 - i]], 0x200).video([picture]),
      writer().tables(program, [[0x200, 0x1b]]),
    ).bytes,
    "no program map": writer().association(1).video(pictures).bytes,
    "tables that come late":
      writer().video(pictures.slice(0, 9)).tables(program).video(
        pictures.slice(9),
      ).bytes,
    "the other codec's type":
      writer().tables([[0x100, 0x1b + 0x24 - streamType]]).video(pictures)
        .bytes,
    "the type of MPEG-2": writer().tables([[0x100, 2]]).video(pictures).bytes,
    "each packet twice": concat(
      ...writer().tables(program).video(pictures).packets.flatMap((
        p,
      ) => [p, p]),
    ),
    "time codes that look like sync bytes": concat(
      ...writer().tables(program).video(pictures).packets.flatMap((
        p,
      ) => [[0x47, 1, 2, 3], p]),
    ),
    "error correction": concat(
      ...writer().tables(program).video(pictures).packets.flatMap((
        p,
      ) => [p, new Uint8Array(16)]),
    ),
    "long ID3 tags in front": concat(id3(63), id3(5000), plain(pictures)),
  };
  for (const [kind, bytes] of Object.entries(kinds)) {
    Deno.test(`${name} in a transport stream with ${kind}`, async () => {
      await assertPlays(() =>
        bytes, frames);
      assert.deepEqual(await watch(chunked(bytes, 97)), { frames, damage: [] });
      assert.equal((await probe(bytes)).duration, 0.96);
    });
  }
}

const { pictures, frames } = H264;
const tabled = () => writer().tables([[0x100, 0x1b], [0x101, 0x0f]]);

Deno.test("files that are joined play on, in time and without damage", async () => {
  const { bytes } = tabled().video(pictures);
  await assertPlays(() => concat(bytes, bytes, bytes), repeated(H264, 3));
});

Deno.test("video that stands still keeps its gap", async () => {
  const { bytes } = tabled().video([
    ...pictures.slice(0, 8),
    ...delayed(pictures.slice(8), 9e5),
  ]);
  assert.match((await watch(bytes)).frames[8], /^10320 /);
});

Deno.test("two fields are one packet, although the second has no time", async () => {
  const packets = await Array.fromAsync(
    readPackets(fixture("transport/fields.m2t")),
  );
  assert.deepEqual(
    packets.map(({ timestamp }) => timestamp - packets[0].timestamp).sort((
      a,
      b,
    ) => a - b),
    Array.from({ length: 36 }, (_, i) => 40_000 * i),
  );
});

Deno.test("any one packet that is lost or garbled is told, and the next key frame is exact", async () => {
  const { packets } = tabled().video(pictures.slice(0, 8));
  const all = tabled().video(pictures).packets;
  for (let i = packets.length; i < packets.length + 14; i++) {
    for (const rest of [[], [all[i].subarray(0, 100)]]) {
      const seen = await watch(
        concat(...all.slice(0, i), ...rest, ...all.slice(i + 1)),
      );
      assert.match(seen.damage.join(), /lost packets/, `packet ${i}`);
      assert.deepEqual(seen.frames.slice(-8), frames.slice(-8));
    }
  }
});

Deno.test("a stream that is cut short says so after its frames", async () => {
  const seen = await watch(tabled().video(pictures).bytes.subarray(0, -50));
  assert.deepEqual(seen.frames.slice(0, 16), frames.slice(0, 16));
  assert.match(seen.damage.join(), /cut short/);
});

Deno.test("what cannot be decoded is called what it is", async () => {
  const scrambled = tabled().video(pictures).packets.map((packet, i) =>
    packet.with(3, packet[3] | (i < 2 ? 0 : 0x80))
  );
  const noise = [{ data: new Uint8Array(2000).fill(7), time: 0 }];
  for (
    const [bytes, message] of [
      [concat(...scrambled), /encrypted/],
      [writer().tables([[0x100, 0xdb]]).video(pictures).bytes, /encrypted/],
      [writer().tables([[0x100, 0xea]]).video(noise).bytes, /VC-1/],
      [
        writer().tables([[0x101, 0x0f]]).write(0x101, pes(noise[0], 0xc0))
          .bytes,
        /no video/,
      ],
      [concat(id3(63), noise[0].data), /MP3 audio/],
    ]
  ) await assert.rejects(watch(bytes), { name: "DecodeError", message });
});

/** The options that serve `bytes` at `ADDRESS`, and a count of those that are sent. */
function served(bytes) {
  const server = { read: 0, options: {} };
  server.options.fetch = async (url, init) => {
    const response = serveRange(new Request(url, init), bytes);
    server.read += (await response.clone().arrayBuffer()).byteLength;
    return response;
  };
  return server;
}
const ADDRESS = "https://video.example/long.ts";

/** So many plays of the clip, padded to 180 kB each. `timeOf` gives the start of each. */
function long(count, timeOf = (play) => play * 24 * TICKS) {
  const ts = writer();
  const padding = concat([0x47, 0x1f, 0xff, 0x10], new Uint8Array(184));
  for (let play = 0; play < count; play++) {
    ts.tables([[0x100, 0x1b]]);
    for (const picture of delayed(pictures, timeOf(play))) {
      ts.video([picture]).packets.push(...Array(38).fill(padding));
    }
  }
  return ts.bytes;
}

Deno.test("a long file is searched, also across a wrap, and sampled in one pass", async () => {
  const bytes = long(100, (play) => 2 ** 33 + (play - 50) * 24 * TICKS);
  const all = repeated(H264, 100);
  const source = served(bytes);
  const seen = await watch(ADDRESS, {
    ...source.options,
    at: [0, 30.2, 81.44],
  });
  assert.deepEqual(seen, { frames: [all[0], all[755], all[2036]], damage: [] });
  assert.ok(source.read < bytes.length / 5, `${source.read} bytes`);
  source.read = 0;
  assert.equal((await probe(ADDRESS, source.options)).duration, 96);
  assert.ok(source.read < bytes.length / 10, `${source.read} bytes`);
  source.read = 0;
  assert.deepEqual(
    (await watch(ADDRESS, { ...source.options, every: 3 })).frames,
    all.filter((_, i) => i % 75 === 0),
  );
  assert.ok(source.read < 1.1 * bytes.length, `${source.read} bytes`);
});

Deno.test("a long file whose clock restarts or jumps is sought as it plays", async () => {
  for (
    const [count, timeOf] of [
      [60, (play) => play % 25 * 24 * TICKS],
      [60, (play) => play * 24 * TICKS + (play > 20 ? 1e8 : 0)],
      [60, (play) => play * 24 * TICKS - (play > 20 ? 5 * TICKS : 0)],
      [60, (play) => play * 24 * TICKS - (play > 20 ? 2.5 * TICKS : 0)],
    ]
  ) {
    const bytes = long(count, timeOf);
    assert.deepEqual(pixels((await watch(bytes, { at: [30.2] })).frames), [
      pixels(frames)[755 % 24],
    ]);
    assert.equal((await probe(bytes)).duration, 96 * count / 100);
  }
});

Deno.test("a local file is scanned only as far as the job needs and its limits allow", async () => {
  const bytes = long(30), file = new Blob([bytes]);
  let read = 0;
  file.slice = (start, end) => {
    read += end - start;
    return { arrayBuffer: () => Promise.resolve(bytes.slice(start, end)) };
  };
  assert.equal((await watch(file, { fps: 5, end: 1 })).frames.length, 5);
  assert.equal((await probe(file, { maxWork: 1e4 })).duration, 28.8);
  assert.ok(read < bytes.length / 2, `${read} bytes`);
  assert.equal((await probe(file, { maxBufferBytes: 1e5 })).duration, 28.8);
});

Deno.test("at a URL, a jump between two samples of an even file is found", async () => {
  const bytes = long(60, (play) => (play > 22 ? play - 2 : play) * 24 * TICKS);
  assert.equal((await probe(ADDRESS, served(bytes).options)).duration, 57.6);
});

Deno.test("times rise over a jump of a few frames, among B pictures too", async () => {
  for (const frames of [1, 2, 2.5, 4]) {
    const again = delayed(pictures, (24 - frames) * TICKS);
    const { bytes } = writer().tables([[0x100, 0x1b]]).video(pictures).video(
      again,
    );
    const times = (await watch(bytes)).frames.map((frame) => parseInt(frame));
    assert.ok(times.every((time, i) => !(time <= times[i - 1])), `${times}`);
  }
});
