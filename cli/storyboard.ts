/** The `storyboard` and `preview` commands. @module */
import { basename } from "node:path";
import { openVideo, type Video } from "../streams/image/mod.ts";
import {
  type Flags,
  parseArguments,
  positiveNumber,
  secondsOf,
  sideOf,
  threadsOf,
} from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { writeOutput } from "./output_file.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { refuseTerminal } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  "output": { type: "string", short: "o" },
  "width": { type: "string" },
  "strict": { type: "boolean" },
  "threads": { type: "string" },
} as const;

async function withVideo<T>(
  name: string,
  flags: Flags<typeof FLAGS>,
  job: (video: Video) => Promise<T>,
): Promise<[T, Input]> {
  const threads = threadsOf(flags.threads);
  const input = await Input.open(name, flags);
  if (input.isLive) {
    throw new UsageError("A live session has no length: record it first");
  }
  const damage = new DamageLog();
  const video = await openVideo(input.source(), {
    ...input.options,
    strict: flags.strict,
    threads,
    onEvent: damage.onEvent,
  });
  const result = await job(video).finally(video.close);
  damage.finish();
  return [result, input];
}

/** Writes a WebVTT file, and its sprite sheets beside it. */
export async function storyboardCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, {
    ...FLAGS,
    "every": { type: "string" },
    "key-frame": { type: "boolean" },
  });
  const { output = "" } = flags;
  if (!/\.vtt$/i.test(output)) {
    throw new UsageError("The output must be a WebVTT file: add -o NAME.vtt");
  }
  const pathOf = (index: number): string =>
    `${output.slice(0, -4)}-${index}.jpg`;
  const options = {
    every: positiveNumber("--every", flags.every, [0.001, 1e9]),
    width: sideOf("--width", flags.width),
    keyFrame: flags["key-frame"],
    url: (index: number): string => encodeURIComponent(basename(pathOf(index))),
  };
  const [{ images, vtt }, input] = await withVideo(
    name,
    flags,
    (video) => video.storyboard(options),
  );
  images.forEach((image, i) => writeOutput(pathOf(i), image, input));
  writeOutput(output, vtt, input);
}

/** Writes a short loop as a GIF. */
export async function previewCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, {
    ...FLAGS,
    height: { type: "string" },
    start: { type: "string" },
    duration: { type: "string" },
    fps: { type: "string" },
  });
  const { output = "" } = flags;
  if (!/^-$|\.gif$/i.test(output)) {
    throw new UsageError("The output must be a GIF file: add -o NAME.gif");
  }
  refuseTerminal(output);
  const options = {
    width: sideOf("--width", flags.width),
    height: sideOf("--height", flags.height),
    start: secondsOf("--start", flags.start),
    duration: positiveNumber("--duration", flags.duration, [0.01, 600]),
    fps: positiveNumber("--fps", flags.fps, [0.01, 50]),
  };
  const [gif, input] = await withVideo(
    name,
    flags,
    (video) => video.preview(options),
  );
  writeOutput(output, gif, input);
}
