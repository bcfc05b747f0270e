/**
 * Made scenes for the motion detector, and the judge of what it says of them.
 *
 * @module
 */
import { hash } from "../../../fixtures/make/scene.ts";
import { type Thing, thingAt, type Yard } from "../../../fixtures/make/yard.ts";
import type { Frame } from "../../../mod.ts";
import {
  MotionDetector,
  type MotionRegion,
} from "../../../streams/motion/mod.ts";

/** Arguments for x264. Each has a key frame or a refresh while the thing moves. */
export const ENCODINGS: Readonly<Record<string, string>> = {
  "camera":
    "--preset veryfast --profile main --bframes 0 --keyint 15 --bitrate 300 --vbv-maxrate 300 --vbv-bufsize 300",
  "baseline": "--preset superfast --profile baseline --keyint 12 --qp 28",
  "pyramid":
    "--preset medium --bframes 3 --b-adapt 0 --ref 4 --keyint 17 --crf 23",
  "refresh":
    "--preset veryfast --tune zerolatency --intra-refresh --keyint 12 --crf 25",
  "high rate": "--preset fast --bframes 0 --ref 3 --keyint 15 --crf 15",
  "low rate":
    "--preset fast --bframes 2 --direct temporal --open-gop --keyint 16 --crf 35",
  "interlaced": "--preset veryfast --tff --keyint 15 --crf 24",
};

const NOISES = [1, 2, 3, 5, 8];
/** Pixels a frame. */
const SPEEDS = [0.5, 1, 1.7, 3, 6];
const [WIDTH, HEIGHT, START, STOP, FRAMES] = [320, 192, 26, 56, 76];

/** The scene of a seed. Its thing moves in the middle of the film alone. */
export function yardOf(seed: number): Yard {
  const draw = (n: number): number => hash(seed, 1000 + n);
  const speed = SPEEDS[Math.floor(draw(0) * SPEEDS.length)];
  const width = 20 + Math.floor(36 * draw(1));
  const height = 20 + Math.floor(36 * draw(2));
  const steps = STOP - START;
  // It stays in the picture.
  const sine = (2 * draw(3) - 1) *
    Math.min(1, (HEIGHT - height) / speed / steps);
  const dx = speed * Math.sqrt(1 - sine ** 2) * (draw(4) < 0.5 ? -1 : 1);
  const dy = speed * sine;
  const place = (room: number, step: number, share: number): number =>
    (room - Math.abs(steps * step)) * share - Math.min(0, steps * step);
  const x = place(WIDTH - width, dx, draw(5));
  const y = place(HEIGHT - height, dy, draw(6));
  return {
    seed,
    width: WIDTH,
    height: HEIGHT,
    frames: FRAMES,
    noise: NOISES[seed % NOISES.length],
    thing: { x, y, width, height, dx, dy, start: START, stop: STOP },
  };
}

/** The same scene at 1280x720, where the detector takes larger steps. */
export function enlarged(yard: Yard): Yard {
  const { x, y, width, height } = yard.thing!;
  const thing = {
    ...yard.thing!,
    x: 3 * x,
    y: 3 * y,
    width: 2 * width,
    height: 2 * height,
  };
  return { ...yard, width: 1280, height: 720, thing };
}

/** A visitor who walks toward the camera, or for every third seed away from it. */
export function approachOf(seed: number): Yard {
  const draw = (n: number): number => hash(seed, 2000 + n);
  const away = seed % 3 === 0, scale = away ? 2.2 : 1;
  const width = scale * (26 + 14 * draw(0)), height = 1.8 * width;
  const thing = {
    x: 100 + 120 * draw(1) - width / 2,
    y: (HEIGHT - height) / 2,
    width,
    height,
    dx: 0,
    dy: 0,
    start: 10,
    stop: 40,
    growth: away ? -0.018 : 0.025 + 0.03 * draw(2),
    sway: 2 * draw(3),
  };
  return { ...yardOf(seed), frames: 52, thing };
}

