/**
 * Writes baseline JPEG (ITU-T T.81) in a JFIF file, with chroma at full size.
 * `docs/image.md` says why no library does it.
 *
 * @module
 */
import type { Bitmap } from "./render.ts";

// Tables K.1 and K.2, row by row.
// deno-fmt-ignore
const QUANTIZERS = [[
  16, 11, 10, 16, 24, 40, 51, 61,  12, 12, 14, 19, 26, 58, 60, 55,
  14, 13, 16, 24, 40, 57, 69, 56,  14, 17, 22, 29, 51, 87, 80, 62,
  18, 22, 37, 56, 68, 109, 103, 77,  24, 35, 55, 64, 81, 104, 113, 92,
  49, 64, 78, 87, 103, 121, 120, 101,  72, 92, 95, 98, 112, 100, 103, 99,
], [
  17, 18, 24, 47, 99, 99, 99, 99,  18, 21, 26, 66, 99, 99, 99, 99,
  24, 26, 56, 99, 99, 99, 99, 99,  47, 66, ...Array<number>(38).fill(99),
]];

const END_OF_BLOCK = 0x00;
const SIXTEEN_ZEROS = 0xf0;
const DC_SYMBOLS = countTo(12);
const AC_SYMBOLS = countTo(256).filter((symbol) =>
  symbol === END_OF_BLOCK || symbol === SIXTEEN_ZEROS ||
  symbol % 16 >= 1 && symbol % 16 <= 10
);

/** A table of K.3.3: what its DHT segment holds, and each symbol's code. */
interface HuffmanTable {
  readonly segment: readonly number[];
  readonly codes: Uint16Array;
  readonly lengths: Uint8Array;
}

const DC_TABLES = [
  huffmanTable("00010501010101010100000000000000", "", DC_SYMBOLS),
  huffmanTable("00030101010101010101010000000000", "", DC_SYMBOLS),
];
const AC_TABLES = [
  huffmanTable(
    "0002010303020403050504040000017d",
    "01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282",
    AC_SYMBOLS,
  ),
  huffmanTable(
    "00020102040403040705040400010277",
    "000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f1",
    AC_SYMBOLS,
  ),
];

/** Figure A.6: along the diagonals, turning at each edge. */
const ZIGZAG = countTo(64).sort((a, b) => {
  const [diagonal, other] = [(a >> 3) + (a & 7), (b >> 3) + (b & 7)];
  return diagonal - other || (diagonal % 2 === 1 ? a - b : b - a);
});

/** A.3.3, for each frequency and the first four samples. The rest mirror them. */
const COSINES = Float64Array.from(countTo(32), (i) => {
  const [u, x] = [i >> 2, i & 3];
  return Math.cos((2 * x + 1) * u * Math.PI / 16) /
    (u === 0 ? Math.sqrt(8) : 2);
});

