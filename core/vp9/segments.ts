/** What a header means for the blocks of each segment. @module */
import type { FrameHeader } from "./frame_header.ts";
import { SEG_LVL_ALT_L, SEG_LVL_ALT_Q } from "./symbols.ts";
import { AC_QLOOKUP, DC_QLOOKUP } from "./tables/quantisation.ts";

const clip = (value: number, most: number): number =>
  Math.min(Math.max(value, 0), most);

/** FeatureData, if seg_feature_active (6.4.9). */
export function featureOf(
  { segmentation }: FrameHeader,
  segment: number,
  feature: number,
): number | undefined {
  if (segmentation.isEnabled) return segmentation.features[segment]?.[feature];
}

function adjusted(
  header: FrameHeader,
  segment: number,
  feature: number,
  base: number,
): number {
  const data = featureOf(header, segment, feature);
  return (data !== undefined && header.segmentation.isAbsolute ? 0 : base) +
    (data ?? 0);
}

/** Lossless (6.2.9). */
export function isLossless({ baseQIdx, deltaQ }: FrameHeader): boolean {
  return baseQIdx === 0 && deltaQ.every((delta) => delta === 0);
}

/** The steps of luma DC and AC, then of chroma DC and AC (8.6.1). */
export function stepsOf(header: FrameHeader, segment: number): number[] {
  const index = clip(
    adjusted(header, segment, SEG_LVL_ALT_Q, header.baseQIdx),
    255,
  );
  const row = 128 * (header.color.bitDepth - 8);
  const [yDc, uvDc, uvAc] = header.deltaQ;
  return [yDc, 0, uvDc, uvAc].map((delta, i) =>
    (i & 1 ? AC_QLOOKUP : DC_QLOOKUP)[row + clip(index + delta, 255)]
  );
}

/** LvlLookup (8.8.1), by reference and then kind of mode. */
export function filterLevelsOf(header: FrameHeader, segment: number): number[] {
  const { level, hasDeltas, deltas } = header.loopFilter;
  const base = clip(adjusted(header, segment, SEG_LVL_ALT_L, level), 63);
  return Array.from({ length: 8 }, (_, i) => {
    const delta = deltas[i >> 1] + (i > 1 ? deltas[4 + (i & 1)] : 0);
    return hasDeltas ? clip(base + (delta << (level >> 5)), 63) : base;
  });
}
