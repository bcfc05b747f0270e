/** What a seek needs to know about a packet of H.264. @module */
import { overruns, unitsOf } from "../h26x/packet_reader.ts";
import type { Inspection, Packet } from "../process/packet.ts";
import { BitReader, ifParsable } from "../h26x/bit_reader.ts";
import { SliceType } from "./backend.ts";
import { makeNal, NalType } from "./nal.ts";
import { SeiReader } from "../h26x/sei.ts";
import { recoveryPointOf } from "./sei.ts";

/** More than first_mb_in_slice and slice_type can take. */
const HEAD_BYTES = 16;

/** Judges a packet by its content: some muxers call every sample a key frame. */
export function inspect(
  { config: { description }, data, key }: Pick<
    Packet,
    "config" | "data" | "key"
  >,
): Inspection {
  // lengthSizeMinusOne, in a record of version 1 (ISO/IEC 14496-15, 5.3.3.1).
  const lengthSize = description?.[0] === 1 ? (description[4] & 3) + 1 : 0;
  const sei = new SeiReader();
  let parameterSets = false;
  for (const unit of unitsOf(data, lengthSize)) {
    const nal = makeNal(unit);
    parameterSets ||= nal.type === NalType.Sps || nal.type === NalType.Pps;
    if (nal.type === NalType.Sei && key) sei.read(unit);
    if (nal.type < NalType.Slice || nal.type > NalType.IdrSlice) continue;
    // All slices of a picture agree on whether it is a reference (7.4.1).
    const reference = nal.refIdc > 0;
    const bidirectional = sliceTypeOf(unit) === SliceType.B;
    const picture = {
      hasPicture: true,
      reference,
      parameterSets,
      bidirectional,
    };
    if (nal.type === NalType.IdrSlice || key && isIntra(unit)) {
      return { ...picture, entry: "intra" };
    }
    return { ...picture, entry: recoveryPointOf(sei.take()) && "refresh" };
  }
  const isMalformed = overruns(data, lengthSize);
  return { hasPicture: false, reference: false, parameterSets, isMalformed };
}

/** Whether the NAL unit of a slice has slice_type I. */
export function isIntra(data: Uint8Array): boolean {
  return sliceTypeOf(data) === SliceType.I;
}

function sliceTypeOf(data: Uint8Array): number | undefined {
  return ifParsable(() => {
    const bits = new BitReader(data.subarray(0, HEAD_BYTES));
    bits.ue("first_mb_in_slice", 0, Infinity);
    return bits.ue("slice_type", 0, 9) % 5;
  });
}
