/**
 * The tables that are in force, and the segments that define them (B.2.4).
 *
 * @module
 */
import { DecodeError, inRange } from "../errors.ts";
import { type HuffmanTable, isPrefixCode } from "./huffman.ts";
import { expectBytes, Marker, type Segment, word } from "./markers.ts";
import {
  CHROMINANCE_AC,
  CHROMINANCE_DC,
  LUMINANCE_AC,
  LUMINANCE_DC,
} from "./tables/huffman.ts";

/** Tables by destination. They keep no view of the segments. */
export interface TableSet {
  /** Each has its 64 steps in zigzag order. */
  readonly quantisation: (Uint16Array | undefined)[];
  /** By `4 * Tc + Th`: four for DC, then four for AC. */
  readonly huffman: (HuffmanTable | undefined)[];
  /** Ri, in MCUs. 0 is no restarts. */
  restartInterval: number;
}

/** No table at all. */
export function emptyTables(): TableSet {
  return { quantisation: [], huffman: [], restartInterval: 0 };
}

/** What a frame without Huffman tables means: those of Annex K. */
export function typicalTables(): TableSet {
  const dc = [LUMINANCE_DC, CHROMINANCE_DC, undefined, undefined];
  return { ...emptyTables(), huffman: [...dc, LUMINANCE_AC, CHROMINANCE_AC] };
}

export function copyOf(tables: TableSet): TableSet {
  const { quantisation, huffman } = tables;
  return { ...tables, quantisation: [...quantisation], huffman: [...huffman] };
}

/** A copy of `top`, with the tables of `base` where it has holes. */
export function overlay(base: TableSet, top: TableSet): TableSet {
  return {
    quantisation: Object.assign([...base.quantisation], top.quantisation),
    huffman: Object.assign([...base.huffman], top.huffman),
    restartInterval: top.restartInterval,
  };
}

/**
 * Takes in a DQT, DHT or DRI segment, and ignores any other.
 *
 * @throws {DecodeError} If it is malformed.
 */
export function define(tables: TableSet, { marker, payload }: Segment): void {
  if (marker === Marker.DQT) defineQuantisation(tables, payload);
  else if (marker === Marker.DHT) defineHuffman(tables, payload);
  else if (marker === Marker.DRI) {
    expectBytes("DRI", payload, 2);
    tables.restartInterval = word(payload, 0);
  }
}

/** B.2.4.1 */
function defineQuantisation(tables: TableSet, payload: Uint8Array): void {
  for (let at = 0; at < payload.length;) {
    const wide = inRange("Pq", payload[at] >> 4, 0, 1);
    const destination = inRange("Tq", payload[at++] & 15, 0, 3);
    expectBytes("DQT", payload, at + (64 << wide));
    const steps = new Uint16Array(64);
    for (let k = 0; k < 64; k++, at += 1 + wide) {
      steps[k] = wide ? word(payload, at) : payload[at];
    }
    tables.quantisation[destination] = steps;
  }
}

/** B.2.4.2 */
function defineHuffman(tables: TableSet, payload: Uint8Array): void {
  for (let at = 0; at < payload.length;) {
    expectBytes("DHT", payload, at + 17);
    const tableClass = inRange("Tc", payload[at] >> 4, 0, 1);
    const destination = inRange("Th", payload[at++] & 15, 0, 3);
    const counts = payload.slice(at, at += 16);
    const total = counts.reduce((sum, count) => sum + count);
    inRange("the number of Huffman codes", total, 0, 256);
    expectBytes("DHT", payload, at + total);
    if (!isPrefixCode(counts)) {
      throw new DecodeError(
        "invalid",
        "Cannot parse the DHT segment as it has more codes than their lengths allow",
      );
    }
    const symbols = payload.slice(at, at += total);
    tables.huffman[4 * tableClass + destination] = { counts, symbols };
  }
}
