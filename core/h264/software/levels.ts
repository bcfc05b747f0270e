/**
 * The levels of a narrow or a wide record, and their range.
 *
 * @module
 */
import { inRange } from "../../errors.ts";
import { WIDE_LEVEL_BITS } from "../record.ts";

/** Transform coefficient levels, as a narrow or a wide record holds them. */
export type Levels = Int16Array | Int32Array;

/** The signed bits that each of `levels` may have. */
export function levelBits(levels: Levels): number {
  return levels instanceof Int32Array ? WIDE_LEVEL_BITS : 16;
}

/** @throws {DecodeError} If `level` needs more than `bits` signed bits. */
export function checkLevel(level: number, bits: number): number {
  return inRange("a level", level, -(1 << bits - 1), (1 << bits - 1) - 1);
}
