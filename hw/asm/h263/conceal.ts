/** Fills the macroblocks that no segment covered, from the reference picture. */
import { vectorOf, xOf, yOf } from "../motion_vector.ts";
import { ctx, STATUS_INTER, statusAt, vectorsAt } from "./context.ts";
import { markChanged, predictMacroblock } from "./prediction.ts";

/** The first macroblock from `address` on that is lost, or is not; else the count. */
export function findMacroblock(address: i32, lost: bool): i32 {
  while (address < ctx.mbCount && (statusAt(address) == 0) != lost) address++;
  return address;
}

/** The mean of the vectors above and below it, as far as they were decoded. */
function guessVector(address: i32): i32 {
  const above = address - ctx.mbWidth, below = address + ctx.mbWidth;
  const hasAbove = above >= 0 && (statusAt(above) & STATUS_INTER) != 0;
  const hasBelow = below < ctx.mbCount && (statusAt(below) & STATUS_INTER) != 0;
  if (!hasAbove && !hasBelow) return 0;
  const a = load<i32>(hasAbove ? vectorsAt(above) + 8 : vectorsAt(below));
  const b = hasBelow ? load<i32>(vectorsAt(below)) : a;
  return vectorOf((xOf(a) + xOf(b)) / 2, (yOf(a) + yOf(b)) / 2);
}

/** Conceals the macroblocks from `first` up to `end`. */
export function conceal(first: i32, end: i32, withMotion: bool): void {
  for (let address = first; address < end; address++) {
    const vector = withMotion ? guessVector(address) : 0;
    predictMacroblock(address % ctx.mbWidth, address / ctx.mbWidth, vector);
    markChanged(address);
  }
}
