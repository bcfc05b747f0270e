/** The tile that is being parsed, and the map that leads to a block's neighbours. */
import { blockMap, mapStride } from "../frame.ts";
import type { Block } from "../record.ts";
import { NO_BLOCK } from "../tables.ts";

/** MiColStart, and the tile's width in the same unit. */
export let tileStart = 0;
export let tileWidth = 0;
/** The `FAULT_` that the superblock has shown, or 0. */
export let fault = 0;

/** @inline */
export function enterTile(start: i32, end: i32): void {
  tileStart = start;
  tileWidth = end - start;
}

/** @inline */
export function setFault(code: i32): void {
  fault = code;
}

/** Where a block's entry lies in either map. @inline */
export function mapOffset(row: i32, column: i32): i32 {
  return row * mapStride + 4 * column;
}

/** The map has a row before its first, so the load is safe. @inline */
export function blockAbove(row: i32, column: i32): Block {
  const above = load<usize>(blockMap + mapOffset(row - 1, column));
  return changetype<Block>(select(above, NO_BLOCK, row));
}

/** @inline */
export function blockToTheLeft(row: i32, column: i32): Block {
  const left = load<usize>(blockMap + mapOffset(row, column - 1));
  return changetype<Block>(select(left, NO_BLOCK, column > tileStart));
}

/**
 * Enters a block in the map, always eight units wide. That is harmless: what
 * lies to the right of a block is parsed after it.
 * @inline
 */
export function enterInMap(
  block: Block,
  row: i32,
  column: i32,
  rows: i32,
): void {
  const entries = i32x4.splat(changetype<i32>(block));
  let at = blockMap + mapOffset(row, column);
  do {
    v128.store(at, entries, 16);
    v128.store(at, entries);
    at += mapStride;
  } while (--rows);
}
