/**
 * `deno task verify record-files`: copies files that FFmpeg has made. FFmpeg must
 * find the same frames in each copy, and the sound within 50 ms of them.
 *
 * @module
 */
import assert from "node:assert/strict";
import { readPackets } from "../../../mod.ts";
import { Mp4Stream } from "../../../streams/record/mod.ts";
import { concat } from "../../harness/bytes.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { FLASHES, framesOf, skewsOf } from "./support.ts";

const H264 = "-c:v libx264 -preset veryfast -g 25 -bf 3";
const G711 = "-c:a pcm_alaw -ar 8000";
/** A master playlist, whose sound has a playlist of its own. */
const APART =
  "-c:a aac -hls_time 1 -hls_list_size 0 -map 0 -map 1 -master_pl_name master.m3u8";
const CASES: Record<string, string> = {
  "aac.mp4": `${H264} -c:a aac`,
  "fast.mp4": `${H264} -c:a libopus -movflags faststart`,
  "fragments.mp4": `${H264} -c:a aac -movflags frag_keyframe+delay_moov`,
  "g711.mov": `-c:v mjpeg ${G711}`,
  "aac.mkv":
    "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=25 -c:a aac",
  "opus.webm": "-c:v libvpx-vp9 -deadline realtime -c:a libopus",
  "av1.mkv": "-c:v libaom-av1 -cpu-used 8 -usage realtime -c:a libopus",
  "aac.flv": `${H264} -c:a aac`,
  "g711.flv": `-c:v flv ${G711}`,
  "aac.ts": `${H264} -c:a aac`,
  "ts.m3u8": `${H264} -c:a aac -hls_time 1 -hls_list_size 0`,
  "mp4.m3u8":
    `${H264} -c:a aac -hls_time 1 -hls_list_size 0 -hls_segment_type fmp4`,
  "aac.avi": `${H264} -c:a aac`,
  "g711.avi": `-c:v mjpeg -c:a pcm_mulaw -ar 16000 -ac 2`,
  "hevc.avi":
    `-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=25 -vtag HEVC ${G711}`,
  "apart-ts.m3u8": `${H264} ${APART}`,
  "apart-mp4.m3u8": `${H264} ${APART} -hls_segment_type fmp4`,
  "joined.ts": "",
  "mp3.mkv": `${H264} -c:a libmp3lame`,
};

const folder = Deno.makeTempDirSync();
let failures = 0;
for (const [name, flags] of Object.entries(CASES)) {
  const isApart = flags.includes(APART);
  const path = `${folder}/${isApart ? "master.m3u8" : name}`;
  const copy = `${folder}/copy.mp4`;
  if (isApart) {
    const streams = ["-var_stream_map", "v:0,agroup:a a:0,agroup:a"];
    ffmpeg(
      ...FLASHES,
      "-t",
      "4",
      ...flags.split(" "),
      ...streams,
      `${folder}/%v-${name}`,
    );
  } else if (flags) ffmpeg(...FLASHES, "-t", "4", ...flags.split(" "), path);
  else {
    const part = Deno.readFileSync(`${folder}/aac.ts`);
    Deno.writeFileSync(path, concat(part, part));
  }
  const expected = framesOf(path);
  const canStream = !/m3u8|aac.mp4|mov/.test(name);
  for (const streams of canStream ? [false, true] : [false]) {
    const events: string[] = [];
    const onEvent = (event: object): void =>
      void events.push(JSON.stringify(event));
    try {
      const source = streams
        ? (await Deno.open(path)).readable
        : new URL(`file://${path}`);
      await Deno.writeFile(
        copy,
        readPackets(source, { audio: true, onEvent }).pipeThrough(
          new Mp4Stream({ onEvent }),
        ),
      );
      assert.ok(
        expected.length >= 100 && framesOf(copy).join() === expected.join(),
        "The frames differ",
      );
      const skews = name === "mp3.mkv" ? undefined : skewsOf(copy);
      if (skews) {
        assert.ok(
          skews.length >= 3 && skews.every((skew) => Math.abs(skew) <= 50),
          `Skews: ${skews}`,
        );
      }
      if (flags) {
        assert.match(events.join(), skews ? /^$/ : /sound is left out, as mp3/);
      }
      console.log(
        `pass ${name}${streams ? ", as a stream" : ""}: ${skews ?? "no sound"}`,
      );
    } catch (error) {
      failures++;
      console.log(
        `FAILED  ${name}${streams ? ", as a stream" : ""}: ${error} ${events}`,
      );
    }
  }
}
Deno.removeSync(folder, { recursive: true });
Deno.exit(failures > 0 ? 1 : 0);
