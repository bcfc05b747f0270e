import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { probe, readPackets } from "../../../mod.ts";
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
import { Mp4Stream, PreRollStream } from "../../../streams/record/mod.ts";
import {
  LatestFrame,
  parseSdp,
  RtpDecodeStream,
  RtpReceiver,
} from "../../../streams/rtp/mod.ts";
import { RtspStream } from "../../../streams/rtsp/mod.ts";
import { fixture, pixelsOf } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import { TransportWriter } from "../transport/writers.ts";
import { captureOf } from "../rtp/capture_writer.ts";
import { draftsOf, nalsOf, write } from "../rtp/sender.ts";
import { selfSigned } from "../rtsp/certificate.ts";
import { CLIP, sdpOf } from "../rtsp/mock_camera.ts";
import {
  assertPlays,
  failureOf,
  PATIENT,
  withCamera,
} from "../rtsp/test_support.ts";
import { chunksOf, recorded } from "./test_support.ts";

const SMALL = fixture("baseline-slices-crop.264");
const framesOf = (source) => Array.fromAsync(readFrames(source), pixelsOf);
const shifted = (packets, by) =>
  packets.map((packet) => ({ ...packet, timestamp: packet.timestamp + by }));

Deno.test("a recording starts at a key frame, and survives a new size, an outage and a clock set back", async () => {
  const other = fixture("containers/open-gop.mp4");
  const [a, b] = await Promise.all(
    [SMALL, other].map((bytes) => Array.fromAsync(readPackets(bytes))),
  );
  const chunks = await chunksOf([
    ...a.slice(1),
    ...shifted(a, 1e6),
    ...shifted(b, 61e6),
    ...a,
  ]);
  const [small, large] = await Promise.all([SMALL, other].map(framesOf));
  const first = a.findIndex((packet, i) => i > 0 && packet.key);
  const expected = [
    ...first > 0 ? small.slice(first) : [],
    ...small,
    ...large,
    ...small,
  ];
  assert.deepEqual(await framesOf(concat(...chunks)), expected);
  assert.ok((await probe(concat(...chunks))).duration > 60);
  // As a program that is killed leaves it.
  const begun = await framesOf(concat(...chunks.slice(0, 2)));
  assert.deepEqual(begun, expected.slice(0, Math.max(begun.length, 1)));
});

Deno.test("a camera whose VUI is cut short is recorded", async () => {
  const whole = concat(
    ...(await Array.fromAsync(readPackets(fixture("demo.264")))).slice(0, 2)
      .map(({ data }) => data),
  );
  const cut = concat(
    ...nalsOf(whole).flatMap((
      nal,
    ) => [[0, 0, 0, 1], (nal[0] & 31) === 7 ? nal.subarray(0, -8) : nal]),
  );
  assert.deepEqual(
    await framesOf(await recorded(readPackets(cut))),
    await framesOf(whole),
  );
});

Deno.test("an input that fails is written up to there, and a duration ends one that does not", async () => {
  const packets = await Array.fromAsync(readPackets(SMALL));
  const failing = async function* () {
    yield* packets;
    throw new Error("gone");
  };
  const chunks = [];
  await assert.rejects(async () => {
    for await (
      const chunk of ReadableStream.from(failing()).pipeThrough(new Mp4Stream())
    ) chunks.push(chunk);
  }, /gone/);
  assert.deepEqual(await framesOf(concat(...chunks)), await framesOf(SMALL));
  assert.equal(
    (await framesOf(await recorded(packets, { duration: 0.2 }))).length,
    packets.filter(({ timestamp }) => timestamp < 200_000).length,
  );
});

Deno.test("a clip begins at the last key frame that is old enough, and the pre-roll is bounded", async () => {
  const unit = (i) => ({
    data: new Uint8Array(744),
    timestamp: i * 1e6,
    key: i % 2 === 0,
  });
  for (
    const [options, first] of [[{ seconds: 5 }, 14], [{
      seconds: 5,
      maxBytes: 4500,
    }, 16]]
  ) {
    const preRoll = new PreRollStream(options);
    let clip;
    for await (
      const { timestamp } of ReadableStream.from(
        Array.from({ length: 22 }, (_, i) => unit(i)),
      ).pipeThrough(preRoll)
    ) {
      if (timestamp === 19e6) clip = preRoll.clip();
    }
    const times = await Array.fromAsync(
      clip,
      ({ timestamp }) => timestamp / 1e6,
    );
    assert.deepEqual([times[0], times.length], [first, 22 - first]);
  }
});

