import { hasConstraint, isHighProfile, type Sps } from "./sps.ts";

/** When a sequence's frames may be output. */
export interface Buffering {
  /** So many frames may always wait for output. */
  readonly reorderDepth: number;
  /** More may wait, while those and the references are at most so many. */
  readonly dpbFrames: number;
}

/** No level's DPB holds more frames (A.3.1). */
export const MAX_DPB_FRAMES = 16;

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
const UNDECLARED_REORDER_DEPTH = 2;

/** How long frames must wait to come out in order. */
export function bufferingOf(sps: Sps): Buffering {
  // Type 2 cannot reorder (8.2.1.3), nor can the intra profiles (E.2.1).
  const intra = isHighProfile(sps.profileIdc) && hasConstraint(sps, 3) &&
    sps.maxNumRefFrames === 0;
  const declared = sps.poc.type === 2
    ? 0
    : sps.vui.maxNumReorderFrames ?? (intra ? 0 : undefined);
  // The depth alone settles the order, so max_dec_frame_buffering, which
  // encoders understate, is not needed.
  if (declared !== undefined) return { reorderDepth: declared, dpbFrames: 0 };

  // A level too low for the frames and their references gives way to the first
  // that holds them.
  const size = sps.widthInMbs * sps.heightInMbs;
  const level = LEVELS.find(([idc, maxFs, maxDpbMbs]) =>
    idc >= sps.levelIdc && maxFs >= size &&
    maxDpbMbs >= size * sps.maxNumRefFrames
  );
  const frames = level ? Math.floor(level[2] / size) : sps.maxNumRefFrames;
  return {
    reorderDepth: UNDECLARED_REORDER_DEPTH,
    dpbFrames: Math.min(frames, MAX_DPB_FRAMES),
  };
}

/** The most surfaces that a sequence uses, if it keeps to what it declares. */
export function surfacesOf(sps: Sps): number {
  const { reorderDepth, dpbFrames } = bufferingOf(sps);
  const held = Math.max(sps.maxNumRefFrames, 1) + reorderDepth;
  return Math.max(held, dpbFrames) + 1;
}
