/** Writes Ogg pages (RFC 3533), and Xiph lacing. @module */
import { type Dice, times } from "../../../harness/dice.ts";
import { concat } from "../../../harness/bytes.ts";
import { GRANULE_SHIFT } from "./headers.ts";

export interface PacketToWrite {
  readonly data: Uint8Array;
  readonly granule: bigint;
  /** Whether the next packet must begin a page. */
  readonly flush?: boolean;
}

/** Sets a page's checksum, a bit at a time. */
export function seal(page: Uint8Array): Uint8Array {
  let crc = 0;
  for (const byte of page.fill(0, 22, 26)) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) {
      crc = crc < 0 ? crc << 1 ^ 0x04c11db7 : crc << 1;
    }
  }
  new DataView(page.buffer, page.byteOffset).setInt32(22, crc, true);
  return page;
}

function lacingOf({ length }: Uint8Array): number[] {
  return [...times(Math.floor(length / 255), () => 255), length % 255];
}

/** The pages of a logical stream, with up to `most` segments each. */
export function writePages(
  dice: Dice,
  serial: number,
  packets: readonly PacketToWrite[],
  most: number = 255,
): Uint8Array[] {
  const segments = packets.flatMap((packet) =>
    lacingOf(packet.data).map((size, i) => ({
      bytes: packet.data.subarray(255 * i, 255 * i + size),
      continued: i > 0,
      ends: size < 255 ? packet : undefined,
    }))
  );
  const pages: Uint8Array[] = [];
  while (segments.length > 0) {
    const flush = segments.findIndex(({ ends }) => ends?.flush) + 1 || Infinity;
    const taken = segments.splice(0, Math.min(flush, most - dice.below(most)));
    const head = new Uint8Array(27);
    const view = new DataView(head.buffer);
    view.setUint32(0, 0x4f676753);
    head[5] = Number(taken[0].continued) | (pages.length === 0 ? 2 : 0) |
      (segments.length === 0 ? 4 : 0);
    view.setBigInt64(
      6,
      taken.findLast(({ ends }) => ends)?.ends?.granule ?? -1n,
      true,
    );
    view.setUint32(14, serial, true);
    view.setUint32(18, pages.length, true);
    head[26] = taken.length;
    const bodies = taken.map(({ bytes }) => bytes);
    pages.push(
      seal(concat(
        head,
        Uint8Array.from(bodies, ({ length }) => length),
        ...bodies,
      )),
    );
  }
  return pages;
}

/** Theora's packets with their granule positions (A.2), where `first` numbers the first frame. */
export function mapToOgg(
  headers: readonly Uint8Array[],
  frames: readonly Uint8Array[],
  first: number = 0,
): PacketToWrite[] {
  const revision = headers[0][9];
  let key = 0;
  return [
    ...headers.map((data, i) => ({ data, granule: 0n, flush: i !== 1 })),
    ...frames.map((data, i) => {
      if (data[0] < 0x40) key = i;
      const granule =
        (BigInt(first + key + Math.sign(revision)) << BigInt(GRANULE_SHIFT)) +
        BigInt(i - key);
      return { data, granule };
    }),
  ];
}

/** Headers as Matroska keeps them. */
export function lace(headers: readonly Uint8Array[]): Uint8Array {
  const sizes = headers.slice(0, -1).flatMap(lacingOf);
  return concat(Uint8Array.of(headers.length - 1, ...sizes), ...headers);
}
