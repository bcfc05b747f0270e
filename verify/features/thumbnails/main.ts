/**
 * `deno task verify thumbnails`: takes a thumbnail from the middle of a one-hour MP4 on
 * loopback, and measures the memory for one of 1080p. It counts the bytes of all
 * five jobs on one URL, and measures the storyboard of an hour. It needs FFmpeg.
 * Times are printed, and decide nothing.
 *
 * @module
 */
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import {
  openVideo,
  readFrames,
  thumbnail,
} from "../../../streams/image/mod.ts";
import { runnerPath } from "../../bench/contestants.ts";
import { samplesOf } from "../../harness/bytes.ts";
import { configFlag } from "../../harness/tools.ts";
import { DENO_RUN, run } from "../../harness/programs.ts";
import { megabytes, report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import { encodeClip } from "./tools.ts";

/** Late in a group of pictures, and between two frames. */
const AT = 1801.51;
const MAX_SHARE = 0.02;
const MAX_MEMORY = 64e6;
const ROUNDS = 3;
/** What a storyboard may take more for an hour than for a quarter: its index and images, and compiled code. */
const MAX_GROWTH = 8e6;
/** Without these, V8's collector and compiler take tens of megabytes once, at no set time. */
const STEADY_V8 =
  "--v8-flags=--single-threaded,--max-semi-space-size=1,--no-incremental-marking";
const FOOTPRINT = pathOf("verify/features/thumbnails/footprint.ts");

const folder = Deno.makeTempDirSync();
/** The first and the last byte of each answer of the latest server. */
let served: [number, number][] = [];
const bytesServed = (): number =>
  served.reduce((sum, [start, end]) => sum + end + 1 - start, 0);

function serve(path: string): Deno.HttpServer<Deno.NetAddr> {
  const { size } = Deno.statSync(path);
  served = [];
  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen(): void {} },
    (request) => {
      const range = /(\d+)-(\d+)/.exec(request.headers.get("range") ?? "");
      const start = Number(range?.[1] ?? 0);
      const end = Math.min(Number(range?.[2] ?? size), size - 1);
      served.push([start, end]);
      const body = Readable.toWeb(createReadStream(path, { start, end }));
      const headers = { "content-range": `bytes ${start}-${end}/${size}` };
      return new Response(
        body as ReadableStream,
        range ? { status: 206, headers } : {},
      );
    },
  );
}

/** A fresh process's time in ms. This process stays free to serve it. */
async function time(...args: string[]): Promise<number> {
  const start = performance.now();
  const [program, ...rest] = [...DENO_RUN, ...args];
  const { success, stderr } = await new Deno.Command(program, { args: rest })
    .output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return performance.now() - start;
}

/** Our best time and ffmpeg.wasm's, in words. They take turns, as the machine may be busy. */
async function race(command: string[], peer: string[]): Promise<string> {
  const runner = [configFlag("bench"), runnerPath("ffmpeg_wasm")];
  let [ours, theirs] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    ours = Math.min(ours, await time(...command));
    theirs = Math.min(theirs, await time(...runner, ...peer));
  }
  const share = (ours / theirs).toFixed(2);
  return `${Math.round(ours)} ms, ${share} of ffmpeg.wasm's time`;
}

async function checkHour(): Promise<void> {
  const [clip, hour, png] = ["720p.mp4", "hour.mp4", "out.png"].map((name) =>
    join(folder, name)
  );
  encodeClip(clip, "1280:720", "500k");
  ffmpeg("-stream_loop", "-1", "-i", clip, "-t", "3600", "-c", "copy", hour);
  await using server = serve(hour);
  const url = `http://127.0.0.1:${server.addr.port}/hour.mp4`;

  const command = [
    pathOf("cli/main.ts"),
    "thumbnail",
    url,
    "-o",
    png,
    "--at",
    `${AT}`,
    "--width",
    "320",
  ];
  await time(...command);
  const { size } = Deno.statSync(hour);
  const share = bytesServed() / size;
  report(
    share < MAX_SHARE,
    `one hour: read ${megabytes(bytesServed())} of ${megabytes(size)}, ${
      (100 * share).toFixed(2)
    }%, in ${served.length} requests`,
  );

  const seek = (
    at: number,
    path: string,
  ): string[] => ["-ss", `${at}`, "-i", path, "-frames:v", "1"];
  let same = true;
  for (const at of [0, 1800, AT, 3599.5]) {
    const [frame] = await Array.fromAsync(readFrames(url, { at: [at] }));
    const pixels = samplesOf(frame);
    same &&= Buffer.compare(
      pixels,
      ffmpeg(...seek(at, hour), "-f", "rawvideo", "-"),
    ) === 0;
    if (at !== AT) continue;
    const image = await thumbnail(ReadableStream.from([frame]), { width: 320 });
    same &&= Buffer.compare(image, Deno.readFileSync(png)) === 0;
  }
  report(
    same,
    "one hour: the frames at four times are FFmpeg's, and so is the thumbnail's",
  );

  const peer = [hour, ...seek(AT, "/input"), "-vf", "scale=320:-1", "/out.png"];
  console.log(`     from a cold start: ${await race(command, peer)}`);
}

