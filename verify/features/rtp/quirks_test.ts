// What cameras do to RTP. Each form must give the frames of the clean stream.
import assert from "node:assert/strict";
import { RtpReceiver } from "../../../streams/rtp/mod.ts";
import { concat } from "../../harness/bytes.ts";
import {
  aggregate,
  draftsOf,
  fragment,
  FRAME_TICKS,
  isSlice,
  plainPayloads,
  senderReport,
  write,
} from "./sender.ts";
import {
  CLIP,
  drain,
  md5sOf,
  PICTURES,
  play,
  receive,
  TRACKS,
} from "./test_support.ts";

const CLEAN = await md5sOf(CLIP);
const plain = () => draftsOf(PICTURES);
const isFragment = ({ payload }) => (payload[0] & 31) === 28;
const isSet = ({ payload }) => [7, 8].includes(payload[0] & 31);
const withFuHeader = (change) =>
  plain().map((draft) => {
    if (isFragment(draft)) draft.payload[1] = change(draft.payload[1]);
    return draft;
  });
const renumber = (drafts) =>
  drafts.map((draft, sequence) => ({ ...draft, sequence }));

const FORMS = {
  "a marker on parameter sets": plain()
    .map((draft) => ({ ...draft, marker: draft.marker || isSet(draft) })),
  "parameter sets with the last picture's timestamp": plain().map((draft) =>
    isSet(draft)
      ? { ...draft, timestamp: draft.timestamp - FRAME_TICKS }
      : draft
  ),
  "no marker at all": plain().map((draft) => ({ ...draft, marker: false })),
  "a marker on every packet": plain().map((draft) => ({
    ...draft,
    marker: true,
  })),
  "a picture with start codes in one FU-A": draftsOf(
    PICTURES,
    // Fragments of three bytes cut through every start code.
    ([first, ...rest], index) =>
      fragment(
        concat(first, ...rest.flatMap((nal) => [[0, 0, 0, 1], nal])),
        index === 0 ? 3 : 200,
      ),
  ),
  "a start code before each unit": draftsOf(
    PICTURES,
    (picture) => picture.map((nal) => concat([0, 0, 0, 1], nal)),
  ),
  "start and end bits in one FU-A": draftsOf(
    PICTURES,
    (picture) => picture.flatMap((nal) => fragment(nal, 60000)),
  ),
  "fragments of only their header": draftsOf(
    PICTURES,
    (picture) =>
      picture.flatMap((nal) => {
        const [indicator, type] = [nal[0] & 0x60 | 28, nal[0] & 31];
        return [
          Uint8Array.of(indicator, 0x80 | type),
          concat([indicator, type], nal.subarray(1)),
          Uint8Array.of(indicator, 0x40 | type),
        ];
      }),
  ),
  "the reserved FU bit": withFuHeader((header) => header | 0x20),
  "a wrong type in later fragments": withFuHeader((header) =>
    header & 0x80 ? header : header & 0xe0 | 7
  ),
  "no end bit": withFuHeader((header) => header & ~0x40),
  "a join inside a fragmented IDR slice": renumber([
    ...fragment(PICTURES[0].find(isSlice), 50).slice(1)
      .map((payload) => ({ payload, timestamp: -FRAME_TICKS })),
    ...plain(),
  ]),
  "zeros after a STAP-A": draftsOf(
    PICTURES,
    (picture) => [concat(aggregate(picture), [0, 0, 0])],
  ),
  "a foreign payload type that repeats a sequence number": plain().flatMap((
    d,
  ) =>
    d.marker ? [d, { ...d, payloadType: 50, payload: PICTURES[3][0] }] : [d]
  ),
  "a foreign payload type with numbers of its own": renumber(
    plain().flatMap((d, i) =>
      i % 7 === 6
        ? [d, { ...d, payloadType: 117, payload: concat([0x80, 1]) }]
        : [d]
    ),
  ),
  "packets of padding alone": renumber(
    plain().flatMap((
      d,
    ) => [d, { ...d, marker: false, payload: concat(), padding: 9 }]),
  ),
  "a closed session's packets among the new one's": plain().flatMap((d) => [
    d,
    { ...d, ssrc: 7, sequence: d.sequence + 3, payload: PICTURES[3][0] },
  ]),
  "invalid RTCP, and reports of other sources": plain().flatMap((d) => [
    d,
    senderReport(1e12, 0, 99),
    senderReport(1e12, 0).subarray(0, 20),
    Uint8Array.of(0x81, 203, 0, 1, 0, 0, 0x12, 0x34),
  ]),
  "another SSRC from the middle of a picture on": plain()
    .map((d, i) => i < 22 ? d : { ...d, ssrc: 7 }),
  "one corrupt sequence number": plain().flatMap((d, i) =>
    i === 30 ? [{ ...d, sequence: 1000 }, d] : [d]
  ),
};

