/**
 * The sender's side of RFC 3550 and RFC 6184, written apart from the receiver.
 *
 * @module
 */
import { bigEndian, concat } from "../../harness/bytes.ts";

/** An RTP packet before it is written. Tests change these to model a quirk. */
export interface Draft {
  payload: Uint8Array;
  timestamp: number;
  marker?: boolean;
  sequence?: number;
  payloadType?: number;
  ssrc?: number;
  csrcs?: number;
  extensionWords?: number;
  padding?: number;
}

/** The NAL units of one picture. */
export type Picture = Uint8Array[];

/** Ticks between pictures: 25 a second. */
export const FRAME_TICKS = 3600;

/** The NAL units of an Annex B stream. */
export function nalsOf(stream: Uint8Array): Uint8Array[] {
  const nals: Uint8Array[] = [];
  let end = stream.length;
  for (let i = end - 1; i >= 2; i--) {
    if (stream[i] !== 1 || stream[i - 1] !== 0 || stream[i - 2] !== 0) continue;
    while (stream[end - 1] === 0) end--;
    nals.push(stream.subarray(i + 1, end));
    end = i;
  }
  return nals.reverse();
}

/** Whether a unit is a slice of the base layer. */
export function isSlice(nal: Uint8Array): boolean {
  return (nal[0] & 31) === 1 || (nal[0] & 31) === 5;
}

/** Groups a stream whose slices are in raster order into pictures. */
export function picturesOf(stream: Uint8Array): Picture[] {
  const pictures: Picture[] = [];
  let open = false;
  for (const nal of nalsOf(stream)) {
    const begins = !open && pictures.length === 0 ||
      open && (!isSlice(nal) || nal[1] >= 0x80);
    if (begins) pictures.push([]);
    pictures.at(-1)!.push(nal);
    open = isSlice(nal);
  }
  return pictures;
}

/** FU-A packets of `size` bytes of the unit each; with `don`, an FU-B first. */
export function fragment(
  nal: Uint8Array,
  size: number,
  don?: number,
): Uint8Array[] {
  const payloads: Uint8Array[] = [];
  for (let at = 1; at < nal.length; at += size) {
    const numbered = at === 1 && don !== undefined;
    const flags = (at === 1 ? 0x80 : 0) | (at + size >= nal.length ? 0x40 : 0);
    payloads.push(concat(
      [nal[0] & 0x60 | (numbered ? 29 : 28), flags | nal[0] & 31],
      numbered ? bigEndian(don, 2) : [],
      nal.subarray(at, at + size),
    ));
  }
  return payloads;
}

/** A STAP-A; with `don`, a STAP-B. */
export function aggregate(nals: Uint8Array[], don?: number): Uint8Array {
  return concat(
    don === undefined ? [0x78] : [0x79, ...bigEndian(don, 2)],
    ...nals.flatMap((nal) => [bigEndian(nal.length, 2), nal]),
  );
}

/** An MTAP16 or MTAP24, whose units have a DOND and a timestamp offset. */
export function multiTime(
  bits: 16 | 24,
  donBase: number,
  units: { nal: Uint8Array; dond: number; offset: number }[],
): Uint8Array {
  return concat(
    [bits === 16 ? 0x7a : 0x7b, ...bigEndian(donBase, 2)],
    ...units.flatMap(({ nal, dond, offset }) => [
      [...bigEndian(nal.length, 2), dond, ...bigEndian(offset, bits / 8)],
      nal,
    ]),
  );
}

/** Single units, and FU-A for those longer than `size`. */
export function plainPayloads(picture: Picture, size: number): Uint8Array[] {
  return picture.flatMap((nal) =>
    nal.length <= size ? [nal] : fragment(nal, size - 2)
  );
}

/** Drafts of all pictures, numbered from 0, with the marker on each one's last. */
export function draftsOf(
  pictures: Picture[],
  payloadsOf: (picture: Picture, index: number) => Uint8Array[] = (picture) =>
    plainPayloads(picture, 200),
): Draft[] {
  let sequence = 0;
  return pictures.flatMap((picture, index) =>
    payloadsOf(picture, index).map((payload, i, all) => ({
      payload,
      timestamp: index * FRAME_TICKS,
      marker: i === all.length - 1,
      sequence: sequence++,
    }))
  );
}

/** Writes a packet (RFC 3550, 5.1). */
export function write(draft: Draft): Uint8Array {
  const { csrcs = 0, extensionWords, padding = 0 } = draft;
  const extended = extensionWords !== undefined;
  return concat(
    [0x80 | (padding ? 0x20 : 0) | (extended ? 0x10 : 0) | csrcs],
    [(draft.marker ? 0x80 : 0) | (draft.payloadType ?? 96)],
    bigEndian(draft.sequence ?? 0, 2),
    bigEndian(draft.timestamp, 4),
    bigEndian(draft.ssrc ?? 0x1234, 4),
    new Uint8Array(4 * csrcs).fill(0x65),
    extended ? [0xbe, 0xde, ...bigEndian(extensionWords, 2)] : [],
    new Uint8Array(4 * (extensionWords ?? 0)).fill(0x41),
    draft.payload,
    new Uint8Array(padding).fill(padding),
  );
}

/** A sender report (RFC 3550, 6.4.1) for `wallClock` milliseconds since 1970. */
export function senderReport(
  wallClock: number,
  timestamp: number,
  ssrc: number = 0x1234,
): Uint8Array {
  const seconds = Math.floor(wallClock / 1000) + 2_208_988_800;
  const fraction = Math.round(wallClock % 1000 / 1000 * 2 ** 32);
  const words = [ssrc, seconds, fraction, timestamp, 0, 0];
  return concat([0x80, 200, 0, 6], words.flatMap((word) => bigEndian(word, 4)));
}
