/** The `decode` command. @module */
import { type CopyOptions, DecodeError, type DecoderOptions } from "../mod.ts";
import {
  fitOf,
  type Flags,
  oneOf,
  parseArguments,
  positiveInteger,
  positiveNumber,
  secondsOf,
  sideOf,
  threadsOf,
} from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { parseFormat, pixelsOf } from "./formats.ts";
import { Input } from "./input.ts";
import { planOutput, type Sink } from "./output.ts";
import { Progress } from "./progress.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { system } from "./system.ts";
import { print, refuseTerminal } from "./terminal.ts";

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
  srgb: { type: "boolean" },
} as const;

/**
 * Whether the input may turn out to be one picture, which a `.png` without `%d` can
 * hold. Any file may, whatever its name. One that is missing is judged by its name.
 */
function mayBePhoto(name: string): boolean {
  if (/^-$|^https?:|\.(hei[cf]|avif|jpe?g)$/i.test(name)) return true;
  try {
    system.statSync(name);
    return true;
  } catch {
    return false;
  }
}

function decoderOptionsOf(flags: Flags<typeof FLAGS>): DecoderOptions {
  const megabytes = positiveInteger("--max-memory", flags["max-memory"]);
  const downscale = oneOf("--downscale", flags.downscale, ["1", "2", "4", "8"]);
  return {
    entropy: oneOf("--entropy", flags.entropy, ["packed", "software"]),
    concealment: oneOf("--concealment", flags.concealment, [
      "motion",
      "slice-copy",
      "frame-copy",
      "off",
    ]),
    skip:
      oneOf("--skip", flags.skip, ["none", "non-reference", "b", "non-key"]) ??
        "none",
    threads: threadsOf(flags.threads),
    maxMemory: megabytes && 1e6 * megabytes,
    downscale: Number(downscale ?? 1) as DecoderOptions["downscale"],
    strict: flags.strict,
    checkHash: flags["check-hash"],
  };
}

function copyOptionsOf(flags: Flags<typeof FLAGS>): CopyOptions {
  const format = flags.format === undefined
    ? undefined
    : parseFormat(flags.format);
  if (flags.upright && (format === "YUY2" || format === "UYVY")) {
    throw new UsageError("--upright cannot turn yuyv422 or uyvy422");
  }
  if (flags.srgb && !/RGB|BGR/.test(format ?? "")) {
    throw new UsageError("--srgb needs an RGB format, such as --format rgb24");
  }
  return {
    format,
    width: sideOf("--width", flags.width),
    height: sideOf("--height", flags.height),
    fit: fitOf(flags),
    upright: flags.upright,
    colorSpace: flags.srgb ? "srgb" : undefined,
  };
}

/** Decodes the input, and writes or hashes its frames. */
export async function decodeCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output } = flags;
  const decoding = decoderOptionsOf(flags);
  const pixels = copyOptionsOf(flags);
  const limit = positiveInteger("--frames", flags.frames) ?? Infinity;
  const span = {
    fps: positiveNumber("--fps", flags.fps, [0.001, 1000]),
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
  refuseTerminal(output);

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
    ...decoding,
    borrow: true,
    // A hash of the whole input needs no frame early, so a live one is decoded as a file is.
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
    } else if (pixels.format !== undefined && md5 === undefined) {
      // With nowhere to go, the conversion can still be timed.
      pixelsOf(frame, pixels);
    }
    md5?.update(pixelsOf(frame, pixels));
    frame.close();
    progress?.update(frames + 1);
    if (++frames === limit) break;
  }
  if (frames === 0 && decoding.skip !== "none") {
    throw new DecodeError(
      "unrecognized",
      `--skip ${flags.skip} leaves no frame`,
    );
  }
  if (frames === 0 && span.start && !damage.first) {
    throw new DecodeError(
      "truncated",
      `The video has no frame from --start ${flags.start} on`,
    );
  }
  if (frames === 0) throw damage.whyNoFrame();
  sink?.finish?.();
  damage.finish();
  progress?.finish(frames);
  if (md5 !== undefined) print(md5.digest("hex"));
}
