/** What a frame is, in the terms of users and of the MP4 binding. @module */
import { colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { formatWith, type FrameFormat } from "../picture.ts";
import type { PictureHeader } from "../process/simple_codec.ts";
import { CS_RGB, type FrameShape } from "./frame_header.ts";

/** What a container's record adds to the frames' own headers. */
export interface ConfigurationRecord {
  /** Ten times the level. */
  readonly level?: number;
  readonly primaries?: number;
  readonly transfer?: number;
  readonly matrix?: number;
}

/** Each level at which the picture may grow, with its most luma samples (Annex A). */
// deno-fmt-ignore
const LEVEL_SIZES = [
  [10, 36864], [11, 73728], [20, 122880], [21, 245760], [30, 552960],
  [31, 983040], [40, 2228224], [50, 8912896],
];

/** The code point of H.273 for each color_space. */
const MATRICES = [UNSPECIFIED, 5, 1, 6, 7, 9, UNSPECIFIED, 0];

/**
 * Reads the payload of a `vpcC` box of version 1. Frames need none of it, so
 * anything else, such as Matroska's list of features, counts as empty.
 */
export function parseRecord(bytes?: Uint8Array): ConfigurationRecord {
  if (!bytes || bytes.length < 10 || bytes[0] !== 1 || bytes[1] !== 0) {
    return {};
  }
  const [level, , primaries, transfer, matrix] = bytes.subarray(5);
  return { level: level || undefined, primaries, transfer, matrix };
}

export function formatOf({ color }: FrameShape): FrameFormat {
  return formatWith(color.subsamplingX, color.subsamplingY, color.bitDepth);
}

/** All of a picture's header that follows from its shape. */
export function describeShape(
  shape: FrameShape,
  record: ConfigurationRecord,
): Omit<PictureHeader, "type" | "reference" | "memory"> {
  const { profile, width, height, color } = shape;
  const isRgb = color.colorSpace === CS_RGB;
  const {
    primaries = isRgb ? 1 : UNSPECIFIED,
    transfer = isRgb ? 13 : UNSPECIFIED,
  } = record;
  let matrix = MATRICES[color.colorSpace];
  // Writers that know no better leave zeros in the record, which would mean RGB.
  if (matrix === UNSPECIFIED) matrix = record.matrix || UNSPECIFIED;
  // Frames declare no level, so the codec string falls back on the least for their size.
  const level = record.level ??
    LEVEL_SIZES.find(([, most]) => width * height <= most)?.[0] ?? 60;
  const fields = [profile, level, color.bitDepth];
  // The short form means 4:2:0, and the long one has no code for 4:4:0.
  if (!color.subsamplingY) {
    fields.push(
      3 - color.subsamplingX,
      primaries,
      transfer,
      matrix,
      +color.fullRange,
    );
  }
  return {
    width,
    height,
    format: formatOf(shape),
    colorSpace: colorSpaceOf(primaries, transfer, matrix, color.fullRange),
    codecString: ["vp09", ...fields.map((n) => `${n}`.padStart(2, "0"))].join(
      ".",
    ),
    profile: `Profile ${profile}`,
    level: record.level ? `${record.level / 10}` : undefined,
    metadata: {
      coded: { width, height, x: 0, y: 0 },
      colorCodes: { primaries, transfer, matrix },
      fieldOrder: "progressive",
      fieldCount: 2,
    },
  };
}
