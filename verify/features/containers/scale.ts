/**
 * `deno task verify containers-scale [PATTERN]`: ten times the length costs
 * about ten times the processor time, in each container and each way of sampling.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { cpuUsage } from "node:process";
import { DecodeStream, probe } from "../../../mod.ts";
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { report } from "../../harness/report.ts";
import { asDhav, streamOf } from "./reading.ts";

const SECONDS = 40;
/** Ten, and what the noise of a short run adds. Quadratic time would give a hundred. */
const MAX_RATIO = 16;
/** Shorter times are taken as this, as they are mostly noise. */
const MIN_MILLISECONDS = 8;

const H264 = "-c:v libx264 -preset ultrafast -g 20";
const FRAGMENTS = "-movflags frag_keyframe+empty_moov+default_base_moof";
/** The clip to repeat, and FFmpeg's arguments. */
const FILES: Readonly<Record<string, readonly [string, string]>> = {
  "plain.mp4": ["h264.mp4", ""],
  "indexed.mp4": ["h264.mp4", FRAGMENTS],
  "walked.mp4": ["h264.mp4", `${FRAGMENTS}+skip_trailer`],
  "cues.mkv": ["h264.mp4", ""],
  "live.mkv": ["h264.mp4", "-live 1"],
  "plain.flv": ["h264.mp4", ""],
  "plain.avi": ["vp8.mkv", "-r 10"],
  "plain.m2t": ["h264.mp4", "-f mpegts"],
  "plain.vob": ["h264.m2t", ""],
  "plain.dav": ["h264.mp4", "-f mpegts"],
  "plain.ivf": ["vp8.mkv", ""],
  "plain.ogv": ["theora.mkv", ""],
};
const CLIPS = {
  "h264.mp4": H264,
  "h264.m2t": `${H264} -f mpegts`,
  "vp8.mkv": "-c:v libvpx -g 20",
  "theora.mkv": "-c:v libtheora -g 20",
};

const drain = (frames: ReadableStream<{ close(): void }>): Promise<void> =>
  frames.pipeTo(new WritableStream({ write: (frame) => frame.close() }));

const WAYS: Readonly<Record<string, (bytes: Uint8Array) => Promise<unknown>>> =
  {
    all: (bytes) => drain(streamOf(bytes).pipeThrough(new DecodeStream())),
    every: (bytes) => drain(readFrames(bytes, { every: 4.5 })),
    keys: (bytes) => drain(readFrames(bytes, { every: 3, keyFrame: true })),
    streamed: (bytes) => drain(readFrames(streamOf(bytes), { every: 4.5 })),
    last: (bytes) => thumbnail(bytes, { at: 1e6 }),
    probe: (bytes) => probe(bytes),
  };

/** The least processor time of two runs, in milliseconds. */
async function cost(work: () => Promise<unknown>): Promise<number> {
  let least = Infinity;
  for (let round = 0; round < 2; round++) {
    const before = cpuUsage();
    await work();
    const { user, system } = cpuUsage(before);
    least = Math.min(least, (user + system) / 1000);
  }
  return Math.max(least, MIN_MILLISECONDS);
}

const folder = Deno.makeTempDirSync();

function make(name: string, args: string): Buffer {
  const path = join(folder, name);
  ffmpeg(...args.split(" ").filter(Boolean), path);
  return Buffer.from(Deno.readFileSync(path));
}

async function checkLinear(): Promise<void> {
  for (const [name, encoder] of Object.entries(CLIPS)) {
    make(name, `-f lavfi -i testsrc2=s=32x32:r=10:d=${SECONDS} ${encoder}`);
  }
  for (const [name, [clip, args]] of Object.entries(FILES)) {
    if (!new RegExp(Deno.args[0] ?? "").test(name)) continue;
    const repeat = (loops: number): Uint8Array | Promise<Uint8Array> => {
      const input = `-stream_loop ${loops} -i ${join(folder, clip)}`;
      const file = make(name, `${input} -c copy ${args}`);
      return name.endsWith(".dav") ? asDhav(file) : file;
    };
    const [short, long] = [await repeat(0), await repeat(9)];
    assert(long.length > 5 * short.length, `${name} did not grow`);
    const ratios: Record<string, number> = {};
    for (const [way, read] of Object.entries(WAYS)) {
      // The long one comes first, so that compiling does not flatter the ratio.
      ratios[way] = await cost(() => read(long)) /
        await cost(() => read(short));
    }
    const text = Object.entries(ratios)
      .map(([way, ratio]) => `${way} ${ratio.toFixed(1)}`).join(", ");
    report(Math.max(...Object.values(ratios)) < MAX_RATIO, `${name}: ${text}`);
  }
}

try {
  await checkLinear();
} finally {
  Deno.removeSync(folder, { recursive: true });
}
