/**
 * How inter macroblocks are divided. A macroblock and a sub-macroblock divide
 * in the same four shapes, and both are described by masks of their quadrants.
 */
import { MB_TYPES, SUB_TYPES } from "./tables.ts";

/** 16x16, or 8x8 of a sub-macroblock. */
export const WHOLE = 0;
/** 16x8 or 8x4. The value has the bit that halves the height. */
export const ROWS = 1;
/** 8x16 or 4x8. The value has the bit that halves the width. */
export const COLUMNS = 2;
/** 8x8 or 4x4. */
export const QUARTERS = 3;

/** @inline */
export function shapeOf(type: i32): i32 {
  return load<u8>(MB_TYPES + 2 * type);
}

/** The quadrants that use list 0, and four bits higher list 1. @inline */
export function listsOf(type: i32): u32 {
  return load<u8>(MB_TYPES + 2 * type, 1);
}

/** The shape of a sub_mb_type; `b` says that it is of a B slice. @inline */
export function subShapeOf(subType: i32, b: bool): i32 {
  return load<u8>(SUB_TYPES + 8 * i32(b) + 2 * subType);
}

/** Bit 0 if a sub_mb_type uses list 0, and bit 4 if list 1; 0 for direct. @inline */
export function subListsOf(subType: i32, b: bool): u32 {
  return load<u8>(SUB_TYPES + 8 * i32(b) + 2 * subType, 1);
}

/** The quadrants at which a shape's partitions start. @inline */
export function startsOf(shape: i32): u32 {
  return 0xf351 >> 4 * shape & 15;
}

/** The quadrants that a shape's first partition covers. @inline */
export function coverOf(shape: i32): u32 {
  return 0x153f >> 4 * shape & 15;
}

/** The width of a shape's partitions, in an area of `size`. @inline */
export function widthOf(shape: i32, size: i32): i32 {
  return size >> (shape >> 1);
}

/** @inline */
export function heightOf(shape: i32, size: i32): i32 {
  return size >> (shape & 1);
}
