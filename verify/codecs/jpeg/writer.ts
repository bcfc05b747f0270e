/**
 * Writes a model picture as a file (Annex B), with arbitrary Huffman tables.
 *
 * @module
 */
import type { HuffmanTable } from "../../../core/jpeg/huffman.ts";
import { Marker } from "../../../core/jpeg/markers.ts";
import { typicalTables } from "../../../core/jpeg/table_set.ts";
import { type Dice, times } from "../../harness/dice.ts";
import { ascii } from "../../harness/bytes.ts";
import type { ModelPicture, ModelScan } from "./picture.ts";
import { destinationOf, type Token, tokensOf } from "./tokens.ts";

export const word = (value: number): number[] => [value >> 8, value & 255];

export function segment(marker: number, payload: readonly number[]): number[] {
  return [0xff, marker, ...word(payload.length + 2), ...payload];
}

export interface WriteOptions {
  /** Segments to go right behind SOI. */
  readonly extra?: readonly number[];
  /** Keeps to what libjpeg takes: no codeword of all ones, no DC symbol past 15. */
  readonly conforming?: boolean;
}

export function writePicture(
  picture: ModelPicture,
  dice: Dice,
  { extra = [], conforming = false }: WriteOptions = {},
): Uint8Array {
  const { width, height, model, components, progressive } = picture;
  const transform = { grey: 0, rgb: 0, cmyk: 0, ycbcr: 1, ycck: 2 }[model];
  return Uint8Array.from([
    [0xff, Marker.SOI],
    extra,
    segment(Marker.APP14, [...ascii("Adobe"), 0, 100, 0, 0, 0, 0, transform]),
    ...components.map(({ steps }, i) =>
      segment(
        Marker.DQT,
        Math.max(...steps) > 255
          ? [16 + i, ...steps.flatMap(word)]
          : [i, ...steps],
      )
    ),
    segment(progressive ? Marker.SOF2 : Marker.SOF0 + 1, [
      8,
      ...word(height),
      ...word(width),
      components.length,
      ...components.flatMap(({ h, v }, i) => [i + 1, h << 4 | v, i]),
    ]),
    ...picture.scans.map((scan) => writeScan(picture, scan, dice, conforming)),
    [0xff, Marker.EOI],
  ].flat());
}

function writeScan(
  picture: ModelPicture,
  scan: ModelScan,
  dice: Dice,
  conforming: boolean,
): number[] {
  const intervals = tokensOf(picture, scan);
  const used = times(8, () => new Set<number>());
  for (const token of intervals.flat()) {
    if (typeof token === "object") used[token.table].add(token.symbol);
  }
  const tables = picture.typical
    ? typicalTables().huffman
    : used.map((symbols, i) =>
      symbols.size
        ? drawTable(dice, symbols, conforming && i < 4 ? 16 : 256, conforming)
        : undefined
    );
  const definitions = tables.flatMap((table, i) =>
    table && !picture.typical
      ? segment(Marker.DHT, [
        i >> 2 << 4 | i & 3,
        ...table.counts,
        ...table.symbols,
      ])
      : []
  );
  const codes = tables.map((table) => table ? codewordsOf(table) : []);
  const selectors = scan.components.flatMap((i) => [
    i + 1,
    0x11 * destinationOf(picture, i),
  ]);
  const { ss, se, ah, al } = scan;
  return [
    definitions,
    segment(Marker.DRI, word(scan.restartInterval)),
    segment(Marker.SOS, [
      scan.components.length,
      ...selectors,
      ss,
      se,
      ah << 4 | al,
    ]),
    ...intervals.flatMap((tokens, i) => [
      i > 0 ? [0xff, Marker.RST0 + (i - 1) % 8] : [],
      entropyCoded(tokens, codes),
      times(dice.chance(0.1) ? dice.magnitude(3) : 0, () => 0xff),
    ]),
  ].flat();
}

/** Pads with ones, and stuffs zeros (F.1.2.3). */
function entropyCoded(
  tokens: readonly Token[],
  codes: readonly string[][],
): number[] {
  const bits = tokens.map((token) =>
    typeof token === "string" ? token : codes[token.table][token.symbol]
  ).join("");
  return (bits.match(/.{1,8}/g) ?? [])
    .map((byte) => parseInt(byte.padEnd(8, "1"), 2))
    .flatMap((byte) => byte === 0xff ? [0xff, 0] : [byte]);
}

/** By symbol. Each codeword starts where the share of those before it ends. */
function codewordsOf({ counts, symbols }: HuffmanTable): string[] {
  const lengths = [...counts].flatMap((count, i) => times(count, () => i + 1));
  const codewords: string[] = [];
  let share = 0;
  lengths.forEach((length, i) => {
    codewords[symbols[i]] = share.toString(2).padStart(16, "0").slice(
      0,
      length,
    );
    share += 2 ** (16 - length);
  });
  return codewords;
}

/**
 * A table with these symbols and some more, in any order. Its lengths are either
 * arbitrary, or as short as can be, which the super-table often fits.
 */
export function drawTable(
  dice: Dice,
  needed: ReadonlySet<number>,
  alphabet: number,
  isIncomplete: boolean,
): HuffmanTable {
  const extra = times(dice.pick([0, 3, 1000]), () => dice.below(alphabet));
  const pool = [...new Set([...needed, ...extra])];
  const symbols = times(
    pool.length,
    () => pool.splice(dice.below(pool.length), 1)[0],
  );
  const counts = new Uint8Array(16), longest = dice.pick([2, 4, 9, 16]);
  let room = 2 ** 16 - 2 * Number(isIncomplete);
  symbols.forEach((_, i) => {
    let length = dice.between(1, longest);
    const others = symbols.length - 1 - i;
    // Each of the others must still find a length that has fewer than 256 codes.
    while (2 ** (16 - length) + 2 * others > room) length++;
    if (counts[length - 1] === 255) length += length < 16 ? 1 : -1;
    room -= 2 ** (16 - length);
    counts[length - 1]++;
  });
  return { counts, symbols: Uint8Array.from(symbols) };
}
