/** How HEVC's units and their hvcC record are read. @module */
import { DecodeError } from "../errors.ts";
import type { Configuration, NalSyntax } from "../h26x/nal.ts";
import { makeNal, type Nal, NalType } from "./nal.ts";

/** The offset of lengthSizeMinusOne in an hvcC record. The arrays follow it. */
const LENGTH_SIZE_OFFSET = 21;

export const HEVC_NALS: NalSyntax<Nal> = {
  codec: "hevc",
  spsType: NalType.Sps,
  makeNal,
  parseRecord: parseHvcC,
};

/** Parses an HEVCDecoderConfigurationRecord (ISO/IEC 14496-15, 8.3.3.1). */
function parseHvcC(record: Uint8Array): Configuration<Nal> {
  let position = 0;
  const take = (count: number): Uint8Array => {
    if (position + count > record.length) {
      throw new DecodeError("truncated", "The hvcC record is cut short");
    }
    return record.subarray(position, position += count);
  };
  const u16 = (): number => take(1)[0] << 8 | take(1)[0];
  // Muxers that were written before the record was settled put 0 here.
  const [version] = take(LENGTH_SIZE_OFFSET);
  if (version > 1) {
    throw new DecodeError(
      "invalid",
      `The description is not an hvcC record, as its first byte must be 1: received ${version}`,
    );
  }
  const [lengthByte, arrays] = take(2);
  const parameterSets: Nal[] = [];
  for (let i = 0; i < arrays; i++) {
    // The array names the type of its units, but so does each of them.
    take(1);
    for (let count = u16(); count > 0; count--) {
      const data = new Uint8Array(take(u16()));
      if (data.length > 0) parameterSets.push(makeNal(data));
    }
  }
  return { lengthSize: (lengthByte & 3) + 1, parameterSets };
}
