/**
 * What application segments say: JFIF, Exif, ICC, Adobe, and the marks of Motion JPEG.
 * They are hints, so a malformed one is ignored.
 *
 * @module
 */
import { primariesOfProfile } from "../icc.ts";
import { lowestTerms } from "../picture.ts";
import { Marker, type Segment, word } from "./markers.ts";
import { readDirectory } from "./tiff.ts";

export interface Hints {
  jfif?: boolean;
  pixelAspectRatio?: readonly [number, number];
  /** Adobe's colour transform: 0 none, 1 YCbCr, 2 YCCK. */
  transform?: number;
  /** The code point of H.273 that its ICC profile amounts to. */
  primaries?: number;
  /** Exif's Orientation, 1 to 8. */
  orientation?: number;
  /** Present if the image says that it may be the first of two fields. */
  fieldOrder?: "top-first" | "bottom-first";
}

const ORIENTATION_TAG = 0x112;

/** Whether a segment has this marker, and begins with this identifier. */
export function isNamed(
  { marker, payload }: Segment,
  wanted: number,
  identifier: string,
): boolean {
  return marker === wanted &&
    [...identifier].every((letter, i) => payload[i] === letter.charCodeAt(0));
}

export function isExif(segment: Segment): boolean {
  return isNamed(segment, Marker.APP1, "Exif\0");
}

/** Adds what a segment says to `hints`. */
export function readHints(hints: Hints, segment: Segment): void {
  const { payload } = segment;
  if (isNamed(segment, Marker.APP0, "JFIF\0") && payload.length >= 12) {
    hints.jfif = true;
    hints.pixelAspectRatio = aspectRatio(payload);
  } else if (isNamed(segment, Marker.APP14, "Adobe") && payload.length >= 12) {
    hints.transform = payload[11];
  } else if (isNamed(segment, Marker.APP2, "ICC_PROFILE\0\x01")) {
    hints.primaries = primariesOfProfile(payload.subarray(14));
  } else if (isExif(segment)) {
    const entry = readDirectory(payload.subarray(6))?.find(ORIENTATION_TAG);
    hints.orientation ??= entry?.value;
  } else if (isNamed(segment, Marker.APP0, "AVI1")) {
    // The polarity: 0 for a whole frame, else the field.
    if (payload[4]) {
      hints.fieldOrder = payload[4] === 2 ? "bottom-first" : "top-first";
    }
  } else if (isNamed(segment, Marker.APP1, "\0\0\0\0mjpg")) {
    hints.fieldOrder ??= "top-first";
  }
}

function aspectRatio(jfif: Uint8Array): [number, number] | undefined {
  const x = word(jfif, 8), y = word(jfif, 10);
  if (x === 0 || y === 0) return undefined;
  // More dots per inch are narrower ones. Without a unit the two numbers are
  // the ratio itself, which is how FFmpeg writes it.
  return jfif[7] === 0 ? lowestTerms(x, y) : lowestTerms(y, x);
}

/** An Exif orientation as a clockwise turn, and then a mirroring. */
export function turnOf(
  orientation: number = 1,
): { rotation: 0 | 90 | 180 | 270; flip: boolean } {
  const rotation =
    ([0, 0, 180, 180, 90, 90, 270, 270] as const)[orientation - 1];
  return { rotation: rotation ?? 0, flip: [2, 4, 5, 7].includes(orientation) };
}
