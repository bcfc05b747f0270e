/** The blocks and macro blocks of a frame, in coded order (2.3 and 2.4). @module */
import { times } from "../../../harness/dice.ts";
import type { Shape } from "./headers.ts";

export type Vector = readonly [x: number, y: number];

/** A block, with what a frame says of it. Places count from the lower left. */
export interface Block {
  readonly pli: number;
  readonly x: number;
  readonly y: number;
  /** Its place along the super block's curve. */
  readonly index: number;
  coded: boolean;
  mode: number;
  vector: Vector;
  qii: number;
  /** COEFFS, in zig-zag order, and NCOEFFS. */
  readonly coeffs: number[];
  ncoeffs: number;
}

export interface Layout {
  /** By plane, row and column. */
  readonly grid: Block[][][];
  readonly superBlocks: Block[][];
  /** By macro block and plane, in raster order. */
  readonly macroBlocks: Block[][][];
}

/** The coded order within a super block, as 2.3 draws it: top row first. */
const CURVE = [[5, 6, 9, 10], [4, 7, 8, 11], [3, 2, 13, 12], [0, 1, 14, 15]];

/** How many luma samples a sample of the plane spans, across and up. */
export function subsampling({ pixelFormat }: Shape, pli: number): Vector {
  return pli === 0
    ? [1, 1]
    : [pixelFormat === 3 ? 1 : 2, pixelFormat === 0 ? 2 : 1];
}

function area(
  rows: Block[][],
  x: number,
  y: number,
  width: number,
  height: number,
): Block[] {
  return rows.slice(y, y + height).flatMap((row) => row.slice(x, x + width));
}

export function layOut(shape: Shape): Layout {
  const grid = times(3, (pli) => {
    const [across, up] = subsampling(shape, pli);
    return times(
      2 * shape.heightInMbs / up,
      (y) =>
        times(2 * shape.widthInMbs / across, (x): Block => ({
          pli,
          x,
          y,
          index: CURVE[3 - y % 4][x % 4],
          coded: true,
          mode: 1,
          vector: [0, 0],
          qii: 0,
          coeffs: new Array(64).fill(0),
          ncoeffs: 0,
        })),
    );
  });
  const superBlocks = grid.flatMap((rows) =>
    rows.flat().filter(({ index }) => index === 0)
      .map(({ x, y }) =>
        area(rows, x, y, 4, 4).sort((a, b) => a.index - b.index)
      )
  );
  const macroBlocks = superBlocks.flat()
    .filter(({ pli, x, y }) => pli === 0 && x % 2 === 0 && y % 2 === 0)
    .map(({ x, y }) =>
      grid.map((rows, pli) => {
        const [across, up] = subsampling(shape, pli);
        return area(rows, x / across, y / up, 2 / across, 2 / up);
      })
    );
  return { grid, superBlocks, macroBlocks };
}
