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
  /** The kinds of clip that it is timed on, if not on all. */
  readonly kinds?: readonly Clip["kind"][];
  command(file: string, kind?: Clip["kind"]): Command;
}

const DEMUXERS = { deep: "h264", jpeg: "mjpeg", h263: "h263", theora: "ogg" };

function ffmpegArguments(file: string, kind: Clip["kind"]): string[] {
  const quiet = ["-nostdin", "-v", "error", "-progress", "pipe:1"];
  const input = [
    "-threads",
    "1",
    "-f",
    kind ? DEMUXERS[kind] : "h264",
    "-i",
    file,
  ];
  return [...quiet, ...input, "-threads", "1", "-f", "null", "-"];
}

/** The default path with borrowed frames: like the others, it copies nothing. */
export const FRAMEPIPE: Contestant = {
  name: "framepipe",
  command: (file) => [...DENO_RUN, runnerPath("framepipe"), "borrowed", file],
};

/** The yardstick. */
export const NATIVE: Contestant = {
  name: "native FFmpeg",
  command: (file, kind) => ["ffmpeg", ...ffmpegArguments(`file:${file}`, kind)],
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
    kinds: [undefined, "deep"],
    command: (file) => [...FRAMEPIPE.command(file), "2"],
  },
  {
    name: "ffmpeg.wasm",
    command: (
      file,
      kind,
    ) => [
      ...DENO_RUN,
      configFlag("bench"),
      runnerPath("ffmpeg_wasm"),
      file,
      ...ffmpegArguments("/input", kind),
    ],
  },
  NATIVE,
  {
    name: "framepipe, to RGBA",
    kinds: ["jpeg"],
    command: (file) => [...DENO_RUN, runnerPath("framepipe"), "rgba", file],
  },
  {
    name: "jpeg-js, to RGBA",
    kinds: ["jpeg"],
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
    kinds: [undefined],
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
