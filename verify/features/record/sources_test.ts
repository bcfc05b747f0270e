import assert from "node:assert/strict";
import { pps, slice, sps } from "../../../core/h264/test_streams.ts";
import { readPackets } from "../../../mod.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { PreRollStream } from "../../../streams/record/mod.ts";
import { RtpReceiver } from "../../../streams/rtp/mod.ts";
import { annexB, fixture, pixelsOf } from "../../../streams/test_support.ts";
import { ascii, bigEndian, concat } from "../../harness/bytes.ts";
import { draftsOf, picturesOf, write } from "../rtp/sender.ts";
import { dhavFrame } from "../transport/writers.ts";
import { recorded } from "./test_support.ts";

const TS = fixture("containers/open-gop.m2t");
const framesOf = (source) => Array.fromAsync(readFrames(source), pixelsOf);
const soundOf = (packets) => packets.filter(({ audio }) => audio);

/** The packets of `source`, and the messages of its events and losses. */
async function read(source, options) {
  const messages = [];
  const onEvent = ({ message }) => messages.push(message);
  const packets = await Array.fromAsync(
    readPackets(source, { ...options, audio: true, onEvent }),
  );
  messages.push(...packets.flatMap(({ loss }) => loss?.message ?? []));
  return { packets, messages: messages.join("|") };
}

Deno.test("AVI is recorded, with its B pictures at their times", async () => {
  for (const name of ["open-gop.avi", "open-gop-avcc.avi", "mjpeg.avi"]) {
    const avi = fixture(`containers/${name}`),
      mp4 = await recorded(readPackets(avi));
    assert.deepEqual(await framesOf(mp4), await framesOf(avi));
    const orderOf = async (source) => {
      const times = await Array.fromAsync(
        readPackets(source),
        ({ timestamp }) => timestamp,
      );
      return times.map((time) => times.filter((other) => other < time).length);
    };
    if (name === "mjpeg.avi") continue;
    const order = await orderOf(mp4);
    assert.deepEqual(order.slice(0, 9), [0, 4, 2, 1, 3, 8, 6, 5, 7]);
  }
});

Deno.test("a file that times its B pictures in decoding order is given in display order", async () => {
  const timesOf = (source) =>
    Array.fromAsync(readPackets(source), ({ timestamp }) => timestamp);
  const packets = await Array.fromAsync(
    readPackets(fixture("containers/open-gop.mp4")),
  );
  const careless = packets.map((packet, i) => ({
    ...packet,
    timestamp: 100_000 * i,
  }));
  assert.deepEqual(
    await timesOf(await recorded(careless)),
    packets.map(({ timestamp }) => timestamp),
  );
});

Deno.test("DHAV gives its sound, or a warning, also as a stream", async () => {
  const { packets } = await read(fixture("baseline-slices-crop.264"));
  const fileWith = (codec) =>
    ReadableStream.from(packets.flatMap(({ data }, i) => [
      dhavFrame({ data, time: 3600 * i }),
      i < 4
        ? new Uint8Array()
        : dhavFrame({ data: new Uint8Array(640).fill(i), time: 3600 * i }, {
          type: 0xf0,
          field: [0x83, 1, codec, 4],
        }),
    ]));
  const alaw = await read(await recorded((await read(fileWith(0x0e))).packets));
  assert.deepEqual(
    soundOf(alaw.packets).map((
      { audio, data, timestamp },
    ) => [audio.codec, audio.sampleRate, data[0], timestamp]),
    packets.map((_, i) => ["pcm_alaw", 16_000, i, 40_000 * i]).slice(4),
  );
  assert.match(
    (await read(fileWith(0x1f))).messages,
    /^The sound is left out, as mp2 [^|]*$/,
  );
});

Deno.test("sound that a transport stream has lost is marked", async () => {
  const packets = Array.from(
    { length: TS.length / 188 },
    (_, i) => TS.subarray(188 * i, 188 * i + 188),
  );
  const lost =
    packets.filter((packet) => packet[1] % 32 === 1 && packet[2] === 1)[2];
  const lossesOf = async (file) =>
    soundOf((await read(file)).packets).filter(({ loss }) => loss).length;
  assert.equal(await lossesOf(TS), 0);
  assert.equal(
    await lossesOf(concat(...packets.filter((one) => one !== lost))),
    1,
  );
});

const VIDEO = fixture("containers/fragmented.mp4");
/** An ADTS frame of 64 ms, which holds one byte. */
const adts = (byte) => [0xff, 0xf1, 0x60, 0x40, 1, 0x1f, 0xfc, byte];

