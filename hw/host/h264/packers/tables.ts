/**
 * The constant tables of the H.264 module, computed from the standard's tables
 * in `core/`. They are packed when the module is built, so a user's process
 * neither loads this code nor spends time on it.
 *
 * @module
 */
import {
  MB_B_DIRECT,
  MB_P_16X16,
  RECORD_COUNTS,
} from "../../../../core/h264/record.ts";
import {
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../../../core/h264/tables/cabac.ts";
import {
  CBP_WITH_CHROMA,
  CBP_WITHOUT_CHROMA,
} from "../../../../core/h264/tables/coded_block_pattern.ts";
import {
  B_SUB_TYPES,
  B_TYPES,
  type InterType,
  P_SUB_TYPES,
  P_TYPES,
} from "../../../../core/h264/tables/macroblock_types.ts";
import {
  byColumn,
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../../../core/h264/tables/scan.ts";
import { INFO_SIZE } from "../layout.ts";
import { packContextInit, packStateWords, packTransitions } from "./cabac.ts";
import { NOTHING, range } from "./range.ts";
import {
  type CodeFamily,
  COEFF_TOKEN_FAMILY,
  packCode,
  RUN_BEFORE_FAMILY,
  TOTAL_ZEROS_FAMILY,
} from "./vlc.ts";

/** Constants by name: a number stands as it is, and bytes go into memory. */
export type PackedTables = Record<string, number | readonly number[]>;

export function words(values: readonly number[]): number[] {
  return values.flatMap((value) => [value & 255, value >> 8]);
}

export function repeat(count: number, ...values: number[]): number[] {
  return range(count).flatMap(() => values);
}

/** luma4x4BlkIdx of the block in column x and row y (6-38). */
export function blockAt(x: number, y: number): number {
  return 8 * (y >> 1) + 4 * (x >> 1) + 2 * (y & 1) + (x & 1);
}

function packFamily(name: string, family: CodeFamily): PackedTables {
  const codes = family.codes.map((code) => words(packCode(code, family)));
  return {
    [name]: codes.flat(),
    [`${name}_SIZE`]: codes[0].length,
    [`${name}_ZEROS`]: family.maxZeros,
    [`${name}_INDEX_BITS`]: family.indexBits,
  };
}

/** The scans of frame or field blocks, as byte offsets into a block's levels. */
function packScans(
  scan4x4: readonly number[],
  scan8x8: readonly number[],
  significant: number[],
  last: number[],
): number[] {
  const offsets8x8 = byColumn(scan8x8).map((place) => 2 * place);
  return [
    ...byColumn(scan4x4).map((place) => 2 * place),
    ...offsets8x8,
    ...range(64).map((i) => offsets8x8[4 * (i % 16) + (i >> 4)]),
    ...words(significant.flatMap((ctxIdx, i) => [8 * ctxIdx, 8 * last[i]])),
  ];
}

function plus(offset: number, values: readonly number[]): number[] {
  return values.map((value) => offset + value);
}

/**
 * For each block of each plane, where the counts of its left and top neighbours
 * lie, from the start of the left edge. The top edge and the record follow that.
 */
function packCountNeighbours(): number[] {
  const table = repeat(96, 0);
  for (const plane of range(3)) {
    const size = plane === 0 ? 4 : 2;
    const inRecord = 64 + RECORD_COUNTS + 16 * plane;
    const inEdge = 4 + 4 * plane;
    for (const y of range(size)) {
      for (const x of range(size)) {
        const entry = 2 * (16 * plane + blockAt(x, y));
        table[entry] = x > 0 ? inRecord + blockAt(x - 1, y) : inEdge + y;
        table[entry + 1] = y > 0
          ? inRecord + blockAt(x, y - 1)
          : 32 + inEdge + x;
      }
    }
  }
  return table;
}

/** Masks that move luma counts, and then chroma counts, into an edge. */
function packCountsToEdge(luma: number[], chroma: number[]): number[] {
  const none = repeat(2, NOTHING);
  return [
    ...[...repeat(4, NOTHING), ...luma, ...repeat(8, NOTHING)],
    ...[...repeat(8, NOTHING), ...chroma, ...none, ...plus(4, chroma), ...none],
  ];
}

/** The shape and the lists of a type, as `hw/asm/h264/partitions.ts` reads them. */
function packType(
  size: number,
  [width, height, ...modes]: InterType,
): number[] {
  const shape = Number(width < size) * 2 + Number(height < size);
  const covers = size === 8 ? [1] : [[15], [3, 12], [5, 10], [0]][shape];
  const lists = modes.map((mode, i) =>
    covers[i] * ((mode & 1) | (mode & 2) << 3)
  );
  return [shape, lists.reduce((all, more) => all | more, 0)];
}

function packMbTypes(): number[] {
  const table = repeat(2 * MB_P_16X16, 0);
  table.push(...P_TYPES.flatMap((type) => packType(16, type)));
  table.push(...repeat(2 * MB_B_DIRECT - table.length, 0));
  return [...table, ...B_TYPES.flatMap((type) => packType(16, type))];
}

/** The tables of entropy decoding. */
export function packTables(): PackedTables {
  return {
    ...packFamily("COEFF_TOKEN", COEFF_TOKEN_FAMILY),
    ...packFamily("TOTAL_ZEROS", TOTAL_ZEROS_FAMILY),
    ...packFamily("RUN_BEFORE", RUN_BEFORE_FAMILY),
    CODED_BLOCK_PATTERNS: [...CBP_WITH_CHROMA, ...CBP_WITHOUT_CHROMA].flat(),
    CABAC_INIT: packContextInit(),
    CABAC_STATE_WORDS: packStateWords(),
    CABAC_TRANSITIONS: packTransitions(),

    FRAME_SCANS: packScans(
      ZIGZAG_4X4,
      ZIGZAG_8X8,
      plus(402, SIGNIFICANT_8X8_FRAME),
      plus(417, LAST_SIGNIFICANT_8X8),
    ),
    FIELD_SCANS: packScans(
      FIELD_4X4,
      FIELD_8X8,
      plus(436, SIGNIFICANT_8X8_FIELD),
      plus(451, LAST_SIGNIFICANT_8X8),
    ),
    SCAN_4X4: 0,
    SCAN_8X8: 16,
    SCAN_8X8_INTERLEAVED: 80,
    SIGNIFICANCE_8X8: 144,
    SCAN_CHROMA_DC: [0, 2, 4, 6],

    MB_TYPES: packMbTypes(),
    SUB_TYPES: [...P_SUB_TYPES, ...B_SUB_TYPES].flatMap((
      [width, height, mode],
    ) => packType(8, [width, height, mode])),
    COUNT_NEIGHBOURS: packCountNeighbours(),
    COUNTS_TO_EDGES: [
      ...packCountsToEdge(range(4).map((y) => blockAt(3, y)), [1, 3]),
      ...packCountsToEdge(range(4).map((x) => blockAt(x, 3)), [2, 3]),
    ],
    // The entropy context and the information of a macroblock that is not
    // available: the MISSING flag and counts, and a refIdx of -2.
    MISSING_EDGE: [128, 0, 0, 0, ...repeat(12, 128), ...repeat(16, 0)],
    UNAVAILABLE: range(INFO_SIZE).map((i) => i >= 16 && i < 24 ? -2 : 0),

    SWAP_WORDS: range(16).map((i) => i ^ 3),
    IOTA: range(16),
  };
}