/** A thing that crosses in 6 to 12 frames, as a runner does at 5 a second. */
export function dashOf(seed: number): Yard {
  const draw = (n: number): number => hash(seed, 3000 + n);
  const width = 30 + 30 * draw(0), height = 50 + 40 * draw(1);
  const steps = 7 + Math.floor(7 * draw(2)), leftward = draw(3) < 0.5;
  const thing = {
    x: leftward ? WIDTH : -width,
    y: (HEIGHT - height) * draw(4),
    width,
    height,
    dx: (leftward ? -1 : 1) * (WIDTH + width) / steps,
    dy: 0,
    start: 10,
    stop: 10 + steps,
  };
  return { ...yardOf(seed), frames: 36, thing };
}

const LIGHTS: readonly Yard["light"][] = [
  // A switch, a cloud, a lamp that fades in on one place, and flicker.
  (frame) => frame < 10 ? 0.5 : frame < 22 ? 1.1 : 0.7,
  (frame, x) => 0.8 + 0.25 * Math.tanh((x - 14 * frame + 80) / 80),
  (frame, x, y) =>
    0.6 + Math.min(0.7, Math.max(0, frame - 10) / 8) *
      Math.exp(-((x - 200) ** 2 + (y - 90) ** 2) / 6000),
  (frame) => 1 + 0.08 * Math.sin(2 * frame),
];

/** A yard in which only the light changes. */
export function lightOf(seed: number): Yard {
  const light = LIGHTS[seed % LIGHTS.length];
  return { ...yardOf(seed), frames: 36, thing: undefined, light };
}

/** Frames that the detector may take to notice a start, and a stop. */
const GRACE = 8;
/** How far a region may reach past the thing: two macroblocks. */
const MARGIN = 32;

/** Counts of frames. */
export interface Tally {
  /** Those in which nothing has moved for a while, and which have a region. */
  still: number;
  alarms: number;
  /** Those in which the thing has moved for a while, and a region has its centre. */
  moving: number;
  found: number;
  /** Of these, the key frames, and those in which all regions keep to the thing. */
  keys: number;
  foundKeys: number;
  tight: number;
}

export function createTally(): Tally {
  return {
    still: 0,
    alarms: 0,
    moving: 0,
    found: 0,
    keys: 0,
    foundKeys: 0,
    tight: 0,
  };
}

function covers(region: MotionRegion, thing: Thing): boolean {
  const x = thing.x + thing.width / 2 - region.x;
  const y = thing.y + thing.height / 2 - region.y;
  return x >= 0 && x <= region.width && y >= 0 && y <= region.height;
}

function keepsTo(region: MotionRegion, thing: Thing): boolean {
  return region.x >= thing.x - MARGIN && region.y >= thing.y - MARGIN &&
    region.x + region.width <= thing.x + thing.width + MARGIN &&
    region.y + region.height <= thing.y + thing.height + MARGIN;
}

/** Runs a detector with its defaults over the frames of a scene. */
export function judge({ thing }: Yard, frames: readonly Frame[]): Tally {
  const tally = createTally(), detector = new MotionDetector();
  // A fast thing must be found sooner, and is out of sight when it stops.
  const fast = thing !== undefined && Math.abs(thing.dx) > 16;
  const [grace, unseen] = fast ? [2, 1] : [GRACE, 0];
  frames.forEach((frame, index) => {
    const { regions } = detector.detect(frame);
    if (!thing || index <= thing.start || index > thing.stop + GRACE) {
      tally.still++;
      tally.alarms += Number(regions.length > 0);
    } else if (index > thing.start + grace && index <= thing.stop - unseen) {
      const now = thingAt(thing, index), key = frame.type === "I";
      const found = regions.some((region) => covers(region, now));
      tally.moving++;
      tally.found += Number(found);
      tally.keys += Number(key);
      tally.foundKeys += Number(key && found);
      tally.tight += Number(found && regions.every((one) => keepsTo(one, now)));
    }
  });
  return tally;
}
