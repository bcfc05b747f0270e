/** The `trace` command. @module */
import { readTraceText, type TraceRange } from "../streams/trace/mod.ts";
import { oneOf, parseArguments } from "./arguments.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { report, writeStdout } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  json: { type: "boolean" },
  depth: { type: "string" },
  frame: { type: "string" },
  macroblock: { type: "string" },
  strict: { type: "boolean" },
  "keep-going": { type: "boolean" },
} as const;

const DEPTHS = ["headers", "elements", "bins"] as const;

function parseRanges(flag: string, text?: string): TraceRange[] | undefined {
  return text?.split(",").map((range) => {
    const [, first, dash, last] =
      /^(\d{1,15})(-?)((?<=-)\d{1,15})?$/.exec(range) ?? [];
    const end = dash ? Number(last ?? Infinity) : Number(first);
    if (end >= Number(first)) return [Number(first), end];
    throw new UsageError(
      `${flag} must be numbers or ranges, such as 3 or 0,5-9,20-: received ${text}`,
    );
  });
}

/** Prints the syntax elements of the input. */
export async function traceCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const options = {
    json: flags.json,
    strict: flags.strict,
    keepGoing: flags["keep-going"],
    depth: oneOf("--depth", flags.depth, DEPTHS),
    frames: parseRanges("--frame", flags.frame),
    macroblocks: parseRanges("--macroblock", flags.macroblock),
  };
  const input = await Input.open(name, flags);
  let empty = true;
  for await (
    const text of readTraceText(input.source(), {
      ...options,
      ...input.options,
    })
  ) {
    writeStdout(text);
    empty = false;
  }
  if (empty) {
    report("warning: the input ends before the frames that were asked for");
  }
}
