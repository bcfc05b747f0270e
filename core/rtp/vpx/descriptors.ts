/** The payload descriptors of VP8 (RFC 7741, 4.2) and VP9 (RFC 9628, 4.2). @module */
import { Likeness, type Recognition } from "../likeness.ts";
import { uint16 } from "../packet.ts";

/** A part of a frame. */
export interface FramePart {
  readonly starts: boolean;
  /** Whether it ends a layer's frame. The marker ends the whole picture. */
  readonly ends: boolean;
  /** It counts pictures modulo `idRange`. */
  readonly pictureId: number | undefined;
  readonly idRange: number;
  readonly data: Uint8Array;
}

/** How one of the two codecs is put into packets. */
export interface VpxFormat extends Recognition {
  /** Nothing, if the payload is too short for its descriptor. */
  parse(payload: Uint8Array): FramePart | undefined;
  /** Whether a frame opens with the header of a key frame. */
  isKey(frame: Uint8Array): boolean;
  /** How many frames of one time, each a spatial layer, make one packet. */
  readonly maxLayers: number;
}

/** A picture ID of 7 or 15 bits, if it is `present`. */
function readId(
  payload: Uint8Array,
  at: number,
  present: number,
): Pick<FramePart, "pictureId" | "idRange"> & { readonly end: number } {
  if (!present) return { pictureId: undefined, idRange: 0, end: at };
  return payload[at] & 0x80
    ? { pictureId: uint16(payload, at) & 0x7fff, idRange: 0x8000, end: at + 2 }
    : { pictureId: payload[at], idRange: 0x80, end: at + 1 };
}

function judge(format: VpxFormat, payload: Uint8Array): number {
  const part = format.parse(payload);
  if (!part) return Likeness.None;
  const key = part.starts && format.isKey(part.data);
  return key ? Likeness.Proof : Likeness.Possible;
}

export const VP8: VpxFormat = {
  maxLayers: 1,
  judge: (payload) => judge(VP8, payload),
  // RFC 6386, 9.1: the frame type, and the start code.
  isKey: (frame) =>
    (frame[0] & 1) === 0 && frame[3] === 0x9d && uint16(frame, 4) === 0x012a,
  parse(payload): FramePart | undefined {
    const extended = payload[0] >> 7;
    const flags = extended ? payload[1] : 0;
    const { pictureId, idRange, end } = readId(
      payload,
      1 + extended,
      flags & 0x80,
    );
    // TL0PICIDX; and one byte for the temporal layer and KEYIDX.
    const start = end + (flags >> 6 & 1) + (flags & 0x30 ? 1 : 0);
    if (start > payload.length) return undefined;
    // S is set at the start of each partition, and the first has index 0.
    const starts = (payload[0] & 0x17) === 0x10;
    const data = payload.subarray(start);
    return { starts, ends: false, pictureId, idRange, data };
  },
};

export const VP9: VpxFormat = {
  // A superframe holds no more.
  maxLayers: 8,
  judge: (payload) => judge(VP9, payload),
  /** The uncompressed header (6.2), up to its sync code. */
  isKey(frame): boolean {
    // Profile 3 has a reserved bit.
    const shift = (frame[0] & 0x30) === 0x30 ? 1 : 0;
    const head = uint16(frame, 0) << 16 | uint16(frame, 2);
    const rest = head << shift | frame[4] >> 8 - shift;
    return frame[0] >> 6 === 2 && (rest & 0x0cffffff) === 0x498342;
  },
  parse(payload): FramePart | undefined {
    const flags = payload[0];
    const { pictureId, idRange, end } = readId(payload, 1, flags & 0x80);
    const flexible = (flags & 0x10) !== 0;
    // The layers' indices, and TL0PICIDX.
    let at = end + (flags & 0x20 ? flexible ? 1 : 2 : 0);
    // Up to three references, each of which says whether another follows.
    if (flexible && flags & 0x40) {
      for (let i = 0; payload[at++] & 1 && i < 2; i++);
    }
    if (flags & 0x02) at = skipScalabilityStructure(payload, at);
    if (!(at <= payload.length)) return undefined;
    const [starts, ends] = [(flags & 0x08) !== 0, (flags & 0x04) !== 0];
    return { starts, ends, pictureId, idRange, data: payload.subarray(at) };
  },
};

/** 4.2.1. The frames' own headers say all that a decoder needs. */
function skipScalabilityStructure(payload: Uint8Array, at: number): number {
  const flags = payload[at++];
  if (flags & 0x10) at += 4 * ((flags >> 5) + 1);
  const pictures = flags & 0x08 ? payload[at++] : 0;
  for (let i = 0; i < pictures; i++) at += 1 + (payload[at] >> 2 & 3);
  return at;
}
