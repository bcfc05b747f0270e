/** Ways to take the fixtures apart and to add to them. @module */
import { findMarker, Marker, nextSegment } from "../../../core/jpeg/markers.ts";
import { fixture } from "../../../streams/test_support.ts";
import { ascii, concat } from "../../harness/bytes.ts";
import { segment } from "./writer.ts";

export const jpeg = (name: string): Uint8Array => fixture(`jpeg/${name}.jpg`);

/** The file with segments added behind its SOI. */
export const withSegments = (
  file: Uint8Array,
  ...segments: ArrayLike<number>[]
): Uint8Array => concat(file.subarray(0, 2), ...segments, file.subarray(2));

/** The offsets of the markers that `fit`. */
export function markers(
  file: Uint8Array,
  fit: number | ((marker: number) => boolean),
): number[] {
  const found: number[] = [];
  for (let at = 0; (at = findMarker(file, at)) < file.length;) {
    if (typeof fit === "number" ? file[at + 1] === fit : fit(file[at + 1])) {
      found.push(at);
    }
    at = nextSegment(file, at)!.end;
  }
  return found;
}

/** The file without its segments of these kinds. */
export function without(file: Uint8Array, ...kinds: number[]): Uint8Array {
  return markers(file, (marker) => kinds.includes(marker)).reduceRight(
    (rest, at) =>
      concat(rest.subarray(0, at), rest.subarray(nextSegment(rest, at)!.end)),
    file,
  );
}

/** The file with bytes replaced, counted from its first such marker. */
export function patched(
  file: Uint8Array,
  marker: number,
  offset: number,
  ...bytes: number[]
): Uint8Array {
  const copy = file.slice();
  copy.set(bytes, markers(file, marker)[0] + offset);
  return copy;
}

/** A TIFF structure of one entry, and then `rest` at offset 26. */
export function tiff(
  { tag, type, count, value }: Record<
    "tag" | "type" | "count" | "value",
    number
  >,
  rest: Iterable<number> = [],
  little: boolean = false,
): number[] {
  const view = new DataView(new ArrayBuffer(26));
  view.setUint16(0, little ? 0x4949 : 0x4d4d);
  view.setUint16(2, 42, little);
  view.setUint32(4, 8, little);
  view.setUint16(8, 1, little);
  view.setUint16(10, tag, little);
  view.setUint16(12, type, little);
  view.setUint32(14, count, little);
  view[type === 3 ? "setUint16" : "setUint32"](18, value, little);
  return [...new Uint8Array(view.buffer), ...rest];
}

export const exif = (
  orientation: number,
  thumbnail: Iterable<number> = [],
  little: boolean = false,
): number[] =>
  segment(Marker.APP1, [
    ...ascii("Exif\0\0"),
    ...tiff(
      { tag: 0x112, type: 3, count: 1, value: orientation },
      thumbnail,
      little,
    ),
  ]);
