/**
 * Gathers the cells whose tracks are trusted into regions.
 *
 * @module
 */
import type { Frame } from "../frame.ts";
import type { Tracks } from "./tracks.ts";
import { CELL } from "./velocities.ts";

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

/** Evidence at which a cell belongs to a region, if there is one beside it. */
const MEMBER = 4;
/** Cells this far apart still belong together. */
const REACH = 1;

/** What it takes to be a region. */
export interface Threshold {
  /** So many cells must each have so much evidence. */
  readonly cells: number;
  readonly evidence: number;
}

/** The cells that hang together with `seed`. It marks them in `taken`. */
function flood(
  seed: number,
  evidence: Float32Array,
  width: number,
  taken: Uint8Array,
): number[] {
  const cells = [seed], height = evidence.length / width;
  taken[seed] = 1;
  for (const cell of cells) {
    const column = cell % width, row = (cell - column) / width;
    const right = Math.min(width - 1, column + REACH);
    const bottom = Math.min(height - 1, row + REACH);
    for (let y = Math.max(0, row - REACH); y <= bottom; y++) {
      for (let x = Math.max(0, column - REACH); x <= right; x++) {
        const next = y * width + x;
        if (taken[next] || evidence[next] < MEMBER) continue;
        taken[next] = 1;
        cells.push(next);
      }
    }
  }
  return cells;
}

/** The region of some cells, as far as cropping leaves them. */
function regionOf(
  cells: readonly number[],
  tracks: Tracks,
  frame: Frame,
): MotionRegion | undefined {
  const { columns, left, top } = frame.sideData!;
  let [x, y, right, bottom] = [Infinity, Infinity, 0, 0];
  let [area, dx, dy] = [0, 0, 0];
  for (const cell of cells) {
    const across = cell % (2 * columns) * CELL - left;
    const down = Math.floor(cell / (2 * columns)) * CELL - top;
    const x0 = Math.max(0, across), x1 = Math.min(frame.width, across + CELL);
    const y0 = Math.max(0, down), y1 = Math.min(frame.height, down + CELL);
    if (x1 <= x0 || y1 <= y0) continue;
    x = Math.min(x, x0);
    y = Math.min(y, y0);
    right = Math.max(right, x1);
    bottom = Math.max(bottom, y1);
    const pixels = (x1 - x0) * (y1 - y0);
    area += pixels;
    dx += pixels * tracks.x[cell];
    dy += pixels * tracks.y[cell];
  }
  if (area === 0) return undefined;
  const [width, height] = [right - x, bottom - y];
  return { x, y, width, height, area, dx: dx / area, dy: dy / area };
}

/** The regions of a frame, the largest first. */
export function findRegions(
  tracks: Tracks,
  frame: Frame,
  threshold: Threshold,
): MotionRegion[] {
  const { evidence } = tracks, width = 2 * frame.sideData!.columns;
  const taken = new Uint8Array(evidence.length), regions = [];
  for (let seed = 0; seed < evidence.length; seed++) {
    if (evidence[seed] < threshold.evidence || taken[seed]) continue;
    const cells = flood(seed, evidence, width, taken);
    const sure = cells.filter((cell) => evidence[cell] >= threshold.evidence);
    const region = sure.length >= threshold.cells &&
      regionOf(cells, tracks, frame);
    if (region) regions.push(region);
  }
  return regions.sort((a, b) => b.area - a.area);
}
