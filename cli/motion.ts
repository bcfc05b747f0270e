/** The `motion` command. @module */
import type { Frame } from "../mod.ts";
import {
  drawSideData,
  type Motion,
  MotionDetector,
  type MotionZone,
  type Overlay,
} from "../streams/motion/mod.ts";
import {
  oneOf,
  parseArguments,
  positiveInteger,
  positiveNumber,
  threadsOf,
} from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { checkPngPath, writePng } from "./output.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { print, report } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  json: { type: "boolean" },
  output: { type: "string", short: "o" },
  draw: { type: "string" },
  frames: { type: "string" },
  "min-area": { type: "string" },
  "min-speed": { type: "string" },
  zones: { type: "string" },
  masks: { type: "string" },
  events: { type: "boolean" },
  hold: { type: "string" },
  vectors: { type: "boolean" },
  entropy: { type: "string" },
  strict: { type: "boolean" },
  threads: { type: "string" },
} as const;

const OVERLAYS: readonly Overlay[] = ["vectors", "partitions", "qp"];

/** Reads boxes as the command prints them, with commas between. */
function boxesOf(flag: string, text?: string): MotionZone[] | undefined {
  return text?.split(",").map((box) => {
    const [width, height, x, y] = /^(\d{1,9})x(\d{1,9})\+(\d{1,9})\+(\d{1,9})$/
      .exec(box)?.slice(1).map(Number) ?? [];
    if (width > 0 && height > 0) return { x, y, width, height };
    throw new UsageError(
      `${flag} must be boxes such as 320x40+0+0, with commas between: received ${text}`,
    );
  });
}

/** What a line tells of a frame. */
type Stamp = Pick<Frame, "timestamp" | "type">;

function round(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

function asJson(index: number, frame: Stamp, motion: Motion): string {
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
    event: motion.event,
  });
}

function asText(index: number, frame: Stamp, motion: Motion): string {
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
  const { output, draw, strict, vectors } = flags;
  const limit = positiveInteger("--frames", flags.frames) ?? Infinity;
  const overlays = draw?.split(",").map((one) =>
    oneOf("--draw", one, OVERLAYS)!
  );
  const entropy = oneOf("--entropy", flags.entropy, ["packed", "software"]);
  const threads = threadsOf(flags.threads);
  if (output !== undefined) checkPngPath(output, limit);
  else if (overlays) throw new UsageError("--draw needs -o NAME%d.png");
  const detector = new MotionDetector({
    minArea: positiveNumber("--min-area", flags["min-area"]),
    minSpeed: positiveNumber("--min-speed", flags["min-speed"]),
    zones: boxesOf("--zones", flags.zones),
    masks: boxesOf("--masks", flags.masks),
    hold: positiveNumber("--hold", flags.hold),
    pixels: !vectors,
  });
  const show = (index: number, frame: Stamp, motion: Motion): void => {
    if (flags.events && !motion.event) return;
    const label = flags.events && !flags.json ? motion.event!.padEnd(7) : "";
    print(label + (flags.json ? asJson : asText)(index, frame, motion));
  };

  const input = await Input.open(name, flags);
  const damage = new DamageLog();
  const frames = await input.frames({
    sideData: output !== undefined || vectors && "only",
    sideDataIfAny: !overlays && !vectors,
    entropy,
    strict,
    threads,
    borrow: true,
    onEvent: damage.onEvent,
  });
  let count = 0;
  /** The latest frame, while motion has started and not yet ended. */
  let unended: Stamp | undefined;
  for await (const frame of frames) {
    damage.flush();
    const motion = detector.detect(frame);
    show(count++, frame, motion);
    const moves = motion.event ? motion.event === "start" : unended;
    unended = moves ? frame : undefined;
    if (output !== undefined) {
      const png = await drawSideData(frame, {
        overlays: frame.sideData ? overlays : [],
        regions: motion.regions,
      });
      writePng(output, count, png, input);
    }
    if (count === limit) break;
  }
  if (flags.events && unended) {
    show(count - 1, unended, { activity: 0, regions: [], event: "end" });
  }
  if (count === 0) throw damage.whyNoFrame();
  if (count === 1 && limit > 1) {
    report(
      "warning: the input has only one picture, and motion shows in several",
    );
  }
  damage.finish();
}
