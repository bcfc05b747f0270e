/** The tables of `hw/asm/av1/`, in the forms that its code reads. @module */
import {
  TX_CLASS_2D,
  TX_CLASS_HORIZ,
  TX_CLASS_VERT,
  TX_SIZES_ALL,
} from "../../../core/av1/constants.ts";
import { scanOf } from "../../../core/av1/scan.ts";
import * as blocks from "../../../core/av1/tables/blocks.ts";
import { COEFF_BASE_CTX_OFFSET } from "../../../core/av1/tables/coefficient_contexts.ts";
import { GAUSSIAN_SEQUENCE } from "../../../core/av1/tables/film_grain.ts";
import * as filters from "../../../core/av1/tables/filters.ts";
import * as inter from "../../../core/av1/tables/inter.ts";
import * as intra from "../../../core/av1/tables/intra.ts";
import * as quantisation from "../../../core/av1/tables/quantisation.ts";
import {
  QM_OFFSET,
  QUANTIZER_MATRIX,
} from "../../../core/av1/tables/quantiser_matrices.ts";
import * as transform from "../../../core/av1/tables/transform.ts";
import { type Tables, times } from "../tables.ts";
import { packWedges } from "./wedges.ts";

const { TX_WIDTH_LOG2, TX_HEIGHT_LOG2 } = blocks;

/** The coded part of a transform. */
function codedSize(txSize: number): [number, number] {
  return [
    Math.min(1 << TX_WIDTH_LOG2[txSize], 32),
    Math.min(1 << TX_HEIGHT_LOG2[txSize], 32),
  ];
}

/**
 * An entry of a scan has four bytes: twice the column, the row, and the parts
 * of the contexts of coeff_base and coeff_br that follow from the position.
 */
function packScan(txSize: number, txClass: number): number[] {
  const [width, height] = codedSize(txSize);
  return scanOf(width, height, txClass).map((pos) => {
    const [row, col] = [Math.floor(pos / width), pos % width];
    const along = txClass === TX_CLASS_VERT ? row : col;
    const place = 25 * txSize + 5 * Math.min(row, 4) + Math.min(col, 4);
    const [base, isNear] = txClass === TX_CLASS_2D
      ? [COEFF_BASE_CTX_OFFSET[place], row < 2 && col < 2]
      : [26 + 5 * Math.min(along, 2), along === 0];
    const range = pos === 0 ? 0 : isNear ? 7 : 14;
    return col << 1 | row << 8 | base << 16 | range << 24;
  });
}

/** The scans, and the index of the first entry for each size and class. */
function packScans(): { SCANS: number[]; SCAN_STARTS: number[] } {
  const starts = new Map<string, number>();
  const SCANS: number[] = [];
  const SCAN_STARTS = times(TX_SIZES_ALL, (txSize) => {
    const isSmall = Math.max(...codedSize(txSize)) <= 16;
    return [TX_CLASS_2D, TX_CLASS_HORIZ, TX_CLASS_VERT].map((txClass) => {
      const scan = packScan(txSize, isSmall ? txClass : TX_CLASS_2D);
      if (!starts.has(`${scan}`)) {
        starts.set(`${scan}`, SCANS.length);
        SCANS.push(...scan);
      }
      return starts.get(`${scan}`)!;
    });
  }).flat();
  return { SCANS, SCAN_STARTS };
}

/**
 * The weights that symmetry does not give: the lower triangle of a square
 * matrix, and the tall one of two that are each other's transpose. Each is
 * stored as its difference from the one above, which compresses far better.
 */
function packMatrices(): number[] {
  const sizes = [0, 1, 2, 3, 5, 7, 9, 13, 15];
  return QUANTIZER_MATRIX.flatMap((digits) =>
    sizes.flatMap((txSize) => {
      const [width, height] = codedSize(txSize);
      const weight = (row: number, col: number): number => {
        const at = 2 * (QM_OFFSET[txSize] + row * width + col);
        return row < 0 ? 0 : parseInt(digits.slice(at, at + 2), 16);
      };
      return times(width, (col) => {
        const first = width === height ? col : 0;
        return times(height - first, (i) =>
          weight(first + i, col) - (i > 0 ? weight(first + i - 1, col) : 0));
      }).flat();
    })
  );
}

/** Tables for lengths that are powers of two, each at the index of its length. */
function byLength(tables: (readonly number[])[]): number[] {
  return [...Array(tables[0].length).fill(0), ...tables.flat()];
}

/** For each size of block, the size of its chroma transforms (5.11.37), by subsampling. */
function packChromaTxSizes(): number[] {
  return blocks.SUBSAMPLED_SIZE.map((size) => {
    const txSize = blocks.MAX_TX_SIZE_RECT[size];
    if (txSize === undefined) return 255;
    const wanted = `${codedSize(txSize)}`;
    return TX_WIDTH_LOG2.findIndex((log2, i) =>
      `${[1 << log2, 1 << TX_HEIGHT_LOG2[i]]}` === wanted
    );
  });
}

/** For each mode, four vectors of pairs of taps for the upper row, then for the lower. */
function packFilterIntraTaps(): number[] {
  return times(5 * 2 * 4 * 4 * 2, (i) => {
    const [row, pair, col] = [i >> 5, i >> 3 & 3, i >> 1 & 3];
    const tap = 2 * pair + (i & 1);
    return tap < 7 ? intra.INTRA_FILTER_TAPS[(4 * row + col) * 7 + tap] : 0;
  });
}

