/** The boundary filtering strengths (8.7.2.3, 8.7.2.4), as `maps.ts` lays them out. */
import { MOTION_SIZE } from "../../host/hevc/layout.ts";
import { motionAround } from "./inter/motion.ts";
import { horizontalEdgeAt, verticalEdgeAt } from "./maps.ts";
import { MOTION_TOLERANCES } from "./tables.ts";

/** Multipliers of a mask of segments. */
export const STRENGTH_1 = 1;
export const STRENGTH_2 = 0x10001;

/** The bits of `length` samples from `start` on. @inline */
function segments(start: i32, length: i32): u32 {
  return ((1 << (length >> 2)) - 1) << (start >> 2 & 15);
}

/** @inline */
function mark(word: usize, bits: u32): void {
  store<u32>(word, load<u32>(word) | bits);
}

/** `bits`, if a line at `position` lies on the 8x8 grid. @inline */
function onGrid(bits: u32, position: i32): u32 {
  return bits & (position >> 2 & 1) - 1;
}

/** Marks all four edges of a transform block that is intra, or has levels. */
export function markBlock(x: i32, y: i32, size: i32, strength: u32): void {
  const down = segments(y, size) * strength;
  const across = segments(x, size) * strength;
  const left = verticalEdgeAt(x, y), top = horizontalEdgeAt(x, y);
  // Of two opposite edges of a 4x4 block, one is on the grid.
  const far = size + 4 >> 3 << 2;
  mark(left, onGrid(down, x));
  mark(left + far, onGrid(down, x + size));
  mark(top, onGrid(across, y));
  mark(top + far, onGrid(across, y + size));
}

/** @inline */
function exceeds(a: v128, b: v128): i32 {
  const difference = i16x8.sub(i16x8.max_s(a, b), i16x8.min_s(a, b));
  const excess = i16x8.sub_sat_u(difference, v128.load(MOTION_TOLERANCES));
  return i32(v128.any_true(excess));
}

/**
 * The segments along one side of a block whose motion is far from `motion`, however
 * its lists are paired. It takes each neighbour whole, as it knows where that ends.
 * @inline
 */
function compareSide(
  motion: v128,
  crossed: v128,
  first: usize,
  start: i32,
  length: i32,
  isVertical: bool,
): u32 {
  const from = start >> 2, count = length >> 2;
  let bits: u32 = 0, done = 0;
  do {
    const step = done * MOTION_SIZE;
    const other = v128.load(isVertical ? first - step : first + step);
    const differs = exceeds(motion, other) & exceeds(crossed, other);
    // This neighbour stands for all that follow, until the next overrides it.
    bits = bits & ~(-1 << done) | -differs << done;
    const end = isVertical
      ? i16x8.extract_lane_u(other, 7)
      : i16x8.extract_lane_u(other, 6);
    done = max(done + 1, i32(i16(end - from)));
  } while (done < count);
  return (bits & (1 << count) - 1) << (from & 15);
}

/** Marks the left and top edges of a prediction block, before its motion is kept. */
export function markMotion(
  motion: v128,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): void {
  const swapped = v128.shuffle<u32>(motion, motion, 1, 0, 2, 3);
  const crossed = v128.shuffle<u16>(swapped, swapped, 0, 1, 2, 3, 5, 4, 6, 7);
  const corner = motionAround(x, y);
  if (!(x & 7)) {
    const first = corner - MOTION_SIZE;
    const bits = compareSide(motion, crossed, first, y, height, true);
    mark(verticalEdgeAt(x, y), bits);
  }
  if (!(y & 7)) {
    const first = corner + MOTION_SIZE;
    const bits = compareSide(motion, crossed, first, x, width, false);
    mark(horizontalEdgeAt(x, y), bits);
  }
}

/** Takes back the marks of `length` samples of the vertical edge from (x, y) down. */
export function clearVerticalEdge(x: i32, y: i32, length: i32): void {
  const word = verticalEdgeAt(x, y);
  store<u32>(word, load<u32>(word) & ~(segments(y, length) * STRENGTH_2));
}

export function clearHorizontalEdge(x: i32, y: i32, length: i32): void {
  const word = horizontalEdgeAt(x, y);
  store<u32>(word, load<u32>(word) & ~(segments(x, length) * STRENGTH_2));
}

/** Takes back all marks of a coding tree block, with its left and top edges. */
export function clearEdges(x: i32, y: i32, size: i32): void {
  for (let i = 0; i < size; i += 8) {
    clearVerticalEdge(x + i, y, size);
    clearHorizontalEdge(x, y + i, size);
  }
}