/** The five jobs of an upload service, on one URL. */
async function checkJobs(
  title: string,
  path: string,
  isShort: boolean,
): Promise<void> {
  await using server = serve(path);
  using video = await openVideo(`http://127.0.0.1:${server.addr.port}/a.mp4`);
  await Promise.all([
    video.thumbnail({ at: "auto", width: 640, format: "jpeg" }),
    video.storyboard(),
  ]);
  await video.preview();
  for await (const frame of video.frames({ fps: 1, end: 10 })) frame.close();
  const { size } = Deno.statSync(path);
  const index = size - indexBytesOf(path);
  const ranges = served.filter(([, end]) => isShort || end >= index)
    .toSorted(([a], [b]) => a - b);
  report(
    ranges.length > 0 &&
      ranges.every(([start], i) => i === 0 || start > ranges[i - 1][1]),
    `five jobs on ${title}: no byte ${
      isShort ? "" : "of the index "
    }twice; read ${megabytes(bytesServed())} of ${
      megabytes(size)
    } in ${served.length} requests`,
  );
}

async function checkStoryboard(): Promise<void> {
  const [clip, short, quarter, hour] = ["group", "short", "quarter", "groups"]
    .map((name) => join(folder, `${name}.mp4`));
  encodeClip(clip, "1280:720", "500k", 10);
  // A second less, since a cut ends a few frames late.
  const lengths = { [short]: 40, [quarter]: 899, [hour]: 3599 };
  for (const [path, seconds] of Object.entries(lengths)) {
    // Each track loops by its own length, so that key frames stay 10 s apart.
    const input = ["-stream_loop", "-1", "-i", clip];
    ffmpeg(
      "-an",
      ...input,
      "-vn",
      ...input,
      "-t",
      `${seconds}`,
      "-c",
      "copy",
      path,
    );
  }
  await checkJobs("40 s", short, true);
  await checkJobs("one hour", hour, false);

  const peer = (filters: string): string[] => [
    hour,
    // With `-discard`, the other frames are not even read.
    ..."-v error -an -discard nokey -skip_frame nokey -i /input -vsync passthrough"
      .split(" "),
    // Writing JPEG, ffmpeg.wasm hangs at the fourth sheet. Bitmaps also cost it less.
    ...["-vf", `${filters}scale=160:-1:flags=area,tile=10x10`, "/out%d.bmp"],
  ];
  const vtt = join(folder, "seek.vtt");
  const command = [pathOf("cli/main.ts"), "storyboard", hour, "-o", vtt];
  const cases = [[100, [], "fps=1/36,"], [360, ["--every=10"], ""]] as const;
  for (const [tiles, flags, filters] of cases) {
    const times = await race([...command, ...flags], peer(filters));
    const cues = Deno.readTextFileSync(vtt).split("-->").length - 1;
    report(cues === tiles, `storyboard of one hour, ${cues} tiles: ${times}`);
  }

  const script = [...DENO_RUN, "-q", STEADY_V8, FOOTPRINT];
  const [less, more] = [quarter, hour].map((path) => {
    const { output } = run([...script, path, '{"every":10}', "storyboard"]);
    const [peak, program] = JSON.parse(output);
    return peak - program;
  });
  report(
    more - less < MAX_GROWTH,
    `storyboard's memory: ${megabytes(less)} for 15 minutes, ${
      megabytes(more)
    } for an hour`,
  );
}

/** The size of the `moov` box, which FFmpeg writes last. */
function indexBytesOf(path: string): number {
  const file = Deno.readFileSync(path), view = new DataView(file.buffer);
  let at = 0;
  while (at + view.getUint32(at) < file.length) at += view.getUint32(at);
  return file.length - at;
}

function checkMemory(): void {
  const clip = join(folder, "1080p.mp4");
  encodeClip(clip, "1920:1080", "4M");
  for (const format of ["png", "jpeg"]) {
    for (const width of [320, 1920]) {
      const options = JSON.stringify({ at: 1.9, width, format });
      const command = [...DENO_RUN, "-q", FOOTPRINT, clip, options];
      // The first run may have to compile TypeScript.
      run(command);
      const [peak, program] = JSON.parse(run(command).output);
      report(
        peak - program < MAX_MEMORY,
        `1080p to ${format}, ${width} wide: ${megabytes(peak - program)}, and ${
          megabytes(program)
        } more of Deno's program file`,
      );
    }
  }
}

try {
  await checkHour();
  await checkStoryboard();
  checkMemory();
} finally {
  Deno.removeSync(folder, { recursive: true });
}
