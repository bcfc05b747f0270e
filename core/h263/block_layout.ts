/** Where a record keeps the coefficients of a block. @module */
import { SCANS } from "./tables/scan.ts";

/**
 * The byte offset of the coefficient at `8 * v + u`. The transform multiplies
 * pairs of frequencies, (0, 2), (1, 3), (4, 6) and (5, 7), in both directions.
 * So a vector of 16 bytes holds one such pair of u for four v, in that same
 * order, and the scan stores them so, which saves the transform its shuffles.
 */
export function coefficientOffset(place: number): number {
  const order = (i: number): number => i & 4 | (i & 1) << 1 | i >> 1 & 1;
  const u = order(place & 7), v = order(place >> 3);
  return (v >> 2) * 64 + (u >> 1) * 16 + (v & 3) * 4 + (u & 1) * 2;
}

/** By INTRA_MODE: the offset of each coefficient, in the order sent. */
export const SCAN_OFFSETS: readonly (readonly number[])[] = SCANS
  .map((scan) => scan.map(coefficientOffset));
