// Sound that does not come beside its pictures: late, early, or never.
import assert from "node:assert/strict";
import { probe, readPackets } from "../../../mod.ts";
import { PreRollStream } from "../../../streams/record/mod.ts";
import { RtpReceiver } from "../../../streams/rtp/mod.ts";
import { RtspStream } from "../../../streams/rtsp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import { captureOf } from "../rtp/capture_writer.ts";
import { write } from "../rtp/sender.ts";
import { PATIENT, withCamera } from "../rtsp/test_support.ts";
import { PACK, pes, streamMap, TransportWriter } from "../transport/writers.ts";
import { recorded } from "./test_support.ts";

const PICTURES = await Array.fromAsync(
  readPackets(fixture("baseline-slices-crop.264")),
);
const ALAW = { codec: "pcm_alaw", sampleRate: 8000, channels: 1 };
const pictureAt = (i) => PICTURES[i % PICTURES.length];
const range = (length) => Array.from({ length }, (_, i) => i);
const soundOf = (packets) => packets.filter(({ audio }) => audio);

/** 20 s of a camera whose sound comes `lag` pictures late, and stops at `last`. */
function* camera(lag, last = Infinity) {
  for (let i = 0; i < 500; i++) {
    yield { ...pictureAt(i), timestamp: 40_000 * i };
    if (i < lag || i - lag >= last) continue;
    const data = new Uint8Array(320).fill(i - lag);
    yield { audio: ALAW, data, timestamp: 40_000 * (i - lag) };
  }
}

Deno.test("a duration has all its sound, and waits no longer than it must", async () => {
  for (
    const [duration, input, sounds, most] of [
      [2, camera(8), 50, 2.4],
      [0.2, camera(8), 5, 0.6],
      [2, camera(Infinity), 0, 2],
      [2, camera(8, 30), 30, 12.1],
    ]
  ) {
    let latest = 0;
    const watched = input.map((packet) => {
      latest = Math.max(latest, packet.timestamp / 1e6);
      return packet;
    });
    const mp4 = await recorded(watched, { duration, onEvent: assert.fail });
    const all = await Array.fromAsync(readPackets(mp4, { audio: true }));
    assert.deepEqual(soundOf(all).map(({ data }) => data[0]), range(sounds));
    assert.equal(all.length - sounds, 25 * duration);
    // The pipe reads a little ahead.
    assert.ok(latest <= most + 0.1, `${latest}`);
  }
});

Deno.test("a duration tells of sound that is too far behind", async () => {
  const slow = [...camera(0)].map((packet) =>
    packet.audio ? { ...packet, timestamp: packet.timestamp / 10 } : packet
  );
  let told = "";
  const onEvent = ({ message }) => told += message;
  await recorded(slow, { duration: 2, onEvent });
  assert.match(told, /The last sound is left out/);
});

Deno.test("a clip has the sound of its last pictures", async () => {
  const preRoll = new PreRollStream(), until = new AbortController();
  const clip = Array.fromAsync(preRoll.clip(until.signal));
  for await (
    const { timestamp } of ReadableStream.from(camera(8)).pipeThrough(preRoll)
  ) if (timestamp === 49 * 40_000) until.abort();
  const packets = await clip;
  assert.deepEqual([soundOf(packets).length, packets.length], [50, 100]);
});

/** An ADTS frame of 64 ms, which holds one byte. */
const adts = (byte) =>
  Uint8Array.of(0xff, 0xf1, 0x60, 0x40, 1, 0x1f, 0xfc, byte);
const FRAME = 64 * 90;
const START = 100 * 90_000;

/**
 * RTP packets with 192 frames of sound, and a picture to `every` of them. The sound's
 * times are `offset` frames on, and both clocks start again at frame `jump`.
 */
function muxed(codec, { every = 1, offset = 0, jump = Infinity } = {}) {
  const ts = new TransportWriter().tables([[0x100, 0x1b], [0x101, 0x0f]]);
  const ps = [concat(PACK, streamMap(0x1b))];
  for (const i of range(192)) {
    const time = START + FRAME * (i % jump), at = time + FRAME * offset;
    if (i % every === 0) {
      const picture = { data: pictureAt(i / every).data, time };
      ts.video([picture]);
      ps.push(concat(PACK, pes(picture)));
    }
    ts.write(0x101, pes({ data: adts(i), time: at }, 0xc0));
    ps.push(pes({ data: new Uint8Array(512).fill(i), time: at }, 0xc0));
  }
  return (codec === "mp2t" ? ts.packets : ps).map((payload, sequence) =>
    write({ payload, payloadType: 96, sequence, timestamp: sequence })
  );
}

function receive(codec, packets) {
  const sound = [], messages = [];
  const receiver = new RtpReceiver({
    tracks: [{ codec, payloadType: 96 }],
    reorderWindow: 0,
    audio: true,
    onEvent: ({ message }) => messages.push(message),
  });
  for (const packet of packets) receiver.push(packet);
  receiver.flush();
  while (receiver.next());
  for (let one; (one = receiver.nextAudio());) sound.push(one);
  return { sound, messages };
}

