/**
 * `deno task verify thumbnails`: takes a thumbnail from the middle of a one-hour MP4 on
 * loopback, and measures the memory for one of 1080p. It needs FFmpeg. Times are
 * printed, and decide nothing.
 *
 * @module
 */
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { Buffer } from "node:buffer";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { readFrames, thumbnail } from "../../../streams/image/mod.ts";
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

const folder = Deno.makeTempDirSync();
const served = { bytes: 0, requests: 0 };

function serve(path: string): Deno.HttpServer<Deno.NetAddr> {
  const { size } = Deno.statSync(path);
  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen(): void {} },
    (request) => {
      const range = /(\d+)-(\d+)/.exec(request.headers.get("range") ?? "");
      const start = Number(range?.[1] ?? 0);
      const end = Math.min(Number(range?.[2] ?? size), size - 1);
      served.bytes += end + 1 - start;
      served.requests++;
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
  const share = served.bytes / size;
  report(
    share < MAX_SHARE,
    `one hour: read ${megabytes(served.bytes)} of ${megabytes(size)}, ${
      (100 * share).toFixed(2)
    }%, in ${served.requests} requests`,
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

  const peer = [
    configFlag("bench"),
    runnerPath("ffmpeg_wasm"),
    hour,
    ...seek(AT, "/input"),
    "-vf",
    "scale=320:-1",
    "/out.png",
  ];
  let [ours, theirs] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    ours = Math.min(ours, await time(...command));
    theirs = Math.min(theirs, await time(...peer));
  }
  console.log(
    `     from a cold start: ${ours.toFixed(0)} ms, and ffmpeg.wasm ${
      theirs.toFixed(0)
    } ms: ${(ours / theirs).toFixed(2)} of its time`,
  );
}

function checkMemory(): void {
  const clip = join(folder, "1080p.mp4");
  encodeClip(clip, "1920:1080", "4M");
  const script = pathOf("verify/features/thumbnails/footprint.ts");
  for (const format of ["png", "jpeg"]) {
    for (const width of [320, 1920]) {
      const options = JSON.stringify({ at: 1.9, width, format });
      const command = [...DENO_RUN, "-q", script, clip, options];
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
  checkMemory();
} finally {
  Deno.removeSync(folder, { recursive: true });
}
