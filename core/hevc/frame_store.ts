import type { SeiMessage } from "../metadata.ts";
import type { Sps } from "./syntax.ts";

/** In place of a picture's number, where there is no such picture. */
export const NEVER = -Infinity;

/** What a frame's description is made from. It holds no samples. */
export interface FrameNotes {
  readonly sps: Sps;
  readonly poc: number;
  readonly nalType: number;
  readonly temporalId: number;
  /** Whether a later picture may be predicted from it. */
  readonly reference: boolean;
  readonly timestamp: number | undefined;
  readonly sei: readonly SeiMessage[];
  readonly lastingSei: readonly SeiMessage[];
}

/**
 * A picture of the decoded picture buffer. `damagedAt`, `skippedAt` and `type` are
 * final only for the steps of a `Delivery`, which set them.
 */
export interface FrameStore {
  /** PicOrderCntVal. */
  readonly poc: number;
  /** Absent if the picture never came, and is only named by a reference picture set. */
  readonly notes?: FrameNotes;
  /** Whether `surface` holds this very picture. */
  decoded: boolean;
  /** If it is not decoded, the surface that stands in, from its first use on. */
  surface?: number;
  /** Whether it is marked "used for long-term reference". */
  longTerm: boolean;
  /** The number of the last picture whose damage may show in it. */
  damagedAt: number;
  /** The number of the last picture that it needs, and that was skipped. */
  skippedAt: number;
  /** Whether it is left out for a skip mode, and only takes its turn in time. */
  unwanted: boolean;
  /** False if it comes before the point of recovery. */
  shown: boolean;
  /** Its most dependent slice type. */
  type: "I" | "P" | "B";
}

/** A picture with nothing decoded yet. */
export function createFrameStore(poc: number, notes?: FrameNotes): FrameStore {
  return {
    poc,
    notes,
    decoded: false,
    surface: undefined,
    longTerm: false,
    damagedAt: NEVER,
    skippedAt: NEVER,
    unwanted: false,
    shown: true,
    type: "I",
  };
}
