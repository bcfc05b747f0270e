/**
 * What a sequence may make a decoder hold. The memory plan is made from these
 * figures, and the decoding process keeps to them whatever the stream does.
 *
 * @module
 */
import type { AllLimits } from "../limits.ts";
import { bitDepthOf, type SurfaceFormat } from "./backend.ts";
import { isExtended } from "./profiles.ts";
import { isHighProfile, type Sps } from "./sps.ts";

/** When a sequence's frames may be output. */
export interface Buffering {
  /** So many frames may always wait for output. */
  readonly reorderDepth: number;
  /** More may wait, while those and the references are at most so many. */
  readonly dpbFrames: number;
  /** Waiting and reference frames together are never more than this. */
  readonly capacity: number;
  /** Whether a frame goes sooner, if the order counts leave no room before it. */
  readonly prompt?: boolean;
}

/** No level's DPB holds more frames (A.3.1). */
export const MAX_DPB_FRAMES = 16;
/** Bytes of parameter sets that are kept. */
export const MAX_PARAMETER_BYTES = 2 ** 20;

/** Table A-1: the highest level_idc that has each MaxFS and MaxDpbMbs. */
const LEVELS: readonly (readonly [number, number, number])[] = [
  [10, 99, 396],
  [11, 396, 900],
  [20, 396, 2376],
  [21, 792, 4752],
  [30, 1620, 8100],
  [31, 3600, 18000],
  [32, 5120, 20480],
  [41, 8192, 32768],
  [42, 8704, 34816],
  [50, 22080, 110400],
  [52, 36864, 184320],
  [255, 139264, 696320],
];

/** What a B pyramid needs. It is kept whatever the level says. */
const PYRAMID_DEPTH = 2;

/** MaxFS and MaxDpbMbs of a level. Beyond the last, there is no bound. */
export function levelSizes(levelIdc: number): readonly [number, number] {
  const level = LEVELS.find(([idc]) => idc >= levelIdc);
  return level ? [level[1], level[2]] : [Infinity, Infinity];
}

/** The reorder depth, if the sequence says what it is. */
export function declaredReorderOf(sps: Sps): number | undefined {
  // Type 2 cannot reorder (8.2.1.3), nor can the intra profiles (E.2.1).
  if (sps.poc.type === 2) return 0;
  const intra = sps.profileIdc >= 100 || sps.profileIdc === 44;
  return sps.vui.maxNumReorderFrames ??
    (intra && sps.constraints & 0x10 && !sps.maxNumRefFrames ? 0 : undefined);
}

/** How long frames must wait to come out in order. */
export function bufferingOf(sps: Sps, { maxReorder }: AllLimits): Buffering {
  const references = Math.max(sps.maxNumRefFrames, 1);
  const declared = declaredReorderOf(sps);
  // The depth alone settles the order, so max_dec_frame_buffering, which
  // encoders understate, is not needed.
  const dpbFrames = declared === undefined ? levelFramesOf(sps) : 0;
  const reorderDepth = Math.min(declared ?? PYRAMID_DEPTH, maxReorder);
  // Encoders understate the depth too, so there is room to learn a greater one.
  const room = sps.poc.type === 2 ? 0 : Math.max(reorderDepth, PYRAMID_DEPTH);
  const capacity = Math.min(
    Math.max(references + room, dpbFrames),
    references + Math.floor(maxReorder),
  );
  return { reorderDepth, dpbFrames, capacity };
}

/** A `capacity` that no sequence of so many macroblocks passes within `limits`. */
export function maxCapacityOf(macroblocks: number, limits: AllLimits): number {
  const [, maxDpbMbs] = levelSizes(Math.round(10 * limits.maxLevel));
  const frames = Math.min(maxDpbMbs / macroblocks, MAX_DPB_FRAMES);
  const references = Math.max(Math.min(limits.maxReferences, frames), 1);
  const reorder = Math.min(limits.maxReorder, Math.max(frames, PYRAMID_DEPTH));
  return Math.floor(references) + Math.floor(reorder);
}

/**
 * Bytes of a NAL unit that are kept. A macroblock may take 16 more than its raw
 * samples (A.3.1), and this allows twice that; what follows can only be padding.
 */
export function unitBytesOf(
  format: SurfaceFormat | undefined,
  { maxUnitBytes }: AllLimits,
): number {
  if (!format) return Math.floor(Math.min(2 ** 19, maxUnitBytes));
  const { luma, chroma } = bitDepthOf(format);
  const raw = 32 * luma + [16, 16, 32, 64][format.chromaFormatIdc] * chroma;
  const macroblocks = format.widthInMbs * format.heightInMbs;
  return Math.floor(
    Math.min(2 ** 19 + 2 * (16 + raw) * macroblocks, maxUnitBytes),
  );
}

/**
 * Bytes of slices that may wait for their data partitions. A stream that does
 * not declare them gets little, so that ordinary ones need not plan for more.
 */
export function partitionBytesOf(sps: Sps, limits: AllLimits): number {
  if (isHighProfile(sps.profileIdc)) return 0;
  return unitBytesOf(isExtended(sps) ? sps : undefined, limits);
}

/** A level too low for the frames gives way to the first that holds them. */
function levelFramesOf(sps: Sps): number {
  const size = sps.widthInMbs * sps.heightInMbs;
  const level = LEVELS.find(([idc, maxFs, maxDpbMbs]) =>
    idc >= sps.levelIdc && maxFs >= size &&
    maxDpbMbs >= size * sps.maxNumRefFrames
  );
  const frames = level ? Math.floor(level[2] / size) : sps.maxNumRefFrames;
  return Math.min(frames, MAX_DPB_FRAMES);
}
