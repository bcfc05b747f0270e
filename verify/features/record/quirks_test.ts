import assert from "node:assert/strict";
import { readPackets } from "../../../mod.ts";
import { parseSdp, RtpReceiver } from "../../../streams/rtp/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { captureOf } from "../rtp/capture_writer.ts";
import { draftsOf, write } from "../rtp/sender.ts";
import { CLIP, PICTURES, receive } from "../rtp/test_support.ts";
import { recorded } from "./test_support.ts";

/** The packets of the recording, and the messages of its events. */
async function record(packets) {
  const messages = [];
  const onEvent = ({ message, error }) => messages.push(message ?? `${error}`);
  const mp4 = await recorded(packets, { onEvent });
  const samples = await Array.fromAsync(readPackets(mp4));
  return { samples, messages };
}

const unitsOf = (drafts) => receive(drafts).units;

Deno.test("a picture whose slices each have the marker is one sample", async () => {
  const drafts = draftsOf(PICTURES, (picture) => picture);
  const marked = drafts.map((draft) => ({ ...draft, marker: true }));
  assert.ok(unitsOf(marked).length > PICTURES.length);
  const pcap = captureOf(marked.map(write));
  const shape = ({ samples }) =>
    samples.map(({ data, timestamp }) => [timestamp, data]);
  const expected = shape(await record(unitsOf(drafts)));
  assert.equal(expected.length, PICTURES.length);
  assert.deepEqual(shape(await record(unitsOf(marked))), expected);
  assert.deepEqual(shape(await record(readPackets(pcap))), expected);
});

Deno.test("what a recording leaves out is told", async () => {
  const packets = await Array.fromAsync(readPackets(CLIP));
  const units = unitsOf(draftsOf(PICTURES));
  const open = await Array.fromAsync(
    readPackets(fixture("containers/open-gop.mp4")),
  );
  const at = (packet, timestamp) => ({ ...packet, timestamp });
  const sound = {
    audio: { codec: "pcm_alaw", sampleRate: 8000, channels: 1 },
    data: new Uint8Array(160),
  };
  for (
    const [input, pattern] of [
      [packets, /^$/],
      // A camera is joined anywhere.
      [[at(units[1], -2e6), at(sound, -2e6), ...units], /^$/],
      [[at(packets[1], -40_000), ...packets], /^Frames before/],
      [open.slice(open.findLastIndex(({ key }) => key)), /^Frames before/],
      [[at(sound, -2e6), ...packets], /^Sound before/],
      [[at(units[1], -20e6), at(units[1], -1e6), ...units], /^No key frame/],
      [[units[0], { ...at(units[0], 9e6), discontinuity: true }], /a break/],
      [[{ ...packets[0], alpha: new Uint8Array(1) }], /^Transparency/],
    ]
  ) assert.match((await record(input)).messages.join(), pattern);
});

Deno.test("sound goes on after the video's clock is set back past its start", () => {
  const { tracks } = parseSdp(
    "v=0\nm=video 0 RTP/AVP 96\na=rtpmap:96 H264/90000\nm=audio 0 RTP/AVP 8\n",
    { audio: true },
  );
  const receiver = new RtpReceiver({ tracks, reorderWindow: 0 });
  const hour = 3600 * 90_000;
  let sent = 0;
  for (const draft of draftsOf([...PICTURES, ...PICTURES])) {
    const isLater = draft.timestamp >= 3600 * PICTURES.length;
    const timestamp = draft.timestamp + (isLater ? 0 : hour);
    receiver.push(write({ ...draft, timestamp }));
    if (!isLater || !draft.marker) continue;
    receiver.push(write({
      payload: new Uint8Array(320),
      payloadType: 8,
      ssrc: 9,
      sequence: ++sent,
      timestamp: 320 * sent,
    }));
  }
  receiver.flush();
  let heard = 0;
  while (receiver.nextAudio()) heard++;
  assert.equal(heard, sent);
});

Deno.test("B pictures keep their times in video that is slow", async () => {
  const packets = await Array.fromAsync(
    readPackets(fixture("containers/open-gop.mp4")),
  );
  const slow = packets.map((packet) => ({
    ...packet,
    timestamp: 100 * (packet.timestamp - packets[0].timestamp),
  }));
  const { samples } = await record(slow);
  const timesOf = (all) =>
    all.map(({ timestamp }) =>
      Math.round((timestamp - all[0].timestamp) / 1e5)
    );
  assert.deepEqual(timesOf(samples), timesOf(slow));
});
