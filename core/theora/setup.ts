/** The setup header (6.4). @module */
import type { Code } from "../code_tree.ts";
import { DecodeError } from "../errors.ts";
import { BitReader } from "./bit_reader.ts";
import { COMMON_HEADER_BITS } from "./identification.ts";

export const HUFFMAN_TABLES = 80;
/** The most entries in a Huffman table. As it is full, no code is as long. */
export const MAX_CODES = 32;

/** An end of a quant range: the base matrix that holds at `qi`. */
export interface RangeEnd {
  readonly qi: number;
  readonly matrix: readonly number[];
}

export interface Setup {
  /** LFLIMS, ACSCALE and DCSCALE, by qi. */
  readonly filterLimits: readonly number[];
  readonly acScale: readonly number[];
  readonly dcScale: readonly number[];
  /** By `3 * qti + pli`: the ends of the quant ranges, from qi 0 to 63. */
  readonly quantRanges: readonly (readonly RangeEnd[])[];
  /** HTS, with TOKEN as the symbol. A table of one entry has a code of no bits. */
  readonly huffmanTables: readonly (readonly Code[])[];
}

/** @throws {DecodeError} If the header is invalid or ends early. */
export function parseSetup(packet: Uint8Array): Setup {
  const bits = new BitReader(packet, "setup header", COMMON_HEADER_BITS);
  const filterLimits = read64(bits, bits.read(3));
  const acScale = read64(bits, bits.read(4) + 1);
  const dcScale = read64(bits, bits.read(4) + 1);
  const matrices = Array.from(
    { length: bits.field("NBMS - 1", 9, 0, 383) + 1 },
    () => read64(bits, 8),
  );
  const quantRanges: RangeEnd[][] = [];
  for (let set = 0; set < 6; set++) {
    const isNew = set === 0 || bits.bit(); // NEWQR
    if (isNew) quantRanges.push(readQuantRanges(bits, matrices));
    else quantRanges.push(quantRanges[set - (set >= 3 && bits.bit() ? 3 : 1)]);
  }
  const huffmanTables = Array.from({ length: HUFFMAN_TABLES }, () => {
    const table: Code[] = [];
    readSubtree(bits, table, 0, 0);
    return table;
  });
  return { filterLimits, acScale, dcScale, quantRanges, huffmanTables };
}

function read64(bits: BitReader, size: number): number[] {
  return Array.from({ length: 64 }, () => bits.read(size));
}

function ilog(value: number): number {
  return 32 - Math.clz32(value);
}

/** A new set of quant ranges (6.4.2). */
function readQuantRanges(bits: BitReader, matrices: number[][]): RangeEnd[] {
  const last = matrices.length - 1;
  const ends: RangeEnd[] = [];
  for (let qi = 0;;) {
    const bmi = bits.field("QRBMIS", ilog(last), 0, last);
    ends.push({ qi, matrix: matrices[bmi] });
    if (qi === 63) return ends;
    qi += bits.field("QRSIZES - 1", ilog(62 - qi), 0, 62 - qi) + 1;
  }
}

/** Adds the codes that start with the `length` bits of `code` (6.4.4). */
function readSubtree(
  bits: BitReader,
  table: Code[],
  code: number,
  length: number,
): void {
  if (table.length === MAX_CODES || length === MAX_CODES) {
    throw new DecodeError(
      "invalid",
      `Cannot parse a Huffman table as it has more than ${MAX_CODES} entries`,
    );
  }
  if (bits.bit()) {
    return void table.push({ code, length, symbol: bits.read(5) });
  }
  readSubtree(bits, table, 2 * code, length + 1);
  readSubtree(bits, table, 2 * code + 1, length + 1);
}

/**
 * QMAT, in natural order (6.4.3). `qti` is 0 for intra and 1 for inter blocks,
 * and `pli` is the plane.
 */
export function quantMatrix(
  setup: Setup,
  qti: number,
  pli: number,
  qi: number,
): number[] {
  const ends = setup.quantRanges[3 * qti + pli];
  const range = ends.findLastIndex((end) => end.qi <= Math.min(qi, 62));
  const [start, end] = ends.slice(range);
  const size = end.qi - start.qi;
  return start.matrix.map((first, ci) => {
    const sum = (end.qi - qi) * first + (qi - start.qi) * end.matrix[ci];
    const base = Math.floor((2 * sum + size) / (2 * size));
    const scale = (ci === 0 ? setup.dcScale : setup.acScale)[qi];
    const least = (ci === 0 ? 16 : 8) << qti;
    return Math.max(least, Math.min(Math.floor(scale * base / 100) * 4, 4096));
  });
}
