/** The pictures that the model's frames mean, by the scalar oracles. @module */
import {
  type Factors,
  factorsOf,
  filterLevelOf,
  filterLimitsOf,
} from "../../../../core/vp8/segments.ts";
import { concat } from "../../../harness/bytes.ts";
import { times } from "../../../harness/dice.ts";
import {
  hasY2,
  type Macroblock,
  MODES,
  type Vector,
} from "../model/macroblock.ts";
import type { ModelFrame, Recipe } from "../model/stream.ts";
import { filterMacroblock } from "./loop_filter.ts";
import { predictFrom, predictSquare, predictSubblock } from "./prediction.ts";
import { Samples } from "./samples.ts";
import { inverseDct, inverseWalsh } from "./transform.ts";

/** Y, U and V. */
type Picture = readonly Samples[];

const MODE_DELTAS: Partial<Record<Macroblock["mode"], number>> = {
  B: 0,
  zero: 1,
  nearest: 2,
  near: 2,
  new: 2,
  split: 3,
};

/** The raw planes of each frame that is shown. */
export function picturesOf(
  { width, height, version }: Recipe,
  frames: readonly ModelFrame[],
): Uint8Array[] {
  let last: Picture = [], golden = last, altref = last;
  return frames.flatMap((frame) => {
    const { header } = frame;
    const picture = reconstruct(frame, [[], last, golden, altref], version);
    if (header.filterLevel > 0) filter(frame, picture);
    altref = [altref, last, golden][header.copyToAltref];
    golden = [golden, last, altref][header.copyToGolden];
    if (header.refreshGolden) golden = picture;
    if (header.refreshAltref) altref = picture;
    if (header.refreshLast) last = picture;
    const rows = picture.flatMap((plane, i) => {
      const [across, down] = [width, height].map((side) =>
        i ? side + 1 >> 1 : side
      );
      return times(
        down,
        (y) => plane.data.subarray(y * plane.width, y * plane.width + across),
      );
    });
    return frame.shown ? [concat(...rows)] : [];
  });
}

/** 18.1, in eighths of a sample of that plane. */
function vectorOf(
  { vectors }: Macroblock,
  plane: number,
  column: number,
  row: number,
  version: number,
): Vector {
  const component = (axis: keyof Vector): number => {
    if (plane === 0) return 2 * vectors[4 * row + column][axis];
    const sum = [0, 1, 4, 5].reduce(
      (total, i) => total + vectors[8 * row + 2 * column + i][axis],
      0,
    );
    const mean = Math.sign(sum) * Math.round(Math.abs(sum) / 4);
    return version === 3 ? mean & ~7 : mean;
  };
  return { x: component("x"), y: component("y") };
}

function reconstruct(
  { header, macroblocks }: ModelFrame,
  references: readonly Picture[],
  version: number,
): Picture {
  const picture = [16, 8, 8].map((size) =>
    new Samples(size * macroblocks[0].length, size * macroblocks.length)
  );
  macroblocks.forEach((macroblockRow, mbY) =>
    macroblockRow.forEach((own, mbX) => {
      const { luma, y2, chroma } = factorsOf(header, own.segment);
      const scaled = (block: number, [dc, ac]: Factors): number[] =>
        times(16, (i) => own.levels[16 * block + i] * (i === 0 ? dc : ac));
      const dcs = inverseWalsh(scaled(24, y2));
      picture.forEach((plane, index) => {
        const side = index === 0 ? 4 : 2, size = 4 * side;
        const bySubblocks = index === 0 && own.mode === "B";
        if (own.reference === 0 && !bySubblocks) {
          const mode = index === 0 ? MODES.indexOf(own.mode) : own.chromaMode;
          predictSquare(plane, size * mbX, size * mbY, size, mode);
        }
        for (let i = 0; i < side * side; i++) {
          const column = i % side, row = Math.floor(i / side);
          const x = size * mbX + 4 * column, y = size * mbY + 4 * row;
          if (bySubblocks) predictSubblock(plane, x, y, own.subblockModes[i]);
          else if (own.reference > 0) {
            const vector = vectorOf(own, index, column, row, version);
            predictFrom(
              references[own.reference][index],
              plane,
              x,
              y,
              vector,
              version,
            );
          }
          const block = index === 0
            ? scaled(i, luma)
            : scaled(12 + 4 * index + i, chroma);
          if (index === 0 && hasY2(own)) block[0] = dcs[i];
          if (!block.some(Boolean)) continue;
          const residue = inverseDct(block);
          plane.fill(
            x,
            y,
            4,
            (c, r) => plane.at(x + c, y + r) + residue[4 * r + c],
          );
        }
      });
    })
  );
  return picture;
}

function filter(
  { header, key, macroblocks }: ModelFrame,
  picture: Picture,
): void {
  const { simpleFilter, sharpness } = header;
  macroblocks.forEach((row, y) =>
    row.forEach((own, x) => {
      const level = filterLevelOf(
        header,
        own.segment,
        own.reference,
        MODE_DELTAS[own.mode],
      );
      if (level === 0) return;
      const limits = filterLimitsOf(level, sharpness, key);
      const hasInnerEdges = own.hasTokens || !hasY2(own);
      (simpleFilter ? [16] : [16, 8, 8]).forEach((size, i) =>
        filterMacroblock(
          picture[i],
          size * x,
          size * y,
          size,
          limits,
          hasInnerEdges,
          simpleFilter,
        )
      );
    })
  );
}
