/** The `motion` command. @module */
import { DecodeError, type Frame } from "../mod.ts";
import {
  drawSideData,
  type Motion,
  MotionDetector,
  type Overlay,
} from "../streams/motion/mod.ts";
import { oneOf, parseArguments, positiveInteger } from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { checkPngPath, writePng } from "./output.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { print } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  json: { type: "boolean" },
  output: { type: "string", short: "o" },
  draw: { type: "string" },
  frames: { type: "string" },
  "min-area": { type: "string" },
  "min-speed": { type: "string" },
  entropy: { type: "string" },
  strict: { type: "boolean" },
} as const;

const OVERLAYS: readonly Overlay[] = ["vectors", "partitions", "qp"];

function positive(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (Number(text) > 0 && Number(text) < Infinity) return Number(text);
  throw new UsageError(`${flag} must be a number above 0: received ${text}`);
}

function round(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

function asJson(index: number, frame: Frame, motion: Motion): string {
  return JSON.stringify({
    frame: index,
    timestamp: frame.timestamp,
    type: frame.type,
    activity: round(motion.activity, 6),
    regions: motion.regions.map((region) => ({
      ...region,
      dx: round(region.dx, 2),
      dy: round(region.dy, 2),
    })),
  });
}

function asText(index: number, frame: Frame, motion: Motion): string {
  return [
    `frame ${String(index).padStart(5)}`,
    `${(frame.timestamp / 1e6).toFixed(3).padStart(8)} s`,
    frame.type,
    `activity ${motion.activity.toFixed(4)}`,
    ...motion.regions.map(({ x, y, width, height }) =>
      `${width}x${height}+${x}+${y}`
    ),
  ].join("  ");
}

/** Prints what moves in each frame, and may draw the side data. */
export async function motionCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output, draw, strict } = flags;
  const limit = flags.frames === undefined
    ? Infinity
    : positiveInteger("--frames", flags.frames);
  const overlays = draw?.split(",").map((one) =>
    oneOf("--draw", one, OVERLAYS)
  );
  const entropy = oneOf("--entropy", flags.entropy ?? "packed", [
    "packed",
    "software",
  ]);
  if (output !== undefined) checkPngPath(output, limit);
  else if (overlays) throw new UsageError("--draw needs -o NAME%d.png");
  const detector = new MotionDetector({
    minArea: positive("--min-area", flags["min-area"]),
    minSpeed: positive("--min-speed", flags["min-speed"]),
  });

  const input = await Input.open(name, flags);
  const damage = new DamageLog();
  const frames = await input.frames({
    sideData: output === undefined ? "only" : true,
    entropy,
    strict,
    borrow: true,
    onEvent: damage.onEvent,
  });
  let count = 0;
  for await (const frame of frames) {
    damage.flush();
    const motion = detector.detect(frame);
    print((flags.json ? asJson : asText)(count++, frame, motion));
    if (output !== undefined) {
      const png = await drawSideData(frame, {
        overlays,
        regions: motion.regions,
      });
      writePng(output, count, png, input);
    }
    if (count === limit) break;
  }
  if (count === 0) {
    throw damage.first ??
      new DecodeError("truncated", "The input ends before its first picture");
  }
  damage.finish();
}
