/** The decoders that are timed. @module */
import { type Command, DENO_RUN } from "../harness/programs.ts";
import { pathOf } from "../harness/source_files.ts";
import { configFlag } from "../harness/tools.ts";
import type { Clip } from "./clips.ts";

/** A decoder, as a process that decodes one file: on one thread, unless its name says more. */
export interface Contestant {
  readonly name: string;
  /** A peer may leave its frame count unsaid, and may fail on a clip. */
  readonly peer?: boolean;
  /** Whether it is timed on a clip. By default it is on all. */
  takes?(clip: Clip): boolean;
  command(file: string, clip?: Clip): Command;
}

function ffmpegArguments(file: string, clip: Clip): string[] {
  const quiet = ["-nostdin", "-v", "error", "-progress", "pipe:1"];
  const input = ["-threads", "1", "-f", clip.demuxer, "-i", file];
  return [...quiet, ...input, "-threads", "1", "-f", "null", "-"];
}

const isJpeg = ({ codec }: Clip): boolean => codec === "jpeg";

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

/** The contestants of every run. */
export const BUILT_IN: readonly Contestant[] = [
  FRAMEPIPE,
  {
    name: "framepipe, owned frames",
    command: (file) => [...DENO_RUN, runnerPath("framepipe"), "owned", file],
  },
  {
    name: "framepipe, two threads",
    takes: ({ codec }) => !["jpeg", "h263", "theora"].includes(codec),
    command: (file) => [...FRAMEPIPE.command(file), "2"],
  },
  {
    name: "ffmpeg.wasm",
    // It is built without an AV1 decoder.
    takes: ({ codec }) => (codec as string) !== "av1",
    command: (file, clip) => [
      ...DENO_RUN,
      configFlag("bench"),
      runnerPath("ffmpeg_wasm"),
      file,
      ...ffmpegArguments("/input", clip!),
    ],
  },
  NATIVE,
  {
    name: "framepipe, to RGBA",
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
