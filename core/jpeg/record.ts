/**
 * The block record, which both entropy paths write and the IDCT reads: 64
 * levels of 16 bits, not yet dequantised, with the DC prediction added.
 *
 * Each column is one vector. Within it the rows stand in the pairs that the
 * IDCT multiplies together: even with even, and odd with odd.
 *
 * @module
 */
import { ZIGZAG } from "./tables/zigzag.ts";

/** The rows of a column, in the record's order. It is its own inverse. */
export const ROW_ORDER: readonly number[] = [0, 2, 1, 3, 4, 6, 5, 7];

/** For each K of the zigzag sequence, the index of its level in the record. */
export const PLACES: readonly number[] = ZIGZAG.map((at) =>
  8 * (at & 7) + ROW_ORDER[at >> 3]
);
