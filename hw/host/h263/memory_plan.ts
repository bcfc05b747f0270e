/** What the H.263 module needs for pictures of a size. @module */
import { inMacroblocks, type PictureLayer } from "../../../core/h263/header.ts";
import { PAGE_SIZE } from "../runtime/wasm.ts";
import { INFO_SIZE, PREDICTORS_SIZE, SURFACE_SLACK } from "./layout.ts";

/** Sizes in macroblocks, and then in bytes. */
export interface MemoryPlan {
  readonly mbWidth: number;
  readonly mbHeight: number;
  readonly surface: number;
  readonly info: number;
  readonly predictors: number;
  /** All of it, but for the picture's bytes. */
  readonly total: number;
}

export function planMemory(
  { width, height }: Pick<PictureLayer, "width" | "height">,
): MemoryPlan {
  const mbWidth = inMacroblocks(width), mbHeight = inMacroblocks(height);
  const surface = 384 * mbWidth * mbHeight + SURFACE_SLACK;
  const info = INFO_SIZE * mbWidth * mbHeight;
  const predictors = PREDICTORS_SIZE * mbWidth;
  // A page for what lies below the heap, and one for rounding up.
  const total = 2 * surface + info + predictors + 2 * PAGE_SIZE;
  return { mbWidth, mbHeight, surface, info, predictors, total };
}
