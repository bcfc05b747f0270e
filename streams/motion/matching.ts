/** Finds how far a patch has moved, by matching two small pictures. @module */
import type { Grid } from "./grid.ts";
import type { MotionRegion } from "./regions.ts";

/** About so many samples of a patch are matched. */
const SAMPLES = 256;
/** In pixels: across and down. */
type Shift = readonly [x: number, y: number];

/** The shift from `then` to `now` of what is in `box`. It is within a cell of `guess`. */
export function shiftOf(
  box: MotionRegion,
  now: Float32Array,
  then: Float32Array,
  { size, columns, rows }: Grid,
  guess: Shift,
): Shift {
  const side = size / 2, stride = 2 * columns + 2, lines = 2 * rows + 2;
  const skip = Math.ceil(Math.sqrt(box.width * box.height / SAMPLES) / side);
  let places: number[] = [];
  for (let y = box.y; y < box.y + box.height; y += skip * side) {
    for (let x = box.x; x < box.x + box.width; x += skip * side) {
      places.push((y / side + 1) * stride + x / side + 1);
    }
  }
  // The half that has changed least is mostly background, which would vote for no shift.
  const changeAt = (at: number): number => Math.abs(now[at] - then[at]);
  places = places.sort((a, b) => changeAt(b) - changeAt(a)).slice(
    0,
    places.length + 1 >> 1,
  );
  const costOf = (shiftX: number, shiftY: number): number => {
    let cost = 0;
    for (const at of places) {
      const x = Math.max(
        0,
        Math.min(at % stride - shiftX / side, stride - 1.001),
      );
      const y = Math.max(
        0,
        Math.min((at / stride | 0) - shiftY / side, lines - 1.001),
      );
      const from = (y | 0) * stride + (x | 0), u = x % 1, v = y % 1;
      const above = then[from] + u * (then[from + 1] - then[from]);
      const below = then[from + stride] +
        u * (then[from + stride + 1] - then[from + stride]);
      cost += Math.abs(now[at] - above - v * (below - above));
    }
    return cost;
  };
  let best = guess, least = costOf(...guess);
  for (let step = side / 2, reach = 4; step > 0.1; step /= 2, reach = 1) {
    const [middleX, middleY] = best;
    for (let y = -reach; y <= reach; y++) {
      for (let x = -reach; x <= reach; x++) {
        const shift = [middleX + x * step, middleY + y * step] as const;
        const cost = costOf(...shift);
        if (cost < least) [best, least] = [shift, cost];
      }
    }
  }
  return best;
}
