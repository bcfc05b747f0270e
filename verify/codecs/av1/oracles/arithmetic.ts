/** The functions of 4.7, and the forms in which the oracles take samples. @module */
import { clamp, times } from "../../../harness/dice.ts";

/** The sample at a position, which may be negative. */
export type Samples = (x: number, y: number) => number;
/** Row by row. */
export type Block = number[][];

export function round2(value: number, shift: number): number {
  return Math.floor((value + (shift && 2 ** (shift - 1))) / 2 ** shift) + 0;
}

export function round2Signed(value: number, shift: number): number {
  return value < 0 ? 0 - round2(-value, shift) : round2(value, shift);
}

export function clip1(value: number, bitDepth: number): number {
  return clamp(value, 0, 2 ** bitDepth - 1);
}

export function floorLog2(value: number): number {
  return 31 - Math.clz32(value);
}

export function sum(count: number, term: (i: number) => number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += term(i);
  return total;
}

export function blockOf(w: number, h: number, samples: Samples): Block {
  return times(h, (y) => times(w, (x) => samples(x, y)));
}
