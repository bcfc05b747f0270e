import assert from "node:assert/strict";
import { framesOf } from "../../../core/vp9/superframe.ts";
import { readPackets } from "../../../mod.ts";
import { parseSdp } from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import { interleave } from "../rtsp/mock_camera.ts";
import { H264, HEVC, pixels, watch } from "../transport/test_support.ts";
import { PACK, programStream, TransportWriter } from "../transport/writers.ts";
import { capture, captureOf, ipv4, tcp, udp } from "./capture_writer.ts";
import {
  av1Unit,
  h265Aggregate,
  h265Paci,
  h265Unit,
  pieces,
  send,
  vp8Frame,
  vp9Frame,
} from "./payload_senders.ts";
import { aggregate, FRAME_TICKS, plainPayloads, write } from "./sender.ts";
import { play, receive, TRACKS } from "./test_support.ts";

const captured = (drafts) => captureOf(drafts.map(write));
const sdp = (name, fmtp = "") =>
  `v=0\r\nm=video 5004 RTP/AVP 96\r\na=rtpmap:96 ${name}/90000\r\na=fmtp:96 ${fmtp}\r\n`;
const base64 = (bytes) => btoa(String.fromCharCode(...bytes));
const ivf = async (name) => {
  const file = fixture(`transport/${name}.ivf`);
  return {
    packets: await Array.fromAsync(readPackets(file)),
    frames: (await watch(file)).frames,
  };
};
const [VP8, VP9, AV1] = await Promise.all(["vp8", "vp9", "av1"].map(ivf));
const h265 = ({ nals }) => nals.flatMap((nal) => h265Unit(nal, 80));
const spread = (bytes, size) =>
  pieces(bytes, size).map((payload, sequence) => ({
    payload,
    sequence,
    timestamp: 50 * sequence,
  }));
const TS =
  new TransportWriter().tables([[0x100, 0x24]]).video(HEVC.pictures).bytes;

const FORMATS = {
  "H.265 in fragments": ["H265", HEVC, send(HEVC.pictures, h265)],
  "H.265 aggregated": [
    "H265",
    HEVC,
    send(HEVC.pictures, ({ nals }) => [h265Aggregate(nals)]),
  ],
  "H.265 in PACI packets": [
    "H265",
    HEVC,
    send(HEVC.pictures, (picture) => h265(picture).map(h265Paci)),
  ],
  "H.265 without markers": [
    "HEVC",
    HEVC,
    send(HEVC.pictures, h265, { marker: false }),
  ],
  "H.265 with a marker on every packet": [
    "H265",
    HEVC,
    send(HEVC.pictures, h265, { marker: true }),
  ],
  "VP8 with the shortest descriptor": [
    "VP8",
    VP8,
    send(VP8.packets, ({ data }) => vp8Frame(data, 99)),
  ],
  "VP8 with picture IDs that wrap": [
    "VP8",
    VP8,
    send(VP8.packets, ({ data }, i) => vp8Frame(data, 99, 32760 + i & 32767)),
  ],
  "VP8 without markers": [
    "VP8",
    VP8,
    send(VP8.packets, ({ data }) => vp8Frame(data, 99), { marker: false }),
  ],
  "VP9 in flexible mode": [
    "VP9",
    VP9,
    send(VP9.packets, ({ data }, i) => vp9Frame(data, 70, 120 + i, true)),
  ],
  "VP9 in the other mode": [
    "VP9",
    VP9,
    send(VP9.packets, ({ data }, i) => vp9Frame(data, 70, i, false)),
  ],
  "AV1 with counted elements": [
    "AV1",
    AV1,
    send(AV1.packets, ({ data }) => av1Unit(data, 60, true)),
  ],
  "AV1 with sized elements and no markers": [
    "AV1",
    AV1,
    send(AV1.packets, ({ data }) => av1Unit(data, 60, false), {
      marker: false,
    }),
  ],
  "a transport stream": ["MP2T", HEVC, spread(TS, 2 * 188)],
  "a program stream": [
    "PS",
    H264,
    spread(concat(PACK, programStream(H264.pictures)), 150),
  ],
};

for (
  const [name, [encoding, { frames }, drafts]] of Object.entries(
    FORMATS,
  )
) {
  const { tracks } = parseSdp(sdp(encoding));
  Deno.test(`RTP carries ${name}, live and captured, with or without an SDP`, async () => {
    const expected = { frames, damage: [] };
    assert.deepEqual(
      await watch(captured(drafts)),
      expected,
    );
    const { units } = receive(drafts, { tracks, reorderWindow: 0 });
    assert.deepEqual(
      units.map(({ key }) => key),
      frames.map((_, i) => i % 8 === 0),
    );
    const live = await play(units);
    assert.deepEqual([live.error, live.events, live.frames.length], [
      undefined,
      [],
      24,
    ]);
  });

  Deno.test(`a loss in ${name} is told, asks for a key frame, and ends at the next`, async () => {
    for (const share of [0.4, 0.45, 0.5]) {
      const lossy = drafts.toSpliced(Math.floor(share * drafts.length), 1);
      const seen = await watch(captured(lossy), { rtp: { tracks } });
      assert.match(seen.damage.join(), /packets are lost/);
      assert.deepEqual(seen.frames.slice(-8), frames.slice(-8));
    }
    const key = drafts.findIndex(({ timestamp }) =>
      timestamp >= 8 * FRAME_TICKS
    );
    const { events } = await play(
      drafts.toSpliced(key < 0 ? drafts.length >> 1 : key, 4),
      { tracks },
    );
    assert.ok(events.some(({ type }) => type === "key-frame-needed"));
  });
}

