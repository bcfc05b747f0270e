/**
 * Which slices the model takes, and in which form.
 *
 * @module
 */
import { DecodeError } from "../../core/errors.ts";
import { type SliceDataParser, SliceType } from "../../core/h264/backend.ts";
import { NalType } from "../../core/h264/nal.ts";
import { createSliceJob } from "../../core/h264/slice_job.ts";
import type { CodedSlice } from "../../core/h264/slice_reader.ts";
import { sampleDepth } from "../../core/h264/sps.ts";

/** The error that names the tools of `slice` that the IP does not have, if any. */
export function missingTools(
  { nal, header }: CodedSlice,
): DecodeError | undefined {
  const { sps, numSliceGroups } = header.pps;
  const depth = sampleDepth(sps);
  const tools = [
    sps.chromaFormatIdc === 2 && "4:2:2 chroma",
    sps.chromaFormatIdc === 3 && "4:4:4 chroma",
    depth > 8 && `${depth}-bit samples`,
    sps.transformBypass && "lossless transform bypass",
    numSliceGroups > 1 && "slice groups (FMO)",
    nal.type === NalType.PartitionA && "data partitioning",
    header.sliceType >= SliceType.SP && "SP and SI slices",
  ].filter(Boolean).join(" and ");
  if (!tools) return undefined;
  return new DecodeError("unsupported", `The cycle model lacks ${tools}`);
}

/** Parses the data of a slice, which needs no reference pictures. */
export function parseSlice(
  parser: SliceDataParser,
  slice: CodedSlice,
  emit: (record: Uint8Array) => void,
): void {
  const { nal, header } = slice;
  const job = createSliceJob(slice, [[], []], noPicture, nal.data.length);
  parser(header.pps.sps, header, job, emit);
}

function noPicture(): never {
  throw new RangeError("Empty reference lists have no entry to stand in for");
}
