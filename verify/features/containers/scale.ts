/**
 * `deno task verify containers-scale [--fragments N]`: ten times the length costs
 * about ten times the processor time, in each container and each way of sampling,
 * and a live stream keeps nothing for each fragment.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { cpuUsage } from "node:process";
import { parseArgs } from "node:util";
import { DecodeStream, probe } from "../../../mod.ts";
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { megabytes, report } from "../../harness/report.ts";
import { streamOf } from "./reading.ts";

const SECONDS = 40;
/** Ten, and what the noise of a short run adds. Quadratic time would give a hundred. */
const MAX_RATIO = 16;
/** Shorter times are taken as this, as they are mostly noise. */
const MIN_MILLISECONDS = 8;
const MAX_GROWTH = 2e6;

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
  "plain.ivf": ["vp8.mkv", ""],
  "plain.ogv": ["theora.mkv", ""],
};
const CLIPS = {
  "h264.mp4": H264,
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
    const [short, long] = [0, 9].map((loops) =>
      make(
        name,
        `-stream_loop ${loops} -i ${join(folder, clip)} -c copy ${args}`,
      )
    );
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

/** Where the fragments of a live stream start, and where each has its time. */
const LIVE: Readonly<
  Record<string, {
    readonly args: string;
    start(file: Buffer): number;
    stamp(fragment: Buffer, index: number): void;
  }>
> = {
  "live.mp4": {
    args: `${FRAGMENTS}+skip_trailer -video_track_timescale 1000`,
    start: (file) => file.indexOf("moof") - 4,
    stamp: (moof, index) =>
      moof.writeUInt32BE(100 * index, moof.indexOf("tfdt") + 12),
  },
  // Every cluster has the time 0, which the reader has to mend.
  "live.mkv": {
    args: "-live 1",
    start: (file) => file.indexOf("1f43b675", 0, "hex"),
    stamp(): void {},
  },
};

function heapInUse(): number {
  (globalThis as { gc?: () => void }).gc!();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

async function checkLive(count: number): Promise<void> {
  const source = "-f lavfi -i color=s=16x16:r=10 -frames:v 1";
  const encoder = `${H264} -bsf:v filter_units=remove_types=6`;
  for (const [name, { args, start, stamp }] of Object.entries(LIVE)) {
    const file = make(name, `${source} ${encoder} ${args}`);
    const fragment = file.subarray(start(file));
    let [sent, frames, early, late] = [0, 0, 0, 0];
    const live = new ReadableStream<Uint8Array>({
      start: (controller) => controller.enqueue(file.subarray(0, start(file))),
      pull(controller): void {
        stamp(fragment, sent);
        if (sent++ < count) controller.enqueue(new Uint8Array(fragment));
        else controller.close();
      },
    });
    for await (
      const frame of live.pipeThrough(new DecodeStream({ strict: true }))
    ) {
      frame.close();
      if (++frames === Math.floor(count / 5)) early = heapInUse();
      if (frames === count - 50) late = heapInUse();
    }
    report(
      frames === count && late - early < MAX_GROWTH,
      `${name}: ${frames} fragments; the heap goes from ${
        megabytes(early)
      } to ${megabytes(late)}`,
    );
  }
}

const { values } = parseArgs({
  args: Deno.args,
  options: { fragments: { type: "string", default: "1000000" } },
});
try {
  await checkLinear();
  await checkLive(Number(values.fragments));
} finally {
  Deno.removeSync(folder, { recursive: true });
}
