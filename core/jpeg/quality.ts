/** The example quantisation tables of T.81, scaled to a quality. @module */
import { CHROMINANCE_STEPS, LUMINANCE_STEPS } from "./tables/quantisation.ts";

/** The tables of luma and chroma, row by row, as RFC 2435, 4.2 scales them. */
export function quantizersOf(quality: number): number[][] {
  const scale = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  return [LUMINANCE_STEPS, CHROMINANCE_STEPS].map((table) =>
    table.map((step) =>
      Math.min(Math.max(Math.floor((step * scale + 50) / 100), 1), 255)
    )
  );
}
