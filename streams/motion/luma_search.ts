/**
 * Finds regions from small luma pictures, for frames without side data.
 *
 * A cell has changed if it differs from two earlier pictures: one alone would
 * also show the place that a thing has left. A key frame or a lamp changes a
 * place once, and so a patch of such cells counts only when it goes on changing.
 *
 * @module
 */
import type { Frame } from "../frame/frame.ts";
import type { Grid } from "./grid.ts";
import { shiftOf } from "./matching.ts";
import {
  centreOf,
  gapBetween,
  LEAST_SPEED,
  MEMBER,
  type MotionRegion,
  type RegionFinder,
  SURE,
} from "./regions.ts";
import { Comparison, createSmallPicture, shrink } from "./small_picture.ts";
import { createTracks, type Tracks } from "./tracks.ts";

/** A thing shows once it has moved by so many pixels. */
const LEAST_SHIFT = 1.5;
/** The *lag* is the frames that this takes at `minSpeed`, within these bounds. */
const LEAST_LAG = 3;
const MOST_LAG = 12;
/** A change has this squared difference, and so many times that of a quiet cell. */
const LEAST_CHANGE = 8;
const ABOVE_NOISE = 4;
/** The share of the cells that are taken to be quiet. A visitor may fill the rest. */
const QUIET_SHARE = 0.3;
/** One cell in so many tells the noise. A prime seldom keeps to a few columns. */
const SAMPLED = 7;
/** More than this is no noise, but motion of the whole picture. */
const MOST_NOISE = 16;
/** The frames over which a velocity is taken, and the most patches that are followed. */
const TRAIL = 8;
const MOST_PATCHES = 64;

interface Patch {
  /** Where it was in the last frames, the latest first. */
  readonly trail: readonly MotionRegion[];
  /** Whether much of it differs even from the frame before. */
  readonly sudden: boolean;
  readonly trusted: boolean;
}

/** Follows the changes of one stream. */
export class LumaSearch {
  readonly #grid: Grid;
  readonly #finder: RegionFinder;
  readonly #minSpeed: number;
  /** The earlier pictures are so many frames old, and twice that. */
  readonly #lag: number;
  readonly #comparison: Comparison;
  /** The latest first. */
  readonly #pictures: Float32Array[] = [];
  /** Its `x` is 1 where the change is sudden, so that a region's `dx` is their share. */
  readonly #changed: Tracks;
  readonly #differences: Float32Array;
  #patches: Patch[] = [];

  constructor(grid: Grid, finder: RegionFinder, minSpeed: number) {
    this.#grid = grid;
    this.#finder = finder;
    this.#minSpeed = minSpeed;
    const lag = Math.ceil(LEAST_SHIFT / minSpeed);
    this.#lag = Math.min(Math.max(lag, LEAST_LAG), MOST_LAG);
    this.#comparison = new Comparison(grid);
    this.#changed = createTracks(grid.columns * grid.rows);
    this.#differences = new Float32Array(grid.columns * grid.rows);
  }

  /** The regions of the next frame, the largest first. */
  find(frame: Frame): MotionRegion[] {
    const pictures = this.#pictures;
    pictures.unshift(
      pictures.length > 2 * this.#lag
        ? pictures.pop()!
        : createSmallPicture(this.#grid),
    );
    shrink(frame, this.#grid, pictures[0]);
    this.#mark();
    this.#patches = this.#finder.find(this.#changed).slice(0, MOST_PATCHES)
      .map((region) => this.#followed(region));
    return this.#patches.flatMap(({ trail, trusted }) =>
      trusted ? this.#moving(trail) : []
    );
  }

  #mark(): void {
    const [now, last, old, older] = [0, 1, this.#lag, 2 * this.#lag].map((
      age,
    ) => this.#pictures[age] ?? this.#pictures.at(-1)!);
    const comparison = this.#comparison, differences = this.#differences;
    const samples = new Float32Array(Math.ceil(differences.length / SAMPLED));
    for (let cell = 0; cell < differences.length; cell++) {
      differences[cell] = comparison.run(now, old, cell).around;
      if (cell % SAMPLED === 0) samples[cell / SAMPLED] = comparison.whole;
    }
    const noise = samples.sort()[Math.floor(QUIET_SHARE * samples.length)];
    const least = LEAST_CHANGE + ABOVE_NOISE * Math.min(MOST_NOISE, noise);
    const { evidence, x: sudden } = this.#changed;
    evidence.fill(0);
    for (let cell = 0; cell < differences.length; cell++) {
      if (differences[cell] < least) continue;
      if (comparison.run(now, older, cell).around < least) continue;
      evidence[cell] = comparison.within < least ? MEMBER : SURE;
      sudden[cell] = Number(comparison.run(now, last, cell).around >= least);
    }
  }

  #followed(region: MotionRegion): Patch {
    const sudden = region.dx >= 0.5, [x, y] = centreOf(region);
    const distanceTo = ({ trail }: Patch): number => {
      const [fromX, fromY] = centreOf(trail[0]);
      return Math.hypot(x - fromX, y - fromY);
    };
    const reach = sudden ? this.#grid.width / 4 : this.#grid.size;
    const [before] = this.#patches
      .filter(({ trail }) => gapBetween(region, trail[0]) <= reach)
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    const trail = [
      region,
      ...before?.trail.slice(0, Math.max(TRAIL, this.#lag)) ?? [],
    ];
    // One step of a place shows for as long as the lag, and is sudden only in its first frame.
    const trusted = trail.length > this.#lag ||
      before !== undefined && (before.trusted || sudden && before.sudden);
    return { trail, sudden, trusted };
  }

  /** The latest box with its velocity, unless that is below `minSpeed`. */
  #moving(trail: readonly MotionRegion[]): MotionRegion[] {
    const [now] = trail, frames = trail.length - 1, pictures = this.#pictures;
    const [[x, y], [fromX, fromY]] = [now, trail[frames]].map(centreOf);
    // A box goes by cells, so its path gives only a rough velocity.
    const rough = [(x - fromX) / frames, (y - fromY) / frames];
    // The older the picture, the finer the result, but the thing must have moved since.
    const ages = 1.5 * this.#grid.size / Math.hypot(...rough);
    const age = Math.min(
      Math.max(Math.floor(ages), 1),
      frames,
      pictures.length - 1,
    );
    const guess = [age * rough[0], age * rough[1]] as const;
    const [dx, dy] = shiftOf(now, pictures[0], pictures[age], this.#grid, guess)
      .map((shift) => shift / age);
    // What approaches has no velocity, so only a least speed that was raised applies.
    const isSlow = this.#minSpeed > LEAST_SPEED &&
      Math.hypot(dx, dy) < this.#minSpeed;
    return isSlow ? [] : [{ ...now, dx, dy }];
  }
}
