/** What can be changed while a decoder runs, from the next picture that it begins. */
export interface Controls {
  /**
   * Which frames to leave out. The others are exactly as they would be.
   *
   * - `"none"`, the default.
   * - `"non-reference"`: those that no other depends on.
   * - `"b"`: B frames. Those that others depend on are still decoded.
   * - `"non-key"`: all but I frames.
   * - `"all"`: only headers are read.
   */
  readonly skip?: "none" | "non-reference" | "b" | "non-key" | "all";
  /**
   * Trades quality for speed. Each level adds to those below it. Up to 2, no
   * error spreads to other frames.
   *
   * - `0`, the default: exact.
   * - `1`: no deblocking in non-reference pictures.
   * - `2`: no motion interpolation in non-reference pictures.
   * - `3`: no deblocking at all.
   * - `4`: no motion interpolation at all.
   */
  readonly degrade?: 0 | 1 | 2 | 3 | 4;
  /** The order of the frames: `"display"` by default, `"decode"` with `noDelay`. */
  readonly order?: "display" | "decode";
  /**
   * What fills the lost parts of a picture. `"motion"`, the default, follows
   * the motion around them; `"slice-copy"` takes them from the picture before;
   * `"frame-copy"` repeats that picture whole. `"off"` gives no frame that is
   * damaged, or predicted from one that is.
   */
  readonly concealment?: "motion" | "slice-copy" | "frame-copy" | "off";
}

/** All that steers the decoding process, apart from limits. See the options. */
export interface ProcessOptions extends Controls {
  readonly noDelay?: boolean;
  readonly showUnrecovered?: boolean;
  /** Gives frames in decoding order, unless the headers say that it differs. */
  readonly lowLatency?: boolean;
  /** Set while more input may be at hand, so that `noDelay` need not guess the order. */
  readonly expectsInput?: boolean;
}
