/**
 * The constant tables of scaling, prediction and deblocking.
 *
 * @module
 */
import { ALPHA, BETA, TC0 } from "../../../../core/h264/tables/deblock.ts";
import {
  CHROMA_QP,
  LEVEL_SCALE_2,
  NORM_ADJUST_4X4,
  NORM_ADJUST_8X8,
} from "../../../../core/h264/tables/quantisation.ts";
import {
  packLine4x4,
  packPicks4x4,
  packPicks8x8,
  packTop8x8,
} from "./intra.ts";
import { NOTHING, range } from "./range.ts";
import { blockAt, type PackedTables, repeat, words } from "./tables.ts";

/** QpBdOffset at 14 bits. */
const MAX_QP_BD_OFFSET = 36;

function clipQp(qp: number): number {
  return Math.min(Math.max(qp, 0), 51);
}

/** normAdjust4x4 (8-314) for each qP % 6. It is symmetric, so any order holds. */
function packNormAdjust4x4(): number[] {
  return NORM_ADJUST_4X4.flatMap((v) =>
    range(16).map((place) => {
      const odd = (place >> 2 & 1) + (place & 1);
      return v[[0, 2, 1][odd]];
    })
  );
}

/** normAdjust8x8 (8-317) for each qP % 6. */
function packNormAdjust8x8(): number[] {
  // By whether each coordinate is a multiple of 4, odd, or the rest.
  const column = [[0, 3, 4], [3, 1, 5], [4, 5, 2]];
  const kind = (i: number): number => i % 2 ? 1 : i % 4;
  return NORM_ADJUST_8X8.flatMap((v) =>
    range(64).map((place) => v[column[kind(place >> 3)][kind(place & 7)]])
  );
}

/** The tables for the 8-bit modules, or for the `deep` ones. */
export function packReconstruction(deep: boolean): PackedTables {
  const bias = deep ? MAX_QP_BD_OFFSET : 0;
  // Every QP with an offset of up to 12 either way, before clipping.
  const indices = range(bias + 76).map((i) => i - bias - 12);
  return {
    QP_BIAS: bias,
    CHROMA_QPS: indices.map((qp) =>
      bias + (qp < 0 && deep ? Math.max(qp, -bias) : CHROMA_QP[clipQp(qp)])
    ),
    // An even and an odd column of a block, for each qP % 6.
    LEVEL_SCALE_2: words(
      LEVEL_SCALE_2.flatMap((
        [even, odd, mixed],
      ) => [...repeat(2, even, mixed), ...repeat(2, mixed, odd)]),
    ),
    NORM_ADJUST_4X4: packNormAdjust4x4(),
    NORM_ADJUST_8X8: packNormAdjust8x8(),
    ONES: words(repeat(64, 1)),
    BLOCK_AT_RASTER: range(16).map((i) => blockAt(i & 3, i >> 2)),
    BLOCK_AT_COLUMN_ORDER: range(16).map((i) => blockAt(i >> 2, i & 3)),

    INTRA_4X4_LINE: packLine4x4(),
    INTRA_4X4_PICKS: packPicks4x4(),
    INTRA_8X8_TOP: packTop8x8(),
    INTRA_8X8_PICKS: packPicks8x8(),

    THRESHOLDS: indices.map(clipQp).flatMap((
      index,
    ) => [-1, ...TC0[index], ALPHA[index], BETA[index], 0, 0]),
    // The greatest vector difference that leaves bS at 0: in frames, in fields.
    MV_LIMITS: words([...repeat(4, 3, 3), ...repeat(4, 3, 1)]),
    // The quadrants along the upper and lower rows, the left and right columns.
    QUADRANTS_ALONG: [0, 1, 2, 3, 0, 2, 1, 3].flatMap((
      quadrant,
    ) => [quadrant, 4 + quadrant]).flatMap((id) => [id, ...repeat(3, NOTHING)]),

    NIBBLE_TO_BYTES: range(64).map((i) => i >> 2 >> (i & 3) & 1),
    TRANSPOSE_4X4: range(16).map((i) => 4 * (i & 3) + (i >> 2)),
    SECOND_HALF: [...repeat(8, 0), ...repeat(8, 4)],
    // The middle and inner taps of luma interpolation, and the rounding of j.
    CENTRE_CONSTANTS: words([...repeat(4, -5, 20), ...repeat(4, 512, 0)]),
    ROUNDING: words(repeat(4, 32, 0)),
    SPLATS: [
      ...[5, 16, 32, 2].flatMap((value) => words(repeat(8, value))),
      ...repeat(16, 127),
      ...repeat(16, 128),
    ],
  };
}
