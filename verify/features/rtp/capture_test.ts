import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError, DecodeStream, probe } from "../../../mod.ts";
import { CaptureStream } from "../../../streams/rtp/mod.ts";
import { chunked, collect, fixture } from "../../../streams/test_support.ts";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { digestStream } from "../../conformance/digest.ts";
import { chooser, delay } from "./arbitraries.ts";
import {
  capture,
  captureOf,
  ipv4,
  ipv6,
  LINKS,
  tcp,
  udp,
} from "./capture_writer.ts";
import { draftsOf, picturesOf, write } from "./sender.ts";
import { CLIP, md5sOf, PICTURES } from "./test_support.ts";

const CLEAN = await md5sOf(CLIP);
const DRAFTS = draftsOf(PICTURES);
const PACKETS = DRAFTS.map(write);
const OTHER = fixture("temporal-direct.264");
const layouts = fc.record({
  link: fc.constantFrom(...Object.values(LINKS)),
  pcapng: fc.boolean(),
  bigEndian: fc.boolean(),
});
const zip = (...lists) =>
  lists.flatMap((list) => list.map((item, i) => [i / list.length, item]))
    .sort(([a], [b]) => a - b).map(([, item]) => item);
const over = (drafts, options, port) =>
  drafts.flatMap((draft) => ipv4(udp(write(draft), port), options));

Deno.test("any file format, link, IP version, fragments and chunks give the same packets", () =>
  fc.assert(
    fc.asyncProperty(
      layouts,
      fc.constantFrom(ipv4, ipv6),
      fc.constantFrom(48, 1480),
      fc.constantFrom(7, 100, 1e6),
      chooser,
      async (layout, ip, size, chunk, start) => {
        const choose = start();
        const sent = PACKETS.slice(0, 8);
        const frames = sent.flatMap((packet, id) => [
          ...ipv4(udp(packet), { protocol: 1 }),
          ...delay(ip(udp(packet), { size, id }), 9, choose),
        ]);
        const packets = chunked(capture(frames, layout), chunk)
          .pipeThrough(new CaptureStream());
        assert.deepEqual(await Array.fromAsync(packets), sent);
      },
    ),
    { seed: 791, numRuns: 60 },
  ));

/** The packets as an RTSP server sends them, with replies in between. */
function segmentsOf(size, first) {
  const reply = new TextEncoder().encode("RTSP/1.0 200 OK\r\nCSeq: $5\r\n\r\n");
  const bytes = concat(
    ...PACKETS.flatMap((packet, i) => [
      i % 20 ? [] : reply,
      [0x24, 0, ...bigEndian(packet.length, 2)],
      packet,
    ]),
  );
  return Array.from(
    { length: Math.ceil(bytes.length / size) },
    (_, i) => tcp(bytes.subarray(i * size, (i + 1) * size), first + i * size),
  ).flatMap((segment) => ipv4(segment, { protocol: 6 }));
}

Deno.test("RTSP over TCP gives the same packets, with segments late or sent again", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 60, max: 3000 }),
      chooser,
      async (size, start) => {
        const choose = start();
        const first = -choose(20000);
        const [head, ...rest] = segmentsOf(size, first);
        const again = segmentsOf(size + 7, first).slice(0, 3);
        const bytes = capture([head, ...again, ...delay(rest, 5, choose)]);
        const packets = chunked(bytes).pipeThrough(new CaptureStream());
        assert.deepEqual(await Array.fromAsync(packets), PACKETS);
      },
    ),
    { seed: 2326, numRuns: 10 },
  ));

Deno.test("a TCP segment that the capture lacks is loss, and the stream goes on", async () => {
  const bytes = capture(segmentsOf(500, 1).toSpliced(10, 1));
  const { frames, damage } = await digestStream(bytes);
  assert.match(damage[0].message, /packets are lost/);
  assert.deepEqual(frames.slice(-4).map(({ md5 }) => md5), CLEAN.slice(-4));
});

Deno.test("the bundled capture holds the clip, however it is cut", async () => {
  const bytes = fixture("camera.pcap");
  assert.deepEqual(await md5sOf(bytes), CLEAN);
  const { frames } = await collect(
    chunked(bytes, 3).pipeThrough(new DecodeStream()),
  );
  assert.equal(frames.length, CLEAN.length);
});

