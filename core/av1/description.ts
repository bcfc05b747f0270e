/** What a frame is, in the terms of users and of the MP4 binding. @module */
import { colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import { formatWith, lowestTerms } from "../picture.ts";
import type { PictureHeader } from "../process/simple_codec.ts";
import type { FrameHeader } from "./frame_header.ts";
import type { ShownSize } from "./frame_size.ts";
import type { OperatingPoint, SequenceHeader } from "./sequence_header.ts";

const PROFILES = ["Main", "High", "Professional"];
/** The value of seq_level_idx that sets no limits. */
const MAXIMUM_PARAMETERS = 31;
/** chroma_sample_loc_type of H.273 for each chroma_sample_position. */
const CHROMA_LOCATIONS = [undefined, 0, 2];

/** The OBUs in an `av1C` record. Bytes that are no such record are taken as OBUs. */
export function configObusOf(description: Uint8Array): Uint8Array {
  return description[0] & 0x80 ? description.subarray(4) : description;
}

/** The optional fields are left out where they would say nothing new. */
function codecStringOf(
  { profile, color }: SequenceHeader,
  { levelIdx, tier }: OperatingPoint,
): string {
  const two = (value: number): string => `${value}`.padStart(2, "0");
  const short = `av01.${profile}.${two(levelIdx)}${"MH"[tier]}.${
    two(color.bitDepth)
  }`;
  const codes = [color.primaries, color.transfer, color.matrix];
  const rest = [
    Number(color.isMonochrome),
    `${color.subsamplingX}${color.subsamplingY}${color.chromaSamplePosition}`,
    ...codes.map((code) => two(code === UNSPECIFIED ? 1 : code)),
    Number(color.fullRange),
  ].join(".");
  return rest === "0.110.01.01.01.0" ? short : `${short}.${rest}`;
}

/** The shape of a pixel, if the size to render at has another shape than the frame. */
function aspectOf(size: ShownSize): [number, number] | undefined {
  const across = size.renderWidth * size.height;
  const down = size.renderHeight * size.upscaledWidth;
  return across === down ? undefined : lowestTerms(across, down);
}

/** All of a picture's header that follows from the frame that it shows. */
export function describeFrame(
  { sequence, size }: FrameHeader,
  point: OperatingPoint,
): Omit<PictureHeader, "type" | "reference" | "memory"> {
  const { upscaledWidth: width, height } = size;
  const { color, frameRate } = sequence, { levelIdx } = point;
  const { primaries, transfer, matrix } = color;
  const optional = Object.entries({
    frameRate,
    pixelAspectRatio: aspectOf(size),
    chromaLocation: CHROMA_LOCATIONS[color.chromaSamplePosition],
  }).filter(([, value]) => value !== undefined);
  return {
    width,
    height,
    format: formatWith(color.subsamplingX, color.subsamplingY, color.bitDepth),
    colorSpace: colorSpaceOf(primaries, transfer, matrix, color.fullRange),
    codecString: codecStringOf(sequence, point),
    profile: PROFILES[sequence.profile],
    level: levelIdx === MAXIMUM_PARAMETERS
      ? undefined
      : `${2 + (levelIdx >> 2)}.${levelIdx & 3}`,
    metadata: {
      coded: { width, height, x: 0, y: 0 },
      colorCodes: { primaries, transfer, matrix },
      fieldOrder: "progressive",
      fieldCount: 2,
      ...Object.fromEntries(optional),
    },
  };
}
