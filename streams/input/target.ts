/** Which frame belongs to a time. Times are in microseconds. @module */

/**
 * It is the first frame at that time or later. If that one is further away than
 * this, as in a screen recording that stood still, it is the frame on screen.
 */
export const MAX_WAIT = 250_000;

/** The outcome of a seek. */
export interface Target {
  /** The wanted frame is the first with this timestamp or a later one. */
  readonly timestamp: number;
  /** Whether the video is known to end before the time that was asked for. */
  readonly pastEnd: boolean;
  /** Whether the container has that frame, and not as its last. */
  readonly listed?: boolean;
  /** For how much later a time is known to have the same frame. */
  readonly steady?: number;
}
