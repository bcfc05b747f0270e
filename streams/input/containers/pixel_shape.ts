/** The shape of pixels, from the ways in which containers state it. @module */
import { lowestTerms } from "../../../core/picture.ts";

/** A ratio in its lowest terms, unless it is square or makes no sense. */
export function pixelShape(
  across: number,
  down: number,
): readonly [number, number] | undefined {
  [across, down] = [Math.round(across), Math.round(down)];
  const isValid = across > 0 && down > 0 && across * down < Infinity;
  return isValid && across !== down ? lowestTerms(across, down) : undefined;
}
