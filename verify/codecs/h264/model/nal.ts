/**
 * Wraps RBSPs in NAL units and those in a byte stream (7.3.1 and Annex B).
 *
 * @module
 */
import { escaped } from "../../../harness/bit_writer.ts";

/** The values of nal_unit_type that the writer uses (Table 7-1). */
export const NalType = {
  Slice: 1,
  PartitionA: 2,
  PartitionB: 3,
  PartitionC: 4,
  IdrSlice: 5,
  Sps: 7,
  Pps: 8,
  AccessUnitDelimiter: 9,
  Filler: 12,
} as const;

/** Appends a start code and a NAL unit, with its emulation prevention bytes. */
export function appendNal(
  stream: number[],
  nalRefIdc: number,
  type: number,
  rbsp: Iterable<number>,
  zeroByte: boolean = true,
): void {
  if (zeroByte) stream.push(0);
  stream.push(0, 0, 1, nalRefIdc << 5 | type);
  for (const byte of escaped(rbsp)) stream.push(byte);
}
