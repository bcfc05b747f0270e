/** The shape of pixels, from the ways in which containers state it. @module */

/** A ratio in its lowest terms, unless it is square or makes no sense. */
export function pixelShape(
  across: number,
  down: number,
): readonly [number, number] | undefined {
  [across, down] = [Math.round(across), Math.round(down)];
  const isValid = across > 0 && down > 0 && across * down < Infinity;
  if (!isValid || across === down) return undefined;
  let [divisor, rest] = [across, down];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return [across / divisor, down / divisor];
}
