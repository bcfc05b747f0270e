/** The search for the start codes of a byte stream (Annex B). @module */

/**
 * The index of the 01 of the next 00 00 01, or the length if there is none.
 * `zeros` zero bytes come before `start`.
 */
export function findStartCode(
  bytes: Uint8Array,
  start: number,
  zeros: number = 0,
): number {
  if (zeros >= 2 && bytes[start] === 1) return start;
  if (zeros >= 1 && bytes[start] === 0 && bytes[start + 1] === 1) {
    return start + 1;
  }
  const length = bytes.length;
  for (let i = start + 2; i < length;) {
    const byte = bytes[i];
    if (byte === 0) i++;
    else if (byte === 1 && bytes[i - 1] === 0 && bytes[i - 2] === 0) return i;
    // A byte that is not zero rules out the next two as well.
    else i += 3;
  }
  return length;
}

/** Whether nothing but padding comes before the first start code. */
export function opensWithStartCode(bytes: Uint8Array): boolean {
  const start = bytes.findIndex((byte) => byte !== 0);
  return start >= 2 && bytes[start] === 1;
}

/**
 * Cuts bytes at their start codes, if they have any, and drops zero padding.
 * The last of `maxUnits` units takes all the rest.
 */
export function* splitAtStartCodes(
  bytes: Uint8Array,
  maxUnits: number = Infinity,
): Generator<Uint8Array, undefined> {
  for (let start = 0, one; start < bytes.length; start = one + 1) {
    let end = one = maxUnits > 1 ? findStartCode(bytes, start) : bytes.length;
    while (end > start && bytes[end - 1] === 0) end--;
    if (end === start) continue;
    maxUnits--;
    yield bytes.subarray(start, end);
  }
}
