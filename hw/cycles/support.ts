/**
 * Which slices the model takes, and in which form.
 *
 * @module
 */
import { DecodeError } from "../../core/errors.ts";
import { type SliceDataParser, SliceType } from "../../core/h264/backend.ts";
import { NalType } from "../../core/h264/nal.ts";
import { syntaxOf } from "../../core/h264/software/slice.ts";
import type { CodedSlice } from "../../core/h264/slice_reader.ts";
import { deepToolsOf } from "../../core/h264/support.ts";

/** The error that names the tools of `slice` that the IP does not have, if any. */
export function missingTools(
  { nal, header }: CodedSlice,
): DecodeError | undefined {
  const { sps, sliceGroups } = header.pps;
  const tools = [
    ...deepToolsOf(sps),
    sliceGroups && "slice groups (FMO)",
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
  parser(slice.header.pps.sps, slice.header, syntaxOf(slice), emit);
}
