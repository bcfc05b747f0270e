/**
 * The sample format of the sequence. Unless `DEEP` these are constants, and the
 * code for other formats is compiled away.
 *
 * A separate colour plane is decoded as a monochrome picture of its own.
 */
import { ctx } from "./context.ts";
import { DEEP, SAMPLE_SIZE } from "./variant.ts";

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

/** TransformBypassModeFlag of the current macroblock. @inline */
export function isBypassed(): bool {
  return DEEP && ctx.transformBypass && ctx.qp == -qpBdOffset(0);
}

/** Rows of chroma for each 16 of luma. Those of Cb and Cr in 4:4:4 add up. @inline */
export function chromaRowsPerMb(): i32 {
  return is444() ? 32 : mbHeightC();
}

/** Bytes in a macroblock's row of Cb. @inline */
export function mbChromaStep(): i32 {
  return mbWidthC() * SAMPLE_SIZE;
}

/** Makes the kernels work at the depth of Y (0), Cb (1) or Cr (2). @inline */
export function enterPlane(plane: i32): void {
  if (DEEP) {
    ctx.plane = u8(plane);
    ctx.planeDepth = u8(bitDepth(plane));
  }
}

/**
 * Enters the next plane that is treated as luma is, if there is one: code for
 * luma loops on this, and so serves Cb and Cr in 4:4:4.
 * @inline
 */
export function nextPlane(): bool {
  if (!DEEP) return false;
  if (!is444() || !ctx.hasChroma || ctx.plane == 2) return false;
  enterPlane(ctx.plane + 1);
  return true;
}

/** The plane that code for luma is at. @inline */
export function currentPlane(): i32 {
  return DEEP ? i32(ctx.plane) : 0;
}

/** Bytes from a luma sample to that of the current plane. @inline */
export function planeOffset(): usize {
  return DEEP ? usize(ctx.plane) * ctx.crOffset : 0;
}

/** The depth of the plane that was entered. @inline */
export function planeDepth(): i32 {
  return DEEP ? i32(ctx.planeDepth) : 8;
}

/** The value halfway up the range of that plane. @inline */
export function midGrey(): i32 {
  return 1 << (planeDepth() - 1);
}
