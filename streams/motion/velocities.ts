/**
 * Turns the vectors of a frame into velocities on a grid.
 *
 * @module
 */
import type { MotionList, SideData } from "../../core/side_data.ts";
import type { Grid } from "./grid.ts";

/** Pixels a frame, to the right and down, by cell. */
export interface Velocities {
  readonly x: Float32Array;
  readonly y: Float32Array;
  /** The frames that a cell's vector spans; 0 where it has none. */
  readonly span: Float32Array;
}

export function createVelocities(cells: number): Velocities {
  const [x, y, span] = [0, 1, 2].map(() => new Float32Array(cells));
  return { x, y, span };
}

/** Fills `into`, given the order counts that pass from one frame to the next. */
export function measure(
  data: SideData,
  grid: Grid,
  step: number,
  into: Velocities,
): void {
  const { columns, fields, lists: [first, second] } = data;
  const blocks = grid.size >> 2;
  for (let row = 0, cell = 0; row < grid.rows; row++) {
    const y = row * blocks, macroblocks = (y >> 2) * columns;
    // The macroblock of the top field speaks for both rows of its pair.
    const fieldY = (y & ~7) + ((y & 7) >> 1);
    for (let x = 0; x < 4 * columns; x += blocks, cell++) {
      const field = fields[macroblocks + (x >> 2)];
      const block = 4 * columns * (field ? fieldY : y) + x;
      const list = fartherOf(first, second, block);
      const distance = list.distances[block];
      into.span[cell] = Math.abs(distance) / step;
      if (distance === 0) continue;
      let down = list.vectors[2 * block + 1];
      // What stands still lies half a line off in a field of the other parity.
      if (field) down = 2 * (distance & 1 ? down + 2 : down);
      const scale = step / 4 / distance;
      into.x[cell] = list.vectors[2 * block] * scale;
      into.y[cell] = down * scale;
    }
  }
}

/** Of two vectors, the longer span has the smaller error in speed. */
function fartherOf(
  first: MotionList,
  second: MotionList | undefined,
  block: number,
): MotionList {
  return second &&
      Math.abs(second.distances[block]) > Math.abs(first.distances[block])
    ? second
    : first;
}
