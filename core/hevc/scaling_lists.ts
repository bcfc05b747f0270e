import type { ScalingLists } from "./syntax.ts";
import { Scan, SCAN_ORDER } from "./tables/scan.ts";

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
