/** Intra prediction, sample by sample (8.5.1). @module */
import * as symbols from "../../../../core/vp9/symbols.ts";
import { times } from "../../../harness/dice.ts";
import { each, type Plane, round2 } from "./plane.ts";

export interface IntraBlock {
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly mode: number;
  readonly haveLeft: boolean;
  readonly haveAbove: boolean;
  readonly notOnRight: boolean;
  readonly maxX: number;
  readonly maxY: number;
}

export function predictIntra(plane: Plane, block: IntraBlock): void {
  const { x, y, size, haveLeft, haveAbove, maxX, maxY } = block;
  const grey = 1 << plane.bitDepth - 1;
  const last = size === 4 && block.notOnRight ? 7 : size - 1;
  const above = (i: number): number => {
    if (!haveAbove) return grey - 1;
    if (i < 0 && !haveLeft) return grey + 1;
    return plane.at(Math.min(maxX, x + Math.min(i, last)), y - 1);
  };
  const left = (i: number): number => {
    return haveLeft
      ? plane.at(x - 1, Math.min(maxY, y + Math.min(i, size - 1)))
      : grey + 1;
  };
  /** The row above, which goes on round the corner. */
  const edge = (i: number): number => i < -1 ? left(-2 - i) : above(i);
  type Line = (i: number) => number;
  const two = (line: Line, i: number): number =>
    round2(line(i) + line(i + 1), 1);
  const three = (line: Line, i: number): number =>
    round2(line(i - 1) + 2 * line(i) + line(i + 1), 2);
  const sides = [
    ...haveLeft ? times(size, left) : [],
    ...haveAbove ? times(size, above) : [],
  ];
  const mean = round2(
    sides.reduce((a, b) => a + b, 0),
    Math.log2(sides.length),
  );

  function pred(i: number, j: number): number {
    switch (block.mode) {
      case symbols.V_PRED:
        return above(j);
      case symbols.H_PRED:
        return left(i);
      case symbols.D207_PRED:
        return j > 1
          ? pred(i + 1, j - 2)
          : j
          ? three(left, i + 1)
          : two(left, i);
      case symbols.D45_PRED:
        return i + j + 2 < 2 * size
          ? three(above, i + j + 1)
          : above(2 * size - 1);
      case symbols.D63_PRED:
        return i & 1
          ? three(above, (i >> 1) + j + 1)
          : two(above, (i >> 1) + j);
      case symbols.D117_PRED:
        if (i < 2) return i ? three(edge, j - 1) : two(edge, j - 1);
        return j ? pred(i - 2, j - 1) : three(edge, -i);
      case symbols.D135_PRED:
        return three(edge, j - i - 1);
      case symbols.D153_PRED:
        if (j < 2) return j ? three(edge, -1 - i) : two(edge, -2 - i);
        return i ? pred(i - 1, j - 2) : three(edge, j - 2);
      case symbols.TM_PRED:
        return plane.clip(above(j) + left(i) - above(-1));
      default:
        return sides.length > 0 ? mean : grey;
    }
  }
  each(size, size, (j, i) => plane.set(x + j, y + i, pred(i, j)));
}