Deno.test("sound of an MPEG stream within RTP is kept, however far from a picture", () => {
  for (const codec of ["mp2t", "mp2p"]) {
    for (
      const shape of [
        { every: 64 },
        { offset: -40 },
        { offset: 100 },
        { jump: 96 },
        { jump: 96, every: 32 },
        { jump: 96, offset: -40 },
        { jump: 96, offset: 40 },
      ]
    ) {
      const { sound, messages } = receive(codec, muxed(codec, shape));
      assert.deepEqual(
        sound.map(({ data, timestamp }) => [data[0], timestamp / 64_000]),
        range(192).map((i) => [i, i + (shape.offset ?? 0)]),
        `${codec} ${JSON.stringify(shape)}`,
      );
      assert.deepEqual(messages, []);
    }
  }
});

Deno.test("sound of an MPEG stream that has another clock is told of", async () => {
  const packets = muxed("mp2t", { offset: 50_000 });
  const { sound, messages } = receive("mp2t", packets);
  assert.deepEqual(sound, []);
  assert.match(messages.join("|"), /^[^|]*do not fit the video's$/);
  const read = await Array.fromAsync(
    readPackets(captureOf(packets), { audio: true }),
  );
  assert.match(read.map(({ loss }) => loss?.message).join(), /do not fit/);
});

Deno.test("the sound of an MPEG stream within RTP is among the tracks", async () => {
  for (const [name, codec] of [["mp2t", "aac"], ["mp2p", "pcm_alaw"]]) {
    const packets = muxed(name), expected = [{ type: "audio", codec }];
    const { tracks } = await probe(captureOf(packets));
    assert.deepEqual(tracks.slice(1), expected);
    const sdp = `v=0\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 ${name}/90000\r\n`;
    await withCamera({ sdp, packets }, async (camera) => {
      const stream = new RtspStream(camera.url(), PATIENT);
      const tracks = await stream.tracks().finally(() => stream.cancel());
      assert.deepEqual(tracks.slice(1), expected);
    });
  }
});

const MASTER =
  '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="a",URI="a"\n#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"\nv\n';
const segmentOf = (pid, type, payloads) =>
  new TransportWriter().tables([[pid, type]]).video(payloads, pid).bytes;

Deno.test("live HLS goes on while its rendition is silent, and takes up its sound again", async () => {
  // The short target duration makes for quick reloads, and each brings a segment.
  for (
    const [heard, grows] of [[[], true], [[0, 6], true], [[0], false]]
  ) {
    let loads = 0;
    const list = (name, count) =>
      "#EXTM3U\n#EXT-X-TARGETDURATION:0.2\n" +
      range(count).map((i) => `#EXTINF:2,\n${name}${i}\n`).join("");
    const fileOf = (name) => {
      const i = Number(name.slice(1)), time = START + 180_000 * i;
      if (name === "master") return MASTER;
      if (name === "v") return list("v", 10 + loads);
      if (name === "a") return list("a", grows ? ++loads : (loads++, 1));
      if (name[0] === "a") {
        const sound = heard.includes(i) ? [{ data: adts(i), time }] : [];
        return segmentOf(0x101, 0x0f, sound);
      }
      return segmentOf(0x100, 0x1b, [{ data: PICTURES[0].data, time }]);
    };
    const stop = new AbortController();
    const fetch = (url) => {
      if (loads > 40) stop.abort(new Error("The video is held up"));
      const name = `${url.url ?? url}`.split("/").at(-1);
      return Promise.resolve(new Response(fileOf(name)));
    };
    const sound = [];
    let pictures = 0;
    for await (
      const { audio, data } of readPackets(new URL("http://127.0.0.1/master"), {
        audio: true,
        reconnect: true,
        signal: stop.signal,
        fetch,
      })
    ) {
      if (audio) sound.push(data[0]);
      else pictures++;
      if (pictures >= 12 && sound.length === heard.length) break;
    }
    assert.deepEqual(sound, heard);
  }
});

Deno.test("the silent segments of a rendition are fetched as its video goes on", async () => {
  const list = (name) =>
    `#EXTM3U\n${
      range(60).map((i) => `#EXTINF:5,\n${name}${i}\n`).join("")
    }#EXT-X-ENDLIST\n`;
  const heard = [0, 40, 41, 59], fetched = { a: 0, v: 0 };
  let lead = 0;
  const fileOf = (name) => {
    if (name === "master") return MASTER;
    if (name.length === 1) return list(name);
    const i = Number(name.slice(1)), time = START + 450_000 * i;
    fetched[name[0]]++;
    lead = Math.max(lead, fetched.a - fetched.v);
    return name[0] === "v"
      ? segmentOf(0x100, 0x1b, [{ data: PICTURES[0].data, time }])
      : segmentOf(
        0x101,
        0x0f,
        heard.includes(i) ? [{ data: adts(i), time }] : [],
      );
  };
  const fetch = (url) =>
    Promise.resolve(new Response(fileOf(url.pathname.slice(1))));
  const packets = await Array.fromAsync(
    readPackets(new URL("http://127.0.0.1/master"), { audio: true, fetch }),
  );
  assert.deepEqual(
    packets.filter(({ audio }) => audio).map((
      { data, timestamp },
    ) => [data[0], timestamp]),
    heard.map((i) => [i, 5e6 * i]),
  );
  assert.equal(packets.length, 60 + heard.length);
  assert.ok(lead < 12, `${lead} segments ahead`);
});
