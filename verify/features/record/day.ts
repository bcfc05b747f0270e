/**
 * `deno task verify record-day [HOURS]`: sends a day of packets, with a restart every ten
 * minutes, through a receiver, a pre-roll, one endless recording and a clip each
 * minute. Memory must stay level.
 *
 * @module
 */
import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import {
  type MediaPacket,
  Mp4Stream,
  PreRollStream,
} from "../../../streams/record/mod.ts";
import { parseSdp, RtpReceiver } from "../../../streams/rtp/mod.ts";
import { draftsOf, FRAME_TICKS, write } from "../rtp/sender.ts";
import { CLIP, sdpOf } from "../rtsp/mock_camera.ts";

const hours = Number(Deno.args[0] ?? 24);
/** The clip's twelve pictures take this long, at two a second. */
const CLIP_SECONDS = 6;
const MAX_GROWTH = 2 ** 20;
setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

const receiver = new RtpReceiver({
  ...parseSdp(sdpOf(), { audio: true }),
  reorderWindow: 0,
});
const preRoll = new PreRollStream<MediaPacket>();
const drafts = draftsOf(CLIP, (picture) => picture);
const sizes: number[] = [];
let [bytes, clips, sounds] = [0, 0, 0];
const sink = (): WritableStream<Uint8Array> =>
  new WritableStream({ write: ({ length }) => void (bytes += length) });

function* packets(): Generator<MediaPacket> {
  let [sequence, soundSequence, calm] = [0, 0, new AbortController()];
  for (let second = 0; second < 3600 * hours; second += CLIP_SECONDS) {
    if (second % 600 === 0) receiver.restart();
    if (second % 60 === 12) {
      preRoll.clip((calm = new AbortController()).signal).pipeThrough(
        new Mp4Stream(),
      ).pipeTo(sink()).then(() => clips++);
    }
    if (second % 60 === 24) calm.abort();
    if (second % 3600 === 3594) {
      collect();
      const { heapUsed, external } = Deno.memoryUsage();
      sizes.push(heapUsed + external);
    }
    for (const draft of drafts) {
      const time = second % 600 +
        (draft.timestamp - drafts[0].timestamp) / FRAME_TICKS / 2;
      receiver.push(
        write({
          ...draft,
          sequence: sequence++ & 0xffff,
          timestamp: 90_000 * time,
        }),
      );
      const unit = receiver.next();
      if (!unit) continue;
      yield unit;
      receiver.push(
        write({
          payload: new Uint8Array(4000),
          payloadType: 0,
          ssrc: 9,
          sequence: soundSequence++ & 0xffff,
          timestamp: 8000 * time,
        }),
      );
      for (let sound; (sound = receiver.nextAudio()); sounds++) yield sound;
    }
  }
}

await ReadableStream.from(packets()).pipeThrough(preRoll).pipeThrough(
  new Mp4Stream(),
).pipeTo(sink());
console.log(
  `${clips} clips, ${sounds} frames of sound, ${
    Math.round(bytes / 1e6)
  } MB written`,
);
console.log(
  `MB held after each hour: ${
    sizes.map((size) => (size / 1e6).toFixed(1)).join(" ")
  }`,
);
assert.equal(clips, 60 * hours);
assert.ok(sounds > 7000 * hours);
assert.ok(sizes.at(-1)! - sizes[1] < MAX_GROWTH, "Memory grows");
