/**
 * Packs what `hw/asm/h264/entropy/` needs to read residual blocks, but for the
 * codes: their scans, their contexts, and where their neighbours' counts lie.
 *
 * @module
 */
import { RECORD_COUNTS } from "../../../../core/h264/record.ts";
import {
  BLOCK_CONTEXTS,
  LAST_SIGNIFICANT_8X8,
  SIGNIFICANT_8X8_FIELD,
  SIGNIFICANT_8X8_FRAME,
} from "../../../../core/h264/tables/cabac.ts";
import {
  byColumn,
  CHROMA_DC_2X2,
  CHROMA_DC_2X4,
  FIELD_4X4,
  FIELD_8X8,
  ZIGZAG_4X4,
  ZIGZAG_8X8,
} from "../../../../core/h264/tables/scan.ts";
import { NOTHING, range } from "./range.ts";
import { blockAt, type PackedTables, repeat, words } from "./tables.ts";

/** The indices of a plane's 4x4 blocks, row by row. */
type Grid = readonly (readonly number[])[];

const LUMA: Grid = range(4).map((y) => range(4).map((x) => blockAt(x, y)));

/** The blocks of Cb or Cr, by ChromaArrayType. */
const CHROMA: readonly Grid[] = [
  [],
  ...[2, 4].map((rows) => range(rows).map((y) => [2 * y, 2 * y + 1])),
  LUMA,
];

/** A scan as byte offsets into a block's levels. */
function offsets(places: readonly number[], deep: boolean): number[] {
  return places.map((place) => (deep ? 4 : 2) * place);
}

/** All that differs between frame and field blocks. A context is 8 bytes. */
function packScans(field: number, deep: boolean): number[] {
  const { codedBlockFlag, absLevel } = BLOCK_CONTEXTS;
  const significant = BLOCK_CONTEXTS.significant[field];
  const last = BLOCK_CONTEXTS.last[field];
  const scan8x8 = offsets(byColumn(field ? FIELD_8X8 : ZIGZAG_8X8), deep);
  const pairs = (deep ? [5, 9, 13] : [5]).flatMap((category) =>
    (field ? SIGNIFICANT_8X8_FIELD : SIGNIFICANT_8X8_FRAME).flatMap((
      inc,
      i,
    ) => [
      significant[category] + inc,
      last[category] + LAST_SIGNIFICANT_8X8[i],
    ])
  );
  const firsts = range(deep ? 14 : 0).flatMap((category) => [
    codedBlockFlag[category],
    significant[category],
    last[category] - significant[category],
    absLevel[category],
  ]);
  return [
    ...offsets(byColumn(field ? FIELD_4X4 : ZIGZAG_4X4), deep),
    ...scan8x8,
    ...range(64).map((i) => scan8x8[4 * (i % 16) + (i >> 4)]),
    ...words([...pairs, ...firsts].map((ctxIdx) => 8 * ctxIdx)),
  ];
}

/**
 * For each block of each plane, where the counts of its left and top neighbours
 * lie, from the start of the left edge. The top edge and the record follow that.
 */
function packCountNeighbours(chroma: Grid): number[] {
  const table = repeat(96, 0);
  [LUMA, chroma, chroma].forEach((grid, plane) => {
    const inRecord = 64 + RECORD_COUNTS + 16 * plane;
    const inEdge = 4 + 4 * plane;
    grid.forEach((row, y) =>
      row.forEach((block, x) => {
        const entry = 2 * (16 * plane + block);
        table[entry] = x > 0 ? inRecord + row[x - 1] : inEdge + y;
        table[entry + 1] = y > 0 ? inRecord + grid[y - 1][x] : 32 + inEdge + x;
      })
    );
  });
  return table;
}

/** The blocks along the right edge, and those along the bottom one. */
const EDGES = [
  (grid: Grid): readonly number[] => grid.map((row) => row[row.length - 1]),
  (grid: Grid): readonly number[] => grid.at(-1) ?? [],
];

/** A mask that moves the counts of some blocks of each plane into an edge. */
function toEdge(...planes: (readonly number[])[]): number[] {
  return range(16).map((i) => planes[(i >> 2) - 1]?.[i & 3] ?? NOTHING);
}

/** The masks for each edge: by ChromaArrayType and plane, or those of 4:2:0. */
function packCountsToEdges(deep: boolean): number[] {
  if (deep) {
    return CHROMA.flatMap((chroma) =>
      EDGES.flatMap((along) => [
        ...toEdge(along(LUMA)),
        ...toEdge([], along(chroma)),
        ...toEdge([], [], along(chroma)),
      ])
    );
  }
  // The four counts of Cb and the four of Cr share a vector.
  return EDGES.flatMap((along) => [
    ...toEdge(along(LUMA)),
    ...toEdge([], along(CHROMA[1]), along(CHROMA[1]).map((i) => 4 + i)),
  ]);
}

export function packResidual(deep: boolean): PackedTables {
  return {
    FRAME_SCANS: packScans(0, deep),
    FIELD_SCANS: packScans(1, deep),
    // The parts of those two.
    SCAN_4X4: 0,
    SCAN_8X8: 16,
    SCAN_8X8_INTERLEAVED: 80,
    SIGNIFICANCE_8X8: 144,
    BLOCK_CONTEXTS: 144 + 3 * 63 * 4,
    SCAN_CHROMA_DC: offsets(CHROMA_DC_2X2, deep),
    SCAN_CHROMA_DC_422: offsets(CHROMA_DC_2X4, deep),
    // 4:2:0 has the upper half of the blocks of 4:2:2.
    COUNT_NEIGHBOURS: CHROMA.slice(2, deep ? 4 : 3).flatMap(
      packCountNeighbours,
    ),
    COUNTS_TO_EDGES: packCountsToEdges(deep),
  };
}
