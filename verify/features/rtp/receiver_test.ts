import assert from "node:assert/strict";
import { DecodeError } from "../../../mod.ts";
import {
  AccessUnitStream,
  RtpDecodeStream,
  RtpReceiver,
} from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import {
  draftsOf,
  FRAME_TICKS,
  isSlice,
  nalsOf,
  picturesOf,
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
const DRAFTS = draftsOf(PICTURES);
const SECOND_IDR = PICTURES.findLastIndex((p) => (p.at(-1)[0] & 31) === 5);
const from = (ssrc, sequence, timestamp, drafts = DRAFTS) =>
  drafts.map((draft) => ({
    ...draft,
    ssrc,
    sequence: draft.sequence + sequence,
    timestamp: draft.timestamp + timestamp,
  }));
const ofPicture = (index) =>
  DRAFTS.filter((draft) => draft.timestamp === index * FRAME_TICKS);
const feed = (receiver, drafts) =>
  drafts.forEach((draft) => receiver.push(write(draft)));

Deno.test("each frame comes out with its last packet, from the first on", async () => {
  const decoder = new RtpDecodeStream({ maxDelay: 1e9, reorderWindow: 2 });
  const writer = decoder.writable.getWriter();
  const reader = decoder.readable.getReader();
  // One buffer for all, as a socket has.
  const buffer = new Uint8Array(1500);
  for (const index of PICTURES.keys()) {
    const frame = reader.read();
    // So does a frame that has lost a packet, once that is given up.
    const drafts = ofPicture(index).filter((_, i) => index !== 5 || i !== 1);
    for (const packet of drafts.map(write)) {
      buffer.set(packet);
      await writer.write(buffer.subarray(0, packet.length));
      buffer.fill(0);
    }
    const { value } = await frame;
    assert.equal(value.timestamp, 40000 * index);
    assert.equal(value.concealed, index >= 5 && index < SECOND_IDR);
  }
  await reader.cancel();
});

Deno.test("a live start waits for the packets that the first one overtook", () => {
  const receiver = new RtpReceiver({ maxDelay: 1e9 });
  feed(receiver, [...ofPicture(1), ...ofPicture(0).toReversed()]);
  assert.deepEqual(drain(receiver), receive(DRAFTS).units.slice(0, 2));
});

Deno.test("a gap is given up after maxDelay, or when the window is full", async () => {
  const lost = DRAFTS.indexOf(ofPicture(2)[0]);
  for (
    const options of [{ maxDelay: 1 }, { maxDelay: 1e9, reorderWindow: 2 }]
  ) {
    const receiver = new RtpReceiver({ tracks: TRACKS, ...options });
    feed(receiver, [...DRAFTS.slice(0, lost), DRAFTS[lost + 1]]);
    await new Promise((resolve) => setTimeout(resolve, 5));
    assert.equal(receiver.stats.lost, 0);
    feed(receiver, [
      DRAFTS[lost + 2],
      DRAFTS[lost + 3],
      DRAFTS[lost],
      DRAFTS[0],
    ]);
    const { packets, lost: missing, late, duplicates } = receiver.stats;
    assert.deepEqual([packets, missing, late, duplicates], [lost + 3, 1, 1, 1]);
  }
});

Deno.test("loss is concealed, asks for a key frame, and ends at the next one", async () => {
  const lossy = DRAFTS.filter((draft) => draft !== ofPicture(3)[1]);
  const { md5s, frames, events } = await play(lossy);
  assert.deepEqual(
    frames.map((frame) => frame.concealed),
    CLEAN.map((_, i) => i >= 3 && i < SECOND_IDR),
  );
  assert.deepEqual(md5s.slice(SECOND_IDR), CLEAN.slice(SECOND_IDR));
  assert.match(events[0].error.message, /RTP packets are lost at 0.120 s/);
  assert.ok(events.some(({ type }) => type === "key-frame-needed"));
  // Offsets in the joined units would mean nothing to the user.
  assert.ok(
    events.every(({ error }) => error?.location.byteOffset === undefined),
  );

  const strict = await play(lossy, { strict: true });
  assert.deepEqual(strict.md5s, CLEAN.slice(0, 3));
  assert.equal(strict.error.code, "missing-slice");

  const error = new DecodeError("invalid", "The user's own");
  const thrown = await play(lossy, {
    onEvent(event) {
      if (event.type === "key-frame-needed") throw error;
    },
  });
  assert.equal(thrown.error, error);
});

Deno.test("a key frame request is a report, a CNAME and a PLI for the source", () => {
  const receiver = new RtpReceiver();
  assert.equal(receiver.keyFrameRequest(), undefined);
  feed(receiver, from(0xdeadbeef, 0, 0));
  const hex = [...receiver.keyFrameRequest()]
    .map((byte) => byte.toString(16).padStart(2, "0")).join("");
  assert.match(
    hex,
    /^80c90001(.{8})81ca0004(\1)0108.{16}000081ce0002(\1)deadbeef$/,
  );
});

Deno.test("a new source takes over whole, and time goes on", async () => {
  for (
    const second of [
      DRAFTS,
      DRAFTS.filter((d) => d.timestamp < 2 * FRAME_TICKS),
    ]
  ) {
    const packets = [...DRAFTS, ...from(9, 40000, -1e9, second)];
    const { md5s, frames, events } = await play(packets);
    const count = second.filter((draft) => draft.marker).length;
    assert.deepEqual(md5s, [...CLEAN, ...CLEAN.slice(0, count)]);
    assert.deepEqual(
      frames.map((f) => f.timestamp),
      md5s.map((_, i) => 40000 * i),
    );
    assert.deepEqual(events, []);
    assert.deepEqual((await play(packets, { ssrc: 0x1234 })).md5s, CLEAN);
  }
});

Deno.test("a sender that restarts its sequence numbers is followed", async () => {
  for (const sequence of [0, 20, 1000, 30000, 60000]) {
    const again = from(0x1234, sequence, 1e6);
    for (const reorderWindow of [0, 256]) {
      const { md5s } = await play([...DRAFTS, ...again], { reorderWindow });
      assert.deepEqual(md5s, [...CLEAN, ...CLEAN], `from ${sequence}`);
    }
  }
});

Deno.test("restart begins a session with other tracks, and hides what cannot be decoded", async () => {
  const receiver = new RtpReceiver({ tracks: TRACKS, reorderWindow: 0 });
  feed(receiver, DRAFTS.filter((d) => d.timestamp < 3 * FRAME_TICKS));
  receiver.restart({ tracks: [{ codec: "h264", payloadType: 97 }] });
  const rest = DRAFTS.filter((d) => d.timestamp >= 5 * FRAME_TICKS);
  feed(receiver, rest.map((draft) => ({ ...draft, payloadType: 97 })));
  const units = drain(receiver);
  assert.deepEqual(units.flatMap((unit, i) => unit.discontinuity ? [i] : []), [
    3,
  ]);
  assert.equal(units[3].timestamp, 120000);
  assert.deepEqual(
    (await play(units)).md5s,
    [...CLEAN.slice(0, 3), ...CLEAN.slice(SECOND_IDR)],
  );
});

Deno.test("a slow reader skips to a key picture, which has the sets that were sent once", async () => {
  const once = PICTURES.map((p, i) => i === 0 ? p : p.filter(isSlice));
  const maxQueue = PICTURES.length - SECOND_IDR;
  const { units, stats } = receive(draftsOf(once), { maxQueue });
  assert.equal(stats.dropped, SECOND_IDR);
  assert.ok(units[0].key && units[0].discontinuity && !units[0].loss);
  assert.deepEqual((await play(units)).md5s, CLEAN.slice(SECOND_IDR));
});

Deno.test("a slow reader resumes at a recovery point, or in the end without one", () => {
  const recovery = Uint8Array.of(6, 5, 3, 0, 0, 3, 1, 6, 1, 0x44, 0x80);
  for (const [at, dropped] of [[20, 20], [-1, 150]]) {
    const pictures = Array.from(
      { length: dropped + 4 },
      (_, i) => i === at ? [recovery, ...PICTURES[1]] : PICTURES[1],
    );
    const { units, stats } = receive(draftsOf(pictures), { maxQueue: 4 });
    assert.equal(stats.dropped, dropped);
    assert.deepEqual(units.map((unit) => unit.loss), [
      true,
      false,
      false,
      false,
    ]);
  }
});

Deno.test("a unit that never ends is dropped at its limit, and the stream goes on", () => {
  const receiver = new RtpReceiver({ tracks: TRACKS, reorderWindow: 0 });
  const packet = write({
    payload: new Uint8Array(65000).fill(0x1c),
    timestamp: 0,
  });
  for (let i = 0; i < 600; i++) {
    packet.set([i >> 8, i & 255], 2);
    packet[13] = i === 0 ? 0x85 : 5;
    receiver.push(packet);
  }
  feed(receiver, from(0x1234, 600, FRAME_TICKS));
  const units = drain(receiver);
  assert.deepEqual(units.map((unit) => nalsOf(unit.data)), PICTURES);
  assert.ok(units[0].loss);
});

Deno.test("other codecs are refused by name, with or without tracks", async () => {
  const tracks = [{ codec: "h266", payloadType: 96 }];
  assert.throws(
    () => new RtpDecodeStream({ tracks }),
    { code: "unsupported", message: /H\.266/ },
  );
  const h261 = draftsOf(Array(200).fill([concat([2, 1, 0xd0, 9, 9])]))
    .map((draft) => ({ ...draft, payloadType: 31 }));
  const receiver = new RtpReceiver();
  feed(receiver, h261);
  assert.throws(() => receiver.next(), {
    code: "unsupported",
    message: /H261/,
  });
  assert.match((await play(h261.slice(0, 5))).error.message, /H261/);
});

Deno.test("a stream that needs the deep module plays", async () => {
  const deep = await play(draftsOf(picturesOf(fixture("high-10.264"))));
  assert.deepEqual([deep.error, deep.frames.length], [undefined, 2]);
});

Deno.test("input without the video says what is amiss", async () => {
  const reason = async (...input) => (await play(...input)).error.message;
  assert.match(await reason([]), /no RTP packets/);
  assert.match(
    await reason(DRAFTS, { ssrc: 5 }),
    /No video has SSRC 5: found 4660/,
  );
  assert.match(
    await reason(DRAFTS, { tracks: [{ codec: "h264", payloadType: 99 }] }),
    /payload type 96, but the SDP describes 99/,
  );
  const bare = draftsOf(PICTURES.map((picture) => picture.filter(isSlice)));
  assert.match(await reason(bare), /PPS 0.*SDP/);
  assert.throws(() => new RtpReceiver({ reorderWindow: -1 }), TypeError);
  assert.throws(() => new RtpReceiver().push("text"), TypeError);
});

Deno.test("the two streams in a row give the frames of the one", async () => {
  const units = await Array.fromAsync(
    ReadableStream.from([DRAFTS.map(write)]).pipeThrough(
      new AccessUnitStream(),
    ),
  );
  assert.deepEqual(units.flatMap((unit, i) => unit.key ? [i] : []), [
    0,
    SECOND_IDR,
  ]);
  assert.deepEqual((await play(units)).md5s, CLEAN);
});
