/**
 * The depth of samples. Unless `DEEP` it is a constant, and the code for other
 * depths is compiled away.
 */
import { ctx, slice } from "./context.ts";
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

/** Coefficients lie from -2^range to 2^range - 1. @inline */
export function log2TransformRange(component: i32): i32 {
  return DEEP && slice.extendedPrecision
    ? max(15, bitDepth(component) + 6)
    : 15;
}
