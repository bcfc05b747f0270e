/**
 * The sample format of the sequence. Unless `DEEP` these are constants, and the
 * code for other formats is compiled away.
 *
 * A separate colour plane is decoded as a monochrome picture of its own.
 */
import { ctx } from "./context.ts";
import { DEEP } from "./variant.ts";

/** ChromaArrayType. @inline */
export function chromaArrayType(): i32 {
  return DEEP ? i32(ctx.chromaArrayType) : i32(ctx.hasChroma);
}

/** @inline */
export function is422(): bool {
  return DEEP && ctx.chromaArrayType == 2;
}

/** Whether Cb and Cr are coded as luma is. @inline */
export function is444(): bool {
  return DEEP && ctx.chromaArrayType == 3;
}

/** Whether ChromaArrayType is 1 or 2. @inline */
export function hasSubsampledChroma(): bool {
  return ctx.hasChroma && !is444();
}

/** MbWidthC. Monochrome surfaces have grey 4:2:0 chroma. @inline */
export function mbWidthC(): i32 {
  return is444() ? 16 : 8;
}

/** MbHeightC. @inline */
export function mbHeightC(): i32 {
  return DEEP && ctx.chromaArrayType >= 2 ? 16 : 8;
}

/** BitDepthY for plane 0, and BitDepthC for planes 1 and 2. @inline */
export function bitDepth(plane: i32): i32 {
  return DEEP ? i32(plane ? ctx.bitDepthC : ctx.bitDepthY) : 8;
}

/** QpBdOffsetY or QpBdOffsetC. @inline */
export function qpBdOffset(plane: i32): i32 {
  return 6 * (bitDepth(plane) - 8);
}

/** qpprime_y_zero_transform_bypass_flag. @inline */
export function allowsBypass(): bool {
  return DEEP && ctx.transformBypass;
}

/** TransformBypassModeFlag of the current macroblock. @inline */
export function isBypassed(): bool {
  return allowsBypass() && ctx.qp == -qpBdOffset(0);
}
