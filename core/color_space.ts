/** The chromaticities of red, green, blue and white. */
export type ColorPrimaries =
  | "bt709"
  | "bt470bg"
  | "smpte170m"
  | "bt2020"
  | "smpte432";

/** How light maps to sample values. */
export type TransferCharacteristics =
  | "bt709"
  | "smpte170m"
  | "iec61966-2-1"
  | "linear"
  | "pq"
  | "hlg";

/** How Y, Cb and Cr derive from red, green and blue. */
export type MatrixCoefficients =
  | "rgb"
  | "bt709"
  | "bt470bg"
  | "smpte170m"
  | "bt2020-ncl";

/**
 * What a frame's samples mean, in the names of WebCodecs' `VideoColorSpace`.
 * A member is `null` where the stream does not say, or says something for
 * which WebCodecs has no name.
 */
export interface ColorSpace {
  /** The colour primaries. */
  readonly primaries: ColorPrimaries | null;
  /** The transfer function. */
  readonly transfer: TransferCharacteristics | null;
  /** The matrix between YCbCr and RGB. */
  readonly matrix: MatrixCoefficients | null;
  /** Whether samples span 0..255 rather than 16..235. */
  readonly fullRange: boolean | null;
}

/** The code point for "unspecified" in all three tables. */
export const UNSPECIFIED = 2;

// H.264 Tables E-3 to E-5. Code points that the tables call functionally the
// same share a name.
const PRIMARIES: Record<number, ColorPrimaries> = {
  1: "bt709",
  5: "bt470bg",
  6: "smpte170m",
  7: "smpte170m",
  9: "bt2020",
  12: "smpte432",
};
const TRANSFERS: Record<number, TransferCharacteristics> = {
  1: "bt709",
  6: "smpte170m",
  8: "linear",
  13: "iec61966-2-1",
  14: "bt709",
  15: "bt709",
  16: "pq",
  18: "hlg",
};
const MATRICES: Record<number, MatrixCoefficients> = {
  0: "rgb",
  1: "bt709",
  5: "bt470bg",
  6: "smpte170m",
  9: "bt2020-ncl",
};

/** Names a stream's colour code points. Frames share the frozen result. */
export function colorSpaceOf(
  primaries: number,
  transfer: number,
  matrix: number,
  fullRange: boolean | null,
): ColorSpace {
  return Object.freeze({
    primaries: PRIMARIES[primaries] ?? null,
    transfer: TRANSFERS[transfer] ?? null,
    matrix: MATRICES[matrix] ?? null,
    fullRange,
  });
}

/** Whether the transfer is PQ or HLG. */
export function isHdr({ transfer }: ColorSpace): boolean {
  return transfer === "pq" || transfer === "hlg";
}
