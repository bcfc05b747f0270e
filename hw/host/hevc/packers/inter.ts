/** Packs the tables of `hw/asm/hevc/inter/`, when the module is built. @module */
import {
  CHROMA_FILTER,
  L0_CAND_IDX,
  L1_CAND_IDX,
  LUMA_FILTER,
} from "../../../../core/hevc/tables/prediction.ts";
import type { Tables } from "../../../build/tables.ts";

/** A vector of i16 that repeats `values`. */
function lanes(...values: number[]): number[] {
  return Array.from({ length: 8 }, (_, i) => values[i % values.length]);
}

/** The neighbours that the second half of a unit does not merge with. */
const LEFT = 1, ABOVE = 2;

/**
 * By PartMode: x, y, width and height in quarters of the unit, and the neighbour that
 * is left out.
 */
const PARTITIONS = [
  [[0, 0, 4, 4]],
  [[0, 0, 4, 2], [0, 2, 4, 2, ABOVE]],
  [[0, 0, 2, 4], [2, 0, 2, 4, LEFT]],
  [[0, 0, 2, 2], [2, 0, 2, 2], [0, 2, 2, 2], [2, 2, 2, 2]],
  [[0, 0, 4, 1], [0, 1, 4, 3, ABOVE]],
  [[0, 0, 4, 3], [0, 3, 4, 1, ABOVE]],
  [[0, 0, 1, 4], [1, 0, 3, 4, LEFT]],
  [[0, 0, 3, 4], [3, 0, 1, 4, LEFT]],
];

/** Eight bytes a part. The top bit marks those that follow another. */
function packPartitions(): Uint8Array {
  const packed = new Uint8Array(32 * PARTITIONS.length);
  PARTITIONS.forEach((parts, partMode) =>
    parts.forEach((part, partIdx) => {
      const at = 32 * partMode + 8 * partIdx;
      packed.set(part, at);
      if (partIdx > 0) packed[at + 7] = 0x80;
    })
  );
  return packed;
}

/** Three vectors for the filter at a quarter, and then two for that at a half. */
function packLuma(deep: boolean): Tables {
  const [, q, h] = LUMA_FILTER;
  // The kernels for 10 bits take the multiples of 4 out of the larger taps.
  const factors = deep
    ? [(q[3] + q[2]) / 4, q[4], -q[5], h[3] / 4, (h[2] - 1) / 4]
    : [q[3], q[4], -q[5], h[3], h[2]];
  const pairs = [[q[6], q[1]], q.slice(2, 4), q.slice(4, 6)];
  return {
    LUMA_FACTORS: Int16Array.from(factors.flatMap((value) => lanes(value))),
    LUMA_PAIRS: Int16Array.from(
      [...pairs, h.slice(0, 2), h.slice(2, 4)].flatMap((two) => lanes(...two)),
    ),
    LUMA_TAPS: Int16Array.from(LUMA_FILTER.flat()),
  };
}

export function packInterTables(deep: boolean): Tables {
  const precision = deep ? 4 : 6;
  return {
    ...packLuma(deep),
    CHROMA_TAPS: Int16Array.from(
      CHROMA_FILTER.flat().flatMap((tap) => lanes(deep ? tap / 2 : tap)),
    ),
    CHROMA_PAIRS: Int16Array.from(CHROMA_FILTER.flat()),
    // The bias, mid-grey in each sample, and the greatest deep sample.
    OUTPUT_CONSTANTS: Int16Array.from(
      [(1 << precision - 1) - 8192, deep ? 512 : 0x8080, 1023]
        .flatMap((value) => lanes(value)),
    ),
    PARTITIONS: packPartitions(),
    COMBINED_CANDIDATES: L0_CAND_IDX.flatMap((l0, i) => [l0, L1_CAND_IDX[i]]),
    // How far two motions may differ with a bS of 0. References to one picture may
    // differ in refIdx.
    MOTION_TOLERANCES: Int16Array.of(3, 3, 3, 3, 15, 15, -1, -1),
  };
}
