/** The `thumbnail` command. @module */
import type { DecoderOptions } from "../mod.ts";
import { contactSheet, thumbnail } from "../streams/image/mod.ts";
import { oneOf, parseArguments, positiveInteger } from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { OutputFile } from "./output_file.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { writeAll } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  "output": { type: "string", short: "o" },
  "at": { type: "string" },
  "width": { type: "string" },
  "height": { type: "string" },
  "format": { type: "string" },
  "quality": { type: "string" },
  "key-frame": { type: "boolean" },
  "sheet": { type: "string" },
  "strict": { type: "boolean" },
} as const;

const MAX_SIDE = 16384;

/** Writes one picture of the input. */
export async function thumbnailCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output } = flags;
  if (!output) throw new UsageError("No output is given: add -o NAME.png");
  if (output === "-" && Deno.stdout.isTerminal()) {
    throw new UsageError("An image would garble the terminal: redirect it");
  }
  const grid = flags.sheet === undefined ? undefined : gridOf(flags.sheet);
  if (grid && (flags.at ?? flags.height) !== undefined) {
    throw new UsageError("--sheet goes with neither --at nor --height");
  }
  const damage = new DamageLog();
  const decoding: DecoderOptions = {
    strict: flags.strict,
    onEvent: damage.onEvent,
  };
  const options = {
    ...decoding,
    ...grid,
    at: secondsOf(flags.at ?? "0"),
    width: upTo("--width", flags.width, MAX_SIDE),
    height: upTo("--height", flags.height, MAX_SIDE),
    format: formatOf(output, flags.format),
    quality: upTo("--quality", flags.quality, 100),
    keyFrame: flags["key-frame"],
  };
  if (grid && (options.width ?? MAX_SIDE) < grid.columns) {
    throw new UsageError("--width must give each column of --sheet a pixel");
  }

  const input = await Input.open(name, flags);
  const video = await input.video(decoding);
  const image = await (grid ? contactSheet : thumbnail)(video, {
    ...options,
    ...input.options,
  });
  damage.finish();
  if (output === "-") writeAll(Deno.stdout, "to standard output", image);
  else writeAll(new OutputFile(output, input), output, image);
}

function upTo(
  flag: string,
  value: string | undefined,
  max: number,
): number | undefined {
  if (value === undefined) return undefined;
  if (positiveInteger(flag, value) <= max) return Number(value);
  throw new UsageError(`${flag} must be at most ${max}: received ${value}`);
}

function secondsOf(time: string): number {
  if (/^(\d+:){0,2}(\d+\.?\d*|\.\d+)$/.test(time)) {
    return time.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  }
  throw new UsageError(
    `--at must be seconds from 0 up, or a time such as 1:02:03.5: received ${time}`,
  );
}

function gridOf(text: string): { columns: number; rows: number } {
  const [, columns, rows] = /^(\d+)x(\d+)$/.exec(text) ?? [];
  if (columns === undefined) {
    throw new UsageError(`--sheet must be such as 4x3: received ${text}`);
  }
  return {
    columns: upTo("--sheet", columns, 64)!,
    rows: upTo("--sheet", rows, 64)!,
  };
}

function formatOf(output: string, flag: string | undefined): "png" | "jpeg" {
  if (flag !== undefined) {
    return oneOf("--format", flag === "jpg" ? "jpeg" : flag, ["png", "jpeg"]);
  }
  if (/\.jpe?g$/i.test(output)) return "jpeg";
  if (/^-$|\.png$/i.test(output)) return "png";
  throw new UsageError(
    `The output must be .png, .jpg or -: received ${output}`,
  );
}