Deno.test("a camera's sound is told first, placed by RTP-Info, and recorded unchanged", () =>
  withCamera({
    sdp: sdpOf().replace("npt=0-", "clock=20260101T000000Z-20260101T000001Z"),
    packets: [],
    onRequest({ method }, reply) {
      if (method === "PLAY") {
        reply.headers["RTP-Info"] =
          "url=a/trackID=0;rtptime=7000,url=a/trackID=1;rtptime=0";
      }
    },
  }, async (camera) => {
    const stream = new RtspStream(camera.url(), {
      timeout: 120_000,
      audio: true,
    });
    assert.deepEqual((await stream.tracks()).map(({ codec }) => codec), [
      "h264",
      "pcm_mulaw",
    ]);
    const drafts = draftsOf(CLIP, (picture) => picture);
    camera.send(
      drafts.map((draft) =>
        write({ ...draft, timestamp: draft.timestamp - drafts[0].timestamp })
      ),
    );
    const sounds = [0, 1, 2].map((i) => new Uint8Array(160).fill(i));
    camera.send(
      sounds.map((payload, i) =>
        write({
          payload,
          payloadType: 0,
          ssrc: 9,
          sequence: i,
          timestamp: 7800 + 160 * i,
        })
      ),
      2,
    );
    // BYE ends a recording, whatever the form of its range.
    camera.send([Uint8Array.of(0x81, 203, 0, 1, 0, 0, 0, 1)], 1);
    camera.hangUp();
    const mp4 = await recorded(stream);
    const heard = (await Array.fromAsync(readPackets(mp4, { audio: true })))
      .filter(({ audio }) => audio);
    assert.deepEqual(
      concat(...heard.map(({ data }) => data)),
      concat(...sounds),
    );
    assert.equal(heard[0].timestamp, 100_000);
    assert.deepEqual(await framesOf(mp4), await framesOf(SMALL));
  }));

