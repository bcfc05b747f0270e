/** The `decode` command. @module */
import { type CopyOptions, DecodeError, type DecoderOptions } from "../mod.ts";
import {
  fitOf,
  oneOf,
  parseArguments,
  positiveInteger,
  positiveNumber,
  secondsOf,
  sideOf,
} from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { parseFormat, pixelsOf } from "./formats.ts";
import { Input } from "./input.ts";
import { planOutput, type Sink } from "./output.ts";
import { Progress } from "./progress.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { system } from "./system.ts";
import { print } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  output: { type: "string", short: "o" },
  md5: { type: "boolean" },
  entropy: { type: "string" },
  concealment: { type: "string" },
  format: { type: "string" },
  frames: { type: "string" },
  "check-hash": { type: "boolean" },
  strict: { type: "boolean" },
  skip: { type: "string" },
  "max-memory": { type: "string" },
  threads: { type: "string" },
  downscale: { type: "string" },
  fps: { type: "string" },
  start: { type: "string" },
  end: { type: "string" },
  width: { type: "string" },
  height: { type: "string" },
  fit: { type: "string" },
  upright: { type: "boolean" },
} as const;

/** Whether the input may turn out to be one picture. A missing file is judged by its name. */
function mayBePhoto(name: string): boolean {
  if (/^-$|^https?:|\.(hei[cf]|avif|jpe?g)$/i.test(name)) return true;
  try {
    system.statSync(name);
    return true;
  } catch {
    return false;
  }
}

/** Decodes the input, and writes or hashes its frames. */
export async function decodeCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output, strict } = flags;
  const entropy = oneOf("--entropy", flags.entropy ?? "packed", [
    "packed",
    "software",
  ]);
  const concealment = oneOf("--concealment", flags.concealment ?? "motion", [
    "motion",
    "slice-copy",
    "frame-copy",
    "off",
  ]);
  const skip = oneOf("--skip", flags.skip ?? "none", [
    "none",
    "non-reference",
    "b",
    "non-key",
  ]);
  const maxMemory = flags["max-memory"] === undefined
    ? undefined
    : 1e6 * positiveInteger("--max-memory", flags["max-memory"]);
  const format = flags.format === undefined
    ? undefined
    : parseFormat(flags.format);
  const limit = flags.frames === undefined
    ? Infinity
    : positiveInteger("--frames", flags.frames);
  const threads = flags.threads === "auto"
    ? "auto" as const
    : positiveInteger("--threads", flags.threads ?? "1");
  const downscale = oneOf("--downscale", flags.downscale ?? "1", [
    "1",
    "2",
    "4",
    "8",
  ]);
  const pixels: CopyOptions = {
    format,
    width: sideOf("--width", flags.width),
    height: sideOf("--height", flags.height),
    fit: fitOf(flags),
    upright: flags.upright,
  };
  if (flags.upright && (format === "YUY2" || format === "UYVY")) {
    throw new UsageError("--upright cannot turn yuyv422 or uyvy422");
  }
  const span = {
    fps: positiveNumber("--fps", flags.fps, 0.001, 1000),
    start: secondsOf("--start", flags.start),
    end: secondsOf("--end", flags.end),
  };
  if ((span.start ?? 0) >= (span.end ?? Infinity)) {
    throw new UsageError("--end must be after --start");
  }
  const openSink = output === undefined
    ? undefined
    : planOutput(output, pixels, mayBePhoto(name) ? 1 : limit, span.fps);
  if (output === "-" && flags.md5) {
    throw new UsageError("--md5 and -o - would both write to standard output");
  }
  if (output === "-" && system.stdout.isTerminal()) {
    throw new UsageError("Raw frames would garble the terminal: redirect them");
  }

  const input = await Input.open(name, flags);
  const md5 = flags.md5
    ? (await import("node:crypto")).createHash("md5")
    : undefined;
  const progress = system.stderr.isTerminal()
    ? new Progress(input, limit)
    : undefined;
  const damage = new DamageLog();
  const decoded = await input.frames({
    ...span,
    entropy,
    concealment,
    strict,
    checkHash: flags["check-hash"],
    skip,
    maxMemory,
    threads,
    downscale: Number(downscale) as DecoderOptions["downscale"],
    borrow: true,
    // Nobody waits for the frames of a hash, so they need not hurry.
    ...md5 && (output ?? flags.frames ?? flags.end) === undefined &&
      { noDelay: false },
    onEvent: damage.onEvent,
  });

  let sink: Sink | undefined;
  let frames = 0;
  for await (const frame of decoded) {
    damage.flush();
    if (openSink !== undefined) {
      sink ??= await openSink(input, frame);
      await sink(frame);
    } else if (format !== undefined && md5 === undefined) {
      // With nowhere to go, the conversion can still be timed.
      pixelsOf(frame, pixels);
    }
    md5?.update(pixelsOf(frame, pixels));
    frame.close();
    progress?.update(frames + 1);
    if (++frames === limit) break;
  }
  if (frames === 0 && skip !== "none") {
    throw new DecodeError("unrecognized", `--skip ${skip} leaves no frame`);
  }
  if (frames === 0 && span.start && !damage.first) {
    throw new DecodeError(
      "truncated",
      `The video has no frame from --start ${flags.start} on`,
    );
  }
  if (frames === 0) {
    throw damage.first ??
      new DecodeError("truncated", "The input ends before its first picture");
  }
  sink?.finish?.();
  damage.finish();
  progress?.finish(frames);
  if (md5 !== undefined) print(md5.digest("hex"));
}