function countTo(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

/** `counts` is BITS, and `first` is HUFFVAL up to where the rest of `all` rise. */
function huffmanTable(
  counts: string,
  first: string,
  all: number[],
): HuffmanTable {
  const [bits, head] = [counts, first]
    .map((hex) => (hex.match(/../g) ?? []).map((byte) => parseInt(byte, 16)));
  const symbols = [...new Set([...head, ...all])];
  const codes = new Uint16Array(256);
  const lengths = new Uint8Array(256);
  // Annex C.
  for (let length = 1, code = 0, i = 0; length <= 16; length++, code *= 2) {
    for (let n = 0; n < bits[length - 1]; n++, i++) {
      codes[symbols[i]] = code++;
      lengths[symbols[i]] = length;
    }
  }
  return { segment: [...bits, ...symbols], codes, lengths };
}

/** Encodes `bitmap` at a `quality` from 1 to 100, on the scale of libjpeg. */
export function encodeJpeg(
  bitmap: Bitmap,
  quality: number,
): Uint8Array<ArrayBuffer> {
  const percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
  const steps = QUANTIZERS.map((table) =>
    Uint8Array.from(
      ZIGZAG,
      (i) => Math.min(Math.max(Math.round(table[i] * percent / 100), 1), 255),
    )
  );
  const writer = new ScanWriter(headerOf(bitmap, steps));
  const blocks = countTo(3).map(() => new Float64Array(64));
  const scratch = new Float64Array(64);
  const previous = [0, 0, 0];
  for (let y = 0; y < bitmap.height; y += 8) {
    for (let x = 0; x < bitmap.width; x += 8) {
      loadBlocks(bitmap, x, y, blocks);
      for (let i = 0; i < 3; i++) {
        transformRows(blocks[i], scratch);
        transformRows(scratch, blocks[i]);
        const table = Math.min(i, 1);
        previous[i] = writer.block(blocks[i], steps[table], table, previous[i]);
      }
    }
  }
  return writer.finish();
}

/** B.2: SOI, JFIF's APP0, DQT, SOF0, DHT and SOS. */
function headerOf({ width, height }: Bitmap, steps: Uint8Array[]): number[] {
  const word = (value: number): number[] => [value >> 8, value & 255];
  const segment = (
    marker: number,
    content: number[],
  ): number[] => [0xff, marker, ...word(content.length + 2), ...content];
  const components = [1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1];
  return [
    ...[0xff, 0xd8],
    ...segment(0xe0, [0x4a, 0x46, 0x49, 0x46, 0, 1, 1, 0, 0, 1, 0, 1, 0, 0]),
    ...segment(0xdb, steps.flatMap((table, i) => [i, ...table])),
    ...segment(0xc0, [8, ...word(height), ...word(width), 3, ...components]),
    ...segment(
      0xc4,
      [0, 1].flatMap((
        i,
      ) => [i, ...DC_TABLES[i].segment, 16 + i, ...AC_TABLES[i].segment]),
    ),
    ...segment(0xda, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
  ];
}

/** JFIF's Y, Cb and Cr, less 128. Past an edge the last pixel repeats. */
function loadBlocks(
  { width, height, data }: Bitmap,
  x: number,
  y: number,
  [luma, cb, cr]: Float64Array[],
): void {
  for (let i = 0; i < 64; i++) {
    const row = Math.min(y + (i >> 3), height - 1);
    const at = 3 * (row * width + Math.min(x + (i & 7), width - 1));
    const grey = 0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2];
    luma[i] = grey - 128;
    cb[i] = (data[at + 2] - grey) / 1.772;
    cr[i] = (data[at] - grey) / 1.402;
  }
}

/** The DCT of each row of `from`, as a column of `to`. */
function transformRows(from: Float64Array, to: Float64Array): void {
  for (let row = 0, at = 0; row < 8; row++, at += 8) {
    for (let odd = 0, sign = 1; odd < 2; odd++, sign = -1) {
      const a = from[at] + sign * from[at + 7];
      const b = from[at + 1] + sign * from[at + 6];
      const c = from[at + 2] + sign * from[at + 5];
      const d = from[at + 3] + sign * from[at + 4];
      for (let u = odd; u < 8; u += 2) {
        to[8 * u + row] = a * COSINES[4 * u] + b * COSINES[4 * u + 1] +
          c * COSINES[4 * u + 2] + d * COSINES[4 * u + 3];
      }
    }
  }
}

/** Writes the entropy-coded segment (F.1.2) after a header. */
class ScanWriter {
  #bytes = new Uint8Array(2 ** 16);
  #length: number;
  #bits = 0;
  #bitCount = 0;

  constructor(header: number[]) {
    this.#bytes.set(header);
    this.#length = header.length;
  }

  /** Quantizes and writes a block, and returns its DC level. */
  block(
    block: Float64Array,
    steps: Uint8Array,
    table: number,
    previous: number,
  ): number {
    // 64 codes of 26 bits, every byte of them stuffed, are 416 bytes.
    if (this.#length + 512 > this.#bytes.length) {
      const old = this.#bytes;
      this.#bytes = new Uint8Array(2 * old.length);
      this.#bytes.set(old);
    }
    const dc = Math.round(block[0] / steps[0]) | 0;
    this.#level(DC_TABLES[table], 0, dc - previous);
    const ac = AC_TABLES[table];
    let run = 0;
    for (let i = 1; i < 64; i++) {
      const level = Math.round(block[ZIGZAG[i]] / steps[i]) | 0;
      if (level === 0) run++;
      else {
        for (; run > 15; run -= 16) this.#level(ac, 15, 0);
        this.#level(ac, run, level);
        run = 0;
      }
    }
    if (run > 0) this.#level(ac, 0, 0);
    return dc;
  }

  /** Pads with ones, and adds EOI. */
  finish(): Uint8Array<ArrayBuffer> {
    this.#put(0x7f, 7);
    this.#bytes.set([0xff, 0xd9], this.#length);
    return this.#bytes.slice(0, this.#length + 2);
  }

  #level({ codes, lengths }: HuffmanTable, run: number, level: number): void {
    const size = 32 - Math.clz32(Math.abs(level));
    this.#put(codes[run << 4 | size], lengths[run << 4 | size]);
    this.#put((level < 0 ? level - 1 : level) & (1 << size) - 1, size);
  }

  #put(value: number, count: number): void {
    this.#bits = (this.#bits & 0xff) << count | value;
    for (this.#bitCount += count; this.#bitCount >= 8;) {
      const byte = this.#bits >> (this.#bitCount -= 8) & 0xff;
      this.#bytes[this.#length++] = byte;
      if (byte === 0xff) this.#bytes[this.#length++] = 0;
    }
  }
}
