/**
 * Gathers the cells that have enough evidence into regions.
 *
 * @module
 */
import type { Grid } from "./grid.ts";
import type { Tracks } from "./tracks.ts";

/** A box around something that moves, in the pixels of the cropped frame. */
export interface MotionRegion {
  /** Its left edge. */
  readonly x: number;
  /** Its top edge. */
  readonly y: number;
  /** Its width. */
  readonly width: number;
  /** Its height. */
  readonly height: number;
  /** The pixels of it that move. */
  readonly area: number;
  /** Their mean velocity to the right, in pixels a frame. */
  readonly dx: number;
  /** Their mean velocity downwards. */
  readonly dy: number;
}

/**
 * The evidence that makes a cell sure: about so many frames of agreeing vectors.
 * A track with the most evidence still has this much after a key frame.
 */
export const SURE = 7;
/** From here on a cell counts half, so that a large thing is found sooner. */
const LIKELY = 6;
/** The evidence at which a cell joins a region that is beside it. */
export const MEMBER = 4;

/** The default of `minSpeed`. */
export const LEAST_SPEED = 0.25;

/** The middle of a region. */
export function centreOf(region: MotionRegion): [x: number, y: number] {
  return [region.x + region.width / 2, region.y + region.height / 2];
}

/** The pixels between two boxes, which is 0 if they touch. */
export function gapBetween(a: MotionRegion, b: MotionRegion): number {
  return Math.hypot(
    Math.max(0, a.x - b.x - b.width, b.x - a.x - a.width),
    Math.max(0, a.y - b.y - b.height, b.y - a.y - a.height),
  );
}

/** Finds the regions in the tracks of one grid. */
export class RegionFinder {
  readonly #grid: Grid;
  readonly #minArea: number;
  readonly #watched: Uint8Array;
  /** The cells of the latest region. */
  readonly #cells: Int32Array;
  /** 1 for the members that no region has taken yet. It has a border of zeros. */
  readonly #free: Uint8Array;

  /** A region needs sure cells of `minArea` pixels, and has only cells that are `watched`. */
  constructor(grid: Grid, minArea: number, watched: Uint8Array) {
    this.#watched = watched;
    this.#grid = grid;
    this.#minArea = minArea;
    this.#cells = new Int32Array(grid.columns * grid.rows);
    this.#free = new Uint8Array((grid.columns + 2) * (grid.rows + 2));
  }

  /** The regions of a frame, the largest first. */
  find(tracks: Tracks): MotionRegion[] {
    const { columns, rows } = this.#grid, free = this.#free;
    for (let row = 0, cell = 0; row < rows; row++) {
      const start = (row + 1) * (columns + 2) + 1;
      for (let at = start; at < start + columns; at++, cell++) {
        free[at] = tracks.evidence[cell] >= MEMBER ? this.#watched[cell] : 0;
      }
    }
    const regions = [];
    for (let seed = 0; (seed = free.indexOf(1, seed)) >= 0;) {
      const region = this.#regionOf(this.#flood(seed), tracks);
      if (region) regions.push(region);
    }
    return regions.sort((a, b) => b.area - a.area);
  }

  /** Takes the cells that hang together with `seed`, and says how many they are. */
  #flood(seed: number): number {
    const cells = this.#cells, free = this.#free;
    const stride = this.#grid.columns + 2;
    let count = 1;
    free[cells[0] = seed] = 0;
    for (let i = 0; i < count; i++) {
      for (let row = -stride; row <= stride; row += stride) {
        for (let at = cells[i] + row - 1; at <= cells[i] + row + 1; at++) {
          if (free[at]) free[cells[count++] = at] = 0;
        }
      }
    }
    return count;
  }

  /** The region of the latest cells, as far as cropping leaves them. */
  #regionOf(
    count: number,
    tracks: Tracks,
  ): MotionRegion | undefined {
    const grid = this.#grid, { size, columns, left, top } = grid;
    let x = grid.width, y = grid.height, right = 0, bottom = 0;
    let area = 0, sureArea = 0, dx = 0, dy = 0;
    for (let i = 0; i < count; i++) {
      const row = (this.#cells[i] / (columns + 2) | 0) - 1;
      const column = this.#cells[i] % (columns + 2) - 1;
      const across = column * size - left, down = row * size - top;
      const x0 = Math.max(0, across), x1 = Math.min(grid.width, across + size);
      const y0 = Math.max(0, down), y1 = Math.min(grid.height, down + size);
      if (x1 <= x0 || y1 <= y0) continue;
      x = Math.min(x, x0);
      y = Math.min(y, y0);
      right = Math.max(right, x1);
      bottom = Math.max(bottom, y1);
      const pixels = (x1 - x0) * (y1 - y0), cell = row * columns + column;
      area += pixels;
      const evidence = tracks.evidence[cell];
      if (evidence >= LIKELY) {
        sureArea += evidence >= SURE ? pixels : pixels / 2;
      }
      dx += pixels * tracks.x[cell];
      dy += pixels * tracks.y[cell];
    }
    if (sureArea < this.#minArea) return undefined;
    const [width, height] = [right - x, bottom - y];
    return { x, y, width, height, area, dx: dx / area, dy: dy / area };
  }
}
