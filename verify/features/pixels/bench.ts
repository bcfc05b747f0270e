/**
 * `deno task verify pixels-bench`: times pixel conversion against
 * ffmpeg.wasm in one run. Fails unless 1080p to RGBA is at least twice as fast.
 *
 * FFmpeg's time is that of a run which converts a looped frame, less that of
 * the same run with no conversion. Each figure is the best of several rounds.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import {
  allocationSize,
  type CopyOptions,
  copyPixels,
} from "../../../streams/frame/pixels/copy.ts";
import { makePicture, type PictureSpec } from "./pictures.ts";

const WIDTH = 1920, HEIGHT = 1080;
const FRAMES = 20, ROUNDS = 8;
const REQUIRED_RATIO = 2;

/** The sources, by FFmpeg's names. */
const SOURCES = {
  yuv420p: {},
  yuvj420p: { jfif: true, colorSpace: { fullRange: true } },
  yuv444p: { format: "I444" },
  yuv420p10le: { format: "I420P10" },
  yuv422p10le: { format: "I422P10" },
} satisfies Record<string, Partial<PictureSpec>>;

/**
 * Our options, FFmpeg's name for the format, and the source unless it is
 * yuv420p. The first case is judged.
 */
const CASES: readonly [CopyOptions, string, (keyof typeof SOURCES)?][] = [
  [{ format: "RGBA" }, "rgba"],
  [{ format: "RGB" }, "rgb24"],
  [{ format: "RGB565" }, "rgb565le"],
  [{ format: "NV12" }, "nv12"],
  [{ format: "YUY2" }, "yuyv422"],
  [{ format: "GRAY" }, "gray"],
  [{ format: "RGBA", width: 320, height: 180 }, "rgba"],
  [{ format: "RGBA", width: 1280, height: 720 }, "rgba"],
  [{ format: "RGBA", width: 2560, height: 1440 }, "rgba"],
  [{ format: "I420", width: 1280, height: 720 }, "yuv420p"],
  [{ format: "RGBA" }, "rgba", "yuvj420p"],
  [{ format: "RGBA" }, "rgba", "yuv444p"],
  [{ format: "RGBA" }, "rgba", "yuv422p10le"],
  [{ format: "RGBA", width: 320, height: 180 }, "rgba", "yuv422p10le"],
  [{ format: "I420" }, "yuv420p", "yuv420p10le"],
];

interface FFmpeg {
  readonly FS: { writeFile(path: string, bytes: Uint8Array): void };
  exec(...args: string[]): number;
  reset(): void;
}

async function loadFFmpeg(): Promise<FFmpeg> {
  const { default: create } = await import("@ffmpeg/core");
  const core = import.meta.resolve("@ffmpeg/core");
  const wasm = createRequire(core).resolve("@ffmpeg/core/wasm");
  // It is built for a worker, and asks where its script lies.
  Object.defineProperty(globalThis, "location", {
    value: new URL(core),
    configurable: true,
  });
  return await create({ wasmBinary: readFileSync(wasm) });
}

/**
 * Milliseconds for each of `FRAMES` frames. The clock also counts other
 * programs, and processor time the compiler's threads, so the lesser is truer.
 */
function time(work: () => void): number {
  const usage = process.cpuUsage(), start = performance.now();
  work();
  const elapsed = performance.now() - start;
  const { user, system } = process.cpuUsage(usage);
  return Math.min(elapsed, (user + system) / 1000) / FRAMES;
}

function runFFmpeg(ffmpeg: FFmpeg, source: string, filter: string): void {
  // deno-fmt-ignore
  const status = ffmpeg.exec(
    "-v", "error", "-f", "rawvideo", "-pix_fmt", source,
    "-s", `${WIDTH}x${HEIGHT}`, "-i", "in.yuv",
    "-vf", `loop=${FRAMES - 1}:1,${filter}`, "-f", "null", "-",
  );
  ffmpeg.reset();
  if (status !== 0) throw new Error(`ffmpeg.wasm failed on ${filter}`);
}

console.log("| 1080p in | To | framepipe, ms | ffmpeg.wasm, ms | Ratio |");
console.log("| --- | --- | --- | --- | --- |");
const ratios = [];
for (const [options, pixelFormat, source = "yuv420p"] of CASES) {
  // One instance crashes after a few hundred runs.
  const ffmpeg = await loadFFmpeg();
  const picture = makePicture({
    width: WIDTH,
    height: HEIGHT,
    padding: 64,
    ...SOURCES[source],
  });
  const raw = new Uint8Array(allocationSize(picture));
  copyPixels(picture, raw);
  ffmpeg.FS.writeFile("in.yuv", raw);
  const { format, width = WIDTH, height = HEIGHT } = options;
  const out = new Uint8Array(allocationSize(picture, options));
  const contenders = [
    () => {
      for (let i = 0; i < FRAMES; i++) copyPixels(picture, out, options);
    },
    () =>
      runFFmpeg(
        ffmpeg,
        source,
        `scale=${width}:${height},format=${pixelFormat}`,
      ),
    () => runFFmpeg(ffmpeg, source, "null"),
  ];
  const best = contenders.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    contenders.forEach((work, i) => best[i] = Math.min(best[i], time(work)));
  }
  const ours = best[0], theirs = best[1] - best[2];
  const cells = [
    ours.toFixed(2),
    theirs.toFixed(2),
    (theirs / ours).toFixed(1),
  ];
  console.log(
    `| ${source} | ${format}, ${width}×${height} | ${cells.join(" | ")} |`,
  );
  ratios.push(theirs / ours);
}

if (!(ratios[0] >= REQUIRED_RATIO)) {
  console.error(`RGBA must be ${REQUIRED_RATIO} times as fast as ffmpeg.wasm`);
  Deno.exitCode = 1;
}
