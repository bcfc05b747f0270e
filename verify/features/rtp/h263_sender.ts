/** The sender's side of RFC 2190 and RFC 4629, written apart from the receiver. @module */
import { concat } from "../../harness/bytes.ts";

/** Cuts before each byte-aligned start code whose next byte is at most `last`. */
function split(stream: Uint8Array, last: number): Uint8Array[] {
  const starts = [...stream.keys()].filter((at) =>
    stream[at] === 0 && stream[at + 1] === 0 && stream[at + 2] >= 0x80 &&
    stream[at + 2] <= last
  );
  return starts.map((start, i) => stream.subarray(start, starts[i + 1]));
}

/** The pictures of a stream without PLUSPTYPE, each as its GOBs. */
export function h263PicturesOf(stream: Uint8Array): Uint8Array[][] {
  return split(stream, 0x83).map((picture) => split(picture, 0xff));
}

/** Mode A for the start of each GOB, and mode B for each further `bits` of it. */
export function rfc2190Payloads(
  gobs: Uint8Array[],
  bits: number,
): Uint8Array[] {
  const sourceFormat = gobs[0][4] >> 2 & 7;
  const modes = (gobs[0][4] & 3) << 2 | gobs[0][5] >> 6;
  return gobs.flatMap((gob) =>
    Array.from({ length: Math.ceil(8 * gob.length / bits) }, (_, i) => {
      const [from, to] = [i * bits, Math.min((i + 1) * bits, 8 * gob.length)];
      const data = gob.slice(from >> 3, to + 7 >> 3);
      const [startBits, endBits] = [from & 7, -to & 7];
      // The bits that are to be ignored may be anything.
      data[0] |= 0xff00 >> startBits;
      data[data.length - 1] |= (1 << endBits) - 1;
      const first = startBits << 3 | endBits;
      return concat(
        i === 0
          ? [first, sourceFormat << 5 | modes << 1, 0, 0]
          : [0x80 | first, sourceFormat << 5, 0, 0, modes << 4, 0, 0, 0],
        data,
      );
    })
  );
}

/** Packets of `size` bytes. With `redundant`, each GOB has VRC and the picture header. */
export function rfc4629Payloads(
  gobs: Uint8Array[],
  size: number,
  redundant: boolean,
): Uint8Array[] {
  return gobs.flatMap((gob, number) =>
    Array.from({ length: Math.ceil((gob.length - 2) / size) }, (_, i) =>
      concat(
        i > 0 ? [0, 0] : redundant && number > 0
          // Without its first 16 bits the header has 34: PLEN is 5, and PEBIT 6.
          ? [6, 5 << 3 | 6, 0x55, ...gobs[0].subarray(2, 7)]
          : [4, 0],
        gob.subarray(2 + i * size, 2 + (i + 1) * size),
      ))
  );
}