Deno.test("sound that cannot be had is listed, and told of only if it is asked for", async () => {
  const g726 = sdpOf().replace("AVP 0", "AVP 97\r\na=rtpmap:97 G726-32/8000");
  const refuse = ({ method, url }, reply) => {
    if (method === "SETUP" && url.endsWith("=0")) reply.status = "403 No";
  };
  for (
    const [quirks, audio, codec, expected] of [
      [{ sdp: g726 }, false, "g726-32", /^$/],
      [{ sdp: g726 }, true, "g726-32", /left out, as it is g726-32/],
      [{ onRequest: refuse }, true, "pcm_mulaw", /refuses it \(status 403/],
    ]
  ) {
    await withCamera(quirks, async (camera) => {
      let told = "";
      const onEvent = ({ message = "" }) => told += message;
      const stream = new RtspStream(camera.url(), {
        ...PATIENT,
        audio,
        onEvent,
      });
      assert.equal((await stream.tracks())[1].codec, codec);
      for await (const { timestamp } of stream) if (timestamp > 0) break;
      assert.match(told, expected);
    });
  }
});

Deno.test("AAC comes several frames to a packet, or one in several, beside video of payload type 72", () => {
  const { tracks } = parseSdp(
    "m=video 0 RTP/AVP 72\na=rtpmap:72 H264/90000\nm=audio 0 RTP/AVP 97\na=rtpmap:97 MPEG4-GENERIC/16000\na=fmtp:97 sizeLength=13;indexLength=3;config=1408",
    { audio: true },
  );
  const receiver = new RtpReceiver({ tracks, reorderWindow: 0 });
  for (const draft of draftsOf(CLIP, (picture) => picture)) {
    receiver.push(write({ ...draft, payloadType: 72 }));
  }
  assert.equal(CLIP.filter(() => receiver.next()).length, CLIP.length);
  [[0, 0, 32, 0, 16, 0, 8, 1, 2, 3], [2048, 0, 16, 0, 24, 4, 5], [
    2048,
    0,
    16,
    0,
    24,
    6,
  ]].forEach(([timestamp, ...bytes], sequence) =>
    receiver.push(
      write({
        payload: Uint8Array.from(bytes),
        payloadType: 97,
        ssrc: 9,
        sequence,
        timestamp,
      }),
    )
  );
  receiver.flush();
  const frames = [0, 1, 2].map(() => receiver.nextAudio());
  assert.deepEqual(frames.map(({ data }) => [...data]), [[1, 2], [3], [
    4,
    5,
    6,
  ]]);
  assert.deepEqual(
    frames.map(({ timestamp }) => timestamp - frames[0].timestamp),
    [0, 64_000, 128_000],
  );
});

Deno.test("twenty readers share the newest frame, and thumbnail takes a camera", () =>
  withCamera({}, async (camera) => {
    const latest = new LatestFrame(
      new RtspStream(camera.url(), PATIENT).pipeThrough(
        new RtpDecodeStream({ noDelay: true, order: "display" }),
      ),
    );
    let time = -1;
    while (time !== 440_000) {
      const frame = await latest.get(time);
      time = frame.timestamp;
      frame.close();
    }
    const frames = await Promise.all(
      Array.from({ length: 20 }, () => latest.get()),
    );
    assert.deepEqual(
      frames.map(pixelsOf),
      Array(20).fill((await framesOf(SMALL)).at(-1)),
    );
    await latest.close();
    await assert.rejects(latest.get(), { name: "InvalidStateError" });
    const expected = await thumbnail(SMALL);
    assert.deepEqual(
      await thumbnail(new RtspStream(camera.url(), PATIENT)),
      expected,
    );
    assert.deepEqual(await thumbnail(camera.url()), expected);
    await camera.until(() => camera.sockets.size === 0);
  }));

Deno.test("a camera that is down at the start is waited for, if that is asked", () => {
  let refusals = 1;
  const onRequest = ({ method }, reply) => {
    if (method === "DESCRIBE" && refusals-- > 0) reply.status = "503 Booting";
  };
  return withCamera(
    { onRequest },
    (camera) => assertPlays(camera, camera.url(), { reconnect: "always" }),
  );
});

Deno.test("packets that make no picture time out", () =>
  withCamera({ packets: [] }, async (camera) => {
    let sequence = 0;
    const timer = setInterval(() => {
      const middle = write({
        payload: Uint8Array.of(0x7c, 5, 1),
        timestamp: 0,
        sequence: sequence++,
      });
      if (camera.methods.at(-1) === "PLAY") camera.send([middle]);
    }, 10);
    const failure = await failureOf(camera.url(), { timeout: 500 }).finally(
      () => clearInterval(timer),
    );
    assert.match(failure, /^TimeoutError.*made no picture/);
  }));

Deno.test("a certificate is trusted by its fingerprint, and another gets no request", () => {
  const tls = selfSigned();
  return withCamera({ tls }, async (camera) => {
    assert.match(
      await failureOf(camera.url(), { fingerprint: "00".repeat(32) }),
      /another fingerprint/,
    );
    assert.deepEqual(camera.methods, []);
    await assertPlays(camera, camera.url(), {
      fingerprint: new X509Certificate(tls.cert).fingerprint256,
    });
  });
});

Deno.test("a transport stream within RTP gives its sound in step, or a warning", async () => {
  const ts = fixture("containers/open-gop.m2t");
  const packetsOf = (bytes) =>
    Array.from({ length: bytes.length / 188 }, (_, sequence) =>
      write({
        payload: bytes.subarray(188 * sequence, 188 * (sequence + 1)),
        payloadType: 33,
        sequence,
        timestamp: sequence,
      }));
  const soundOf = async (source) => {
    const all = await Array.fromAsync(readPackets(source, { audio: true }));
    const start = all.find(({ audio }) => !audio).timestamp;
    return all.filter(({ audio }) => audio).map(({ data, timestamp }) => [
      data,
      Math.round((timestamp - start) / 1000),
    ]);
  };
  const expected = await soundOf(ts);
  assert.ok(expected.length > 10);
  assert.deepEqual(
    await soundOf(
      captureOf(packetsOf(ts)),
    ),
    expected,
  );

  const events = [];
  const receiver = new RtpReceiver({
    tracks: [{ codec: "mp2t", payloadType: 33 }],
    reorderWindow: 0,
    audio: true,
    onEvent: ({ message }) => events.push(message),
  });
  const other = new TransportWriter().tables([[0x100, 0x1b], [0x101, 0x03]])
    .write(0x1fff, new Uint8Array(8000));
  for (const packet of packetsOf(other.bytes)) receiver.push(packet);
  receiver.next();
  receiver.next();
  assert.match(events.join("|"), /^The sound is left out, as mp[23] [^|]*$/);
});

Deno.test("the sound of a capture is recorded, also that which comes while the video is held", async () => {
  const sounds = [];
  const datagrams = draftsOf(CLIP, (picture) => picture).flatMap((draft) => {
    const video = write(draft);
    if (!draft.marker) return [video];
    const sequence = sounds.push(new Uint8Array(320).fill(sounds.length));
    const sound = {
      payload: sounds.at(-1),
      payloadType: 8,
      ssrc: 9,
      sequence,
      timestamp: 320 * sequence,
    };
    return [video, write(sound)];
  });
  const pcap = captureOf(datagrams);
  const mp4 = await recorded(readPackets(pcap, { audio: true }));
  const heard = (await Array.fromAsync(readPackets(mp4, { audio: true })))
    .filter(({ audio }) => audio);
  assert.ok(heard.length >= 4);
  const first = heard[0].data[0];
  assert.deepEqual(
    heard.map(({ data }) => data),
    sounds.slice(first, first + heard.length),
  );
});
