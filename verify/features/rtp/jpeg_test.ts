import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError } from "../../../mod.ts";
import { parseSdp } from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { jpegPartsOf, jpegPayloads } from "./jpeg_sender.ts";
import { draftsOf, write } from "./sender.ts";
import { md5sOf, PICTURES, play, receive } from "./test_support.ts";

const PLAIN = fixture("containers/bare.mjpeg");
/** 24 rows of MCUs, and a restart interval for each. */
const RESTARTS = fixture("containers/restarts.mjpeg");
const TRACKS = [{ codec: "jpeg", payloadType: 26 }];

const send = (clip, settings, change = (parts) => parts) =>
  draftsOf(
    jpegPartsOf(clip),
    (parts, i) => jpegPayloads(change(parts), settings(i)),
  )
    .map((draft) => ({ ...draft, payloadType: 26 }));
const sizeIn = ({ data }) => {
  const [{ width, height }] = jpegPartsOf(data);
  return [width, height];
};

Deno.test("JPEG gives the frames of its files, however it is cut", async () => {
  for (
    const [clip, size] of [[PLAIN, 1], [PLAIN, 50], [RESTARTS, 33], [
      RESTARTS,
      0,
    ]]
  ) {
    const { md5s, events, error } = await play(send(clip, () => ({ size })));
    assert.ifError(error);
    assert.deepEqual([md5s, events], [await md5sOf(clip), []]);
  }
});

Deno.test("tables that are sent once are kept, except with Q 255", async () => {
  const sent = (q) =>
    send(PLAIN, (i) => ({ size: 50, q, withoutTables: i > 0 }));
  assert.deepEqual((await play(sent(200))).md5s, await md5sOf(PLAIN));
  assert.equal((await play(sent(255))).md5s.length, 1);
});

Deno.test("a Q below 100 gives scaled tables, in zigzag order", () => {
  const { units } = receive(send(PLAIN, () => ({ size: 50, q: 25 })));
  const [{ tables }] = jpegPartsOf(units[0].data);
  assert.deepEqual([...tables.subarray(0, 6)], [32, 22, 24, 28, 24, 20]);
  assert.deepEqual([...tables.subarray(64, 70)], [34, 36, 36, 48, 42, 48]);
  assert.equal(tables[63], 198);
});

Deno.test("a size past 2040 comes from the SDP, or from ONVIF's extension", () => {
  const large = (parts) => ({ ...parts, width: 3840, height: 2160 });
  const drafts = send(PLAIN, () => ({ size: 50 }), large);
  assert.deepEqual(sizeIn(receive(drafts).units[0]), [1792, 112]);
  for (const line of ["x-dimensions:3840,2160", "framesize:26 3840-2160"]) {
    const { tracks } = parseSdp(`m=video 0 RTP/AVP 26\r\na=${line}\r\n`);
    assert.deepEqual(sizeIn(receive(drafts, { tracks }).units[0]), [
      3840,
      2160,
    ]);
  }
  const frameHeader = [
    0xff,
    0xc0,
    0,
    17,
    8,
    ...bigEndian(2160 << 16 | 3840, 4),
  ];
  const packets = drafts.map((draft) => {
    const packet = write({ ...draft, extensionWords: 5 });
    packet.set([0xff, 0xd8, 0, 5, 0xff, ...frameHeader], 12);
    return packet;
  });
  assert.deepEqual(sizeIn(receive(packets).units[0]), [3840, 2160]);
});

Deno.test("a kind of JPEG that RFC 2435 leaves open is refused by name", async () => {
  for (
    const [drafts, message] of [
      [send(PLAIN, () => ({ size: 50, q: 110 })), /reserved Q of 110/],
      [send(PLAIN, () => ({ size: 50 }), (p) => ({ ...p, type: 3 })), /type 3/],
      [send(PLAIN, () => ({ size: 50 }), (p) => ({ ...p, width: 0 })), /2040/],
    ]
  ) {
    assert.match(
      (await play(drafts, { tracks: TRACKS })).error.message,
      message,
    );
  }
});

Deno.test("after a loss, JPEG goes on at the right restart interval", async () => {
  const rows = (frame, from, to) =>
    frame.planes[0].data.subarray(
      from * 16 * frame.width,
      to * 16 * frame.width,
    );
  const [{ intervals }] = jpegPartsOf(RESTARTS);
  const offsetOf = (row) => concat(...intervals.slice(0, row)).length;
  for (const size of [0, 10]) {
    const drafts = send(RESTARTS, () => ({ size }));
    const [clean] = (await play(drafts)).frames;
    const packetOf = (row) => size ? Math.ceil(offsetOf(row) / size) : row;
    // The markers count only to 8.
    for (const [from, to] of [[3, 4], [8, 18]]) {
      const kept = drafts.toSpliced(
        packetOf(from),
        packetOf(to) - packetOf(from),
      );
      const { frames, error } = await play(kept);
      assert.ifError(error);
      assert.deepEqual(frames.map(({ concealed }) => concealed), [true, false]);
      assert.deepEqual(rows(frames[0], 0, from), rows(clean, 0, from));
      assert.deepEqual(rows(frames[0], to + 1, 24), rows(clean, to + 1, 24));
    }
  }
});

Deno.test("a source in another codec takes over", async () => {
  const later = draftsOf(PICTURES).map((draft) => ({ ...draft, ssrc: 7 }));
  const { frames, error } = await play([
    ...send(PLAIN, () => ({ size: 50 })),
    ...later,
  ]);
  assert.ifError(error);
  assert.equal(frames.length, 6 + PICTURES.length);
});

Deno.test("damaged JPEG packets end in frames or in a DecodeError", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(0, 40),
      fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(16), fc.nat(255)), {
        maxLength: 30,
      }),
      async (size, changes) => {
        const drafts = send(RESTARTS, () => ({ size }));
        for (const [index, at, value] of changes) {
          const draft = drafts[index % 3 ? index % drafts.length : 0];
          if (value < 30) draft.payload = draft.payload.subarray(0, at);
          else draft.payload[at] = value;
        }
        const { error } = await play(drafts, { maxPixels: 1e5 });
        assert.ok(!error || error instanceof DecodeError, error?.stack);
      },
    ),
    { seed: 1, numRuns: 60 },
  ));

Deno.test("a third table is that of Cr", () => {
  const [parts] = jpegPartsOf(PLAIN);
  const tables = Uint8Array.from({ length: 192 }, (_, i) => 1 + (i >> 6));
  const drafts = draftsOf(
    [[]],
    () => jpegPayloads({ ...parts, tables }, { size: 50 }),
  );
  const [{ data }] =
    receive(drafts.map((draft) => ({ ...draft, payloadType: 26 }))).units;
  const text = `,${data}`;
  // The table with the id 2, and the last component of a baseline frame header.
  assert.ok(text.includes(`,2,${Array(64).fill(3)},255,192,`));
  assert.ok(text.includes(",3,17,2,255,218,"));
});
