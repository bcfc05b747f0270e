/** Which frame belongs to a time. Times are in microseconds. @module */
import type { Frame } from "../frame/frame.ts";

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
  /** Whether the container has that frame, and not as its last unless no other can stand in for it. */
  readonly listed?: boolean;
  /** For how much later a time is known to have the same frame. */
  readonly steady?: number;
}

/** Gives the frames of a video or a photo. See `Player` for each member. */
export interface Playback {
  readonly start: number;
  duration(): Promise<number | undefined>;
  seek(offset: number, key: boolean): Promise<Target>;
  next(borrow?: boolean): Promise<Frame | undefined>;
  close(): void;
}
