/** The scans of 6.5.3 to 6.5.5. @module */

/** scanIdx (7.4.9.11). */
export const Scan = { Diagonal: 0, Horizontal: 1, Vertical: 2 } as const;

/** A position in a block. */
export type Position = readonly [x: number, y: number];

function scansOf(size: number): Position[][] {
  const horizontal = Array.from(
    { length: size * size },
    (_, i): Position => [i % size, Math.floor(i / size)],
  );
  // Each diagonal runs from the bottom left to the top right.
  const diagonal = horizontal.toSorted(([ax, ay], [bx, by]) =>
    ax + ay - bx - by || ax - bx
  );
  return [diagonal, horizontal, horizontal.map(([x, y]) => [y, x])];
}

/** ScanOrder[log2BlockSize][scanIdx][sPos], for blocks from 1x1 to 8x8. */
export const SCAN_ORDER: readonly (readonly (readonly Position[])[])[] = [
  1,
  2,
  4,
  8,
].map(scansOf);
