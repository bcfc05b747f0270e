/**
 * Writes PNG through the host's `CompressionStream`, a band of rows at a time.
 * `docs/image.md` says why no library does it.
 *
 * @module
 */
import type { Bitmap } from "./render.ts";

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);
const BAND_BYTES = 2 ** 16;
/** Each byte less the mean of those to its left and above it. */
const AVERAGE_FILTER = 3;
/** The colour type of IHDR, by the number of channels. */
const COLOUR_TYPES = { 1: 0, 3: 2, 4: 6 };

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) {
    crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return crc;
});

/** Encodes `bitmap` with 8 bits a sample. */
export async function encodePng(
  bitmap: Bitmap,
): Promise<Uint8Array<ArrayBuffer>> {
  const header = new Uint8Array(13);
  new DataView(header.buffer).setUint32(0, bitmap.width);
  new DataView(header.buffer).setUint32(4, bitmap.height);
  header.set([8, COLOUR_TYPES[bitmap.channels]], 8);
  const parts = [SIGNATURE, ...chunk("IHDR", header)];
  const { readable, writable } = new CompressionStream("deflate");
  const reader = readable.getReader();
  // A failure to write fails the reads too.
  writeRows(bitmap, writable.getWriter()).catch(() => {});
  for (let data; (data = (await reader.read()).value);) {
    parts.push(...chunk("IDAT", data));
  }
  parts.push(...chunk("IEND", new Uint8Array(0)));
  const file = new Uint8Array(
    parts.reduce((size, part) => size + part.length, 0),
  );
  parts.reduce((at, part) => (file.set(part, at), at + part.length), 0);
  return file;
}

async function writeRows(
  { width, height, channels, data }: Bitmap,
  writer: WritableStreamDefaultWriter<BufferSource>,
): Promise<void> {
  const stride = channels * width;
  const band = new Uint8Array(Math.ceil(BAND_BYTES / stride) * (1 + stride));
  for (let y = 0; y < height;) {
    let to = 0;
    for (; to < band.length && y < height; y++) {
      band[to++] = AVERAGE_FILTER;
      for (let x = 0, at = y * stride; x < stride; x++, at++) {
        const left = x >= channels ? data[at - channels] : 0;
        const above = y > 0 ? data[at - stride] : 0;
        band[to++] = data[at] - (left + above >> 1);
      }
    }
    await writer.write(band.subarray(0, to));
  }
  await writer.close();
}

/** The length and type, the data, and the CRC over type and data. */
function chunk(type: string, data: Uint8Array): Uint8Array[] {
  const [head, tail] = [new Uint8Array(8), new Uint8Array(4)];
  new DataView(head.buffer).setUint32(0, data.length);
  head.set(new TextEncoder().encode(type), 4);
  let crc = -1;
  for (const bytes of [head.subarray(4), data]) {
    for (let i = 0; i < bytes.length; i++) {
      crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ crc >>> 8;
    }
  }
  new DataView(tail.buffer).setInt32(0, ~crc);
  return [head, data, tail];
}
