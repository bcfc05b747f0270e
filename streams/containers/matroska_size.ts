const SEGMENT_ID = [0x18, 0x53, 0x80, 0x67];

/**
 * The length that a Matroska file's head promises (RFC 8794, 4 and 6), or 0 if
 * it was written live. mediabunny takes a file that is cut short for a whole one.
 */
export function declaredMatroskaSize(head: Uint8Array): number {
  const segment = endOfElement(head, 0);
  if (SEGMENT_ID.some((byte, i) => head[segment + i] !== byte)) return 0;
  return endOfElement(head, segment);
}

/** The end of the element with a four-byte ID at `start`, or 0 if unknown. */
function endOfElement(head: Uint8Array, start: number): number {
  const at = start + 4;
  const length = Math.clz32(head[at]) - 23;
  if (length > 8 || at + length > head.length) return 0;
  const mask = 0xff >> length;
  const rest = head.subarray(at + 1, at + length);
  if ((head[at] & mask) === mask && rest.every((byte) => byte === 0xff)) {
    return 0;
  }
  return at + length +
    rest.reduce((size, byte) => size * 256 + byte, head[at] & mask);
}
