/**
 * Finds the video in a form (RFC 7578) without copying it. `formData()` holds it
 * several times over, for which a Worker has no room.
 *
 * @module
 */
import { Refusal } from "./refusal.ts";

/** Of a part's headers, and of the text before the first part. */
const MAX_HEADER_BYTES = 8192;
const MAX_PARTS = 1000;
/** RFC 2046, 5.1.1. */
const BOUNDARY = /;\s*boundary=(?:"([^"]{1,70})"|([^\s;]{1,70}))/i;
const DISPOSITION = /^content-disposition:.*/im;

/** Where in the body the field `video` lies, or else the first file. */
export function findFile(
  contentType: string,
  size: number,
  byteAt: (position: number) => number,
): { start: number; end: number } {
  const isAt = (text: string, position: number): boolean => {
    let i = 0;
    while (i < text.length && byteAt(position + i) === text.charCodeAt(i)) i++;
    return i === text.length;
  };
  const find = (text: string, from: number, to: number = size): number => {
    // Horspool's search: the last byte under the text tells how far it can move.
    const steps = new Uint8Array(256).fill(text.length), last = text.length - 1;
    for (let i = 0; i < last; i++) steps[text.charCodeAt(i)] = last - i;
    for (let at = from; at < to; at += steps[byteAt(at + last)]) {
      if (isAt(text, at)) return at;
    }
    throw new Refusal(400, "The form cannot be read");
  };
  const [, quoted, bare] = BOUNDARY.exec(contentType) ?? [];
  const delimiter = `--${quoted ?? bare}`;
  let first;
  // Without a line break before it, this one could nearly match at every byte.
  let at = find(delimiter, 0, MAX_HEADER_BYTES) + delimiter.length;
  for (let parts = 0; parts < MAX_PARTS && !isAt("--", at); parts++) {
    const start = find("\r\n\r\n", at, at + MAX_HEADER_BYTES) + 4;
    const end = find(`\r\n${delimiter}`, start - 2);
    const codes = Array.from({ length: start - at }, (_, i) => byteAt(at + i));
    const [disposition = ""] =
      DISPOSITION.exec(String.fromCharCode(...codes)) ?? [];
    if (end > start && /;\s*filename\*?=/i.test(disposition)) {
      if (/;\s*name=("video"|video\s*(;|$))/i.test(disposition)) {
        return { start, end };
      }
      first ??= { start, end };
    }
    at = end + 2 + delimiter.length;
  }
  if (first) return first;
  throw new Refusal(400, "The form has no file");
}
