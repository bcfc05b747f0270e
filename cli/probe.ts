/** The `probe` command. @module */
import { probe, type StreamInfo } from "../mod.ts";
import { parseArguments } from "./arguments.ts";
import { Input } from "./input.ts";
import { print } from "./terminal.ts";

function describe(info: StreamInfo): string {
  const { primaries, transfer, matrix, fullRange } = info.colorSpace;
  const rows = {
    codec: `${info.codec} (${info.codecString})`,
    profile: info.profile,
    level: info.level,
    width: info.width,
    height: info.height,
    format: info.format,
    scan: info.interlaced ? "interlaced" : "progressive",
    primaries,
    transfer,
    matrix,
    range: fullRange === null ? null : fullRange ? "full" : "limited",
    "frame rate": info.frameRate && Number(info.frameRate.toFixed(3)),
    memory: `${(info.memory / 1e6).toFixed(1)} MB`,
  };
  return Object.entries(rows)
    .map(([name, value]) => `${name}:`.padEnd(12) + (value ?? "unknown"))
    .join("\n");
}

/** Prints what the input's headers say. */
export async function probeCommand(args: string[]): Promise<void> {
  const { input, flags } = await parseArguments(args, {
    json: { type: "boolean" },
  });
  const info = await probe((await Input.open(input)).stream);
  print(flags.json ? JSON.stringify(info, null, 2) : describe(info));
}
