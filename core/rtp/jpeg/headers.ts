/** The payload headers of RFC 2435, and the JPEG headers that they stand for. @module */
import { quantizersOf } from "../../jpeg/quality.ts";
import { ZIGZAG } from "../../jpeg/tables/zigzag.ts";
import { uint16 } from "../packet.ts";
import type { Size } from "../types.ts";

/** What the start of a packet says (3.1). */
export interface Fragment {
  readonly offset: number;
  /** Without the 64 that announces restart markers. */
  readonly type: number;
  readonly q: number;
  /** In blocks of 8, and so modulo 2048 pixels. */
  readonly width: number;
  readonly height: number;
  /** MCUs from one restart marker to the next, or 0. */
  readonly restartInterval: number;
  /** The number of the restart interval that the data starts, if it says so. */
  readonly restartCount: number | undefined;
  /** The Quantization Table header and its data, if that has any. */
  readonly tables: Uint8Array | undefined;
  readonly data: Uint8Array;
}

/** From this Q on, the tables are sent; with the last, anew for each frame. */
export const FIRST_SENT_Q = 128;
export const DYNAMIC_Q = 255;

// Table B.1 of T.81.
const SOF0 = 0xc0;
const SOF1 = 0xc1;
const SOS = 0xda;
const DQT = 0xdb;
const DRI = 0xdd;

/** Parses a payload, unless it is too short for its own headers. */
export function parseFragment(payload: Uint8Array): Fragment | undefined {
  const offset = payload[1] << 16 | uint16(payload, 2);
  const q = payload[5];
  const restarts = payload[4] >> 6 === 1;
  const count = uint16(payload, 10);
  const opens = restarts && count >= 0x8000 && (count & 0x3fff) !== 0x3fff;
  const tablesAt = restarts ? 12 : 8;
  const hasTables = offset === 0 && q >= FIRST_SENT_Q;
  const start = tablesAt + (hasTables ? 4 + uint16(payload, tablesAt + 2) : 0);
  if (start > payload.length) return undefined;
  return {
    offset,
    type: restarts ? payload[4] - 64 : payload[4],
    q,
    width: payload[6],
    height: payload[7],
    restartInterval: restarts ? uint16(payload, 8) : 0,
    restartCount: opens ? count & 0x3fff : undefined,
    tables: start > tablesAt + 4
      ? payload.subarray(tablesAt, start)
      : undefined,
    data: payload.subarray(start),
  };
}

function segment(marker: number, content: readonly number[]): number[] {
  return [0xff, marker, ...pair(content.length + 2), ...content];
}

function pair(value: number): number[] {
  return [value >> 8, value & 255];
}

/** The DQT segment for a Q from 1 to 99 (4.2). */
export function tablesOfQ(q: number): number[] {
  return segment(
    DQT,
    quantizersOf(q).flatMap((table, id) => [
      id,
      ...Array.from(ZIGZAG, (place) => table[place]),
    ]),
  );
}

/** The DQT segment for a Quantization Table header (3.1.8), if it has a table. */
export function tablesOfHeader(header: Uint8Array): number[] | undefined {
  const tables: number[][] = [];
  for (let at = 4, id = 0; id < 3; id++) {
    const precision = header[1] >> id & 1;
    const table = header.subarray(at, at += 64 << precision);
    if (at <= header.length) tables.push([precision << 4, ...table]);
    else if (id === 0) return undefined;
  }
  // Some cameras send one table, and mean it for chroma too.
  tables[1] ??= tables[0];
  return segment(
    DQT,
    tables.flatMap(([precision, ...steps], id) => [precision | id, ...steps]),
  );
}

/**
 * The size in the frame header of ONVIF's JPEG header extension, by which a
 * camera sends pictures past 2040 pixels. `extension` starts with its profile.
 */
export function sizeInExtension(extension: Uint8Array): Size | undefined {
  // That of playback has three words, and may have this one behind them.
  let at = uint16(extension, 0) === 0xabac ? 16 : 0;
  if (uint16(extension, at) !== 0xffd8) return undefined;
  for (at += 4; at + 9 <= extension.length && extension[at] === 0xff;) {
    const marker = extension[at + 1];
    if (marker === SOF0 || marker === SOF1) {
      const height = uint16(extension, at + 5);
      return { width: uint16(extension, at + 7), height };
    }
    at += marker === 0xff ? 1 : 2 + uint16(extension, at + 2);
  }
}

/** All of a JPEG before its scan data (4.1). Its Huffman tables are Annex K's. */
export function jpegHeaders(
  { type, restartInterval }: Fragment,
  { width, height }: Size,
  tables: readonly number[],
): Uint8Array {
  const lumaSampling = type === 0 ? 0x21 : 0x22;
  const heads: number[] = [];
  for (let at = 4; at < tables.length; at += tables[at] >> 4 ? 129 : 65) {
    heads.push(tables[at]);
  }
  // deno-fmt-ignore
  return Uint8Array.from([
    0xff, 0xd8, ...tables,
    ...restartInterval > 0 ? segment(DRI, pair(restartInterval)) : [],
    // Only the extended process has steps of 16 bits.
    ...segment(heads.some((head) => head >> 4) ? SOF1 : SOF0, [
      8, ...pair(height), ...pair(width), 3, 1, lumaSampling, 0, 2, 0x11, 1, 3, 0x11, heads.length - 1,
    ]),
    ...segment(SOS, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
  ]);
}
