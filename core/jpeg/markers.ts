/**
 * Markers and their segments (T.81 B.1.1).
 *
 * @module
 */
import { DecodeError } from "../errors.ts";

/** The byte after X'FF' (Table B.1). */
export const Marker = {
  SOF0: 0xc0,
  SOF2: 0xc2,
  DHT: 0xc4,
  JPG: 0xc8,
  DAC: 0xcc,
  RST0: 0xd0,
  SOI: 0xd8,
  EOI: 0xd9,
  SOS: 0xda,
  DQT: 0xdb,
  DNL: 0xdc,
  DRI: 0xdd,
  DHP: 0xde,
  APP0: 0xe0,
  APP1: 0xe1,
  APP2: 0xe2,
  APP14: 0xee,
  /** The frame header of JPEG-LS (T.87). */
  SOF55: 0xf7,
  COM: 0xfe,
} as const;

/** A marker, and the parameters that follow its length. */
export interface Segment {
  readonly marker: number;
  readonly payload: Uint8Array;
  /** The offset of the first byte behind it. */
  readonly end: number;
}

export function isRestart(marker: number): boolean {
  return (marker & 0xf8) === Marker.RST0;
}

export function isApplication(marker: number): boolean {
  return (marker & 0xf0) === Marker.APP0;
}

/** Whether it starts the header of a frame, of any coding process. */
export function isFrameHeader(marker: number): boolean {
  if (marker === Marker.DHP || marker === Marker.SOF55) return true;
  return (marker & 0xf0) === Marker.SOF0 && marker !== Marker.DHT &&
    marker !== Marker.JPG && marker !== Marker.DAC;
}

/** Whether a length follows it. Reserved markers are taken for stray bytes. */
export function hasSegment(marker: number): boolean {
  return marker >= Marker.SOF0 && (marker < Marker.RST0 || marker > Marker.EOI);
}

/**
 * Whether it starts a segment that may stand between two scans (B.2.1). Any
 * other amid entropy-coded data is damage, and its length is not to be trusted.
 */
export function mayFollowScan(marker: number): boolean {
  return marker === Marker.DHT || marker === Marker.COM ||
    marker >= Marker.SOS && marker <= Marker.DRI || isApplication(marker);
}

/**
 * The offset of the next marker's X'FF', or the length of `data`. It passes
 * stuffed zeros, fill bytes, and the stray bytes that some cameras leave.
 */
export function findMarker(data: Uint8Array, from: number): number {
  for (let at = from;; at++) {
    at = data.indexOf(0xff, at);
    if (at < 0 || at === data.length - 1) return data.length;
    if (data[at + 1] !== 0 && data[at + 1] !== 0xff) return at;
  }
}

/** The offset of the next SOI that another marker follows, or the length of `data`. */
export function findImage(data: Uint8Array, from: number): number {
  let at = findMarker(data, from);
  while (
    at < data.length && (data[at + 1] !== Marker.SOI || data[at + 2] !== 0xff)
  ) at = findMarker(data, at + 2);
  return at;
}

/** A big-endian parameter of 16 bits. */
export function word(data: Uint8Array, at: number): number {
  return data[at] << 8 | data[at + 1];
}

/** Where the segment of the marker at `at` ends. It may be past the data. */
export function segmentEnd(data: Uint8Array, at: number): number {
  return at + 2 + Math.max(2, word(data, at + 2));
}

/** The next marker and its segment, unless the data ends before that does. */
export function nextSegment(
  data: Uint8Array,
  from: number,
): Segment | undefined {
  const at = findMarker(data, from);
  if (at === data.length) return undefined;
  const marker = data[at + 1];
  const end = hasSegment(marker) ? segmentEnd(data, at) : at + 2;
  if (end > data.length) return undefined;
  return { marker, payload: data.subarray(at + 4, end), end };
}

/** @throws {DecodeError} If the segment `name` has fewer than `size` bytes. */
export function expectBytes(
  name: string,
  payload: Uint8Array,
  size: number,
): void {
  if (payload.length >= size) return;
  throw new DecodeError(
    "invalid",
    `Cannot parse the ${name} segment as it is too short for what it declares`,
  );
}
