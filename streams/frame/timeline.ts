/** For a stream that states none. */
export const DEFAULT_FRAME_RATE = 25;

/** Gives each frame a time, in output order. */
export class Timeline {
  /** Unrounded, so that 29.97 frames a second do not drift. */
  #next = 0;

  /** The caller's time if there is one, else a frame after the last time. */
  stamp(
    timestamp: number | undefined,
    frameRate: number = DEFAULT_FRAME_RATE,
    fields: number = 2,
  ): number {
    const time = timestamp ?? this.#next;
    this.#next = time + 5e5 * fields / frameRate;
    return timestamp ?? Math.round(time);
  }
}
