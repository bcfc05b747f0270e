/** Writes IVF, the container of libvpx's tools. @module */
import { ascii, concat } from "../../harness/bytes.ts";

function littleEndian(value: number, count: number): number[] {
  return Array.from(
    { length: count },
    (_, i) => i < 4 ? value >>> 8 * i & 255 : 0,
  );
}

/** A file of 25 packets a second. */
export function writeIvf(
  fourCc: string,
  packets: readonly Uint8Array[],
  { width, height }: { readonly width: number; readonly height: number },
): Uint8Array {
  return concat(
    ascii("DKIF"),
    littleEndian(32 << 16, 4),
    ascii(fourCc),
    littleEndian(width | height << 16, 4),
    littleEndian(25, 4),
    littleEndian(1, 4),
    littleEndian(packets.length, 8),
    ...packets.flatMap((packet, i) => [
      littleEndian(packet.length, 4),
      littleEndian(i, 8),
      packet,
    ]),
  );
}
