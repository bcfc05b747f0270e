import type { SideData } from "../../core/h264/side_data.ts";
import type { Frame } from "../frame.ts";
import { findRegions, type MotionRegion, type Threshold } from "./regions.ts";
import { sideDataOf } from "./side_data.ts";
import { advance, createTracks, type Tracks, update } from "./tracks.ts";
import {
  CELL,
  createVelocities,
  measure,
  type Velocities,
} from "./velocities.ts";

/** Options for {@linkcode MotionDetector}. */
export interface MotionOptions {
  /** The fewest pixels that a region has: 256 by default, one macroblock. */
  readonly minArea?: number;
  /** The least speed that counts, in pixels a frame: 0.25 by default. */
  readonly minSpeed?: number;
}

/** What moves in a frame. */
export interface Motion {
  /** The share of the picture that its regions cover, from 0 to 1. */
  readonly activity: number;
  /** The largest comes first. There is none while nothing moves. */
  readonly regions: readonly MotionRegion[];
}

/** The evidence that a cell needs: about so many frames of agreeing vectors. */
const SURE = 6;
/** Its multiples spread most evenly over 0 to 1. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function checkPositive(name: string, value: number): number {
  if (typeof value === "number" && value > 0 && value < Infinity) return value;
  throw new RangeError(
    `Cannot use ${name} as it must be a number above 0: received ${value}`,
  );
}

/**
 * Finds what moves before a fixed camera, from side data alone. It trusts only
 * motion that lasts, so it reports a thing about six frames after that starts.
 */
export class MotionDetector {
  readonly #minSpeed: number;
  readonly #threshold: Threshold;
  #tracks: Tracks = createTracks(0);
  #spare: Tracks = this.#tracks;
  #seen: Velocities = createVelocities(0);
  #columns = 0;
  #frames = 0;
  /** The order counts of the last two frames, the latest first. */
  #orders = [NaN, NaN];
  /** Order counts from one frame to the next. */
  #step = 2;

  /**
   * Makes a detector for one stream.
   *
   * @throws {RangeError} If an option is not a number above 0.
   */
  constructor({ minArea = 256, minSpeed = 0.25 }: MotionOptions = {}) {
    this.#minSpeed = checkPositive("minSpeed", minSpeed);
    const cells = checkPositive("minArea", minArea) / CELL ** 2;
    this.#threshold = { cells, evidence: SURE };
  }

  /**
   * Takes the next frame in display order, and leaves it open.
   *
   * @throws {TypeError} If the frame has no side data.
   */
  detect(frame: Frame): Motion {
    const data = sideDataOf(frame);
    this.#prepare(data);
    measure(data, this.#step, this.#seen);
    const phase = this.#frames++ * GOLDEN_RATIO % 1;
    advance(this.#tracks, this.#spare, 2 * data.columns, phase);
    [this.#tracks, this.#spare] = [this.#spare, this.#tracks];
    update(this.#tracks, this.#seen, this.#minSpeed);
    const regions = findRegions(this.#tracks, frame, this.#threshold);
    const area = regions.reduce((sum, { area }) => sum + area, 0);
    return { activity: area / (frame.width * frame.height), regions };
  }

  /** Starts anew at a change of size, and learns how the stream counts order. */
  #prepare({ columns, rows, order }: SideData): void {
    const cells = 4 * columns * rows;
    if (columns !== this.#columns || cells !== this.#seen.x.length) {
      this.#columns = columns;
      this.#tracks = createTracks(cells);
      this.#spare = createTracks(cells);
      this.#seen = createVelocities(cells);
    }
    // One odd step is a loss or a restart. Two equal ones are the rule.
    const [last, before] = this.#orders;
    if (order > last && order - last === last - before) {
      this.#step = order - last;
    }
    this.#orders = [order, last];
  }
}