for (const [name, packets] of Object.entries(FORMS)) {
  Deno.test(`RTP with ${name} gives the clean frames`, async () => {
    // In order and at once, as over TCP; and held back, as from a recording.
    for (
      const options of [{
        tracks: TRACKS,
        reorderWindow: 0,
      }, {}]
    ) {
      const { md5s, frames, events, error } = await play(packets, options);
      assert.ifError(error);
      assert.deepEqual(md5s, CLEAN);
      assert.deepEqual(events, []);
      assert.deepEqual(
        frames.map((frame) => frame.timestamp),
        CLEAN.map((_, i) => 40000 * i),
      );
    }
  });
}

Deno.test("a marker on a parameter set ends no access unit", () => {
  const { units } = receive(FORMS["a marker on parameter sets"]);
  assert.deepEqual(units, receive(plain()).units);
  assert.equal(units.length, PICTURES.length);
});

Deno.test("FU-A and STAP-A are read whatever packetization-mode says", async () => {
  const parameters = { "packetization-mode": "0" };
  const tracks = [{ codec: "h264", payloadType: 35, parameters }];
  const packets = draftsOf(
    PICTURES,
    (p, i) => i % 2 ? [aggregate(p)] : plainPayloads(p, 100),
  ).map((draft) => ({ ...draft, payloadType: 35 }));
  assert.deepEqual((await play(packets, { tracks })).md5s, CLEAN);
  assert.deepEqual((await play(packets)).md5s, CLEAN);
});

Deno.test("the fragments after a gap are dropped, also without reordering", () => {
  const slice = PICTURES[0].find(isSlice);
  const drafts = draftsOf([[slice]], () => fragment(slice, 20));
  const { units, stats } = receive(drafts.toSpliced(2, 1), {
    tracks: TRACKS,
    reorderWindow: 0,
  });
  assert.deepEqual(
    units.map(({ data, loss }) => [data, loss]),
    [[concat([0, 0, 0, 1], slice.subarray(0, 41)), true]],
  );
  assert.equal(stats.lost, 1);
});

Deno.test("a timestamp that jumps back is followed and counted", async () => {
  const packets = plain().map((d) => ({
    ...d,
    timestamp: d.timestamp - (d.timestamp >= 5 * FRAME_TICKS ? 450000 : 0),
  }));
  const { units, stats } = receive(packets);
  assert.deepEqual(units.slice(4, 6).map((u) => u.timestamp), [
    160000,
    -4800000,
  ]);
  assert.equal(stats.timeJumps, 1);
  assert.deepEqual((await play(packets)).md5s, CLEAN);
});

Deno.test("a sender report that steps moves the wall clock, and no frame time", () => {
  const receiver = new RtpReceiver({ reorderWindow: 0 });
  const offset = 2 ** 32 - 2 * FRAME_TICKS;
  const drafts = plain().map((d) => ({
    ...d,
    timestamp: d.timestamp + offset,
  }));
  const noon = Date.UTC(2040, 0, 1, 12, 0, 0, 250);
  for (const draft of drafts.slice(0, 40)) receiver.push(write(draft));
  assert.equal(receiver.wallClock(0), undefined);
  receiver.push(senderReport(noon, offset + 90000));
  assert.equal(receiver.wallClock(40000), noon - 960);
  receiver.push(senderReport(noon - 3600e3, offset + 90000));
  for (const draft of drafts.slice(40)) receiver.push(write(draft));
  assert.equal(receiver.wallClock(40000), noon - 3600e3 - 960);
  assert.deepEqual(
    drain(receiver).map((unit) => unit.timestamp),
    PICTURES.map((_, i) => 40000 * i),
  );
});
