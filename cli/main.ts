/**
 * The `framepipe` command line. `docs/reference/cli.md` is its manual.
 *
 * @module
 */
import { DecodeError, VERSION } from "../mod.ts";
import { decodeCommand } from "./decode.ts";
import { IoError, UsageError } from "./failure.ts";
import {
  CYCLES_HELP,
  DECODE_HELP,
  HELP,
  MOTION_HELP,
  PREVIEW_HELP,
  PROBE_HELP,
  RECORD_HELP,
  STORYBOARD_HELP,
  THUMBNAIL_HELP,
  TRACE_HELP,
} from "./help.ts";
import { Input } from "./input.ts";
import { isProgram } from "./node_system.ts";
import { OutputFile } from "./output_file.ts";
import { probeCommand } from "./probe.ts";
import { system } from "./system.ts";
import { print, report, showStatus } from "./terminal.ts";

const COMMANDS = new Map([
  ["decode", { run: decodeCommand, help: DECODE_HELP }],
  ["probe", { run: probeCommand, help: PROBE_HELP }],
  ["thumbnail", {
    run: async (args: string[]) =>
      (await import("./thumbnail.ts")).thumbnailCommand(args),
    help: THUMBNAIL_HELP,
  }],
  ["storyboard", {
    run: async (args: string[]) =>
      (await import("./storyboard.ts")).storyboardCommand(args),
    help: STORYBOARD_HELP,
  }],
  ["preview", {
    run: async (args: string[]) =>
      (await import("./storyboard.ts")).previewCommand(args),
    help: PREVIEW_HELP,
  }],
  ["record", {
    run: async (args: string[]) =>
      (await import("./record.ts")).recordCommand(args),
    help: RECORD_HELP,
  }],
  ["trace", {
    run: async (args: string[]) =>
      (await import("./trace.ts")).traceCommand(args),
    help: TRACE_HELP,
  }],
  ["motion", {
    run: async (args: string[]) =>
      (await import("./motion.ts")).motionCommand(args),
    help: MOTION_HELP,
  }],
  ["cycles", {
    run: async (args: string[]) =>
      (await import("./cycles.ts")).cyclesCommand(args),
    help: CYCLES_HELP,
  }],
]);

function isHelp(argument: string): boolean {
  return argument === "--help" || argument === "-h";
}

async function run([name, ...args]: string[]): Promise<void> {
  if (name === "help" || isHelp(name)) {
    return print(COMMANDS.get(args[0])?.help ?? HELP);
  }
  if (name === "--version") return print(VERSION);
  const command = COMMANDS.get(name);
  if (command === undefined) {
    const fault = name === undefined ? "No command" : `Unknown command ${name}`;
    throw new UsageError(
      `${fault}: use one of ${[...COMMANDS.keys()].join(", ")}`,
    );
  }
  if (args.some(isHelp)) return print(command.help);
  await command.run(args);
}

/** Runs a command, and gives its exit status. */
async function main(args: string[]): Promise<number> {
  try {
    // Frames that were written before a fault in the input are kept.
    await run(args).finally(OutputFile.closeAll);
    return 0;
  } catch (error) {
    showStatus("");
    if (error instanceof IoError && error.pipeClosed) return 0;
    if (error instanceof UsageError) {
      const topic = COMMANDS.has(args[0]) ? `${args[0]} ` : "";
      report(`${error.message} (see framepipe ${topic}--help)`);
      return 2;
    }
    // Anything else is a bug, whose stack trace is wanted.
    const expected = error instanceof DecodeError || error instanceof IoError ||
      error instanceof DOMException && error.name === "NetworkError";
    if (!expected) throw error;
    report(error.message);
    return 1;
  } finally {
    await Input.close();
  }
}

// Exits outright, since a read of input that is no longer needed may never end.
if (import.meta.main ?? isProgram(import.meta.url)) {
  main(system.args).then((status) => system.exit(status));
}
