/**
 * What the macroblocks of a frame say, apart from their samples.
 *
 * @module
 */

/**
 * The motion of a frame in one of its two reference lists, by 4x4 block. The
 * block at pixel (x, y) of the uncropped frame has the index `(y >> 2) * 4 *
 * columns + (x >> 2)`. Skipped and direct blocks have motion too, and concealed
 * ones none. In field macroblocks, vectors count field lines, and references
 * and distances count fields.
 */
export interface MotionList {
  /**
   * x and y of each block in turn, in quarter samples, as coded: from the block
   * to where it is predicted from. 0 where the block does not use the list.
   */
  readonly vectors: Int16Array;
  /** The index into the slice's list; -1 where the block does not use it. */
  readonly references: Int8Array;
  /**
   * The order count of the reference less that of the block's own picture, up
   * to 127 either way: below 0 in the past. Most encoders count 2 a frame in
   * H.264, and 1 in HEVC.
   */
  readonly distances: Int8Array;
}

/**
 * The macroblocks of a frame, in raster order and before cropping. The arrays
 * last until the frame is closed. Separate colour planes give the macroblocks
 * of the first plane, with the bits of all three.
 *
 * HEVC is told on the same grid. A larger coding unit fills all its
 * macroblocks, which share its bits evenly. A unit that merges as a whole and
 * has a residual is `Direct`. Four 8x8 units are `Inter8x8` if any is inter,
 * with the QP of the first. Asymmetric partitions count as `Inter16x8` or
 * `Inter8x16`.
 */
export interface SideData {
  /** Macroblocks in a row. A row of 4x4 blocks has four times as many. */
  readonly columns: number;
  /** Rows of macroblocks. */
  readonly rows: number;
  /** The pixels that cropping takes from the left of the first column. */
  readonly left: number;
  /** The pixels that cropping takes from the top of the first row. */
  readonly top: number;
  /** Its picture order count, or that of its first field. */
  readonly order: number;
  /** Values of `MacroblockType`, which `/motion` exports. */
  readonly types: Uint8Array;
  /**
   * How the quadrants of an `Inter8x8` macroblock are divided, in two bits each
   * from the lowest up: 0 for 8x8 or direct, 1 for 8x4, 2 for 4x8, 3 for 4x4.
   */
  readonly subPartitions: Uint8Array;
  /**
   * 1 for a macroblock of a field: of the top one in an even row, and of the
   * bottom one in an odd row. It covers every second line of both those rows.
   */
  readonly fields: Uint8Array;
  /** QPY; 0 for `Concealed`, and in H.264 for `Pcm`. */
  readonly qp: Int8Array;
  /**
   * The bits of slice data that each took, from the end of the one before, so a
   * skip run counts for its first macroblock. With CABAC they are what the
   * arithmetic decoder has read, which is often 0.
   */
  readonly bits: Uint32Array;
  /** List 0, and in a frame that uses it list 1. */
  readonly lists: readonly [MotionList, MotionList?];
}

/** The arrays of side data: the part that a back end knows. */
export type MacroblockArrays = Omit<SideData, "left" | "top" | "order">;

/** Whether frames come with side data, or with it alone. */
export type SideDataMode = boolean | "only";

/** Gives bytes of a back end's memory as they are, or a copy of them. */
export type Keeper = (bytes: Uint8Array) => Uint8Array;
