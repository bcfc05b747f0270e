/**
 * The neighbours of a macroblock, and of the blocks in it (6.4.8 to 6.4.13).
 * Parsing needs only A, to the left, and B, above.
 *
 * @module
 */
import { Macroblock } from "./macroblock.ts";

/** A sample location, relative to the top left of a macroblock. */
export interface Location {
  readonly mb: Macroblock;
  readonly x: number;
  readonly y: number;
}

/** The size of a macroblock in one plane. */
export interface PlaneSize {
  readonly maxW: number;
  readonly maxH: number;
}

export const LUMA: PlaneSize = { maxW: 16, maxH: 16 };

/** Keeps the macroblocks that can still be neighbours, and finds them. */
export class Neighbourhood {
  /** The macroblock at CurrMbAddr. */
  current: Macroblock = new Macroblock(false);
  /**
   * By address, modulo `#ringSize`. An entry names its slice and address, so
   * that nothing needs clearing between slices.
   */
  readonly #ring: Macroblock[] = [];
  #ringSize = 0;
  #slice = 0;
  #widthInMbs = 0;
  #mbaff = false;
  /** mbAddrA and mbAddrB of 6.4.9, or the top macroblocks of those of 6.4.10. */
  #a: Macroblock | undefined;
  #b: Macroblock | undefined;

  /** Makes all macroblocks so far unavailable. `wide` is the kind of record. */
  startSlice(widthInMbs: number, mbaff: boolean, wide = false): void {
    if (this.#ring[0]?.wide !== wide) this.#ring.length = 0;
    this.#slice++;
    this.#widthInMbs = widthInMbs;
    this.#mbaff = mbaff;
    // The farthest neighbour is the top of the pair above, seen from a bottom.
    this.#ringSize = (widthInMbs + 1) * (mbaff ? 2 : 1);
    while (this.#ring.length < this.#ringSize) {
      this.#ring.push(new Macroblock(wide));
    }
  }

  /** Makes an empty macroblock the current one (6.4.9 and 6.4.10). */
  startMacroblock(address: number, qp: number): Macroblock {
    this.current = this.#ring[address % this.#ringSize];
    this.current.reset(this.#slice, address, qp);
    const step = this.#mbaff ? 2 : 1;
    const top = address - address % step;
    const atLeftEdge = top % (step * this.#widthInMbs) === 0;
    this.#a = atLeftEdge ? undefined : this.#available(top - step);
    this.#b = this.#available(top - step * this.#widthInMbs);
    return this.current;
  }

  /** The macroblock at an address, if it is available (6.4.8). */
  #available(address: number): Macroblock | undefined {
    if (address < 0) return undefined;
    const mb = this.#ring[address % this.#ringSize];
    return mb.slice === this.#slice && mb.address === address ? mb : undefined;
  }

  /** The top (0) or bottom (1) macroblock of the pair that `mb` lies in. */
  inPair(mb: Macroblock, bottom: number): Macroblock {
    return this.#ring[((mb.address & ~1) + bottom) % this.#ringSize];
  }

  /** The top macroblock of the pair to the left (6.4.10). */
  get pairA(): Macroblock | undefined {
    return this.#a;
  }

  /** The top macroblock of the pair above (6.4.10). */
  get pairB(): Macroblock | undefined {
    return this.#b;
  }

  /** The macroblock to the left (6.4.11.1). */
  get mbA(): Macroblock | undefined {
    return this.left(0, 0, LUMA)?.mb;
  }

  /** The macroblock above (6.4.11.1). */
  get mbB(): Macroblock | undefined {
    return this.above(0, 0, LUMA)?.mb;
  }

  /** The location (x - 1, y) of the current macroblock (6.4.12). */
  left(x: number, y: number, size: PlaneSize): Location | undefined {
    const { current } = this;
    if (x > 0) return { mb: current, x: x - 1, y };
    const a = this.#a;
    if (a === undefined) return undefined;
    const { maxW, maxH } = size;
    if (!this.#mbaff) return { mb: a, x: maxW - 1, y };

    // Table 6-4 comes to this: the neighbour lies in the same row of the pair.
    const bottom = current.address % 2;
    const row = current.field ? 2 * y + bottom : y + maxH * bottom;
    return a.field
      ? { mb: this.inPair(a, row % 2), x: maxW - 1, y: row >> 1 }
      : { mb: this.inPair(a, row < maxH ? 0 : 1), x: maxW - 1, y: row % maxH };
  }

  /** The location (x, y - 1) of the current macroblock (6.4.12). */
  above(x: number, y: number, size: PlaneSize): Location | undefined {
    const { current } = this;
    if (y > 0) return { mb: current, x, y: y - 1 };
    const b = this.#b;
    const { maxH } = size;
    if (!this.#mbaff) return b && { mb: b, x, y: maxH - 1 };

    // Table 6-4.
    const isTop = current.address % 2 === 0;
    if (!current.field && !isTop) {
      return { mb: this.inPair(current, 0), x, y: maxH - 1 };
    }
    if (b === undefined) return undefined;
    if (current.field && isTop) {
      return b.field
        ? { mb: b, x, y: maxH - 1 }
        : { mb: this.inPair(b, 1), x, y: maxH - 2 };
    }
    return { mb: this.inPair(b, 1), x, y: maxH - 1 };
  }
}

/** The 8x8 luma block at a location (6.4.13.3). */
export function luma8x8BlkIdx({ x, y }: Location): number {
  return 2 * (y >> 3) + (x >> 3);
}

/** The 4x4 block at a location, in a plane like luma (6.4.13.1) or not (6.4.13.2). */
export function blkIdx4x4(location: Location, { maxW }: PlaneSize): number {
  const { x, y } = location;
  if (maxW === 8) return 2 * (y >> 2) + (x >> 2);
  return 4 * luma8x8BlkIdx(location) + 2 * ((y & 7) >> 2) + ((x & 7) >> 2);
}

/** The top left of a 4x4 block, in a plane like luma (6.4.3) or not (6.4.7). */
export function blockAt(
  blkIdx: number,
  { maxW }: PlaneSize,
): { x: number; y: number } {
  if (maxW === 8) return { x: 4 * (blkIdx & 1), y: 4 * (blkIdx >> 1) };
  return {
    x: 8 * ((blkIdx >> 2) & 1) + 4 * (blkIdx & 1),
    y: 8 * (blkIdx >> 3) + 4 * ((blkIdx >> 1) & 1),
  };
}
