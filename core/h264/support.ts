import { DecodeError } from "../errors.ts";
import { SliceType } from "./backend.ts";
import type { Limits } from "./limits.ts";
import { locationOf, NalType } from "./nal.ts";
import type { CodedSlice } from "./slice_reader.ts";
import { sampleDepth } from "./sps.ts";

const EXTENDED_PROFILE = 88;

/**
 * Refuses a slice that cannot be decoded.
 *
 * @throws {DecodeError} Naming the limit that it is past, or the missing tool.
 */
export function checkSupport(slice: CodedSlice, limits: Limits): void {
  const { widthInMbs, heightInMbs } = slice.header.pps.sps;
  const [width, height] = [16 * widthInMbs, 16 * heightInMbs];
  const excess = widthInMbs * heightInMbs > limits.maxMacroblocks
    ? `${256 * limits.maxMacroblocks} pixels`
    : Math.max(width, height) > limits.maxSide && `${limits.maxSide} a side`;
  if (excess) {
    throw new DecodeError(
      "limit",
      `A picture of ${width}x${height} is past the size limit of ${excess}`,
      locationOf(slice.nal),
    );
  }
  const tool = missingSequenceTool(slice) ?? missingSliceTool(slice);
  if (tool) {
    throw new DecodeError(
      "unsupported",
      `Cannot decode H.264 with ${tool}`,
      locationOf(slice.nal),
    );
  }
}

/**
 * The error for a slice that is more likely damaged than of a kind that is not
 * built. One flipped bit makes an SP slice or a partition, and must not end a
 * live stream; but no profile has these together with CABAC, and encoders that
 * use them say Extended.
 */
export function strayTool(slice: CodedSlice): DecodeError | undefined {
  const tool = missingSliceTool(slice);
  const { sps, cabac } = slice.header.pps;
  if (!tool || sps.profileIdc === EXTENDED_PROFILE && !cabac) return undefined;
  return new DecodeError(
    "invalid",
    `A stream of profile_idc ${sps.profileIdc} cannot have ${tool}`,
    locationOf(slice.nal),
  );
}

function missingSequenceTool({ header }: CodedSlice): string | undefined {
  const { sps, numSliceGroups } = header.pps;
  const depth = sampleDepth(sps);
  const tools = [
    sps.chromaFormatIdc === 2 && "4:2:2 chroma",
    sps.chromaFormatIdc === 3 && "4:4:4 chroma",
    depth > 8 && `${depth}-bit samples`,
    sps.transformBypass && "lossless transform bypass",
    numSliceGroups > 1 && "slice groups (FMO)",
  ];
  return tools.filter(Boolean).join(" and ") || undefined;
}

function missingSliceTool({ nal, header }: CodedSlice): string | undefined {
  if (nal.type === NalType.PartitionA) return "data partitioning";
  return header.sliceType >= SliceType.SP ? "SP and SI slices" : undefined;
}
