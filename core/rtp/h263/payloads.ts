/** The two payload formats of H.263, each taken apart into the same pieces. @module */
import { Likeness, type Recognition } from "../likeness.ts";
import { int32 } from "../packet.ts";

/** A run of bits of the coded stream. */
export interface Piece {
  readonly data: Uint8Array;
  /** Zero bytes that go before it. */
  readonly zeros: number;
  /** Bits at its start, and at its end, that are not part of it. */
  readonly startBits: number;
  readonly endBits: number;
  /** Makes a header for the picture, should its first packet be lost. */
  readonly pictureHeader?: () => Uint8Array;
}

/** Takes a payload apart, unless it is too short for its header. */
export type PayloadParser = (payload: Uint8Array) => Piece | undefined;

/** RFC 2190, 5: modes A, B and C. */
export function parseRfc2190(payload: Uint8Array): Piece | undefined {
  const [first, second] = payload;
  const modeA = first < 0x80;
  const pbFrames = (first & 0x40) !== 0;
  const start = modeA ? 4 : pbFrames ? 12 : 8;
  if (payload.length <= start) return undefined;
  const sourceFormat = second >> 5;
  // I, U, S and A, which are bits 9 to 12 of PTYPE.
  const modes = modeA ? second >> 1 & 15 : payload[4] >> 4;
  const plain = !pbFrames && sourceFormat >= 1 && sourceFormat <= 5;
  return {
    data: payload.subarray(start),
    zeros: 0,
    startBits: first >> 3 & 7,
    endBits: first & 7,
    // Any PQUANT will do: the next GOB header has a quantiser of its own.
    pictureHeader: plain
      ? () =>
        Uint8Array.of(
          0,
          0,
          0x80,
          2,
          sourceFormat << 2 | modes >> 2,
          modes << 6 | 1,
          0,
        )
      : undefined,
  };
}

/** RFC 4629, 5.1. */
export function parseRfc4629(payload: Uint8Array): Piece | undefined {
  const [first, second] = payload;
  const headerStart = first & 2 ? 3 : 2;
  const start = headerStart + ((first & 1) << 5 | second >> 3);
  if (payload.length <= start) return undefined;
  return {
    data: payload.subarray(start),
    zeros: first & 4 ? 2 : 0,
    startBits: 0,
    endBits: 0,
    pictureHeader: start > headerStart
      ? (): Uint8Array => {
        const header = Uint8Array.of(
          0,
          0,
          ...payload.subarray(headerStart, start),
        );
        header[header.length - 1] &= 0xff << (second & 7);
        return header;
      }
      : undefined,
  };
}

/** The piece's bytes from its picture start code on, if it starts with one. */
export function pictureStart({ data, zeros }: Piece): Uint8Array | undefined {
  if (zeros === 0 && (data[0] !== 0 || data[1] !== 0)) return undefined;
  const rest = data.subarray(2 - zeros);
  return rest[0] >> 2 === 0x20 && (rest[1] & 3) === 2 ? rest : undefined;
}

/** Whether a picture is INTRA, given its bytes after the first two (H.263, 5.1). */
export function isIntra(bytes: Uint8Array): boolean {
  if ((bytes[2] >> 2 & 7) !== 7) return (bytes[2] & 2) === 0;
  // PLUSPTYPE: an I picture has UFEP 001, and after OPPTYPE the type 000.
  return (bytes[2] & 3) === 0 && bytes[3] >= 0x80 && (bytes[5] >> 2 & 7) === 0;
}

/** See `Recognition`. */
export const RFC_4629_RECOGNITION: Recognition = {
  judge(payload): number {
    // P, no extra header, and a picture's start; or else no reserved bit.
    const starts = (int32(payload, 0) & 0xfffffc03) === 0x04008002;
    if (starts) return Likeness.Typical;
    return payload[0] < 8 ? Likeness.Possible : Likeness.None;
  },
  suffices: ({ packets, possible, typical }) =>
    typical > 0 && possible === packets,
};
