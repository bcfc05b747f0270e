/** The values of `SideData.types`. Those from `Skip` on have motion. */
export const MacroblockType = {
  /** No slice delivered it. */
  Concealed: 0,
  Intra4x4: 1,
  Intra8x8: 2,
  Intra16x16: 3,
  /** I_PCM. */
  Pcm: 4,
  /** The intra type of an SI slice. */
  Switching: 5,
  /** P_Skip or B_Skip: inferred motion, and no residual. */
  Skip: 6,
  /** B_Direct_16x16: inferred motion, and a residual. */
  Direct: 7,
  Inter16x16: 8,
  Inter16x8: 9,
  Inter8x16: 10,
  /** Its quadrants may be divided further: see `SideData.subPartitions`. */
  Inter8x8: 11,
} as const;

/** One of those values. */
export type MacroblockType =
  (typeof MacroblockType)[keyof typeof MacroblockType];