/** The constants of 7.17.3 that follow from each eps, or 0 for a radius of 0. */
function packSelfGuidedScales(): number[] {
  return times(32, (i) => {
    const [r, eps] = filters.SGR_PARAMS.slice(2 * i);
    const n2e = (2 * r + 1) ** 4 * eps;
    return r && Math.floor((2 ** 20 + (n2e >> 1)) / n2e);
  });
}

function typed(
  type: Int16ArrayConstructor | Int32ArrayConstructor,
  tables: Record<string, readonly number[]>,
): Tables {
  return Object.fromEntries(
    Object.entries(tables).map(([name, values]) => [name, type.from(values)]),
  );
}

/** All but the CDFs. The module for 8 bits has the quantisers of that depth alone. */
export function packTables(deep: boolean): Tables {
  const { SCANS, SCAN_STARTS } = packScans();
  const depths = deep ? 3 * 256 : 256;
  const overlap = [2, 4, 8, 16, 32].map((length) =>
    (inter as Record<string, readonly number[]>)[`OBMC_MASK_${length}`]
  );
  const { COS128_LOOKUP: _, ...types } = transform;
  return {
    ...blocks,
    ...types,
    ...packWedges(),
    CHROMA_TX_SIZES: packChromaTxSizes(),
    /** For each start and count, a vector with those lanes set. */
    SPANS: times(16 * 17 * 16, (i) => {
      const [start, count] = [Math.floor((i >> 4) / 17), (i >> 4) % 17];
      return (i & 15) >= start && (i & 15) < start + count ? 255 : 0;
    }),
    BYTE_SPLATS: times(1024, (i) => i >> 2),
    MODE_TO_ANGLE: intra.MODE_TO_ANGLE,
    INTRA_EDGE_KERNEL: intra.INTRA_EDGE_KERNEL,
    SM_WEIGHTS: byLength([
      intra.SM_WEIGHTS_TX_4X4,
      intra.SM_WEIGHTS_TX_8X8,
      intra.SM_WEIGHTS_TX_16X16,
      intra.SM_WEIGHTS_TX_32X32,
      intra.SM_WEIGHTS_TX_64X64,
    ]),
    /** The weights of the neighbour's prediction: 32 for each length, filled up with zeros. */
    OVERLAP_WEIGHTS: overlap
      .flatMap((mask) => times(32, (i) => 64 - (mask[i] ?? 64))),
    II_WEIGHTS: byLength(
      [4, 8, 16, 32].map((length) =>
        times(length, (i) => inter.II_WEIGHTS_1D[i * 128 / length])
      ),
    ),
    QUANT_DIST_WEIGHT: inter.QUANT_DIST_WEIGHT,
    QUANT_DIST_LOOKUP: inter.QUANT_DIST_LOOKUP,
    CDEF_UV_DIR: filters.CDEF_UV_DIR,
    MATRIX_STEPS: packMatrices(),
    CDEF_DIRECTIONS: filters.CDEF_DIRECTIONS,
    WIENER_TAPS_MIN: filters.WIENER_TAPS_MIN,
    WIENER_TAPS_MID: filters.WIENER_TAPS_MID,
    WIENER_TAPS_MAX: filters.WIENER_TAPS_MAX,
    WIENER_TAPS_K: filters.WIENER_TAPS_K,
    SGRPROJ_XQD_MIN: filters.SGRPROJ_XQD_MIN,
    SGRPROJ_XQD_MID: filters.SGRPROJ_XQD_MID,
    SGRPROJ_XQD_MAX: filters.SGRPROJ_XQD_MAX,
    ...typed(Int16Array, {
      SCAN_STARTS,
      QM_OFFSET,
      GAUSSIAN_SEQUENCE,
      WORD_SPLATS: times(2 * 257, (i) => i >> 1),
      WORD_POWERS: times(2 * 16, (i) => 1 << (i >> 1)),
      /** For each count of symbols, twice the least width of the intervals after each, less 1. */
      SYMBOL_FLOORS: times(
        17 * 16,
        (i) => Math.max(0, 8 * ((i >> 4) - 1 - (i & 15)) - 1),
      ),
      DC_QLOOKUP: quantisation.DC_QLOOKUP.slice(0, depths),
      AC_QLOOKUP: quantisation.AC_QLOOKUP.slice(0, depths),
      DR_INTRA_DERIVATIVE: intra.DR_INTRA_DERIVATIVE,
      FILTER_INTRA_TAPS: packFilterIntraTaps(),
      DIV_MULT: inter.DIV_MULT,
      DIV_LUT: inter.DIV_LUT,
      SUBPEL_FILTERS: inter.SUBPEL_FILTERS,
      WARPED_FILTERS: inter.WARPED_FILTERS,
      UPSCALE_FILTER: filters.UPSCALE_FILTER,
      SGR_SCALES: packSelfGuidedScales(),
    }),
    ...typed(Int32Array, {
      SCANS,
      LONG_POWERS: times(31, (i) => 1 << i),
      /** The weights of the sums along a diagonal, and along a slope of a half (7.15.2). */
      CDEF_COST_WEIGHTS: [1, 2, 3, 4, 5, 6, 7, 8, 2, 4, 6, 8, 8, 8, 8, 8]
        .map((length) => filters.DIV_TABLE[length]),
    }),
  };
}