Deno.test("the video is found among audio, and other streams are listed and picked", async () => {
  // Opus, whose first byte reads as a STAP-A, an FU-A or a PPS; and G.711.
  const audio = [0x78, 0x7c, 0x68, 0x65].map((first, i) =>
    draftsOf(
      Array(70).fill(0).map((
        _,
        n,
      ) => [concat([first, n * 37], Array(40).fill(n + 1))]),
    )
      .map((draft) => ({ ...draft, ssrc: 10 + i, payloadType: i < 3 ? 96 : 0 }))
  );
  const other = draftsOf(picturesOf(OTHER)).map((d) => ({ ...d, ssrc: 7 }));
  const bytes = capture([
    ...zip(...audio.map((drafts) => over(drafts.slice(0, 30), {}, 5002))),
    ...zip(over(DRAFTS), over(other, { host: 9 })),
  ]);
  assert.deepEqual(await md5sOf(bytes), CLEAN);
  const tracks = [{ codec: "h264", payloadType: 96 }];
  assert.deepEqual(await md5sOf(bytes, { rtp: { tracks } }), CLEAN);
  assert.deepEqual(
    await md5sOf(bytes, { rtp: { ssrc: 7 } }),
    await md5sOf(OTHER),
  );
  const { width, rtp } = await probe(bytes);
  assert.equal(width, 170);
  assert.deepEqual(
    rtp.map(({ ssrc, codec }) => [ssrc, codec]).sort(([a], [b]) => a - b),
    [[7, "h264"], [10, null], [11, null], [12, null], [13, null], [
      0x1234,
      "h264",
    ]],
  );
});

Deno.test("two cameras with one SSRC are not mixed", async () => {
  const other = over(draftsOf(picturesOf(OTHER)), { host: 9 });
  assert.deepEqual(await md5sOf(capture(zip(over(DRAFTS), other))), CLEAN);
});

Deno.test("probe counts loss across a wrap, and no duplicate makes up for it", async () => {
  const drafts = DRAFTS.map((d) => ({ ...d, sequence: d.sequence - 20 }));
  const sent = [drafts[1], ...drafts.toSpliced(18, 3), drafts[40]];
  const bytes = capture(sent.flatMap((draft) => ipv6(udp(write(draft)))));
  assert.deepEqual((await probe(bytes)).rtp, [{
    ssrc: 0x1234,
    payloadType: 96,
    codec: "h264",
    source: "[2001:db8::1]:40000",
    destination: "[2001:db8::2]:5004",
    packets: DRAFTS.length - 3,
    lost: 3,
    bitRate: 231246,
    jitter: 12.011,
    keyFrameInterval: 0.32,
  }]);
});

Deno.test("a capture that is cut short or corrupt gives the frames before that", async () => {
  const whole = captureOf(PACKETS);
  const good = DRAFTS.findLastIndex((d) => d.timestamp === 3 * 3600) + 1;
  const { length } = captureOf(PACKETS.slice(0, good));
  for (
    const [bytes, message] of [
      [whole.subarray(0, length + 30), /cut short/],
      [whole.slice().fill(0xff, length, length + 16), /corrupt.*at byte \d+/],
    ]
  ) {
    const { frames, damage, error } = await digestStream(bytes);
    assert.ifError(error);
    assert.deepEqual(frames.map(({ md5 }) => md5), CLEAN.slice(0, 4));
    assert.match(damage[0].message, message);
    assert.match(
      (await digestStream(bytes, { strict: true })).error.message,
      message,
    );
  }
});

Deno.test("a capture without usable video says why", async () => {
  const reason = async (bytes) => (await digestStream(bytes)).error.message;
  assert.match(await reason(capture([])), /no RTP packets/);
  assert.match(
    await reason(capture(over(DRAFTS), { snapLength: 54 })),
    /snap length/,
  );
  const link = { type: 127, header: () => [] };
  assert.match(await reason(capture(over(DRAFTS), { link })), /link type 127/);
  await assert.rejects(
    Array.fromAsync(chunked(CLIP).pipeThrough(new CaptureStream())),
    /not a pcap or pcapng/,
  );
});

Deno.test("corrupt bytes anywhere in a capture give a description or a DecodeError", () =>
  fc.assert(
    fc.asyncProperty(
      layouts,
      fc.constantFrom(ipv4, ipv6),
      chooser,
      async (layout, ip, start) => {
        const choose = start();
        const frames = PACKETS.slice(0, 6)
          .flatMap((packet, id) => ip(udp(packet), { size: 24, id }));
        const bytes = capture(frames, layout);
        for (let n = choose(12); n >= 0; n--) {
          bytes[4 + choose(bytes.length - 4)] =
            [0, 255, choose(256)][choose(3)];
        }
        const result = await probe(bytes).catch((error) => error);
        assert.ok(
          result instanceof DecodeError || result.codec === "h264",
          result,
        );
      },
    ),
    { seed: 791, numRuns: 200 },
  ));
