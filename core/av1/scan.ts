import { TX_CLASS_2D, TX_CLASS_VERT } from "./constants.ts";
import { DEFAULT_SCANS } from "./tables/scans.ts";

/** get_scan (5.11.41), for the coded part of a transform. */
export function scanOf(
  width: number,
  height: number,
  txClass: number,
): readonly number[] {
  if (txClass === TX_CLASS_2D) return DEFAULT_SCANS[`${width}x${height}`];
  return Array.from(
    { length: width * height },
    (_, c) =>
      txClass === TX_CLASS_VERT
        ? c
        : c % height * width + Math.floor(c / height),
  );
}
