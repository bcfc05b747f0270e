import { inRange } from "../errors.ts";
import type { BitReader } from "../h26x/bit_reader.ts";
import type { ScalingList, ScalingLists } from "./syntax.ts";
import {
  DEFAULT_SCALING_INTER,
  DEFAULT_SCALING_INTRA,
} from "./tables/quantisation.ts";
import { Scan, SCAN_ORDER } from "./tables/scan.ts";

const FLAT = 16;

/** The lists of Tables 7-5 and 7-6. */
export const DEFAULT_SCALING_LISTS: ScalingLists = [0, 1, 2, 3].map((sizeId) =>
  [0, 1, 2, 3, 4, 5].map((matrixId) => ({
    values: sizeId === 0 ? new Uint8Array(16).fill(FLAT) : Uint8Array.from(
      matrixId < 3 ? DEFAULT_SCALING_INTRA : DEFAULT_SCALING_INTER,
    ),
    dc: FLAT,
  }))
);

/** Parses scaling_list_data() (7.3.4). */
export function parseScalingLists(bits: BitReader): ScalingLists {
  const lists: ScalingList[][] = [[], [], [], []];
  lists.forEach((row, sizeId) => {
    const step = sizeId === 3 ? 3 : 1;
    for (let matrixId = 0; matrixId < 6; matrixId++) {
      // Only 4:4:4 has chroma blocks of 32x32, which take the lists of 16x16.
      if (matrixId % step !== 0) row.push(lists[2][matrixId]);
      else if (bits.at(sizeId, matrixId).flag("scaling_list_pred_mode_flag")) {
        row.push(parseList(bits, sizeId, matrixId));
      } else {
        const delta = bits.at(sizeId, matrixId)
          .ue("scaling_list_pred_matrix_id_delta", 0, matrixId / step);
        row.push(
          delta
            ? row[matrixId - delta * step]
            : DEFAULT_SCALING_LISTS[sizeId][matrixId],
        );
      }
    }
  });
  return lists;
}

function parseList(
  bits: BitReader,
  sizeId: number,
  matrixId: number,
): ScalingList {
  const dc = sizeId > 1
    ? bits.at(sizeId - 2, matrixId).se("scaling_list_dc_coef_minus8", -7, 247) +
      8
    : 8;
  let nextCoef = dc;
  const values = Uint8Array.from({ length: sizeId === 0 ? 16 : 64 }, () => {
    nextCoef = nextCoef + bits.se("scaling_list_delta_coef", -128, 127) & 255;
    return inRange("ScalingList", nextCoef, 1, 255);
  });
  return { values, dc };
}

/** ScalingFactor[sizeId][matrixId] (7.4.5), in raster order. */
export function scalingFactor(
  lists: ScalingLists,
  sizeId: number,
  matrixId: number,
): Uint8Array {
  const { values, dc } = lists[sizeId][matrixId];
  const size = 4 << sizeId;
  const ratio = Math.max(1, size / 8);
  const factors = new Uint8Array(size * size);
  SCAN_ORDER[sizeId === 0 ? 2 : 3][Scan.Diagonal].forEach(([x, y], i) => {
    for (let row = y * ratio; row < (y + 1) * ratio; row++) {
      const start = row * size + x * ratio;
      factors.fill(values[i], start, start + ratio);
    }
  });
  if (sizeId > 1) factors[0] = dc;
  return factors;
}
