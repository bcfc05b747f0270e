/** Finds regions from side data alone. @module */
import type { Frame } from "../frame/frame.ts";
import type { Grid } from "./grid.ts";
import { Growth } from "./growth.ts";
import { Jumps } from "./jumps.ts";
import { gapBetween, type MotionRegion, type RegionFinder } from "./regions.ts";
import { advance, createTracks, type Tracks, update } from "./tracks.ts";
import { createVelocities, measure, type Velocities } from "./velocities.ts";

/** Its multiples spread most evenly over 0 to 1. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Adds coarser regions. One replaces those that it touches if they are mere parts of it. */
function join(
  regions: MotionRegion[],
  coarser: MotionRegion[],
): MotionRegion[] {
  for (const one of coarser) {
    const touches = (other: MotionRegion): boolean =>
      gapBetween(one, other) === 0;
    if (regions.some((other) => touches(other) && 2 * other.area > one.area)) {
      continue;
    }
    regions = [...regions.filter((other) => !touches(other)), one];
  }
  return regions;
}

/**
 * Joins three kinds of evidence: tracks for what keeps its velocity, growth for
 * what comes or goes, and jumps for what is too fast for the encoder's search.
 */
export class VectorSearch {
  readonly #grid: Grid;
  readonly #finder: RegionFinder;
  readonly #minSpeed: number;
  readonly #seen: Velocities;
  /** The current tracks, and room for the next. */
  readonly #tracks: Tracks[];
  readonly #growth: Growth;
  readonly #jumps: Jumps;
  #frames = 0;
  /** The order counts of the last two frames, the latest first. */
  #orders = [NaN, NaN];
  /** Order counts from one frame to the next. */
  #step = 2;

  constructor(grid: Grid, finder: RegionFinder, minSpeed: number) {
    const cells = grid.columns * grid.rows;
    this.#grid = grid;
    this.#finder = finder;
    this.#minSpeed = minSpeed;
    this.#seen = createVelocities(cells);
    this.#tracks = [createTracks(cells), createTracks(cells)];
    this.#growth = new Growth(grid, finder, minSpeed);
    this.#jumps = new Jumps(grid, finder, minSpeed);
  }

  /** The regions of the next frame, the largest first. */
  find(frame: Frame): MotionRegion[] {
    const data = frame.sideData!, grid = this.#grid, seen = this.#seen;
    this.#learnStep(data.order);
    measure(data, grid, this.#step, seen);
    const [current, previous] = this.#tracks.reverse();
    advance(previous, current, grid, this.#frames++ * GOLDEN_RATIO % 1);
    update(current, seen, this.#minSpeed);
    const steady = join(this.#finder.find(current), this.#growth.find(seen));
    return join(steady, this.#jumps.find(frame, seen))
      .sort((a, b) => b.area - a.area);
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
