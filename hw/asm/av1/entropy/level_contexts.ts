/**
 * AboveLevelContext, AboveDcContext and the same for the left (5.11.39, 8.3.2).
 *
 * Contexts need only four facts of a neighbour: whether it has levels, whether
 * they add up to more than 3, and whether its DC is negative or positive. So 16
 * columns or rows are four masks in one 64-bit integer, and no loop is needed.
 */
import { zeros } from "../../simd.ts";
import { fillVectors } from "../lanes.ts";
import { ABOVE_LEVELS, LEFT_LEVELS } from "../scratch.ts";

const EACH_FACT: u64 = 0x0001_0001_0001_0001;

/** @inline */
export function aboveLevels(plane: i32, x4: i32): usize {
  return ABOVE_LEVELS + 1024 * plane + (x4 >> 1 & 0x3f8);
}

/** @inline */
export function leftLevels(plane: i32, y4: i32): usize {
  return LEFT_LEVELS + 16 * plane + (y4 >> 1 & 8);
}

/** The bits of `count` columns or rows, in one mask. @inline */
export function bitsOf(start: i32, count: i32): u64 {
  return u64((1 << count) - 1 << (start & 15));
}

/** The same in all four. @inline */
export function maskOf(start: i32, count: i32): u64 {
  return bitsOf(start, count) * EACH_FACT;
}

/** The facts of a transform block, to be multiplied by `bitsOf`. @inline */
export function factsOf(total: i32, dcCategory: i32): u64 {
  const sign = u64((dcCategory & 1) | (dcCategory & 2) << 15) << 32;
  return u64(i32(total > 0) | i32(total > 3) << 16) | sign;
}

/** The context of all_zero for luma, unless the transform is the whole block. @inline */
export function lumaContext(above: u64, left: u64): i32 {
  const some = i32(u16(above) != 0) + i32(u16(left) != 0);
  const large = i32(u32(above) > 0xffff) + i32(u32(left) > 0xffff);
  return (1 << some) + large;
}

/** @inline */
export function dcSignContext(above: u64, left: u64): i32 {
  const both = u32(above >> 32), others = u32(left >> 32);
  const negative = popcnt(both << 16 | others & 0xffff);
  const positive = popcnt(both >> 16 | others & 0xffff0000);
  return i32(negative > positive) + 2 * i32(negative < positive);
}

/** @inline */
function clearSide(address: usize, start: i32, count: i32): void {
  store<u64>(address, load<u64>(address) & ~maskOf(start, min(count, 16)));
  if (count > 16) store<u64>(address, 0, 8);
}

/** reset_block_context (5.11.5), for one plane. @inline */
export function resetLevels(
  plane: i32,
  x4: i32,
  y4: i32,
  w4: i32,
  h4: i32,
): void {
  clearSide(aboveLevels(plane, x4), x4, w4);
  clearSide(leftLevels(plane, y4), y4, h4);
}

export function clearAboveLevels(): void {
  fillVectors(ABOVE_LEVELS, 3 * 1024, zeros());
}

export function clearLeftLevels(): void {
  fillVectors(LEFT_LEVELS, 3 * 16, zeros());
}
