/**
 * The depth of samples. Unless `DEEP` it is a constant, and the code for other
 * depths is compiled away.
 */
import { ctx } from "./context.ts";
import { DEEP } from "./variant.ts";

/** BitDepthY for component 0, and BitDepthC for the others. @inline */
export function bitDepth(component: i32): i32 {
  return DEEP ? select(ctx.bitDepthC, ctx.bitDepthY, component) : 8;
}

/** QpBdOffsetY or QpBdOffsetC. @inline */
export function qpBdOffset(component: i32): i32 {
  return 6 * (bitDepth(component) - 8);
}

/** The greatest value of a sample. @inline */
export function maxSample(component: i32): i32 {
  return (1 << bitDepth(component)) - 1;
}
