/** The checksum of a page (RFC 3533, section 6). @module */

const POLYNOMIAL = 0x04c11db7;
/** Where in a page it is stored. Those four bytes count as zeros. */
export const CHECKSUM_OFFSET = 22;

/** Entry `256 * k + byte` is the remainder of `byte` and `k` zero bytes after it. */
const TABLE = new Int32Array(8 * 256);
for (let byte = 0; byte < 256; byte++) {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc << 1 ^ crc >> 31 & POLYNOMIAL;
  TABLE[byte] = crc;
}
for (let i = 256; i < TABLE.length; i++) {
  TABLE[i] = TABLE[i - 256] << 8 ^ TABLE[TABLE[i - 256] >>> 24];
}

/** The checksum, as a signed integer, of the page from `start` to `end`. */
export function pageChecksum(
  view: DataView,
  start: number,
  end: number,
): number {
  const field = start + CHECKSUM_OFFSET;
  let crc = update(0, view, start, field);
  for (let i = 0; i < 4; i++) crc = crc << 8 ^ TABLE[crc >>> 24];
  return update(crc, view, field + 4, end);
}

/** Takes eight bytes a step, as their look-ups do not wait for each other. */
function update(crc: number, view: DataView, at: number, end: number): number {
  const table = TABLE;
  for (; at < end && (end - at) % 8 !== 0; at++) {
    crc = crc << 8 ^ table[crc >>> 24 ^ view.getUint8(at)];
  }
  for (; at < end; at += 8) {
    const a = crc ^ view.getInt32(at);
    const b = view.getInt32(at + 4);
    crc = table[1792 + (a >>> 24)] ^ table[1536 + (a >> 16 & 255)] ^
      table[1280 + (a >> 8 & 255)] ^ table[1024 + (a & 255)] ^
      table[768 + (b >>> 24)] ^ table[512 + (b >> 16 & 255)] ^
      table[256 + (b >> 8 & 255)] ^ table[b & 255];
  }
  return crc;
}
