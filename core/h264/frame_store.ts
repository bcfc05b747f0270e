import type { SeiMessage } from "../metadata.ts";
import type { SliceHeader } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

/** The `damagedAt` of a frame that no damage has reached. */
export const CLEAN = -1;

/** What a frame's metadata is made from, should anybody ask for it. */
export interface FrameNotes {
  /** Of its first slice. */
  readonly header: SliceHeader;
  sei: readonly SeiMessage[];
  readonly lastingSei: readonly SeiMessage[];
  readonly temporalId: number;
  /** Of the last IDR picture. */
  readonly idrPicId: number | undefined;
  readonly poc: number;
  /** BottomFieldOrderCnt - TopFieldOrderCnt, if there may be fields. */
  bottomDelay: number;
  readonly longTermMarks: { frameNum: number; index: number }[];
}

/**
 * A frame buffer of the DPB: a frame, a field pair or a lone field. Members
 * about fields are masks of `Structure` bits. `damagedAt` and `type` are final
 * only for the steps of a `Delivery`, which set them.
 */
export interface FrameStore {
  readonly sps: Sps;
  /** A frame that fills a gap in frame_num shares the surface of a real one. */
  readonly surface: number;
  /** Tells it from the other references. A skipped frame shares that of its stand-in. */
  readonly id: number;
  /** False for a "non-existing" frame (8.2.5.2). */
  readonly exists: boolean;
  frameNum: number;
  topPoc: number;
  bottomPoc: number;
  /** PicOrderCnt() over the fields that are finished. */
  poc: number;
  /** The fields that are finished. */
  decoded: number;
  /** The fields marked "used for short-term reference". */
  shortTerm: number;
  /** The fields marked "used for long-term reference". */
  longTerm: number;
  longTermFrameIdx: number;
  /** The last `Slice.picture` whose damage may show in it, or `CLEAN`. */
  damagedAt: number;
  /** Damage before this `Slice.picture` cannot reach it: a recovery point lies between. */
  latestRecovery: number;
  /** False if it comes before the point of recovery. */
  shown: boolean;
  /** Whether it is left out for a skip mode, and only takes its turn in time. */
  skipped: boolean;
  /** The most dependent slice type of the frame or its first field. */
  type: "I" | "P" | "B";
  /** Whether it is coded as fields or with MBAFF. */
  interlaced: boolean;
  /** The caller's time, if there is one. */
  timestamp: number | undefined;
  notes: FrameNotes | undefined;
}

/** A frame with nothing decoded or marked yet. */
export function createFrameStore(
  sps: Sps,
  { surface, id }: Pick<FrameStore, "surface" | "id">,
  frameNum: number,
  exists: boolean = true,
): FrameStore {
  return {
    sps,
    surface,
    id,
    exists,
    frameNum,
    topPoc: 0,
    bottomPoc: 0,
    poc: 0,
    decoded: 0,
    shortTerm: 0,
    longTerm: 0,
    longTermFrameIdx: 0,
    damagedAt: CLEAN,
    latestRecovery: 0,
    shown: false,
    skipped: false,
    type: "I",
    interlaced: false,
    timestamp: undefined,
    notes: undefined,
  };
}
