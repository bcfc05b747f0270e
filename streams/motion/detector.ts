import type { Frame } from "../frame/frame.ts";
import {
  type Grid,
  type MotionZone,
  polygonsOf,
  watchedCells,
} from "./grid.ts";
import { LumaSearch } from "./luma_search.ts";
import { LEAST_SPEED, type MotionRegion, RegionFinder } from "./regions.ts";
import { VectorSearch } from "./vector_search.ts";

/** Options for {@linkcode MotionDetector}. */
export interface MotionOptions {
  /**
   * The fewest pixels that a region has. The default grows with the picture:
   * 256 up to standard definition, 512 for 720p and 1024 for 1080p. From 512
   * on, boxes go by cells of 16 pixels rather than 8, which is faster.
   */
  readonly minArea?: number;
  /**
   * The least speed that counts, in pixels a frame: 0.25 by default. By pixels, a
   * lower one makes reports later, and a higher one misses what only approaches.
   */
  readonly minSpeed?: number;
  /**
   * The only parts to watch. Without any, that is the whole picture. For events
   * of its own, give a zone its own detector.
   */
  readonly zones?: readonly MotionZone[];
  /** Parts to ignore, such as a clock or a tree, also within a zone. */
  readonly masks?: readonly MotionZone[];
  /** The seconds without a region after which the motion ends: 2 by default. */
  readonly hold?: number;
  /** Goes by the pixels, which are surer, even in frames that have side data too. */
  readonly pixels?: boolean;
}

/** What moves in a frame. */
export interface Motion {
  /** The share of the picture that its regions cover, from 0 to 1. */
  readonly activity: number;
  /** The largest comes first. There is none while nothing moves. */
  readonly regions: readonly MotionRegion[];
  /** Present in the frame in which motion starts, and in that in which it ends. */
  readonly event?: "start" | "end";
}

function checkPositive(name: string, value: number): number {
  if (typeof value === "number" && value > 0 && value < Infinity) return value;
  throw new RangeError(
    `Cannot use ${name} as it must be a number above 0: received ${value}`,
  );
}

/**
 * Finds what moves before a fixed camera: from a frame's side data if it has
 * any, and otherwise from its luma. It trusts only motion that lasts, so it
 * reports a thing some frames after that starts.
 */
export class MotionDetector {
  readonly #minSpeed: number;
  readonly #pixels: boolean;
  readonly #minArea: number | undefined;
  readonly #watched: (grid: Grid, reach: number) => Uint8Array;
  /** In microseconds, as is `#quiet`. */
  readonly #hold: number;
  /** The time since the last region, until the motion has ended. */
  #quiet: number | undefined;
  #timestamp = 0;
  #search: VectorSearch | LumaSearch | undefined;
  /** Tells the frames that `#search` was made for from others. */
  #shape = "";

  /**
   * Makes a detector for one stream.
   *
   * @throws {RangeError} If a number is not above 0.
   * @throws {TypeError} If a zone or a mask is no rectangle or polygon.
   */
  constructor(
    {
      minArea,
      minSpeed = LEAST_SPEED,
      zones = [],
      masks = [],
      hold = 2,
      pixels = false,
    }: MotionOptions = {},
  ) {
    this.#pixels = pixels;
    this.#minSpeed = checkPositive("minSpeed", minSpeed);
    this.#minArea = minArea === undefined
      ? undefined
      : checkPositive("minArea", minArea);
    this.#hold = 1e6 * checkPositive("hold", hold);
    const inside = polygonsOf("zones", zones);
    const outside = polygonsOf("masks", masks);
    this.#watched = (grid, reach) => watchedCells(grid, inside, outside, reach);
  }

  /**
   * Takes the next frame in display order, and leaves it open.
   *
   * @throws {TypeError} If the frame is closed.
   */
  detect(frame: Frame): Motion {
    checkOpen(frame);
    const regions = this.#searchFor(frame).find(frame);
    const area = regions.reduce((sum, { area }) => sum + area, 0);
    const activity = Math.min(1, area / (frame.width * frame.height));
    const event = this.#eventAt(frame.timestamp, regions.length > 0);
    return { activity, regions, ...event && { event } };
  }

  /** Starts anew at a change of size. */
  #searchFor(frame: Frame): VectorSearch | LumaSearch {
    const { width, height } = frame;
    const sideData = this.#pixels ? undefined : frame.sideData;
    const {
      columns = Math.ceil(width / 16),
      rows = Math.ceil(height / 16),
      left = 0,
      top = 0,
    } = sideData ?? {};
    const shape = [width, height, columns, rows, left, top, !sideData].join();
    if (shape === this.#shape) return this.#search!;
    // A larger picture has more places for noise to agree by chance.
    const minArea = this.#minArea ?? 256 * Math.ceil(columns * rows / 2048);
    // Where a region has several macroblocks, their parts are not worth the time.
    const size = minArea < 512 ? 8 : 16;
    const cells = { columns: 16 * columns / size, rows: 16 * rows / size };
    const grid: Grid = { size, ...cells, left, top, width, height };
    const finder = new RegionFinder(
      grid,
      minArea,
      this.#watched(grid, sideData ? 0 : size),
    );
    const Search = sideData ? VectorSearch : LumaSearch;
    this.#shape = shape;
    return this.#search = new Search(grid, finder, this.#minSpeed);
  }

  #eventAt(timestamp: number, moves: boolean): Motion["event"] {
    // A clock that is set back must not put the end off.
    const passed = Math.max(0, timestamp - this.#timestamp);
    const quiet = this.#quiet;
    this.#timestamp = timestamp;
    if (moves) {
      this.#quiet = 0;
      return quiet === undefined ? "start" : undefined;
    }
    if (quiet === undefined) return undefined;
    const ends = quiet + passed >= this.#hold;
    this.#quiet = ends ? undefined : quiet + passed;
    return ends ? "end" : undefined;
  }
}

function checkOpen(frame: Frame): void {
  let cause: unknown;
  try {
    if (frame.sideData ?? frame.planes) return;
  } catch (error) {
    cause = error;
  }
  throw new TypeError(
    "Cannot use the frame as it has no side data and no pixels: close it later",
    { cause },
  );
}
