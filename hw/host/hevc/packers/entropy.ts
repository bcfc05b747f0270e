/** Packs the tables of `hw/asm/hevc/entropy/`, when the module is built. @module */
import {
  CONTEXT_COUNT,
  CONTEXT_OFFSETS,
  CTX_IDX_MAP,
  initValuesOf,
} from "../../../../core/hevc/tables/cabac.ts";
import { MODE_422 } from "../../../../core/hevc/tables/prediction.ts";
import {
  type Position,
  SCAN_ORDER,
} from "../../../../core/hevc/tables/scan.ts";
import type { Tables } from "../../../build/tables.ts";

/** sigCtx within a sub-block by prevCsbf (9-27 to 9-30), and then that of 4x4 blocks. */
const PATTERNS: readonly ((position: Position) => number)[] = [
  ([x, y]) => x + y === 0 ? 2 : x + y < 3 ? 1 : 0,
  ([, y]) => Math.max(2 - y, 0),
  ([x]) => Math.max(2 - x, 0),
  () => 2,
  ([x, y]) => CTX_IDX_MAP[4 * y + x] ?? 0,
];

function packScans(): Tables {
  const scans = new Uint8Array(12 * 64), inverse = new Uint8Array(12 * 64);
  const positions = new Uint8Array(12 * 16), patterns = new Uint8Array(3 * 64);
  for (let scanIdx = 0; scanIdx < 3; scanIdx++) {
    const inSubBlock = SCAN_ORDER[2][scanIdx];
    SCAN_ORDER.forEach((orders, log2) => {
      const table = 4 * scanIdx + log2;
      orders[scanIdx].forEach(([x, y], i) => {
        scans[64 * table + i] = 8 * y + x;
        inverse[64 * table + 8 * y + x] = i;
      });
      positions.set(
        inSubBlock.map(([x, y]) => (x << log2 + 2) + y),
        16 * table,
      );
    });
    PATTERNS.forEach((sigCtx, pattern) =>
      inSubBlock.forEach((position, i) => {
        patterns[64 * scanIdx + 8 * pattern + (i >> 1)] |= sigCtx(position) <<
          4 * (i & 1);
      })
    );
  }
  return {
    SCANS: scans,
    INVERSE_SCANS: inverse,
    LEVEL_POSITIONS: positions,
    SIGNIFICANCE_PATTERNS: patterns,
  };
}

/** The first context of each element goes by the element's name, in capitals. */
export function packEntropyTables(): Tables {
  const offsets = Object.entries(CONTEXT_OFFSETS).map((
    [name, offset],
  ) => [name.toUpperCase(), offset]);
  return {
    ...Object.fromEntries(offsets),
    CONTEXT_COUNT,
    // m and n (9-4, 9-5).
    CONTEXT_INIT: [0, 1, 2].flatMap(initValuesOf).flatMap((value) => [
      (value >> 4) * 5 - 45,
      ((value & 15) << 3) - 16,
    ]),
    MODES_422: MODE_422,
    ...packScans(),
  };
}
