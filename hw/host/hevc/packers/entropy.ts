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

/** sigCtx within a sub-block, by prevCsbf (9-27 to 9-30). */
const PATTERNS: readonly ((position: Position) => number)[] = [
  ([x, y]) => x + y === 0 ? 2 : x + y < 3 ? 1 : 0,
  ([, y]) => Math.max(2 - y, 0),
  ([x]) => Math.max(2 - x, 0),
  () => 2,
];

/**
 * The contexts of sig_coeff_flag (9.3.4.2.5), for the places of a sub-block from the
 * last on. The bits of the index are, from the top: scanIdx; chroma; 4x4, 8x8, larger
 * or with the one context of untransformed blocks; not the first sub-block; prevCsbf.
 */
function significanceContext(index: number): number {
  const scanIdx = index >> 10, chroma = index >> 9 & 1, kind = index >> 7 & 3;
  const inner = index >> 6 & 1, prevCsbf = index >> 4 & 3;
  const [x, y] = SCAN_ORDER[2][scanIdx][15 - index % 16];
  if (kind === 3) return 42 + chroma;
  if (kind === 0) return 27 * chroma + (CTX_IDX_MAP[4 * y + x] ?? 0);
  if (inner + x + y === 0) return 27 * chroma;
  const sigCtx = PATTERNS[prevCsbf]([x, y]);
  if (chroma) return 27 + sigCtx + (kind === 1 ? 9 : 12);
  return sigCtx + 3 * inner + (kind === 2 ? 21 : scanIdx === 0 ? 9 : 15);
}

function packScans(): Tables {
  const scans = new Uint8Array(12 * 64), inverse = new Uint8Array(12 * 64);
  const positions = new Uint8Array(12 * 16);
  for (let scanIdx = 0; scanIdx < 3; scanIdx++) {
    const backwards = SCAN_ORDER[2][scanIdx].toReversed();
    SCAN_ORDER.forEach((orders, log2) => {
      const table = 4 * scanIdx + log2;
      orders[scanIdx].forEach(([x, y], i) => {
        scans[64 * table + i] = 8 * y + x;
        inverse[64 * table + 8 * y + x] = i;
      });
      positions.set(
        backwards.map(([x, y]) => (x << log2 + 2) + y),
        16 * table,
      );
    });
  }
  return {
    SCANS: scans,
    INVERSE_SCANS: inverse,
    LEVEL_POSITIONS: positions,
    SIGNIFICANCE_CONTEXTS: Array.from(
      { length: 3 << 10 },
      (_, i) => CONTEXT_OFFSETS.sig_coeff_flag + significanceContext(i),
    ),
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
