/** The module with its kernels exported, for their properties. */
import { Coefficients } from "./entropy/coefficients.ts";
import { Cdef } from "./kernels/cdef.ts";
import { Target } from "./kernels/convolve.ts";
import { coefficientAt } from "./kernels/transform_lanes.ts";
import { warpOf } from "./motion/warp_model.ts";
import { fetchWarped } from "./reconstruct/fetch.ts";

export * from "./main.ts";
export * from "./scratch.ts";
export { readCoefficients } from "./entropy/coefficients.ts";
export { loadCdfs } from "./entropy/frame_cdfs.ts";
export {
  hasTrailingBits,
  initSymbols,
  readLiteral,
  readSymbol,
} from "./entropy/symbol_decoder.ts";
export { openFrame } from "./frame.ts";
export * from "./kernels/blend.ts";
export { filterCdef } from "./kernels/cdef.ts";
export { findDirection } from "./kernels/cdef_direction.ts";
export { addLumaToChroma, subsampleLuma } from "./kernels/chroma_from_luma.ts";
export { deblockHorizontal, deblockVertical } from "./kernels/deblock.ts";
export { predictDirectional } from "./kernels/directional.ts";
export * from "./kernels/intra.ts";
export { upscaleRow } from "./kernels/scaled.ts";
export { filterSelfGuided } from "./kernels/self_guided.ts";
export { addLossless, addTransformed } from "./kernels/transform.ts";
export { filterWiener } from "./kernels/wiener.ts";
export { setupGlobalWarps } from "./motion/warp_model.ts";
export { fetch } from "./reconstruct/fetch.ts";

export function placeOfCoefficient(row: i32, col: i32): usize {
  return coefficientAt(row, col);
}

export function setSteps(dc: i32, ac: i32, matrix: usize): void {
  Coefficients.dcStep = dc;
  Coefficients.acStep = ac;
  Coefficients.matrix = matrix;
}

export function setTarget(dst: usize, stride: i32, w: i32, h: i32): void {
  Target.dst = dst;
  Target.stride = stride;
  Target.width = w;
  Target.height = h;
}

/** Predicts the `Target` by a reference's global model, and gives whether that is valid. */
export function fetchGlobal(mode: i32, ref: i32, x: i32, y: i32): bool {
  const warp = warpOf(ref);
  if (warp.isValid) fetchWarped(mode, ref, warp, 0, x, y);
  return warp.isValid;
}

export function setCdef(
  stride: i32,
  crOffset: i32,
  rows: i32,
  damping: i32,
  edges: i32,
): void {
  Cdef.stride = stride;
  Cdef.crOffset = crOffset;
  Cdef.rows = rows;
  Cdef.damping = damping;
  Cdef.edges = edges;
}
