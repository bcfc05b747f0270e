/** The availability of a block's neighbours in z-scan order (6.4.1, 6.4.2). */
import { ctx } from "./context.ts";

export const LEFT = 1;
export const ABOVE = 2;
export const ABOVE_LEFT = 4;
export const ABOVE_RIGHT = 8;
export const BELOW_LEFT = 16;

/**
 * Which neighbours of a luma block are decoded, and in its slice and tile. `x`
 * and `y` count within the coding tree block.
 *
 * The lowest set bit of a coordinate is the size of the largest block that starts
 * there. Z-scan order reaches the place above a corner before the place to its
 * left, unless the vertical line through the corner parts larger blocks.
 * @inline
 */
export function neighboursOf(x: i32, y: i32, width: i32, height: i32): i32 {
  const size = 1 << ctx.log2CtbSize, right = x + width, bottom = y + height;
  const left = i32(x != 0) | i32(ctx.hasLeft);
  const above = i32(y != 0) | i32(ctx.hasAbove);
  const aboveLeft = select(left & above, i32(ctx.hasAboveLeft), x | y);
  const aboveRight = i32(ctx.ctbX + right < ctx.width) & select(
    i32((right & -right) <= (y & -y)),
    select(above, i32(ctx.hasAboveRight), right < size),
    y,
  );
  const belowLeft = left & i32(ctx.ctbY + bottom < ctx.height) &
    i32((bottom & -bottom) < ((x | size) & -(x | size)));
  return left | above << 1 | aboveLeft << 2 | aboveRight << 3 | belowLeft << 4;
}
