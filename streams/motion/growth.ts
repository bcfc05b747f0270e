/**
 * Finds what comes toward the camera or goes away, from its vectors.
 *
 * Such a thing has no one velocity, and a walker's sway is larger than what
 * there is. But its vectors spread evenly from its middle, frame after frame.
 * Those of noise are either all alike or all different.
 *
 * @module
 */
import type { Grid } from "./grid.ts";
import {
  centreOf,
  gapBetween,
  MEMBER,
  type MotionRegion,
  type RegionFinder,
} from "./regions.ts";
import type { Velocities } from "./velocities.ts";

/** What a frame adds in which one axis stretches, and in which both do. */
const GAINS = [0, 1.8, 3];
const MOST_EVIDENCE = 10;
/** The share of its evidence that a cell keeps in a frame, and in one without a vector. */
const KEPT = 0.8;
const KEPT_IN_SILENCE = 0.93;
/** How far two steps of velocity may differ: in pixels a frame, plus a share of their sum. */
const TOLERANCE = 0.2;
const RELATIVE_TOLERANCE = 0.4;
/** The correlation of velocity and place at which a region begins. */
const LEAST_CORRELATION = 0.35;
const MOST_REGIONS = 16;

/** 1 if the velocity rises evenly through a cell, -1 if it falls evenly, or else 0. */
function stretchOf(
  velocity: Float32Array,
  span: Float32Array,
  cell: number,
  step: number,
): number {
  if (!(span[cell - step] > 0 && span[cell + step] > 0)) return 0;
  const before = velocity[cell] - velocity[cell - step];
  const after = velocity[cell + step] - velocity[cell];
  const tolerance = TOLERANCE + RELATIVE_TOLERANCE * Math.abs(before + after);
  return Math.abs(after - before) <= tolerance ? Math.sign(before + after) : 0;
}

/** The evidence of each cell that it grows, or below 0 that it shrinks. */
export class Growth {
  readonly #grid: Grid;
  readonly #minSpeed: number;
  readonly #finder: RegionFinder;
  readonly #evidence: Float32Array;
  /** Its size, spread to the neighbours. */
  readonly #spread: Float32Array;
  #regions: MotionRegion[] = [];

  constructor(grid: Grid, finder: RegionFinder, minSpeed: number) {
    this.#finder = finder;
    this.#grid = grid;
    this.#minSpeed = minSpeed;
    this.#evidence = new Float32Array(grid.columns * grid.rows);
    this.#spread = this.#evidence.slice();
  }

  /** The regions of the next frame. */
  find({ x, y, span }: Velocities): MotionRegion[] {
    const { size, columns, rows } = this.#grid, evidence = this.#evidence;
    // The cells of one macroblock mostly share a vector.
    const across = 16 / size, down = across * columns;
    const least = this.#minSpeed ** 2;
    const spread = this.#spread.fill(0);
    let any = false;
    for (let row = across; row < rows - across; row++) {
      const end = (row + 1) * columns - across;
      for (let cell = row * columns + across; cell < end; cell++) {
        const moves = span[cell] > 0 &&
          x[cell] * x[cell] + y[cell] * y[cell] >= least;
        if (!moves && evidence[cell] === 0) continue;
        const axes = moves
          ? stretchOf(x, span, cell, across) + stretchOf(y, span, cell, down)
          : 0;
        const sum = Math.sign(axes) * GAINS[Math.abs(axes)] +
          evidence[cell] * (span[cell] > 0 ? KEPT : KEPT_IN_SILENCE);
        const own = Math.min(MOST_EVIDENCE, Math.abs(sum));
        evidence[cell] = own < 0.5 ? 0 : Math.sign(sum) * own;
        if (own < MEMBER) continue;
        spread[cell] = own;
        any = true;
        // The neighbours that showed the stretch are part of the thing.
        for (const near of [-down, -across, across, down]) {
          const at = cell + near;
          if (span[at] > 0 && x[at] === 0 && y[at] === 0) continue;
          spread[at] = Math.max(spread[at], MEMBER);
        }
      }
    }
    const found = any ? this.#finder.find({ x, y, evidence: spread }) : [];
    return this.#regions = found.slice(0, MOST_REGIONS).filter((region) =>
      this.#regions.some((before) => gapBetween(region, before) === 0) ||
      this.#spreadsAsOne(region, x, y)
    );
  }

  /**
   * Whether velocity goes with place all over a region. In strong noise, cells
   * that stretch by chance may touch.
   */
  #spreadsAsOne(
    region: MotionRegion,
    x: Float32Array,
    y: Float32Array,
  ): boolean {
    const { size, columns, left, top } = this.#grid;
    const [middleX, middleY] = centreOf(region);
    const [firstColumn, firstRow] = [region.x + left, region.y + top]
      .map((pixel) => Math.floor(pixel / size));
    let both = 0, places = 0, velocities = 0;
    for (
      let row = firstRow;
      row * size - top < region.y + region.height;
      row++
    ) {
      for (
        let column = firstColumn;
        column * size - left < region.x + region.width;
        column++
      ) {
        const cell = row * columns + column;
        if (this.#spread[cell] === 0) continue;
        const u = (column + 0.5) * size - left - middleX;
        const v = (row + 0.5) * size - top - middleY;
        const dx = x[cell] - region.dx, dy = y[cell] - region.dy;
        both += u * dx + v * dy;
        places += u * u + v * v;
        velocities += dx * dx + dy * dy;
      }
    }
    return Math.abs(both) > LEAST_CORRELATION * Math.sqrt(places * velocities);
  }
}
