/** How H.264's NAL units are framed. @module */
import { DecodeError } from "../errors.ts";
import type { Configuration, NalSyntax } from "../h26x/nal.ts";
import { makeNal, type Nal, NalType } from "./nal.ts";

/** H.264, for the readers of units. */
export const H264_NALS: NalSyntax<Nal> = {
  codec: "h264",
  spsType: NalType.Sps,
  makeNal,
  parseRecord: parseAvcC,
  refuse: (data) =>
    isHevcVps(data)
      ? new DecodeError(
        "unsupported",
        "Cannot decode HEVC with the decoder of H.264",
      )
      : undefined,
};

/** Parses an AVCDecoderConfigurationRecord (ISO/IEC 14496-15, 5.3.3.1). */
function parseAvcC(record: Uint8Array): Configuration<Nal> {
  let position = 0;
  const take = (count: number): Uint8Array => {
    if (position + count > record.length) {
      throw new DecodeError("truncated", "The avcC record is cut short");
    }
    return record.subarray(position, position += count);
  };
  const [version, , , , lengthByte] = take(5);
  if (version !== 1) {
    throw new DecodeError(
      "invalid",
      `The description is not an avcC record, as its first byte must be 1: received ${version}`,
    );
  }
  const parameterSets: Nal[] = [];
  // The count of SPSs has five bits, that of PPSs eight.
  for (const mask of [31, 255]) {
    for (let count = take(1)[0] & mask; count > 0; count--) {
      const [high, low] = take(2);
      const data = new Uint8Array(take(high << 8 | low));
      if (data.length > 0) parameterSets.push(makeNal(data));
    }
  }
  return { lengthSize: (lengthByte & 3) + 1, parameterSets };
}

/** HEVC has the same start codes. Its VPS has 16 reserved one bits. */
function isHevcVps(data: Uint8Array): boolean {
  return data[0] === 0x40 && data[1] === 1 && (data[4] & data[5]) === 0xff;
}
