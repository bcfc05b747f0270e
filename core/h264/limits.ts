/** Bounds on what an input may ask for. */
export interface Limits {
  /** Macroblocks in a frame. */
  readonly maxMacroblocks: number;
  /** Luma samples along either side of a frame. */
  readonly maxSide: number;
  /** Bytes in a NAL unit. */
  readonly maxNalBytes: number;
}

/** Above real 8K video: 8192x4608, where level 6.2 ends at 8192x4352. */
export const DEFAULT_LIMITS: Limits = {
  maxMacroblocks: 512 * 288,
  maxSide: 16384,
  maxNalBytes: 32 * 2 ** 20,
};
