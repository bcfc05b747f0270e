/**
 * The swizzle masks of the directional intra modes (8.3.1.2, 8.3.2.2).
 *
 * The neighbours of a block form a line. Place 0 is the corner, p[x, -1] is at
 * place x + 1, and p[-1, y] at place -y - 1.
 *
 * @module
 */
import { NOTHING, range } from "./range.ts";

/**
 * A predicted sample: the line at `place` (1 tap), its mean with the next place
 * (2 taps), or its weighted mean with both places beside it (3 taps).
 */
type Pick = readonly [taps: 1 | 2 | 3, place: number];

/** Vertical_Right. Horizontal_Down is its mirror image in the diagonal. */
function verticalRight(x: number, y: number): Pick {
  const zVR = 2 * x - y;
  if (zVR < 0) return [3, zVR + 1];
  return [zVR % 2 ? 3 : 2, x - (y >> 1)];
}

function pick(
  mode: number,
  size: number,
  x: number,
  y: number,
): Pick | undefined {
  switch (mode) {
    case 0: // Vertical
      return [1, x + 1];
    case 1: // Horizontal
      return [1, -y - 1];
    case 3: // Diagonal_Down_Left
      return [3, x + y + 2];
    case 4: // Diagonal_Down_Right
      return [3, x - y];
    case 5:
      return verticalRight(x, y);
    case 6: { // Horizontal_Down
      const [taps, place] = verticalRight(y, x);
      return [taps, taps === 2 ? -place - 1 : -place];
    }
    case 7: // Vertical_Left
      return y % 2 ? [3, x + (y >> 1) + 2] : [2, x + (y >> 1) + 1];
    case 8: // Horizontal_Up
      if (x + 2 * y > 2 * size - 3) return [1, -size];
      return [x % 2 ? 3 : 2, -(y + (x >> 1)) - 2];
  }
}

/** The mask that takes 16 samples' picks of `taps` from a vector at `first`. */
function mask(
  picks: (Pick | undefined)[],
  taps: number,
  first: number,
): number[] {
  return picks.map((pick) => pick?.[0] === taps ? pick[1] - first : NOTHING);
}

/**
 * How the line of a 4x4 block is gathered, without and with its top right
 * samples, from a vector with the top in bytes 0 to 7, the corner in byte 11 and
 * the left behind it. The line runs from place -5 to 10, and repeats its ends.
 */
export function packLine4x4(): number[] {
  return [3, 7].flatMap((last) =>
    range(16).map((i) => i <= 5 ? Math.min(16 - i, 15) : Math.min(i - 6, last))
  );
}

/** For each Intra_4x4 mode, the masks of 1, 2 and 3 taps. */
export function packPicks4x4(): number[] {
  return range(9).flatMap((mode) => {
    const picks = range(16).map((i) => pick(mode, 4, i % 4, i >> 2));
    return [1, 2, 3].flatMap((taps) => mask(picks, taps, -5));
  });
}

/** p[x, -1] and p[x + 1, -1] of an 8x8 block, without and with its top right. */
export function packTop8x8(): number[] {
  return [7, 15].flatMap((last) =>
    range(32).map((i) => Math.min(i < 16 ? i : i - 15, last))
  );
}

/**
 * For each Intra_8x8 mode and pair of rows, the masks of 1, 2 and 3 taps. Modes
 * that use only the top see places 1 to 16, and the others -8 to 7.
 */
export function packPicks8x8(): number[] {
  return range(9).flatMap((mode) => {
    const first = [0, 3, 7].includes(mode) ? 1 : -8;
    return range(4).flatMap((rows) => {
      const picks = range(16).map((i) =>
        pick(mode, 8, i % 8, 2 * rows + (i >> 3))
      );
      return [1, 2, 3].flatMap((taps) => mask(picks, taps, first));
    });
  });
}
