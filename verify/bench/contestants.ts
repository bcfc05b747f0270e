/** The decoders that are timed. @module */
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Command, DENO_RUN, run } from "../harness/programs.ts";
import { pathOf } from "../harness/source_files.ts";
import { configFlag } from "../harness/tools.ts";
import type { Clip } from "./clips.ts";

/** A decoder, as a process that decodes one file: on one thread, unless its name says more. */
export interface Contestant {
  readonly name: string;
  /** A peer may leave its frame count unsaid, and may fail on a clip. */
  readonly peer?: boolean;
  /** For a variant: what it is a variant of, unless that is `FRAMEPIPE`. */
  readonly variantOf?: Contestant;
  /** Whether it is timed on a clip. By default it is on all. */
  takes?(clip: Clip): boolean;
  command(file: string, clip?: Clip): Command;
}

const QUIET = ["-nostdin", "-v", "error", "-progress", "pipe:1"];

function ffmpegWasm(file: string): Command {
  return [...DENO_RUN, configFlag("bench"), runnerPath("ffmpeg_wasm"), file];
}

function ffmpegArguments(file: string, clip: Clip, threads = "1"): string[] {
  const input = ["-threads", threads, "-f", clip.demuxer, "-i", file];
  return [...QUIET, ...input, "-threads", "1", "-f", "null", "-"];
}

const isJpeg = ({ codec }: Clip): boolean => codec === "jpeg";
const hasThreads = ({ codec }: Clip): boolean =>
  !["jpeg", "h263", "theora"].includes(codec);

/** The default path with borrowed frames: like the others, it copies nothing. */
export const FRAMEPIPE: Contestant = {
  name: "framepipe",
  command: (file) => [...DENO_RUN, runnerPath("framepipe"), "borrowed", file],
};

/** The yardstick. */
export const NATIVE: Contestant = {
  name: "native FFmpeg",
  command: (
    file,
    clip,
  ) => ["ffmpeg", ...ffmpegArguments(`file:${file}`, clip!)],
};

export const FFMPEG_WASM: Contestant = {
  name: "ffmpeg.wasm",
  // It is built without an AV1 decoder.
  takes: ({ codec }) => codec !== "av1",
  command: (
    file,
    clip,
  ) => [...ffmpegWasm(file), ...ffmpegArguments("/input", clip!)],
};

/** The checkout has hundreds of files to read at the start, and the package few. */
export const PACKAGE: Contestant = {
  name: "npm package",
  command: (
    file,
  ) => [...DENO_RUN, installedRunner("framepipe"), "borrowed", file],
};

/** From an MP4 to a PNG of its first picture, 320 pixels wide. */
export const THUMBNAILERS: readonly Contestant[] = [
  {
    name: PACKAGE.name,
    command: (file) => [...DENO_RUN, installedRunner("thumbnail"), file],
  },
  {
    name: FFMPEG_WASM.name,
    command: (file) => [
      ...ffmpegWasm(file),
      ...QUIET,
      ..."-i /input -frames:v 1 -vf scale=320:-1 /output.png".split(" "),
    ],
  },
];

/** Other ways to use framepipe, and what they are held against. */
export const VARIANTS: readonly Contestant[] = [
  {
    name: "two threads",
    takes: hasThreads,
    command: (file) => [...FRAMEPIPE.command(file), "2"],
  },
  {
    name: 'threads: "auto"',
    takes: hasThreads,
    command: (file) => [...FRAMEPIPE.command(file), "auto"],
  },
  {
    name: "FFmpeg, two threads",
    variantOf: NATIVE,
    takes: hasThreads,
    command: (file, clip) => [
      "ffmpeg",
      ...ffmpegArguments(`file:${file}`, clip!, "2"),
    ],
  },
  {
    name: "owned frames",
    command: (file) => [...DENO_RUN, runnerPath("framepipe"), "owned", file],
  },
  {
    name: "to RGBA",
    takes: isJpeg,
    command: (file) => [...DENO_RUN, runnerPath("framepipe"), "rgba", file],
  },
  {
    name: "jpeg-js, to RGBA",
    takes: isJpeg,
    command: (file) => [...DENO_RUN, runnerPath("jpeg_js"), file],
  },
];

/**
 * Reads `NAME=COMMAND`. The command is split at spaces outside quotes before
 * the file is put in for `{file}`, or added last, so any file name stays one
 * argument.
 */
export function parsePeer(text: string): Contestant {
  const [, name, line] = /^([^=]+)=(.*\S.*)$/s.exec(text) ?? [];
  if (name === undefined) {
    throw new TypeError(`--peer must be NAME=COMMAND: received ${text}`);
  }
  const quoted = /"([^"]*)"|'([^']*)'/g;
  const words = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g)!
    .map((word) => word.replace(quoted, "$1$2"));
  if (!line.includes("{file}")) words.push("{file}");
  return {
    name,
    peer: true,
    command: (file) => words.map((word) => word.split("{file}").join(file)),
  };
}

/** The last count in the output, as `frames=N`, `frame=N` or `N frames`. */
export function framesReported(output: string): number | undefined {
  const pattern =
    /\bframes?"?[=:] *(\d+)|(?<![\w.])(\d+) frames?\b(?![=:/]| per)/g;
  const last = [...output.matchAll(pattern)].at(-1);
  return last && Number(last[1] ?? last[2]);
}

/** The path of a script in `runners/`. */
export function runnerPath(name: string): string {
  return pathOf(`verify/bench/runners/${name}.ts`);
}

let application: string | undefined;

/** Makes a project that has the npm package in `node_modules`, but none of its dependencies. */
function install(): string {
  const folder = Deno.makeTempDirSync({ prefix: "framepipe-bench-" });
  addEventListener("unload", () => rmSync(folder, { recursive: true }));
  const installed = join(folder, "node_modules/@framepipe/decoder");
  cpSync(bundled(), join(installed, "dist"), { recursive: true });
  cpSync(pathOf("package.json"), join(installed, "package.json"));
  const manifest = { dependencies: { "@framepipe/decoder": "*" } };
  Deno.writeTextFileSync(
    join(folder, "package.json"),
    JSON.stringify(manifest),
  );
  return folder;
}

/** Gives a copy of a runner that imports the installed package. */
function installedRunner(name: string): string {
  const copy = join(application ??= install(), `${name}.ts`);
  const runner = Deno.readTextFileSync(runnerPath(name))
    .replace("../../../mod.ts", "@framepipe/decoder")
    .replace("../../../streams/image/mod.ts", "@framepipe/decoder/image");
  Deno.writeTextFileSync(copy, runner);
  return copy;
}

let dist: string | undefined;

/** Builds `dist/` once, and gives its path. */
export function bundled(): string {
  if (!dist) run(["npm", "run", "--silent", "--prefix", pathOf("."), "bundle"]);
  return dist ??= pathOf("dist");
}
