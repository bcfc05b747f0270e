import type { Bitstream } from "../../../core/codecs.ts";

/** The codec of a first sample, for a container that does not name it plainly. */
export function bitstreamIn(data: ArrayLike<number>): Bitstream | undefined {
  if (data[0] === 0xff && data[1] === 0xd8) return "jpeg";
  if (data[0] !== 0 || data[1] !== 0) return undefined;
  // The start code, with H.263's fixed bits or Sorenson's version 1.
  if (data[2] >> 2 === 0x20 && (data[3] & 3) === 2) return "h263";
  return data[2] >> 2 === 0x21 ? "sorenson" : undefined;
}
