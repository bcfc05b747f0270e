import { vintAt, vintLength } from "./ebml.ts";

/** The two bits of a block's flags. */
const XIPH = 1;
const FIXED = 2;

/** The frames of a laced block, at most 256, unless their sizes do not fit (RFC 9559, 10.3). */
export function splitLace(
  data: Uint8Array,
  lacing: number,
): Uint8Array[] | undefined {
  const count = data[0] + 1;
  const sizes: number[] = [];
  let at = 1;
  while (sizes.length < count - 1) {
    let size = 0;
    if (lacing === FIXED) size = (data.length - 1) / count;
    else if (lacing === XIPH) {
      do size += data[at]; while (data[at++] === 255);
    } else {
      // Each size but the first is a signed difference.
      const length = vintLength(data[at]);
      const bias = 2 ** (7 * length - 1) - 1;
      size = vintAt(data, at) + (sizes.length ? sizes.at(-1)! - bias : 0);
      at += length;
    }
    if (!Number.isInteger(size) || size < 0) return undefined;
    sizes.push(size);
  }
  const frames = sizes.map((size) => data.subarray(at, at += size));
  return at <= data.length ? [...frames, data.subarray(at)] : undefined;
}
