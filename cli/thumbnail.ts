/** The `thumbnail` command. @module */
import type { DecoderOptions } from "../mod.ts";
import {
  contactSheet,
  thumbnail,
  type ThumbnailOptions,
} from "../streams/image/mod.ts";
import {
  fitOf,
  oneOf,
  parseArguments,
  positiveInteger,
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
  "at": { type: "string" },
  "width": { type: "string" },
  "height": { type: "string" },
  "fit": { type: "string" },
  "format": { type: "string" },
  "quality": { type: "string" },
  "key-frame": { type: "boolean" },
  "sheet": { type: "string" },
  "strict": { type: "boolean" },
  "threads": { type: "string" },
} as const;

/** Writes one picture of the input. */
export async function thumbnailCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output } = flags;
  if (!output) throw new UsageError("No output is given: add -o NAME.png");
  refuseTerminal(output);
  const grid = flags.sheet === undefined ? undefined : gridOf(flags.sheet);
  if (grid && (flags.at ?? flags.height) !== undefined) {
    throw new UsageError("--sheet goes with neither --at nor --height");
  }
  const damage = new DamageLog();
  const decoding: DecoderOptions = {
    strict: flags.strict,
    threads: threadsOf(flags.threads),
    onEvent: damage.onEvent,
  };
  const options = {
    ...decoding,
    ...grid,
    at: timeOf(flags.at),
    width: sideOf("--width", flags.width),
    height: sideOf("--height", flags.height),
    fit: fitOf(flags),
    format: formatOf(output, flags.format),
    quality: positiveInteger("--quality", flags.quality, 100),
    keyFrame: flags["key-frame"],
  };
  if (grid && (options.width ?? Infinity) < grid.columns) {
    throw new UsageError("--width must give each column of --sheet a pixel");
  }

  const input = await Input.open(name, flags);
  if (input.isLive && flags.at?.endsWith("%")) {
    throw new UsageError("A live session has no length: give --at in seconds");
  }
  const video = await input.video(decoding);
  const image = await (grid ? contactSheet : thumbnail)(video, {
    ...options,
    ...input.options,
  });
  damage.finish();
  writeOutput(output, image, input);
}

function timeOf(at: string | undefined): ThumbnailOptions["at"] {
  const isShare = /^[\d.]+%$/.test(at ?? "") && Number(at!.slice(0, -1)) <= 100;
  if (isShare) return `${Number(parseFloat(at!).toFixed(4))}%`;
  return at === "auto" ? at : secondsOf("--at", at);
}

function gridOf(text: string): { columns: number; rows: number } {
  const [, columns, rows] = /^(\d+)x(\d+)$/.exec(text) ?? [];
  if (columns === undefined) {
    throw new UsageError(`--sheet must be such as 4x3: received ${text}`);
  }
  return {
    columns: positiveInteger("--sheet", columns, 64)!,
    rows: positiveInteger("--sheet", rows, 64)!,
  };
}

function formatOf(output: string, flag: string | undefined): "png" | "jpeg" {
  const format = oneOf("--format", flag === "jpg" ? "jpeg" : flag, [
    "png",
    "jpeg",
  ]);
  if (format) return format;
  if (/\.jpe?g$/i.test(output)) return "jpeg";
  if (/^-$|\.png$/i.test(output)) return "png";
  throw new UsageError(
    `The output must be .png, .jpg or -: received ${output}`,
  );
}
