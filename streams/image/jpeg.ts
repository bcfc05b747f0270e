/**
 * Writes baseline JPEG (ITU-T T.81) in a JFIF file, with chroma at full size.
 * For 1080p that raises peak memory by 10 MB, and `jpeg-js` 0.4.4 by 50 MB.
 *
 * @module
 */
import { codesOf, type HuffmanTable } from "../../core/jpeg/huffman.ts";
import { quantizersOf } from "../../core/jpeg/quality.ts";
import {
  CHROMINANCE_AC,
  CHROMINANCE_DC,
  LUMINANCE_AC,
  LUMINANCE_DC,
} from "../../core/jpeg/tables/huffman.ts";
import { ZIGZAG } from "../../core/jpeg/tables/zigzag.ts";
import type { Bitmap } from "./render.ts";

/** A table of K.3.3: what its DHT segment holds, and each symbol's code. */
interface Codebook {
  readonly segment: readonly number[];
  readonly codes: Uint16Array;
  readonly lengths: Uint8Array;
}

const DC_TABLES = [LUMINANCE_DC, CHROMINANCE_DC].map(codebookOf);
const AC_TABLES = [LUMINANCE_AC, CHROMINANCE_AC].map(codebookOf);

/** A.3.3, for each frequency and the first four samples. The rest mirror them. */
const COSINES = Float64Array.from(countTo(32), (i) => {
  const [u, x] = [i >> 2, i & 3];
  return Math.cos((2 * x + 1) * u * Math.PI / 16) /
    (u === 0 ? Math.sqrt(8) : 2);
});

function countTo(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}

function codebookOf(table: HuffmanTable): Codebook {
  const codes = new Uint16Array(256);
  const lengths = new Uint8Array(256);
  for (const { code, length, symbol } of codesOf(table)) {
    codes[symbol] = code;
    lengths[symbol] = length;
  }
  return { segment: [...table.counts, ...table.symbols], codes, lengths };
}

/** Encodes `bitmap` at a `quality` from 1 to 100, on the scale of libjpeg. */
export function encodeJpeg(
  bitmap: Bitmap,
  quality: number,
): Uint8Array<ArrayBuffer> {
  const steps = quantizersOf(quality)
    .map((table) => Uint8Array.from(ZIGZAG, (i) => table[i]));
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

  #level({ codes, lengths }: Codebook, run: number, level: number): void {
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
