/**
 * Finds what crosses fast, from the macroblocks that are coded unusually.
 *
 * At a few frames a second a thing moves farther than an encoder searches, and
 * is gone before a track could be trusted. It leaves a patch of intra
 * macroblocks and long vectors, where such are rare. Noise and light leave
 * patches too, but not three in a row at even steps.
 *
 * @module
 */
import type { SideData } from "../../core/side_data.ts";
import type { Frame } from "../frame/frame.ts";
import type { Grid } from "./grid.ts";
import {
  centreOf,
  gapBetween,
  type MotionRegion,
  type RegionFinder,
  SURE,
} from "./regions.ts";
import { createTracks, type Tracks } from "./tracks.ts";
import type { Velocities } from "./velocities.ts";

/** Pixels a frame from which a vector is long, and a step is a jump. */
const FAST = 8;
/** Intra or a long vector is rare in a cell that had it in less than this share of frames. */
const RARE = 0.35;
/** Elsewhere it must cost so many times its usual bits, and the frame's mean, and more. */
const COSTLIER = 2;
const LEAST_BITS = 16;
/** The weight of a frame in what is usual. */
const GAIN = 0.1;
/** The fewest pixels of a patch, twice that with large cells, and the most patches followed. */
const LEAST_AREA = 2048;
const MOST_PATCHES = 8;
/** How far a step may differ from the one before, as a share of it. */
const TOLERANCE = 0.6;

interface Patch {
  /** Once it is trusted, its velocity is its latest step. */
  readonly region: MotionRegion;
  /** The steps that may have led to it. */
  readonly steps: readonly (readonly [dx: number, dy: number])[];
  readonly trusted: boolean;
}

/** Follows the patches of one stream. */
export class Jumps {
  readonly #grid: Grid;
  readonly #finder: RegionFinder;
  readonly #minSpeed: number;
  readonly #unusual: Tracks;
  readonly #usualBits: Float32Array;
  /** The share of frames in which a cell was intra, or had a long vector. */
  readonly #usuallyOdd: Float32Array;
  #frames = 0;
  #patches: Patch[] = [];
  #afterKey = false;

  constructor(grid: Grid, finder: RegionFinder, minSpeed: number) {
    this.#grid = grid;
    this.#finder = finder;
    this.#minSpeed = Math.max(FAST, minSpeed);
    this.#unusual = createTracks(grid.columns * grid.rows);
    this.#usualBits = new Float32Array(grid.columns * grid.rows);
    this.#usuallyOdd = new Float32Array(grid.columns * grid.rows);
  }

  /** The regions of the next frame. */
  find(frame: Frame, seen: Velocities): MotionRegion[] {
    if (frame.type === "I") {
      this.#patches = this.#afterKey
        ? []
        : this.#patches.flatMap((patch) => this.#carried(patch));
    } else {
      this.#mark(frame.sideData!, seen);
      this.#patches = this.#finder.find(this.#unusual)
        .filter((region) => this.#mayBeThing(region))
        .slice(0, MOST_PATCHES).map((region) => this.#followed(region));
    }
    this.#afterKey = frame.type === "I";
    return this.#patches.flatMap(({ region, trusted }) =>
      trusted ? region : []
    );
  }

  #mark({ bits, columns: width }: SideData, { x, y, span }: Velocities): void {
    const { size, columns, rows } = this.#grid, shift = size === 8 ? 1 : 0;
    const usualBits = this.#usualBits, usuallyOdd = this.#usuallyOdd;
    const { evidence } = this.#unusual;
    let total = 0;
    for (let i = 0; i < bits.length; i++) total += bits[i];
    const least = LEAST_BITS + total / bits.length;
    const gain = Math.max(GAIN, 1 / (++this.#frames + 2));
    for (let column = 0; column < columns; column++) {
      let intra = 0;
      while (intra < rows && span[intra * columns + column] === 0) intra++;
      // An intra refresh jumps too, as a band from top to bottom.
      const refreshed = intra === rows;
      for (let row = 0, cell = column; row < rows; row++, cell += columns) {
        evidence[cell] = 0;
        if (refreshed) continue;
        const own = bits[(row >> shift) * width + (column >> shift)];
        const long = span[cell] > 0 &&
          x[cell] * x[cell] + y[cell] * y[cell] >= FAST * FAST;
        const odd = long || span[cell] === 0;
        const rare = usuallyOdd[cell] < RARE && (long || own > least);
        if (odd && (rare || own > least + COSTLIER * usualBits[cell])) {
          evidence[cell] = SURE;
        }
        usualBits[cell] += gain * (own - usualBits[cell]);
        usuallyOdd[cell] += gain * (Number(odd) - usuallyOdd[cell]);
      }
    }
  }

  /** Noise and light leave patches that are thin, ragged or as large as the picture. */
  #mayBeThing({ width, height, area }: MotionRegion): boolean {
    return area >= LEAST_AREA * this.#grid.size / 8 &&
      area >= width * height / 2 &&
      Math.min(width, height) > 16 &&
      width < 0.9 * this.#grid.width && height < 0.9 * this.#grid.height;
  }

  #followed(region: MotionRegion): Patch {
    const [x, y] = centreOf(region), steps: [number, number][] = [];
    for (const before of this.#patches) {
      const [fromX, fromY] = centreOf(before.region);
      const dx = x - fromX, dy = y - fromY, speed = Math.hypot(dx, dy);
      const alike = Math.abs(Math.log2(region.area / before.region.area)) < 1.5;
      const near = gapBetween(region, before.region) <=
        Math.max(region.width, region.height);
      if (!alike || !near || speed < this.#minSpeed) continue;
      const agrees = before.steps.some(([u, v]) =>
        Math.hypot(dx - u, dy - v) <=
          TOLERANCE * Math.max(speed, Math.hypot(u, v))
      );
      if (agrees) {
        const moving = { ...region, dx, dy };
        return { region: moving, steps: [[dx, dy]], trusted: true };
      }
      steps.push([dx, dy]);
    }
    return { region, steps, trusted: false };
  }

  /** A key frame shows no patch, so one that has a step is taken to repeat it. */
  #carried(patch: Patch): Patch[] {
    if (patch.steps.length === 0) return [];
    const { region } = patch, [dx, dy] = patch.steps[0];
    const clip = (from: number, length: number, end: number): number[] =>
      [from, from + length].map((at) =>
        Math.max(0, Math.min(end, Math.round(at)))
      );
    const [x, right] = clip(region.x + dx, region.width, this.#grid.width);
    const [y, bottom] = clip(region.y + dy, region.height, this.#grid.height);
    const width = right - x, height = bottom - y;
    const area = Math.min(region.area, width * height);
    return area > 0
      ? [{ ...patch, region: { ...region, x, y, width, height, area } }]
      : [];
  }
}
