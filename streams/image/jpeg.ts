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

/** What `transformRows` multiplies each frequency by, beside the DCT of A.3.3. */
const GAINS = countTo(8).map((u) =>
  u === 0 ? Math.sqrt(8) : 4 * Math.cos(u * Math.PI / 16)
);
const [COSINE, SINE] = [Math.cos(Math.PI / 8), Math.sin(Math.PI / 8)];
/** Added to a level, it makes truncation round to the nearest, without a branch. */
const BIAS = 4096;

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
  const factors = steps.map((table) =>
    Float64Array.from(
      ZIGZAG,
      (at, i) => 1 / (table[i] * GAINS[at >> 3] * GAINS[at & 7]),
    )
  );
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
        previous[i] = writer.block(
          blocks[i],
          factors[table],
          table,
          previous[i],
        );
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
  for (let row = 0, i = 0; row < 8; row++) {
    const start = Math.min(y + row, height - 1) * width;
    for (let column = x; column < x + 8; column++, i++) {
      const at = 3 * (start + Math.min(column, width - 1));
      const grey = 0.299 * data[at] + 0.587 * data[at + 1] +
        0.114 * data[at + 2];
      luma[i] = grey - 128;
      cb[i] = (data[at + 2] - grey) * (1 / 1.772);
      cr[i] = (data[at] - grey) * (1 / 1.402);
    }
  }
}

/**
 * The DCT of each row of `from`, as a column of `to`. The way of Arai, Agui and
 * Nakajima takes five products, and leaves `GAINS` for the quantizer to undo.
 */
function transformRows(from: Float64Array, to: Float64Array): void {
  for (let row = 0, at = 0; row < 8; row++, at += 8) {
    const sum0 = from[at] + from[at + 7], diff0 = from[at] - from[at + 7];
    const sum1 = from[at + 1] + from[at + 6],
      diff1 = from[at + 1] - from[at + 6];
    const sum2 = from[at + 2] + from[at + 5],
      diff2 = from[at + 2] - from[at + 5];
    const sum3 = from[at + 3] + from[at + 4],
      diff3 = from[at + 3] - from[at + 4];
    const outer = sum0 - sum3, even = (outer + sum1 - sum2) * Math.SQRT1_2;
    to[row] = sum0 + sum3 + (sum1 + sum2);
    to[row + 32] = sum0 + sum3 - (sum1 + sum2);
    to[row + 16] = outer + even;
    to[row + 48] = outer - even;
    // The outer pairs are turned by π/8.
    const low = diff3 + diff2, high = diff1 + diff0;
    const shared = (low - high) * SINE;
    const first = (COSINE + SINE) * high + shared;
    const second = (COSINE - SINE) * low + shared;
    const middle = (diff2 + diff1) * Math.SQRT1_2;
    to[row + 8] = diff0 + middle + first;
    to[row + 56] = diff0 + middle - first;
    to[row + 40] = diff0 - middle + second;
    to[row + 24] = diff0 - middle - second;
  }
}

function levelOf(quotient: number): number {
  return (quotient + (BIAS + 0.5) | 0) - BIAS;
}

/** Writes the entropy-coded segment (F.1.2) after a header. */
class ScanWriter {
  #bytes = new Uint8Array(2 ** 16);
  #length: number;
  #bits = 0;
  #bitCount = 0;
  readonly #levels = new Int32Array(64);
  readonly #places = new Int32Array(64);

  constructor(header: number[]) {
    this.#bytes.set(header);
    this.#length = header.length;
  }

  /** Quantizes and writes a block, and returns its DC level. */
  block(
    block: Float64Array,
    factors: Float64Array,
    table: number,
    previous: number,
  ): number {
    // 64 codes of 26 bits, every byte of them stuffed, are 416 bytes.
    if (this.#length + 512 > this.#bytes.length) {
      const old = this.#bytes;
      this.#bytes = new Uint8Array(2 * old.length);
      this.#bytes.set(old);
    }
    // The levels that are not 0 are listed first, as a branch on each would be a guess.
    const levels = this.#levels, places = this.#places;
    let count = 0;
    for (let i = 1; i < 64; i++) {
      const level = levelOf(block[ZIGZAG[i]] * factors[i]);
      levels[count] = level;
      places[count] = i;
      count += (level | -level) >>> 31;
    }
    const dc = levelOf(block[0] * factors[0]), ac = AC_TABLES[table];
    this.#level(DC_TABLES[table], 0, dc - previous);
    let last = 0;
    for (let i = 0; i < count; last = places[i++]) {
      let run = places[i] - last - 1;
      for (; run > 15; run -= 16) this.#level(ac, 15, 0);
      this.#level(ac, run, levels[i]);
    }
    if (last < 63) this.#level(ac, 0, 0);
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
    this.#put(level + (level >> 31) & (1 << size) - 1, size);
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