/** The ID3 tag that puts packed audio so many seconds after the start of `VIDEO`. */
async function tagAt(seconds) {
  const [{ timestamp }] = (await read(VIDEO)).packets;
  const ticks = (Math.round(timestamp * 0.09) + 90_000 * seconds + 2 ** 33) %
    2 ** 33;
  const frame = concat(
    ascii("PRIV\0\0\0\x35\0\0com.apple.streaming.transportStreamTimestamp\0"),
    bigEndian(Math.floor(ticks / 2 ** 32), 4),
    bigEndian(ticks % 2 ** 32, 4),
  );
  return concat(ascii("ID3"), [4, 0, 0, 0, 0, 0, frame.length], frame);
}

/** Reads `VIDEO` with a rendition of these segments, and counts those that it fetches. */
async function readWith(...sounds) {
  const list = (names) =>
    `#EXTM3U\n${
      names.map((name) => `#EXTINF:6,\n${name}\n`).join("")
    }#EXT-X-ENDLIST\n`;
  const files = {
    master:
      '#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="a",URI="a"\n#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"\nv\n',
    v: list(["video"]),
    a: list([...sounds.keys()]),
    video: VIDEO,
    ...sounds,
  };
  let fetched = 0;
  const fetch = (url) => {
    const name = `${url.url ?? url}`.split("/").at(-1), file = files[name];
    if (name in sounds) fetched++;
    return Promise.resolve(new Response(file, { status: file ? 200 : 404 }));
  };
  const result = await read(new URL("http://127.0.0.1/master"), { fetch });
  return { ...result, fetched };
}

Deno.test("HLS gives the sound of a playlist of its own, or says why not", async () => {
  const { packets, messages } = await readWith(
    concat(await tagAt(0.1), adts(1), adts(2)),
  );
  assert.deepEqual(
    soundOf(packets).map((
      one,
    ) => [...one.data, Math.round(one.timestamp / 1000)]),
    [[1, 100], [2, 164]],
  );
  assert.equal(messages, "");
  for (
    const [sound, reason] of [
      [undefined, /404/],
      [new Uint8Array(99), /cannot be copied/],
    ]
  ) {
    const without = await readWith(sound);
    assert.match(without.messages, reason);
    assert.equal(without.packets.length, packets.length - 2);
  }
});

Deno.test("the video of HLS does not wait for sound that never comes up to it", async () => {
  const frames = concat(...Array(94).fill(adts(1)));
  const pictures = (await read(VIDEO)).packets.length;
  // Were the playlist live, it would have no last segment.
  for (
    const [first, reason] of [
      [frames, /has no times/],
      [concat(await tagAt(-3600), frames), /do not fit the video's/],
    ]
  ) {
    const { packets, messages, fetched } = await readWith(
      first,
      ...Array(29).fill(frames),
    );
    assert.ok(fetched < 15, `${fetched} segments`);
    assert.match(messages, reason);
    assert.equal(packets.length - soundOf(packets).length, pictures);
  }
});

Deno.test("a camera that has only intra refresh is recorded, also from a pre-roll", async () => {
  const whole = fixture("intra-refresh.264");
  const receiver = new RtpReceiver({ maxQueue: 1000 });
  for (const draft of draftsOf(picturesOf(whole))) receiver.push(write(draft));
  receiver.flush();
  const preRoll = new PreRollStream(), units = [];
  for (let unit; (unit = receiver.next());) if (!unit.key) units.push(unit);
  await ReadableStream.from(units).pipeThrough(preRoll).pipeTo(
    new WritableStream(),
  );
  const frames = await framesOf(await recorded(preRoll.clip()));
  assert.ok(frames.length > 0);
  assert.deepEqual(frames, (await framesOf(whole)).slice(-frames.length));
});

Deno.test("B pictures that are shown before an IDR picture are recorded", async () => {
  const units = [["IDR", 4, 0], ["B", 0, 1], ["B", 2, 1], ["P", 6, 1]].map((
    [type, poc, frameNum],
  ) => ({
    codec: "h264",
    data: annexB([sps(), pps(), slice({ type, poc, frameNum })]),
    key: type === "IDR",
    timestamp: 20_000 * (poc - 4),
  }));
  const { packets } = await read(await recorded(units));
  assert.deepEqual(
    packets.map(({ timestamp }) => timestamp - packets[0].timestamp),
    units.map(({ timestamp }) => timestamp),
  );
});
