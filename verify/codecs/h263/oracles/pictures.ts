/** The frames that a model's pictures must decode to. It reads no bits. @module */
import type { Pair } from "../../../../core/h263/header.ts";
import type { Picture } from "../model/syntax.ts";
import { deriveBlocks, type DerivedBlock, type Grid } from "./blocks.ts";
import { filterAcross, interpolate, overlap, Samples } from "./samples.ts";
import { fixedTransform } from "./transform.ts";

/** Each frame's three planes, cropped, one after another. */
export function expectedFrames(pictures: readonly Picture[]): Uint8Array[] {
  let reference: Samples[] = [];
  return pictures.map((picture) => {
    const planes = deriveBlocks(picture).map((grid, i) => {
      const plane = new Samples(8 * grid[0].length, 8 * grid.length);
      for (const block of grid.flat()) {
        reconstruct(picture, grid, block!, i > 0, reference[i], plane);
      }
      if (picture.annexes.includes("J")) deblock(grid, plane);
      return plane;
    });
    if (picture.type !== "disposable") reference = planes;
    return crop(planes, picture);
  });
}

function reconstruct(
  picture: Picture,
  grid: Grid,
  block: DerivedBlock,
  chroma: boolean,
  reference: Samples,
  plane: Samples,
): void {
  const { macroblock, coefficients } = block,
    left = 8 * block.x,
    top = 8 * block.y;
  const advanced = picture.annexes.includes("F");
  // As in FFmpeg, where a macroblock is predicted block by block, a vector stops
  // where its block would start beyond the visible picture.
  const stops = advanced || macroblock.differences.length === 4;
  const stop = ([dx, dy]: Pair): Pair =>
    stops
      ? [
        Math.min(dx, 2 * ((picture.width >> Number(chroma)) - left)),
        Math.min(dy, 2 * ((picture.height >> Number(chroma)) - top)),
      ]
      : [dx, dy];
  const remote = (dx: number, dy: number): Pair => {
    const near = grid[block.y + dy]?.[block.x + dx];
    const usable = near && near.macroblock.kind !== "intra" &&
      (dy < 1 || near.macroblock === macroblock) &&
      (near.segment === block.segment || !picture.annexes.includes("K"));
    return stop(usable ? near.vector : block.vector);
  };
  const own = stop(block.vector);
  const vertical = [remote(0, -1), remote(0, 1)],
    horizontal = [remote(-1, 0), remote(1, 0)];

  const residual = coefficients.some(Boolean)
    ? fixedTransform(coefficients)
    : coefficients;
  residual.forEach((value, place) => {
    const i = place & 7, j = place >> 3;
    const predict = (vector: Pair): number =>
      interpolate(
        reference,
        left + i,
        top + j,
        vector,
        Number(picture.roundsDown),
      );
    const prediction = macroblock.kind === "intra"
      ? 0
      : advanced && !chroma
      ? overlap(
        place,
        predict(own),
        predict(vertical[j >> 2]),
        predict(horizontal[i >> 2]),
      )
      : predict(own);
    plane.set(left + i, top + j, prediction + value);
  });
}

/** J.3: all horizontal edges, and then all vertical ones. */
function deblock(grid: Grid, plane: Samples): void {
  for (const [dx, dy] of [[0, 1], [1, 0]]) {
    for (const block2 of grid.flat() as DerivedBlock[]) {
      const { x, y } = block2, block1 = grid[y - dy]?.[x - dx];
      const coded = block1 &&
        [block2, block1].find(({ macroblock }) =>
          macroblock.kind !== "not coded"
        );
      for (let i = 0; coded && i < 8; i++) {
        filterAcross(
          plane,
          8 * x + i * dy,
          8 * y + i * dx,
          [dx, dy],
          coded.quant,
        );
      }
    }
  }
}

function crop(planes: readonly Samples[], picture: Picture): Uint8Array {
  const samples: number[] = [];
  planes.forEach((plane, i) => {
    const [width, height] = [picture.width, picture.height].map((size) =>
      i > 0 ? size + 1 >> 1 : size
    );
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) samples.push(plane.get(x, y));
    }
  });
  return Uint8Array.from(samples);
}
