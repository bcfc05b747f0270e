/**
 * The first directory of a TIFF structure, as Exif and the Multi-Picture Format
 * have it. No offset in it is trusted.
 *
 * @module
 */

export interface Directory {
  /** An entry's count, and its value or the offset of its values. */
  find(tag: number): { count: number; value: number } | undefined;
  /** The 32 bits at an offset, or 0 outside. */
  long(at: number): number;
}

const SHORT = 3;

/** Nothing, if `tiff` does not start with a byte order. */
export function readDirectory(tiff: Uint8Array): Directory | undefined {
  const little = tiff[0] === 0x49;
  if (!little && tiff[0] !== 0x4d) return undefined;
  const view = new DataView(tiff.buffer, tiff.byteOffset, tiff.length);
  const short = (at: number): number =>
    at + 2 <= tiff.length ? view.getUint16(at, little) : 0;
  const long = (at: number): number =>
    at + 4 <= tiff.length ? view.getUint32(at, little) : 0;
  const first = long(4) + 2;
  const end = Math.min(first + 12 * short(first - 2), tiff.length);
  return {
    long,
    find(tag: number): ReturnType<Directory["find"]> {
      for (let at = first; at < end; at += 12) {
        if (short(at) !== tag) continue;
        const value = short(at + 2) === SHORT ? short(at + 8) : long(at + 8);
        return { count: long(at + 4), value };
      }
    },
  };
}
