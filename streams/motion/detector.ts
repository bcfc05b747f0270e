import type { SideData } from "../../core/side_data.ts";
import type { Frame } from "../frame/frame.ts";
import { type MotionRegion, RegionFinder } from "./regions.ts";
import { sideDataOf } from "./side_data.ts";
import { advance, createTracks, type Tracks, update } from "./tracks.ts";
import {
  createVelocities,
  type Grid,
  measure,
  type Velocities,
} from "./velocities.ts";

/** Options for {@linkcode MotionDetector}. */
export interface MotionOptions {
  /**
   * The fewest pixels that a region has. The default grows with the picture: 256
   * up to standard definition, 512 for 720p and 1024 for 1080p.
   */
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

/** Its multiples spread most evenly over 0 to 1. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** All that depends on the size of the frames. */
interface Field {
  readonly grid: Grid;
  readonly finder: RegionFinder;
  readonly seen: Velocities;
  /** The current tracks, and room for the next. */
  readonly tracks: Tracks[];
}

function createField({ columns, rows }: SideData, minArea?: number): Field {
  // A larger picture has more places for noise to agree by chance.
  minArea ??= 256 * Math.ceil(columns * rows / 2048);
  // Where a region has several macroblocks, their parts are not worth the time.
  const size = minArea < 512 ? 8 : 16;
  const grid: Grid = {
    size,
    columns: 16 * columns / size,
    rows: 16 * rows / size,
  };
  const cells = grid.columns * grid.rows;
  return {
    grid,
    finder: new RegionFinder(grid, minArea),
    seen: createVelocities(cells),
    tracks: [createTracks(cells), createTracks(cells)],
  };
}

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
  readonly #minArea: number | undefined;
  #field: Field | undefined;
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
  constructor({ minArea, minSpeed = 0.25 }: MotionOptions = {}) {
    this.#minSpeed = checkPositive("minSpeed", minSpeed);
    this.#minArea = minArea === undefined
      ? undefined
      : checkPositive("minArea", minArea);
  }

  /**
   * Takes the next frame in display order, and leaves it open.
   *
   * @throws {TypeError} If the frame has no side data.
   */
  detect(frame: Frame): Motion {
    const data = sideDataOf(frame);
    const { grid, finder, seen, tracks } = this.#fieldFor(data);
    this.#learnStep(data.order);
    measure(data, grid, this.#step, seen);
    const [current, previous] = tracks.reverse();
    advance(previous, current, grid, this.#frames++ * GOLDEN_RATIO % 1);
    update(current, seen, this.#minSpeed);
    const regions = finder.find(current, frame);
    const area = regions.reduce((sum, { area }) => sum + area, 0);
    return { activity: area / (frame.width * frame.height), regions };
  }

  /** Starts anew at a change of size. */
  #fieldFor(data: SideData): Field {
    const { size = 0, columns = 0, rows = 0 } = this.#field?.grid ?? {};
    const fits = size * columns === 16 * data.columns &&
      size * rows === 16 * data.rows;
    return fits ? this.#field! : this.#field = createField(data, this.#minArea);
  }

  #learnStep(order: number): void {
    // One odd step is a loss or a restart. Two equal ones are the rule.
    const [last, before] = this.#orders;
    if (order > last && order - last === last - before) {
      this.#step = order - last;
    }
    this.#orders = [order, last];
  }
}
