/** The quantisers and filter limits that a header gives each macroblock. @module */
import type { FrameHeader } from "./frame_header.ts";
import { AC_FACTORS, DC_FACTORS } from "./tables/quantisation.ts";

/** The factors of a block's first coefficient, and of the others. */
export type Factors = readonly [dc: number, ac: number];

/** The thresholds of the loop filter (RFC 6386, 15.4). */
export interface FilterLimits {
  readonly subblockEdge: number;
  readonly macroblockEdge: number;
  readonly interior: number;
  readonly highVariance: number;
}

function clamp(value: number, most: number): number {
  return Math.max(0, Math.min(value, most));
}

function inSegment(frame: FrameHeader, own: number, value: number): number {
  if (!frame.segmentationEnabled) return own;
  return frame.segments.absolute ? value : own + value;
}

/** The dequantisation factors of a segment (9.6 and 14.1). */
export function factorsOf(
  frame: FrameHeader,
  segment: number,
): { luma: Factors; y2: Factors; chroma: Factors } {
  const value = frame.segments.quantisers[segment];
  const index = clamp(inSegment(frame, frame.quantiser, value), 127);
  const dc = (delta: number): number => DC_FACTORS[clamp(index + delta, 127)];
  const ac = (delta: number): number => AC_FACTORS[clamp(index + delta, 127)];
  const [lumaDc, y2Dc, y2Ac, chromaDc, chromaAc] = frame.quantiserDeltas;
  return {
    luma: [dc(lumaDc), ac(0)],
    y2: [2 * dc(y2Dc), Math.max(Math.floor(ac(y2Ac) * 155 / 100), 8)],
    chroma: [Math.min(dc(chromaDc), 132), ac(chromaAc)],
  };
}

/**
 * A macroblock's filter level (9.3 and 9.4). `reference` and `mode` index the
 * header's deltas; an intra mode other than B_PRED has none. At level 0 a macroblock
 * is not filtered.
 */
export function filterLevelOf(
  frame: FrameHeader,
  segment: number,
  reference: number,
  mode: number | undefined,
): number {
  const value = frame.segments.filterLevels[segment];
  const level = clamp(inSegment(frame, frame.filterLevel, value), 63);
  if (!frame.filterDeltasEnabled) return level;
  const modeDelta = mode === undefined ? 0 : frame.modeDeltas[mode];
  return clamp(level + frame.referenceDeltas[reference] + modeDelta, 63);
}

/** The thresholds for a filter level (15.4). */
export function filterLimitsOf(
  level: number,
  sharpness: number,
  key: boolean,
): FilterLimits {
  const sharpened = Math.min(level >> (sharpness > 4 ? 2 : 1), 9 - sharpness);
  const interior = Math.max(sharpness > 0 ? sharpened : level, 1);
  return {
    subblockEdge: 2 * level + interior,
    macroblockEdge: 2 * (level + 2) + interior,
    interior,
    highVariance: Number(level >= 15) + Number(level >= 20 && !key) +
      Number(level >= 40),
  };
}