Deno.test("H.265 is put in order by DONL and DOND, with sets from the SDP alone", async () => {
  const [vps, sps, pps] = HEVC.pictures[0].nals.map(base64);
  const { tracks } = parseSdp(
    sdp(
      "H265",
      `sprop-vps=${vps};sprop-sps=${sps};sprop-pps=${pps};sprop-max-don-diff=4`,
    ),
  );
  assert.deepEqual([tracks[0].width, tracks[0].height], [96, 64]);
  const numbered = HEVC.pictures.map(({ nals, time }, i) => ({
    nals: nals.slice(-2),
    time,
    don: 65520 + 2 * i,
  }));
  const drafts = send(
    numbered.map((_, i) => numbered[i ^ 1]),
    ({ nals, don }, i) =>
      i % 3
        ? nals.flatMap((nal, j) => h265Unit(nal, 80, don + j))
        : [h265Aggregate(nals, don)],
  );
  assert.deepEqual(await watch(captured(drafts), { rtp: { tracks } }), {
    frames: HEVC.frames,
    damage: [],
  });
});

Deno.test("H.265 plays although its track says H.264", async () => {
  const { error, frames, events } = await play(send(HEVC.pictures, h265), {
    tracks: TRACKS,
    reorderWindow: 0,
  });
  assert.deepEqual([error, frames.length, events], [undefined, 24, []]);
});

Deno.test("the spatial layers of a VP9 picture become one superframe", () => {
  const layers = VP9.packets.slice(0, 3).map(({ data }) => data);
  const drafts = send(
    [{}],
    () => layers.flatMap((layer) => vp9Frame(layer, 70, 5, true)),
  );
  const { units } = receive(drafts, { tracks: parseSdp(sdp("VP9")).tracks });
  assert.deepEqual(units.map(({ data }) => [...framesOf(data)]), [layers]);
});

Deno.test("lost padding is no loss where VP8's picture IDs go on", () => {
  const drafts = send(VP8.packets, ({ data }, i) => vp8Frame(data, 9999, i))
    .map((draft) => ({ ...draft, sequence: 2 * draft.sequence }));
  assert.deepEqual(
    receive(drafts).units.map(({ loss }) => loss),
    Array(24).fill(false),
  );
});

Deno.test("the orientation extension, in both forms, turns frames until it changes", async () => {
  const { tracks } = parseSdp(
    `${sdp("H264")}a=extmap:3/sendonly urn:3gpp:video-orientation`,
  );
  const extensions = {
    0: [0xbe, 0xde, 0, 2, 0x11, 7, 7, 0, 0x30, 1, 0, 0],
    8: [0x10, 0, 0, 1, 3, 1, 6, 0],
  };
  for (const marked of [true, false]) {
    const packets = send(H264.pictures, ({ nals }) => nals).map((draft) => {
      const extension = draft.marker &&
        extensions[draft.timestamp / FRAME_TICKS];
      const bytes = write({ ...draft, marker: draft.marker && marked });
      return extension
        ? concat([0x90], bytes.subarray(1, 12), extension, bytes.subarray(12))
        : bytes;
    });
    const { frames } = await play(packets, { tracks });
    assert.deepEqual(
      frames.map(({ rotation, flip }) => [rotation, flip]),
      frames.map((_, i) => i < 8 ? [90, false] : [180, true]),
    );
    assert.equal(frames.length, 24);
  }
});

Deno.test("aggregation packets with a stray byte are recognised, and are no loss", async () => {
  const drafts = send(
    H264.pictures,
    ({ nals }) => [concat(aggregate(nals), [7])],
  );
  assert.deepEqual(await watch(captured(drafts)), {
    frames: H264.frames,
    damage: [],
  });
});

Deno.test("a capture's own SDP gives the parameter sets, from RTSP or SIP", async () => {
  const isSet = (nal) => (nal[0] & 31) >= 7;
  const packets = send(
    H264.pictures,
    ({ nals }) => plainPayloads(nals.filter((nal) => !isSet(nal)), 200),
  ).map(write);
  const body = sdp(
    "H264",
    `sprop-parameter-sets=${H264.pictures[0].nals.filter(isSet).map(base64)}`,
  );
  const message = (start) =>
    concat(ascii(`${start}\r\nContent-Length: ${body.length}\r\n\r\n${body}`));
  const overTcp = (...parts) =>
    pieces(concat(...parts), 50).map((part, i) => tcp(part, 50 * i));
  const reply = concat(
    message("RTSP/1.0 200 OK"),
    ascii("RTSP/1.0 200 OK\r\nCSeq: 4\r\n\r\n"),
  );
  const overUdp = packets.map((packet) => ipv4(udp(packet)));
  const segments = (list) =>
    list.map((segment) => ipv4(segment, { protocol: 6 }));
  for (
    const traffic of [
      [...segments(overTcp(reply)), ...overUdp],
      [
        ...segments(overTcp(message("ANNOUNCE rtsp://192.0.2.1/a RTSP/1.0"))),
        ...overUdp,
      ],
      segments(overTcp(reply, ...packets.map((packet) => interleave(packet)))),
      [
        ipv4(udp(message("INVITE sip:door@192.0.2.1 SIP/2.0"), 5060)),
        ...overUdp,
      ],
    ]
  ) {
    const seen = await watch(capture(traffic.flat()));
    assert.deepEqual([pixels(seen.frames), seen.damage], [
      pixels(H264.frames),
      [],
    ]);
  }
  await assert.rejects(watch(capture(overUdp.flat())), /only in their SDP/);
});

Deno.test("readPackets gives the units of a capture", async () => {
  const packets = await Array.fromAsync(
    readPackets(captured(FORMATS["VP9 in flexible mode"][2])),
  );
  const brief = (
    { config, data, timestamp },
  ) => [config.codec, data, timestamp];
  assert.deepEqual(packets.map(brief), VP9.packets.map(brief));
});
