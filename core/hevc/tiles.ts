import type { Pps } from "./syntax.ts";

/** CtbAddrRsToTs of one block (6-5). */
export function tileAddressOf(pps: Pps, address: number): number {
  const { sps: { widthInCtbs }, columnBounds, rowBounds } = pps;
  const x = address % widthInCtbs, y = (address - x) / widthInCtbs;
  const column = columnBounds.findIndex((bound) => bound > x);
  const row = rowBounds.findIndex((bound) => bound > y);
  const left = columnBounds[column - 1], top = rowBounds[row - 1];
  return top * widthInCtbs + left * (rowBounds[row] - top) +
    (y - top) * (columnBounds[column] - left) + x - left;
}

/** The address of the block that follows one in tile scan, or else the number of blocks. */
export function nextAddressOf(pps: Pps, address: number): number {
  const { sps: { widthInCtbs }, columnBounds, rowBounds } = pps;
  const x = address % widthInCtbs, y = (address - x) / widthInCtbs;
  const column = columnBounds.indexOf(x + 1), row = rowBounds.indexOf(y + 1);
  if (column < 0) return address + 1;
  if (row < 0) return (y + 1) * widthInCtbs + columnBounds[column - 1];
  return x + 1 < widthInCtbs
    ? rowBounds[row - 1] * widthInCtbs + x + 1
    : address + 1;
}

/** Whether two parameter sets cut a picture into the same substreams. */
export function hasSameTiles(a: Pps, b: Pps): boolean {
  return a === b || a.wavefronts === b.wavefronts &&
      a.tilesEnabled === b.tilesEnabled &&
      String(a.columnBounds) === String(b.columnBounds) &&
      String(a.rowBounds) === String(b.rowBounds);
}
