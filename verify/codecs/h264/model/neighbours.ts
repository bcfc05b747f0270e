/**
 * Neighbouring locations (6.4.8 to 6.4.12).
 *
 * @module
 */
import type { Macroblock } from "./macroblock.ts";
import type { PlaneSize } from "./sample_format.ts";
import { isMbaff, type Slice } from "./syntax.ts";

/** A sample within a macroblock. */
export interface Location {
  readonly mb: Macroblock;
  readonly x: number;
  readonly y: number;
}

/** The macroblock at an address, if the slice has it (6.4.8). */
function macroblockAt(slice: Slice, address: number): Macroblock | undefined {
  return slice.pps.sliceGroups
    ? slice.macroblocks.findLast((mb) => mb.address === address)
    : slice.macroblocks[address - slice.firstMbAddr];
}

/** The macroblock, or the top one of the pair, `dx` and `dy` steps away. */
export function adjacent(
  slice: Slice,
  address: number,
  dx: number,
  dy: number,
): Macroblock | undefined {
  const { widthInMbs } = slice.pps.sps;
  const shift = Number(isMbaff(slice));
  const column = (address >> shift) % widthInMbs + dx;
  if (column < 0 || column >= widthInMbs) return undefined;
  const other = ((address >> shift) + dy * widthInMbs + dx) << shift;
  return macroblockAt(slice, other);
}

/** mb_field_decoding_flag of a pair that does not have one (7.4.4). */
export function inferredField(slice: Slice, address: number): boolean {
  const pair = adjacent(slice, address, -1, 0) ??
    adjacent(slice, address, 0, -1);
  return pair?.field ?? false;
}

/**
 * Finds sample (x, y), relative to a macroblock of some size.
 *
 * For MBAFF this does not copy Table 6-4, as decoders do, but works out what
 * the table lists: the row of the frame, and the macroblock that holds it.
 */
export function locate(
  slice: Slice,
  mb: Macroblock,
  x: number,
  y: number,
  { width, height }: PlaneSize = { width: 16, height: 16 },
): Location | undefined {
  if (y >= 0 && x >= width) return undefined;
  if (y >= 0 && x >= 0) return { mb, x, y };
  const dx = Math.floor(x / width);
  x -= dx * width;
  if (!isMbaff(slice)) {
    const other = adjacent(slice, mb.address, dx, y < 0 ? -1 : 0);
    return other && { mb: other, x, y: (y + height) % height };
  }
  const bottom = mb.address & 1;
  const pairRow = mb.field ? 2 * y + bottom : y + bottom * height;
  if (pairRow >= 0 && dx > 0) return undefined;
  const top = adjacent(slice, mb.address, dx, pairRow < 0 ? -1 : 0);
  if (!top) return undefined;
  const row = (pairRow + 2 * height) % (2 * height);
  // Within its own pair, the flag of `mb` counts, as it may be only inferred so far.
  const { field } = dx === 0 && pairRow >= 0 ? mb : top;
  const lower = field ? row & 1 : Number(row >= height);
  return {
    mb: macroblockAt(slice, top.address + lower)!,
    x,
    y: field ? row >> 1 : row % height,
  };
}
