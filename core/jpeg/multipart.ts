/**
 * The text between the pictures of a `multipart/x-mixed-replace` body (RFC 2046).
 * Cameras misspell, double and omit their boundary, so it is known by its shape
 * and not by its name.
 *
 * @module
 */

/** The most text before a picture that is looked at. */
export const MAX_PART_HEAD = 1024;

/** The most bytes that it takes to know a boundary line. */
export const BOUNDARY_BYTES = 6;

/** The boundary and the headers of a part. */
export interface PartHead {
  /** Its bytes, with the line break before it. */
  readonly size: number;
  readonly contentLength?: number;
}

/** The head of a part, if `bytes` end with one. */
export function partHeadAtEnd(bytes: Uint8Array): PartHead | undefined {
  if (bytes.at(-1) !== 0x0a) return undefined;
  const limit = Math.max(0, bytes.length - MAX_PART_HEAD);
  let from = bytes.length;
  while (from > limit && isText(bytes[from - 1])) from--;
  const text = String.fromCharCode(...bytes.subarray(from));
  const start = text.search(/(\r?\n)?(--|content-(type|length):)/i);
  if (start < 0) return undefined;
  const length = /content-length:[ \t]*(\d+)/i.exec(text)?.[1];
  return {
    size: text.length - start,
    contentLength: length === undefined ? undefined : Number(length),
  };
}

/** Whether a boundary line begins at `at`. */
export function isBoundaryAt(bytes: Uint8Array, at: number): boolean {
  return /^(\r?\n){1,2}--/.test(
    String.fromCharCode(...bytes.subarray(at, at + BOUNDARY_BYTES)),
  );
}

function isText(byte: number): boolean {
  return byte >= 0x20 && byte < 0x7f || byte === 0x09 || byte === 0x0a ||
    byte === 0x0d;
}
